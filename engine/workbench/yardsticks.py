"""What planning gained: a plan beside a lottery, and beside the agency's own plan."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

from engine.problem.instance import Instance
from engine.problem.plan import Score
from engine.problem.wording import counted, head_count
from engine.solvers.aims.drawing import lottery_chances
from engine.solvers.aims.objectives import unsettled
from engine.support.runs import Run
from engine.tables import read_plan
from engine.workbench import sentences
from engine.workbench.bench import Workbench
from engine.workbench.memory import Key
from engine.workbench.outcome import Outcome
from engine.workbench.state import State

OWN_PLAN = "Uploaded plan"
# The standard error of a drawn lottery's total, as a share of it, with room to spare.
_LOTTERY_ERROR = 0.002


class Upload(NamedTuple):
    tables: Instance
    outcome: Outcome
    notices: tuple[str, ...]


_UPLOAD = Key[Upload]("uploaded plan")


def lottery_run(bench: Workbench, state: State) -> Run[float]:
    """People in work under a lottery. In a year it draws the confirmed cases too."""

    def work(_: Run[float]) -> float:
        return float(lottery_chances(unsettled(state.rules, state.confirmed), state.model).sum())

    return bench.background.cached("lottery", (state.instance.fingerprint, state.model), work)


def read_own_plan(bench: Workbench, files: Mapping[str, bytes]) -> None:
    state = bench.state
    loaded = read_plan(state.instance, files)
    outcome = state.scored(OWN_PLAN, loaded.plan)
    bench.memory.put(_UPLOAD, Upload(state.tables, outcome, loaded.notices))


def own_plan(bench: Workbench, state: State) -> Upload | None:
    """The plan uploaded for these tables, scored for the inputs and model as they are now."""
    upload = bench.memory.get(_UPLOAD)
    if upload is None or upload.tables is not state.tables:
        return None
    old = upload.outcome
    if (old.instance.fingerprint, old.question) == (state.instance.fingerprint, state.question):
        return upload
    outcome = state.scored(OWN_PLAN, old.plan)
    return bench.memory.put(_UPLOAD, upload._replace(outcome=outcome))


def forget_own_plan(bench: Workbench) -> None:
    bench.memory.forget(_UPLOAD)


def gains(state: State, lottery: float | None, own: Upload | None) -> str:
    """Sentences to follow the present plan's headline; empty if there is nothing to compare."""
    outcome, parts = state.current, []
    if outcome is None or not outcome.instance.has_chances:
        return ""
    if lottery is not None:
        error = _LOTTERY_ERROR * lottery
        drawn = replace(outcome.score, expected_employed=lottery, standard_error=error)
        parts.append(_beside(outcome.score, drawn, "a lottery that keeps the same rules"))
    if own is not None:
        parts.append(_beside(outcome.score, own.outcome.score, "your own plan"))
    if not parts:
        return ""
    said = [f"By the model's estimate, this plan has {', and '.join(parts)}."]
    if state.learned is not None:
        said.append(
            "Learned chances flatter their own plan, so go by the observed outcomes."
            if state.learned.evidence.gain.shown
            else "Observed outcomes show no such gain, so do not count on it."
        )
    if own is not None:
        if own.outcome.score.people_placed != outcome.score.people_placed:
            said.append(f"Your own plan places {head_count(own.outcome.score.people_placed)}.")
        if own.outcome.broken:
            said.append(f"Your own plan breaks {counted(len(own.outcome.broken), 'rule')}.")
    return " ".join(said)


def all_gains(bench: Workbench, state: State) -> str:
    """As `gains`, after waiting for the lottery."""
    if state.current is None:
        return ""
    run = lottery_run(bench, state)
    run.wait()
    return gains(state, run.result, own_plan(bench, state))


def _beside(own: Score, other: Score, name: str) -> str:
    difference = sentences.real_difference(own, other)
    if not difference:
        return f"about as many in work as {name}"
    # Both figures are rounded as the headline's is, so that the three add up.
    digits = 0 if own.expected_employed >= 20 and abs(difference) >= 5 else 1
    theirs = round(other.expected_employed, digits)
    gap = abs(round(own.expected_employed, digits) - theirs)
    more = "more" if difference > 0 else "fewer"
    return f"{gap:,.{digits}f} {more} in work than {name} ({theirs:,.{digits}f})"
