"""Who is placed first when places are short."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from engine.aims.groups import as_key, groups_of
from engine.problem.arrays import Ints
from engine.problem.constraints import UNPLACED
from engine.problem.errors import InputError
from engine.problem.instance import NOWHERE, Instance
from engine.problem.plan import Plan
from engine.problem.wording import counted, joined, listed, named, quoted


class Tiers(NamedTuple):
    names: tuple[str, ...]
    """Most urgent first. That of the cases without a priority is empty."""
    tier_of: Ints
    """By case."""


def tiers_of(instance: Instance, column: str, order: Sequence[str] = ()) -> Tiers:
    """A case has the best priority among its rows, and an empty cell comes last."""
    groups = groups_of(instance, column)
    given = [name for name in groups.names if name]
    rank_of = _by_order(column, given, order) if order else _by_number(column, given)
    ranks = np.array([rank_of.get(name, np.inf) for name in groups.names])
    best = np.full(len(instance.cases), np.inf)
    np.minimum.at(best, instance.case_of, ranks[groups.group_of])
    levels, tier_of = np.unique(best, return_inverse=True)
    name_of = dict(zip(ranks.tolist(), groups.names, strict=True))
    return Tiers(tuple(name_of[level] for level in levels.tolist()), tier_of)


def words_to_order(instance: Instance, column: str) -> tuple[str, ...]:
    """The column's values if the planner must put them in order, and otherwise none."""
    given = tuple(name for name in groups_of(instance, column).names if name)
    return () if all(_number(name) > 0 for name in given) else given


def _number(text: str) -> float:
    try:
        number = float(text.replace(",", "."))
    except ValueError:
        return np.nan
    return number if np.isfinite(number) else np.nan


def _by_number(column: str, given: list[str]) -> dict[str, float]:
    # 0 is asked about too: it may mean "first", or "no priority".
    if others := [name for name in given if not _number(name) > 0]:
        raise InputError(
            f"The column {quoted(column)} holds {listed(others)}, so it is not plain who goes "
            "first. Number the priorities from 1, or list its values with the most urgent first: "
            "under Aims, or with --priority-order A,B."
        )
    return {name: _number(name) for name in given}


def _by_order(column: str, given: list[str], order: Sequence[str]) -> dict[str, float]:
    keys = [as_key(word) for word in order]
    if missing := [name for name in given if as_key(name) not in keys]:
        raise InputError(
            f"The column {quoted(column)} holds {listed(missing)}, which the order of priorities "
            "leaves out. Add every value to the order, under Aims or with --priority-order."
        )
    return {name: keys.index(as_key(name)) for name in given}


def who_went_ahead(instance: Instance, plan: Plan, tiers: Tiers) -> dict[int, str]:
    """For each unplaced case that some locality could hold: who has the places open to it."""
    constraints, where = instance.constraints, plan.locality_of
    locked = instance.locked_to != NOWHERE
    sentences, known = {}, dict[tuple[int, bytes], str]()
    for case in np.flatnonzero(where == NOWHERE).tolist():
        large_enough = (constraints.demand[case] <= constraints.upper[:UNPLACED]).all(axis=1)
        open_to = instance.permitted[case] & large_enough
        key = tier, _ = int(tiers.tier_of[case]), open_to.tobytes()
        if key not in known:
            holders = np.flatnonzero((where != NOWHERE) & open_to[where])
            known[key] = _holders(instance, tiers, tier, holders[~locked[holders]], len(holders))
        if known[key]:
            sentences[case] = known[key]
    return sentences


def _holders(instance: Instance, tiers: Tiers, tier: int, free: Ints, in_all: int) -> str:
    side = np.sign(tiers.tier_of[free] - tier)
    kinds = ("of higher priority", "of the same priority", "of lower priority")
    parts = [
        f"{counted(len(cases), 'case')} {kind} ({named(instance.cases, cases, 3)})"
        for sign, kind in enumerate(kinds, -1)
        if len(cases := free[side == sign])
    ]
    if in_all > len(free):
        parts.append(counted(in_all - len(free), "locked case"))
    own = f"priority {quoted(tiers.names[tier])}" if tiers.names[tier] else "no priority"
    return f"It has {own}. The places open to it went to {joined(parts)}." if parts else ""
