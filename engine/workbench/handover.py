"""What goes with a plan when it leaves the screen: its reasons, and what it was made with."""

from collections.abc import Sequence
from typing import Any, Literal

import pandas as pd

from engine.explaining import placement_reasons
from engine.explaining.low_chances import low_chance_causes
from engine.problem.wording import head_count
from engine.tables import plan_bytes
from engine.tables.export.provenance import provenance
from engine.workbench.outcome import Outcome
from engine.workbench.state import State

Kind = Literal["csv", "xlsx", "zip"]


def export(state: State, outcome: Outcome, kind: Kind, cases: Sequence[int] | None = None) -> bytes:
    return plan_bytes(
        outcome.instance,
        outcome.plan,
        outcome.score,
        kind=kind,
        notes=outcome.notes,
        settings=outcome.settings,
        about=_about(state, outcome),
        cases=cases,
        **_year(outcome),
    )


def reasons(state: State, outcome: Outcome, cases: Sequence[int]) -> dict[int, str]:
    instance, plan, score = outcome.instance, outcome.plan, outcome.score
    return placement_reasons(instance, plan, score, outcome.settings, cases=cases, **_year(outcome))


def with_causes(outcome: Outcome, unlikely: pd.DataFrame, below: float) -> pd.DataFrame:
    """Rows of `people.almost_no_chance`, with what lies behind each."""
    causes = low_chance_causes(
        outcome.instance,
        outcome.plan,
        outcome.score,
        outcome.settings,
        unlikely.index.tolist(),
        below,
        by_hand={override.case for override in outcome.overrides},
        **_year(outcome),
    )
    return unlikely.join(pd.DataFrame(causes, unlikely.index, ["Why so low", "Why not elsewhere"]))


def made_with(state: State, outcome: Outcome) -> dict[str, str]:
    about = _about(state, outcome)
    return provenance(outcome.instance, outcome.settings, outcome.score.model, about)


def _about(state: State, outcome: Outcome) -> dict[str, str]:
    """Whatever keeps the tables and settings alone from giving this plan again."""
    about = {"plan": outcome.name}
    if outcome.result and outcome.result.stopped:
        about["plan"] += ", stopped early"
    if outcome.instance.fingerprint != state.tables.fingerprint:
        about["fingerprint as loaded"] = state.tables.fingerprint
    if year := outcome.year:
        expected = "" if year.expected is None else f", {head_count(year.expected)} expected in all"
        about["year"] = f"{year.name}, as of {year.as_of}{expected}"
    if state.learned:
        about["chances"] = f"{state.learned.source} {state.learned.sentence}"
    return about


def _year(outcome: Outcome) -> dict[str, Any]:
    if outcome.year is None:
        return {}
    index = {name: case for case, name in enumerate(outcome.instance.cases)}
    settled = {index[one.case]: one.reason for one in outcome.year.placements}
    return {"settled": settled, "saves_room": True}
