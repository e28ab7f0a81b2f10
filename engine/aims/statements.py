"""The aims in a planner's words, for screens, exports and the report."""

from engine.aims.catalogue import CATALOGUE, aims_of
from engine.aims.wishes import WishesMet
from engine.problem.instance import Instance
from engine.problem.result import Result
from engine.problem.settings import Settings
from engine.problem.wording import counted

AIM_LABELS = {name: aim.label for name, aim in CATALOGUE.items()}


def stated_aims(settings: Settings, result: Result | None = None) -> list[str]:
    """A sentence for each aim that is set, with its cost if a search measured that."""
    costs = result.aim_costs if result is not None else {}
    return [
        aim.statement(settings)
        + (f" {cost_in_words(costs[aim.name])}" if aim.name in costs else "")
        for aim in aims_of(settings)
    ]


def aims_in_force(
    instance: Instance, settings: Settings, result: Result | None = None
) -> list[str]:
    """As `stated_aims`, or what takes the place of employment where there are no chances."""
    if instance.has_chances and not settings.without_chances:
        return stated_aims(settings, result)
    stated = filter(None, (aim.statement_without_chances(settings) for aim in aims_of(settings)))
    wishes = ["Families' wishes are met as far as they can be."] * (instance.ranks is not None)
    return [*stated, *wishes, "Each locality comes as near as it can to its share by capacity."]


def cost_in_words(cost: float) -> str:
    if cost < 0.05:
        return "It costs next to no employment."
    return f"It costs about {cost:,.1f} people in work."


def wishes_in_words(met: WishesMet) -> str:
    return (
        f"{met.first_choices:,} of {counted(met.cases, 'case')} with wishes get their first "
        f"choice, and {met.any_choice - met.first_choices:,} a later one."
    )
