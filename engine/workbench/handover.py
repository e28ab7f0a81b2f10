"""What goes with a plan when it leaves the screen: its reasons, and what it was made with."""

from collections.abc import Sequence
from typing import Any, Literal

from engine.explaining import placement_reasons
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
        **_year(state),
    )


def reason(state: State, outcome: Outcome, case: int) -> str:
    reasons = placement_reasons(
        outcome.instance,
        outcome.plan,
        outcome.score,
        outcome.settings,
        cases=[case],
        **_year(state),
    )
    return reasons[case]


def made_with(state: State, outcome: Outcome) -> dict[str, str]:
    about = _about(state, outcome)
    return provenance(outcome.instance, outcome.settings, outcome.score.model, about)


def _about(state: State, outcome: Outcome) -> dict[str, str]:
    """Whatever keeps the tables and settings alone from giving this plan again."""
    about = {"plan": outcome.name}
    if outcome.result and outcome.result.stopped:
        about["plan"] += ", stopped early"
    if outcome.instance.fingerprint != state.tables.fingerprint:
        about["fingerprint before changes to capacities, jobs and locks"] = state.tables.fingerprint
    return about


def _year(state: State) -> dict[str, Any]:
    return {}
