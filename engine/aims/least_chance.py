"""The cases that stay below the least chance, each with what holds it there."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from engine.models.alone import without_rivals
from engine.models.market import Market
from engine.models.registry import market_for, seekers
from engine.problem.arrays import Bools, Floats
from engine.problem.constraints import UNPLACED
from engine.problem.instance import NO_PROFESSION, NOWHERE, Instance
from engine.problem.objective import FLOOR_TOLERANCE
from engine.problem.plan import Plan, Score
from engine.problem.wording import named, quoted
from engine.rules.reasons import exclusion

SETTLED, LOCK, NEED, RULE, NO_JOB, TOO_LOW, NO_PLACE, RIVALS = CAUSES = (
    "an earlier placement",
    "a lock",
    "a need",
    "another rule",
    "no job anywhere",
    "too low a chance anywhere",
    "no place",
    "too few places or jobs where it would do better",
)


class CaseBelow(NamedTuple):
    case: int
    chance: float
    """Its job seekers' chances, added up."""
    cause: str
    """One of `CAUSES`."""
    sentence: str


def cases_below(
    instance: Instance, plan: Plan, score: Score, least: float, settled: Bools | None = None
) -> list[CaseBelow]:
    """Lowest chance first. A case in which nobody seeks work is not counted."""
    chances = np.bincount(instance.case_of, score.chances)
    seeking = np.bincount(instance.case_of, seekers(instance, score.model)) > 0
    cases = np.flatnonzero(seeking & (chances < least - FLOOR_TOLERANCE))
    cases = cases[np.argsort(chances[cases], kind="stable")]
    market = market_for(instance, score.model)
    causes = _Causes(market, plan, least - FLOOR_TOLERANCE, settled)
    return [
        CaseBelow(case, float(chances[case]), *causes.of(case, alone))
        for case, alone in zip(cases.tolist(), without_rivals(market, cases), strict=True)
    ]


class _Causes:
    def __init__(self, market: Market, plan: Plan, least: float, settled: Bools | None) -> None:
        self._settled = settled
        self._market, self._plan, self._least = market, plan, least
        self._instance = market.instance
        self._unlocked = replace(market.instance, locked_to=np.full_like(plan.locality_of, NOWHERE))

    def of(self, case: int, alone: Floats) -> tuple[str, str]:
        """`alone` is what the case would get in each locality with no rivals."""
        instance, here = self._instance, self._plan.locality_of[case]
        enough = alone >= self._least
        if not enough.any():
            return self._nowhere(case, alone)
        constraints = instance.constraints
        fits = (constraints.demand[case] <= constraints.upper[:UNPLACED]).all(axis=1)
        open_to = enough & fits & self._unlocked.permitted[case]
        best = int(np.where(open_to if open_to.any() else enough, alone, -1).argmax())
        name = quoted(instance.localities[best])
        if not open_to.any():
            clause = exclusion(self._unlocked, case, best) or "its capacity is too small"
            cause = RULE if set(instance.needs[case]) <= set(instance.offers[best]) else NEED
            return cause, f"It would do best in {name}, but {clause}."
        if self._settled is not None and self._settled[case]:
            return SETTLED, "It was placed earlier in the year, and stays there."
        if instance.locked_to[case] != NOWHERE:
            rivals = ", where others compete for its jobs" if enough[here] else ""
            return LOCK, f"It is locked to {quoted(instance.localities[here])}{rivals}."
        if here == NOWHERE:
            return NO_PLACE, "It has no place in this plan."
        if enough[here]:
            return RIVALS, f"Others in {quoted(instance.localities[here])} compete for its jobs."
        return RIVALS, f"It might do well enough in {name}, but this plan gives that to others."

    def _nowhere(self, case: int, alone: Floats) -> tuple[str, str]:
        instance = self._instance
        if self._market.competition is not None and instance.jobs is not None and not alone.any():
            professions = np.unique(instance.profession_of[instance.case_of == case])
            professions = professions[professions != NO_PROFESSION]
            if not instance.jobs[:, professions].any():
                names = named(instance.professions, professions, 5)
                return NO_JOB, f"No locality has a job in {names}."
        return TOO_LOW, f"No locality offers it more than {alone.max():.1%}, even with no rivals."
