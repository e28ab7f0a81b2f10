"""The aims in a planner's words, for screens, exports and the report."""

from engine.aims.wishes import WishesMet
from engine.problem.result import Result
from engine.problem.settings import Settings
from engine.problem.wording import amount, counted, joined, quoted

AIM_LABELS = {
    "priority": "Urgent cases first",
    "balance": "Balance between localities",
    "least_chance": "A least chance for each case",
    "fair_by": "No group below a lottery",
    "wishes": "Families' wishes",
}


def stated_aims(settings: Settings, result: Result | None = None) -> list[str]:
    """A sentence for each aim that is set, with its cost if a search measured that."""
    costs = result.aim_costs if result is not None else {}
    return [
        _statement(settings, aim) + (f" {cost_in_words(costs[aim])}" if aim in costs else "")
        for aim in settings.aims
    ]


def cost_in_words(cost: float) -> str:
    if cost < 0.05:
        return "It costs next to no employment."
    return f"It costs about {cost:,.1f} people in work."


def wishes_in_words(met: WishesMet) -> str:
    return (
        f"{met.first_choices:,} of {counted(met.cases, 'case')} with wishes get their first "
        f"choice, and {met.any_choice - met.first_choices:,} a later one."
    )


def _statement(settings: Settings, aim: str) -> str:
    value = getattr(settings, aim)
    if aim == "priority":
        order = joined([quoted(word) for word in settings.priority_order])
        return f"Cases are placed in order of {quoted(value)}{order and ': '}{order}."
    if aim == "balance":
        return (
            f"Each locality gets at least {amount(100 * value)}% of its share, by capacity, of "
            "the people placed."
        )
    if aim == "least_chance":
        return f"As few cases as possible have a chance of work below {amount(100 * value)}%."
    if aim == "fair_by":
        return f"No group of {quoted(value)} is to do worse than under a lottery."
    return f"Families' wishes are met for at most {amount(value)}% of employment."
