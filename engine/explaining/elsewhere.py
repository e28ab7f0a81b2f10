"""Whether a placed case would do better in another locality, and what stands in the way.

Chances without rivals are a ceiling that is known for every case and locality at once, and it
settles most cases. The rest are scored, those with the lowest chance first, for a fixed amount of
work. Cases that are not reached, and all those of a large caseload, get quick estimates instead.
"""

from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from engine.explaining.prospects import Prospects
from engine.models.alone import without_rivals
from engine.problem.arrays import Floats, Ints
from engine.problem.instance import NOWHERE
from engine.rules.reasons import has_room

# Less than half a percentage point rounds away.
CLEARLY = 0.005
# A few seconds of scoring, which would reach too few of more cases than this to be worth it.
WORK, _MOST_CASES = 15_000, 500
# For each job seeker: what a quick estimate must show, for their own chance and for the total.
_ROUGHLY, _ROUGHLY_IN_ALL = 0.05, 0.1
_PAIRS_AT_ONCE = 1_000_000


class Verdict(Enum):
    BEST = auto()
    """No locality open to the case gives it more."""
    FULL = auto()
    """None with room gives it more. `locality` is the most promising of those without."""
    CROWDING = auto()
    """`locality` has room and gives it more, but a move would not raise the total."""
    BETTER = auto()
    """`locality` has room and gives it more, and a move would raise the total."""


class Elsewhere(NamedTuple):
    verdict: Verdict
    locality: int = NOWHERE
    in_work: float = 0.0
    """The case's own, in that locality: a ceiling unless a move there was scored or estimated."""
    is_rough: bool = False
    """It rests on quick estimates, which do not tell small differences apart."""


def look_elsewhere(prospects: Prospects, cases: Ints) -> dict[int, Elsewhere]:
    """For placed cases that have a job seeker."""
    share = prospects.in_work[cases] / prospects.job_seekers[cases]
    cases = cases[np.argsort(share, kind="stable")]
    step = max(_PAIRS_AT_ONCE // len(prospects.instance.localities), 1)
    is_scored = len(cases) <= _MOST_CASES or prospects.market.competition is None
    found: dict[int, Elsewhere] = {}
    for start in range(0, len(cases), step):
        some = cases[start : start + step]
        found |= _scored(prospects, some) if is_scored else {}
        if len(rest := some[[case not in found for case in some.tolist()]]):
            found |= _estimated(prospects, rest)
    return found


def _scored(prospects: Prospects, some: Ints) -> dict[int, Elsewhere]:
    """Those for which the work suffices."""
    instance, found = prospects.instance, {}
    ceiling = np.where(instance.permitted[some], without_rivals(prospects.market, some), 0)
    ceiling[np.arange(len(some)), prospects.plan.locality_of[some]] = 0
    fits = has_room(instance, prospects.plan, some)
    roomy, full = np.where(fits, ceiling, 0), np.where(fits, 0, ceiling)
    to_beat = prospects.in_work[some] + CLEARLY * prospects.job_seekers[some]
    best_roomy, best_full = roomy.argmax(axis=1).tolist(), full.argmax(axis=1).tolist()
    for row, case in enumerate(some.tolist()):
        there, crowded, least = best_roomy[row], best_full[row], to_beat[row]
        better = None
        if roomy[row, there] > least:
            if prospects.market.competition is None:
                better = Elsewhere(Verdict.BETTER, there, roomy[row, there])
            elif prospects.work < WORK:
                better = _with_room(prospects, case, roomy[row], least)
            else:
                continue
        if better:
            found[case] = better
        elif full[row, crowded] > least:
            found[case] = Elsewhere(Verdict.FULL, crowded, full[row, crowded])
        else:
            found[case] = Elsewhere(Verdict.BEST)
    return found


def _estimated(prospects: Prospects, cases: Ints) -> dict[int, Elsewhere]:
    instance, rows, seekers = (
        prospects.instance,
        np.arange(len(cases)),
        prospects.job_seekers[cases],
    )
    own = np.where(instance.permitted[cases], prospects.newcomers.own(cases), 0)
    own[rows, prospects.plan.locality_of[cases]] = 0
    roomy = np.where(has_room(instance, prospects.plan, cases), own, 0)
    to_beat = prospects.in_work[cases] + _ROUGHLY * seekers
    has_better = roomy.max(axis=1) > to_beat
    there = np.where(has_better, roomy.argmax(axis=1), own.argmax(axis=1))
    gains = np.zeros(len(cases))
    gains[has_better] = prospects.newcomers.overall(cases[has_better], there[has_better])
    verdicts = np.select(
        [gains > _ROUGHLY_IN_ALL * seekers, has_better, own[rows, there] > to_beat],
        [Verdict.BETTER.value, Verdict.CROWDING.value, Verdict.FULL.value],
        Verdict.BEST.value,
    )
    found = zip(verdicts.tolist(), there.tolist(), own[rows, there].tolist(), strict=True)
    return {
        case: Elsewhere(Verdict(verdict), locality, in_work, is_rough=True)
        for case, (verdict, locality, in_work) in zip(cases.tolist(), found, strict=True)
    }


def _with_room(
    prospects: Prospects, case: int, ceiling: Floats, to_beat: float
) -> Elsewhere | None:
    """The locality with room that gives the case most, if that is more than `to_beat`."""
    best, for_rivals = NOWHERE, 0.0
    for there in np.argsort(-ceiling, kind="stable").tolist():
        if ceiling[there] <= to_beat:
            break
        own, change = prospects.joining(case, there)
        if own > to_beat:
            best, to_beat, for_rivals = there, own, change
    if best == NOWHERE:
        return None
    overall = to_beat - prospects.in_work[case] + for_rivals + prospects.relief(case)
    return Elsewhere(Verdict.BETTER if overall > CLEARLY else Verdict.CROWDING, best, to_beat)
