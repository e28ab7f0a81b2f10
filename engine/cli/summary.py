"""What `solve` and `score` print, for people and for scripts."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from engine.problem.instance import Instance
    from engine.problem.plan import Plan, Score
    from engine.problem.result import Result
    from engine.problem.settings import Settings


def score_fields(score: Score, *, without_chances: bool = False) -> dict[str, Any]:
    return {
        "model": score.model,
        "expected_employed": None if without_chances else float(score.expected_employed),
        "standard_error": None if without_chances else float(score.standard_error),
        "people_placed": int(score.people_placed),
        "people_unplaced": int(score.people_unplaced),
    }


def result_fields(result: Result) -> dict[str, Any]:
    return score_fields(result.score, without_chances=result.settings.without_chances) | {
        "algorithm": result.settings.algorithm,
        "seed": result.settings.seed,
        "evaluations": int(result.evaluations),
        "seconds": float(result.seconds),
        "upper_bound": None if result.upper_bound is None else float(result.upper_bound),
        "optimal": bool(result.optimal),
        "stopped": bool(result.stopped),
    }


def aim_fields(
    instance: Instance, settings: Settings, plan: Plan, given_up: float
) -> dict[str, Any]:
    """Empty without aims."""
    from engine.aims.wishes import wishes_met

    if not (settings.aims or settings.without_chances):
        return {}
    met = wishes_met(instance, plan)
    wishes = {"wish_score": met.score, "first_choices": met.first_choices} if met else {}
    return wishes | {"employment_given_up": None if settings.without_chances else float(given_up)}


def aims_text(instance: Instance, result: Result) -> str:
    """Empty without aims."""
    from engine.aims.statements import aims_in_force, wishes_in_words
    from engine.aims.wishes import wishes_met

    lines = aims_in_force(instance, result.settings, result)
    if lines and (met := wishes_met(instance, result.plan)):
        lines.append(wishes_in_words(met))
    return "\n".join(f"{'' if row else 'Aims:':18}{line}" for row, line in enumerate(lines))


def score_text(score: Score, *, without_chances: bool = False) -> str:
    error = "exact" if score.exact else f"standard error {score.standard_error:.2g}"
    people = score.people_placed + score.people_unplaced
    in_work = f"Expected in work: {score.expected_employed:,.3f} ({score.model} model, {error})"
    placed = f"People placed:    {score.people_placed:,} of {people:,}"
    return placed if without_chances else f"{in_work}\n{placed}"


def result_text(result: Result) -> str:
    lines = [
        score_text(result.score, without_chances=result.settings.without_chances),
        f"Search:           {result.settings.algorithm}, {result.evaluations:,} evaluations "
        f"in {result.seconds:.2f} s{', stopped early' if result.stopped else ''}",
    ]
    if result.optimal:
        lines.append("Best possible:    this plan is proven optimal")
    elif result.upper_bound is not None:
        lines.append(f"Best possible:    at most {result.upper_bound:,.3f}")
    return "\n".join(lines)
