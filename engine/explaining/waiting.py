"""Why a case has no place, and with priorities, who went ahead of it."""

from engine.aims.priority import tiers_of, who_went_ahead
from engine.problem.errors import InputError
from engine.problem.instance import Instance
from engine.problem.plan import Plan
from engine.problem.settings import Settings
from engine.rules import unplaced_reasons


def waiting_reasons(instance: Instance, plan: Plan, settings: Settings) -> dict[int, str]:
    """By unplaced case."""
    reasons = unplaced_reasons(instance, plan)
    if not reasons or settings.priority is None:
        return reasons
    try:
        tiers = tiers_of(instance, settings.priority, settings.priority_order)
    except InputError:  # The column has been edited since the plan was made.
        return reasons
    ahead = who_went_ahead(instance, plan, tiers)
    return {case: f"{reason} {ahead.get(case, '')}".strip() for case, reason in reasons.items()}
