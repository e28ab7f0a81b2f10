"""Results as sentences, with people as the unit. All of it is plain text."""

import math

from engine.models.registry import MODELS, seekers
from engine.problem.instance import NOWHERE, Instance
from engine.problem.plan import Score
from engine.problem.settings import Settings
from engine.problem.wording import counted, head_count, quoted
from engine.workbench.outcome import Outcome

# Less than this rounds to nothing on screen.
_SMALLEST_DIFFERENCE = 0.05


def locality_name(instance: Instance, locality: int) -> str:
    return "Unplaced" if locality == NOWHERE else instance.localities[locality]


def headline(outcome: Outcome) -> str:
    if not outcome.instance.has_chances:
        placed, everyone = outcome.score.people_placed, outcome.instance.people
        return f"{placed:,} of {head_count(everyone)} {'has' if placed == 1 else 'have'} a place"
    value = outcome.score.expected_employed
    seeking = int(seekers(outcome.instance, outcome.score.model).sum())
    if not seeking:
        return "Nobody in this caseload is seeking work"
    about = f"{value:,.0f}" if value >= 20 else f"{value:.1f}"
    return f"About {about} of {counted(seeking, 'job seeker')} find work"


def margin(score: Score) -> float:
    """Half of a 95% interval, rounded up so that an estimate never looks exact."""
    return 0.0 if score.exact else max(math.ceil(200 * score.standard_error), 1) / 100


def precision(score: Score) -> str:
    value = f"{score.expected_employed:,.2f}"
    if score.exact:
        return f"{value}, computed exactly from your probabilities"
    return f"{value} ± {margin(score):.2f}, a simulated estimate"


def real_difference(score: Score, reference: Score) -> float:
    """How many more are in work than in the reference; 0 if it could be simulation noise."""
    difference = score.expected_employed - reference.expected_employed
    noise = 2 * math.hypot(score.standard_error, reference.standard_error)
    return difference if abs(difference) > max(noise, _SMALLEST_DIFFERENCE) else 0.0


def compared(score: Score, reference: Score, name: str) -> str:
    difference = real_difference(score, reference)
    if not difference:
        return f"no measurable difference from {name}"
    return f"{abs(difference):,.1f} {'more' if difference > 0 else 'fewer'} than with {name}"


def quality(outcome: Outcome) -> str | None:
    """How far from the best possible plan this one can be, if the search could tell."""
    result = outcome.result
    if result is None:
        return None
    if result.optimal:
        return "Proven best: no plan that keeps the rules and places as many puts more in work."
    sentences = ["Stopped early; this is the best plan found by then."] if result.stopped else []
    if result.upper_bound is not None:
        gap = max(result.upper_bound - outcome.score.expected_employed, 0)
        sentences.append(
            f"No plan can exceed {result.upper_bound:,.2f} in work, "
            f"so at most {gap:,.2f} is left to gain."
        )
    return " ".join(sentences) or None


def later_rivals(outcome: Outcome) -> str:
    """In a year, those who have come so far are scored with all of its jobs to themselves."""
    competition = outcome.instance.has_chances and MODELS[outcome.score.model].competition
    if outcome.year is None or not competition:
        return ""
    return "It leaves out later arrivals, who will compete for the same jobs."


def shortage(instance: Instance, settings: Settings) -> str | None:
    places = int(instance.capacity.sum())
    if places >= instance.people:
        return None
    short = (
        f"Places are short: {counted(places, 'place')} for {head_count(instance.people)}, "
        f"so at least {instance.people - places:,} must wait."
    )
    if settings.priority is not None:
        return f"{short} Cases are placed in order of {quoted(settings.priority)}."
    if not instance.has_chances:
        return f"{short} Put urgent cases first under “Aims”, or lock any case that must be placed."
    return (
        f"{short} Maximising employment decides who: those least likely to find work tend to be "
        "left out. Put urgent cases first under “Aims”, or lock any case that must be placed."
    )


def warnings(outcome: Outcome) -> tuple[str, ...]:
    """A search's own notes already speak of any shortage."""
    if outcome.result is not None and outcome.result.notes:
        return outcome.result.notes
    return tuple(filter(None, [shortage(outcome.instance, outcome.settings)]))


def duration(seconds: float) -> str:
    if seconds < 90:
        return f"{math.ceil(seconds)} s"
    if seconds < 5400:
        return f"{seconds / 60:.0f} min"
    return f"{seconds / 3600:,.1f} h"
