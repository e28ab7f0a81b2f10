"""What goes with a plan when it leaves the screen: its reasons, and what it was made with."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, Literal

import pandas as pd

from engine.explaining import placement_reasons
from engine.explaining.low_chances import low_chance_causes
from engine.problem.instance import NOWHERE
from engine.record import batches
from engine.record.columns import column_choice
from engine.solvers.without_chances import as_needed
from engine.tables import plan_bytes
from engine.tables.export.locality_lists import office_lists
from engine.tables.export.provenance import provenance, warnings_fact
from engine.workbench.outcome import Outcome
from engine.workbench.state import State
from engine.year.notes import missed_floors

Kind = Literal["csv", "xlsx", "zip"]


def export(state: State, outcome: Outcome, kind: Kind) -> bytes:
    if kind == "zip":
        sent, stale = column_choice(state.snapshot, state.tables).sent, _staleness(state, outcome)
        return office_lists(outcome.instance, outcome.plan, sent, warnings_fact(stale))
    return plan_bytes(
        replace(outcome.rules, capacity=outcome.instance.capacity),
        outcome.plan,
        outcome.score,
        kind=kind,
        notes=outcome.notes,
        settings=as_needed(outcome.instance, outcome.settings),
        about=_about(state, outcome),
        **_year(outcome),
    )


def reasons(state: State, outcome: Outcome, cases: Sequence[int]) -> dict[int, str]:
    instance, plan, score = outcome.rules, outcome.plan, outcome.score
    return placement_reasons(instance, plan, score, outcome.settings, cases=cases, **_year(outcome))


def with_causes(outcome: Outcome, unlikely: pd.DataFrame, below: float) -> pd.DataFrame:
    """Rows of `people.almost_no_chance`, with what lies behind each."""
    causes = low_chance_causes(
        outcome.rules,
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


def about_plan(state: State, outcome: Outcome) -> dict[str, str]:
    """Whatever keeps the tables and settings alone from giving this plan again."""
    about = {"plan": outcome.name, "tables fingerprint": outcome.instance.fingerprint}
    if outcome.result and outcome.result.stopped:
        about["plan"] += ", stopped early"
    if outcome.instance.fingerprint != state.tables.fingerprint:
        about["fingerprint as loaded"] = state.tables.fingerprint
    return about | warnings_fact([*_staleness(state, outcome), *_shortcomings(outcome)])


def _staleness(state: State, outcome: Outcome) -> list[str]:
    is_current = outcome.answers(state.instance, state.settings)
    return [] if is_current else ["This plan no longer matches the inputs, which have changed."]


def _shortcomings(outcome: Outcome) -> Sequence[str]:
    """A plan that was changed by hand has no notes, but may miss a floor all the same."""
    if outcome.result is not None:
        return outcome.result.notes
    settings = as_needed(outcome.instance, outcome.settings)
    return missed_floors(
        outcome.rules, outcome.plan, outcome.score, settings, outcome.rules.is_settled
    )


def _about(state: State, outcome: Outcome) -> dict[str, str]:
    """The chances and the calendar are those that the plan was scored with."""
    recorded = batches.made_with(outcome.snapshot) if outcome.snapshot else {}
    return about_plan(state, outcome) | recorded


def _year(outcome: Outcome) -> dict[str, Any]:
    if outcome.snapshot is None or outcome.year is None:
        return {}
    reasons, at = batches.reasons_at_the_time(outcome.snapshot), outcome.placed.locality_of
    settled = {case: reason for case, reason in reasons.items() if at[case] != NOWHERE}
    return {"settled": settled, "saves_room": True}
