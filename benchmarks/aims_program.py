"""The aims under `independent` as one plain integer program, sharing no code with the search."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.optimize import LinearConstraint, milp

from engine import Instance, Settings


class Reached(NamedTuple):
    placed: tuple[int, ...]
    """People, by priority."""
    served: int
    """Cases at or above the least chance."""
    shortfall: float
    employed: float
    wish_score: float


def with_aim_columns(instance: Instance, seed: int) -> Instance:
    """Invented priorities, groups that employment would treat unequally, and wishes."""
    random = np.random.default_rng(seed)
    cases, localities = instance.permitted.shape
    strength = np.nan_to_num(instance.probability).mean(axis=1) / instance.size
    rank = np.argsort(np.argsort(strength * random.uniform(0.7, 1.3, len(strength)))) / len(
        strength
    )
    group = np.digitize(rank, [0.1, 0.3, 0.6]).astype(str)
    urgency = random.choice(["1", "2", ""], cases, p=[0.25, 0.4, 0.35])[instance.case_of]
    liking = random.normal(0, 0.8, localities) + random.gumbel(size=(cases, localities))
    ranks = 1 + np.argsort(np.argsort(-liking, axis=1), axis=1)
    return replace(
        instance,
        migrant_columns=(("urgency", tuple(urgency)), ("group", tuple(group))),
        ranks=np.where(ranks <= random.integers(4, size=(cases, 1)), ranks, 0),
    )


class PlainProgram:
    """x[case, locality] as one long row, and then each group's shortfall.

    It knows capacities, minimums and where a case may go. `lottery` is by migrant.
    """

    def __init__(self, instance: Instance, settings: Settings, lottery: np.ndarray) -> None:
        self.instance, self.settings = instance, settings
        cases, localities = shape = instance.permitted.shape
        chances = np.nan_to_num(instance.probability) * np.ones(localities)

        def by_case(migrants: np.ndarray) -> np.ndarray:
            totals = np.zeros(shape)
            np.add.at(totals, instance.case_of[migrants], chances[migrants])
            return totals.ravel()

        self.employed = by_case(np.arange(len(chances)))
        self.served = 1.0 * (self.employed >= (settings.least_chance or 0) - 1e-9)
        self.served *= bool(settings.least_chance)
        ranks = instance.ranks.ravel()
        self.wishes = np.divide(1, ranks, np.zeros(len(ranks)), where=ranks > 0)
        self.people = np.repeat(instance.case_size, localities)
        priority = np.full(cases, 99)
        if settings.priority:
            given = [int(text or 99) for text in instance.column(settings.priority)]
            np.minimum.at(priority, instance.case_of, given)
        self.tiers = [
            self.people * np.repeat(priority == p, localities) for p in np.unique(priority)
        ]
        group = np.array(
            instance.column(settings.fair_by) if settings.fair_by else [""] * len(chances)
        )
        members = [np.flatnonzero(group == name) for name in np.unique(group)]
        self.groups = np.array([by_case(migrants) for migrants in members])
        self.floors = np.array([lottery[rows].sum() * bool(settings.fair_by) for rows in members])

    def reached(self, locality_of: np.ndarray) -> Reached:
        x = (locality_of[:, None] == np.arange(len(self.instance.localities))).ravel()
        return Reached(
            tuple(int(tier @ x) for tier in self.tiers),
            int(self.served @ x),
            float(np.maximum(self.floors - self.groups @ x, 0).sum()),
            float(self.employed @ x),
            float(self.wishes @ x),
        )

    def bounds(self, gap: float, seconds: float) -> Reached:
        """Each term in turn. The last two are upper bounds, so stopping early flatters nobody."""
        instance, settings, groups = self.instance, self.settings, len(self.floors)
        cases, localities = instance.permitted.shape
        loads = sparse.kron(instance.case_size[None], sparse.eye(localities)).toarray()
        rows = [
            LinearConstraint(
                sparse.csr_array(np.hstack([self.groups, np.eye(groups)])), self.floors
            )
        ]

        def hold(matrix, lower, upper=np.inf) -> None:
            matrix = sparse.csr_array(matrix)
            matrix.resize(matrix.shape[0], len(self.people) + groups)
            rows.append(LinearConstraint(matrix, lower, upper))

        def maximise(gain: np.ndarray, gap: float) -> tuple[float, float]:
            answer = milp(
                -np.pad(gain, (0, len(self.people) + groups - len(gain))),
                constraints=rows,
                integrality=np.append(np.ones(len(self.people)), np.zeros(groups)),
                bounds=(0, np.append(instance.permitted.ravel(), np.full(groups, np.inf))),
                options={"mip_rel_gap": gap, "time_limit": seconds},
            )
            return -answer.fun, -answer.mip_dual_bound

        hold(sparse.kron(sparse.eye(cases), np.ones((1, localities))), instance.locked_to >= 0, 1)
        hold(loads, instance.minimum, instance.capacity)
        if settings.balance:
            due = settings.balance * instance.capacity / instance.capacity.sum()
            hold(loads - due[:, None] * self.people, 1e-5 - 1)
        counts = []
        for gain in (*self.tiers, self.served):
            counts.append(round(maximise(gain, 0)[0]) if gain.any() else 0)
            hold(gain[None], counts[-1] - 0.5)
        short, shortfall = np.append(0 * self.people, -np.ones(groups)), 0.0
        if settings.fair_by:
            shortfall = -maximise(short, gap)[0]
            hold(short[None], -shortfall - 1e-7)
        (employed, most_employed), most_wishes = maximise(self.employed, gap), 0.0
        if settings.wishes is not None:
            hold(self.employed[None], employed * (1 - settings.wishes / 100) - 1e-7)
            most_wishes = maximise(self.wishes, gap)[1]
        return Reached(tuple(counts[:-1]), counts[-1], shortfall, most_employed, most_wishes)
