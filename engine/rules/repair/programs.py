"""The rules as integer programs, with a variable for how many cases of a kind go to a locality."""

import math
from dataclasses import replace

import numpy as np

from engine.mip.highs import Program, maximise
from engine.problem.arrays import Floats, Ints
from engine.problem.instance import NOWHERE, TOLERANCE, Instance
from engine.problem.result import ShouldStop
from engine.rules.loads import PEOPLE
from engine.rules.repair.assignment import Packing
from engine.rules.repair.classes import LOCKED, kinds_of

# Past these numbers of variables HiGHS takes longer than a planner would wait.
_MOST_FRACTIONAL = 300_000
_MOST_WHOLE = 10_000
_EFFORT = 2000
_EFFORT_FOR_FEW_MOVES = 30


class Programs:
    """Each method improves on a packing if it can, and otherwise returns it.

    With `whole` false it solves the relaxation and rounds down, which leaves a few places to fill.
    """

    def __init__(self, instance: Instance, should_stop: ShouldStop) -> None:
        self._instance = instance
        self._should_stop = should_stop
        self._kinds = kinds_of(instance)
        self._variables = int(self._kinds.options.sum())

    def fewest_short(self, packing: Packing, *, whole: bool) -> tuple[Packing, int]:
        """Also returns a number of people by which every plan misses the minimums."""
        from scipy import sparse

        if not self._within_reach(whole):
            return packing, 0
        rules, shortfall = self._rules(), self._kinds.shortfall
        stand_ins = sparse.eye_array(rules.rows.shape[0], len(shortfall))
        program = replace(
            rules,
            gain=np.append(np.zeros(self._variables), -np.ones(len(shortfall))),
            most=np.append(rules.most, shortfall),
            rows=sparse.hstack([rules.rows, stand_ins], format="csc"),
        )
        start = np.append(self._counts(packing.at), np.maximum(-packing.surplus, 0))
        found, bound = self._solve(program, packing, start if whole else None)
        return found, math.ceil(max(-bound, 0) - 1e-4)

    def most_people(self, packing: Packing, *, whole: bool) -> tuple[Packing, float]:
        """Also returns a number of people that no plan passes. The packing must meet minimums."""
        if not self._within_reach(whole):
            return packing, np.inf
        start = self._counts(packing.at) if whole else None
        found, bound = self._solve(self._rules(), packing, start)
        return found, np.floor(bound + 1e-4) + packing.size[~packing.movable].sum()

    def nearest(self, wanted: Ints, packing: Packing, *, people: int) -> Packing:
        """A plan close to `wanted` with at least these people, given one that keeps the rules."""
        from scipy import sparse

        if not self._within_reach(whole=True):
            return packing
        rules = self._rules()
        # A second variable for each pair that `wanted` uses counts the cases that stay there.
        staying, known = self._counts(wanted), self._counts(packing.at)
        used = np.flatnonzero(staying)
        rows = sparse.vstack([rules.rows, sparse.csc_array(rules.gain[None])], format="csc")
        program = Program(
            gain=np.append(np.zeros(self._variables), np.ones(len(used))),
            most=np.append(rules.most, staying[used]),
            rows=sparse.hstack([rows, rows[:, used]], format="csc"),
            row_least=np.append(rules.row_least, people - packing.size[~packing.movable].sum()),
            row_most=np.append(rules.row_most, np.inf),
        )
        stays = np.minimum(staying, known)
        start = np.append(known - stays, stays[used])
        values, _ = maximise(program, self._should_stop, effort=_EFFORT_FOR_FEW_MOVES, start=start)
        if values is None:
            return packing
        counts = values[: self._variables]
        counts[used] += values[self._variables :]
        found = self._packing(counts, wanted)
        return found if not found.shortfall and found.people >= people else packing

    def _within_reach(self, whole: bool) -> bool:
        most = _MOST_WHOLE if whole else _MOST_FRACTIONAL
        return 0 < self._variables <= most and not self._should_stop()

    def _solve(
        self, program: Program, near: Packing, start: Floats | None
    ) -> tuple[Packing, float]:
        effort = None if start is None else _EFFORT
        values, bound = maximise(program, self._should_stop, effort=effort, start=start)
        return near if values is None else self._packing(values[: self._variables], near.at), bound

    def _rules(self) -> Program:
        """Rows for the people in each locality, then each further capacity, then each kind."""
        from scipy import sparse

        kinds = self._kinds
        kind, locality = np.nonzero(kinds.open_to)
        localities, columns = kinds.room.shape
        row = np.append(locality + localities * np.arange(columns)[:, None], kinds.room.size + kind)
        entry = np.append(kinds.demand[kind].T, np.ones(len(kind)))
        variable = np.tile(np.arange(len(kind)), columns + 1)
        row_most = np.append(kinds.room.T + TOLERANCE / 2, kinds.count).astype(np.float64)
        row_most[:localities] = kinds.room[:, PEOPLE]
        rows = sparse.csc_array((entry, (row, variable)), shape=(len(row_most), len(kind)))
        rows.eliminate_zeros()
        size = kinds.demand[kind, PEOPLE]
        return Program(
            gain=size,
            most=np.minimum(kinds.count[kind], kinds.room[locality, PEOPLE] // size),
            rows=rows,
            row_least=np.append(kinds.shortfall, np.zeros(len(row_most) - localities)),
            row_most=row_most,
        )

    def _counts(self, locality_of: Ints) -> Floats:
        kinds = self._kinds
        placed = (kinds.kind_of != LOCKED) & (locality_of != NOWHERE)
        counts = np.zeros(kinds.open_to.shape, np.int32)
        np.add.at(counts, (kinds.kind_of[placed], locality_of[placed]), 1)
        return counts[kinds.open_to].astype(np.float64)

    def _packing(self, counts: Floats, wanted: Ints) -> Packing:
        """Deal cases out to these counts, leaving as many as possible where `wanted` has them."""
        kinds = self._kinds
        places = np.zeros(kinds.open_to.shape, np.int32)
        places[kinds.open_to] = np.floor(counts + 1e-5)
        at = np.full(len(wanted), NOWHERE)
        movers: list[list[int]] = [[] for _ in kinds.count]
        # Cases that had a place come first, so that they are not the ones left waiting.
        for case in np.argsort(wanted == NOWHERE, kind="stable"):
            kind, locality = kinds.kind_of[case], wanted[case]
            if kind == LOCKED:
                continue
            if locality != NOWHERE and places[kind, locality] > 0:
                places[kind, locality] -= 1
                at[case] = locality
            else:
                movers[kind].append(case)
        for kind, cases in enumerate(movers):
            localities = np.repeat(np.arange(len(kinds.room)), places[kind])
            at[cases[: len(localities)]] = localities
        return Packing(self._instance, at)
