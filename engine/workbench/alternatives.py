"""Where else one case could go, at what cost, and why not elsewhere."""

from dataclasses import dataclass, replace

import numpy as np

from engine.explaining.elsewhere import CLEARLY
from engine.problem.instance import NOWHERE
from engine.rules import broken_rules, why_not
from engine.rules.reasons import movers
from engine.workbench.effects import Effects, best_few
from engine.workbench.outcome import Outcome

_PARTNERS_TRIED = 6
_FULL_LOCALITIES_TRIED = 25


@dataclass(frozen=True)
class Alternative:
    locality: int
    gain: float
    """Estimated change in the total of people in work."""
    swap_with: int | None = None
    """The case that takes this one's place, where there is no room otherwise."""
    later: float = 0.0
    """In a year, the estimated change for those who arrive later."""


@dataclass(frozen=True)
class Options:
    alternatives: tuple[Alternative, ...]
    """Best first."""
    ruled_out: dict[int, str]


def options(outcome: Outcome, case: int) -> Options:
    instance, effects = outcome.rules, Effects(outcome)
    origin = int(effects.locality_of[case])
    reasons = {
        locality: why_not(instance, outcome.plan, case, locality)
        for locality in range(len(instance.localities))
        if locality != origin
    }
    gains = {
        locality: effects.gain(dict.fromkeys(movers(instance, case).tolist(), locality))
        for locality in reasons
        if instance.permitted[case, locality]
    }
    alternatives = [Alternative(there, gains[there]) for there in gains if not reasons[there]]
    full = sorted((there for there in gains if reasons[there]), key=lambda there: -gains[there])
    for locality in full[:_FULL_LOCALITIES_TRIED]:
        if swap := _best_swap(effects, case, locality):
            alternatives.append(swap)
    reachable = {alternative.locality for alternative in alternatives}
    alternatives = [
        replace(one, gain=_shown(one.gain), later=_shown(_later(outcome, case, one)))
        for one in alternatives
    ]
    return Options(
        tuple(sorted(alternatives, key=lambda one: -one.gain - one.later)),
        {there: why for there, why in reasons.items() if why and there not in reachable},
    )


def _shown(change: float) -> float:
    """So that none reads "-0.00"."""
    return change if abs(change) >= CLEARLY else 0.0


def _later(outcome: Outcome, case: int, alternative: Alternative) -> float:
    foresight, origin = outcome.foresight, int(outcome.plan.locality_of[case])
    if foresight is None or not outcome.instance.has_chances:
        return 0.0

    def cost(who: int | None, where: int) -> float:
        costs = foresight.later_cost[foresight.batch == who, where]
        return 0.0 if where == NOWHERE else float(np.nansum(costs))

    partner, there = alternative.swap_with, alternative.locality
    own = sum(cost(one, origin) - cost(one, there) for one in movers(outcome.rules, case))
    return own + cost(partner, there) - cost(partner, origin)


def _best_swap(effects: Effects, case: int, locality: int) -> Alternative | None:
    instance = effects.instance
    origin = int(effects.locality_of[case])
    partners = effects.cases_in(locality)
    growth = instance.case_size[case] - instance.case_size[partners]
    fits = (growth <= effects.spare[locality]) & (instance.locked_to[partners] == NOWHERE)
    if origin != NOWHERE:
        fits &= (-growth <= effects.spare[origin]) & instance.permitted[partners, origin]
    elif not effects.outcome.settings.allow_unplaced:
        fits &= np.greater_equal(growth, 0)  # Never suggest that more people wait.
    swaps = [
        Alternative(locality, effects.gain({case: locality, partner: origin}), partner)
        for partner in best_few(partners[fits], effects.rough_gain(origin), _PARTNERS_TRIED)
    ]
    for swap in sorted(swaps, key=lambda swap: -swap.gain):
        assert swap.swap_with is not None
        if not broken_rules(instance, effects.plan_after({case: locality, swap.swap_with: origin})):
            return swap
    return None
