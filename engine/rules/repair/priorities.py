"""Places as many people of the first tier as can be, then of the second, and so on."""

from dataclasses import replace

import numpy as np

from engine.problem.arrays import Bools, Ints
from engine.problem.constraints import PEOPLE, Constraints
from engine.problem.instance import NOWHERE
from engine.problem.result import ShouldStop
from engine.rules.repair import counting
from engine.rules.repair.assignment import Assignment
from engine.rules.repair.insertion import InsertionChains
from engine.rules.repair.minimums import MinimumChains
from engine.rules.repair.programs import Programs


def fullest_by_tier(
    constraints: Constraints, tier_of: Ints, at: Ints, should_stop: ShouldStop
) -> tuple[Ints, bool]:
    """From a plan that keeps the constraints. Also says whether no plan places more."""
    proven = True
    for tier in range(tier_of.max() + 1):
        members = tier_of == tier
        if constraints.permitted[members & (at == NOWHERE)].any():
            earlier = np.where(tier_of < tier, tier_of, -1)
            stage = constraints.waiting_no_more(at, earlier).with_resources(
                constraints.demand[:, [PEOPLE]] * members[:, None]
            )
            at, is_most = _fullest_tier(stage, at, members, tier_of > tier, should_stop)
            proven &= is_most
    return at, proven


def _fullest_tier(
    stage: Constraints, at: Ints, members: Bools, later: Bools, should_stop: ShouldStop
) -> tuple[Ints, bool]:
    """The last resource of `stage` counts the tier's people."""

    def placed(plan: Ints) -> float:
        return float(stage.demand[plan != NOWHERE, -1].sum())

    def better(plan: Ints, found: Assignment) -> Ints:
        MinimumChains(found, should_stop).meet_minimums()
        return found.at if placed(found.at) > placed(plan) and stage.hold_for(found.at) else plan

    # Without the later tiers and the minimums, counting gives a bound and chains often reach it.
    permitted = stage.permitted & ~(later & stage.may_wait)[:, None]
    regions = stage.regions._replace(lower=0 * stage.regions.lower)
    alone = Assignment(
        replace(stage, permitted=permitted, lower=0 * stage.lower, regions=regions), at
    )
    others = alone.people - placed(alone.at)
    alone.fill(np.intersect1d(alone.waiting(), np.flatnonzero(members)), should_stop)
    InsertionChains(alone, should_stop).place_more(counting.most_people(alone), members)
    most = min(counting.most_people(alone) - others, stage.demand[:, -1].sum())
    at = better(at, Assignment(stage, alone.at))
    for integer in (False, True):
        if placed(at) < most:
            programs = Programs(stage, should_stop)
            found, bound = programs.most_placed(Assignment(stage, at), -1, integer=integer)
            at, most = better(at, found), min(most, bound)
    return at, placed(at) >= most
