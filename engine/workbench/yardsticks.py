"""What planning gained: a plan beside a lottery, and beside the agency's own plan."""

import math
from collections.abc import Mapping
from dataclasses import replace
from statistics import fmean, stdev
from typing import NamedTuple

import numpy as np

from engine.aims.lottery import lottery_odds
from engine.models import score
from engine.problem.errors import RulesError
from engine.problem.instance import NOWHERE, Instance
from engine.problem.plan import Plan, Score
from engine.problem.result import ShouldStop
from engine.problem.wording import counted, head_count
from engine.rules import complete
from engine.support.runs import Run
from engine.tables import read_plan
from engine.workbench import sentences
from engine.workbench.bench import Workbench
from engine.workbench.memory import Key
from engine.workbench.outcome import Outcome, scored
from engine.workbench.state import State

OWN_PLAN = "Uploaded plan"
# The draws of a large caseload differ little, as a share of its total.
_FEWEST_DRAWS, _MOST_DRAWS, _CASES_DRAWN = 4, 200, 6_000


class Upload(NamedTuple):
    tables: Instance
    outcome: Outcome
    notices: tuple[str, ...]


_UPLOAD = Key[Upload]("uploaded plan")


def lottery_score(instance: Instance, model: str, should_stop: ShouldStop) -> Score | None:
    """The mean of seeded lotteries, each mended to keep every rule. None if there is none."""
    limits = lottery_odds(instance.constraints).cumsum(axis=1)
    draws = min(max(_CASES_DRAWN // len(limits), _FEWEST_DRAWS), _MOST_DRAWS)
    random, scores = np.random.default_rng(0), []
    for _ in range(draws):
        drawn = (random.random((len(limits), 1)) >= limits).sum(axis=1)
        plan = Plan(np.where(drawn == len(instance.localities), NOWHERE, drawn))
        try:
            plan = complete(instance, plan, most_people=True, should_stop=should_stop).plan
        except RulesError:
            return None
        if should_stop():
            return None
        scores.append(score(instance, plan, model))
    values = [one.expected_employed for one in scores]
    error = stdev(values) / math.sqrt(draws)
    return replace(scores[0], expected_employed=fmean(values), standard_error=error)


def lottery_run(bench: Workbench, state: State) -> Run[Score | None]:
    """In a year, the confirmed cases are drawn too, so that the whole year's gain shows."""
    instance, model = state.instance, state.model

    def work(run: Run[Score | None]) -> Score | None:
        locked_to = np.where(state.confirmed, state.tables.locked_to, instance.locked_to)
        return lottery_score(replace(instance, locked_to=locked_to), model, run.should_stop)

    return bench.background.cached("lottery", (instance.fingerprint, model), work)


def read_own_plan(bench: Workbench, files: Mapping[str, bytes]) -> None:
    state = bench.state
    loaded = read_plan(state.instance, files)
    outcome = scored(OWN_PLAN, state.instance, state.settings, loaded.plan)
    bench.memory.put(_UPLOAD, Upload(state.tables, outcome, loaded.notices))


def own_plan(bench: Workbench, state: State) -> Upload | None:
    """The plan uploaded for these tables, scored for the inputs and model as they are now."""
    upload = bench.memory.get(_UPLOAD)
    if upload is None or upload.tables is not state.tables:
        return None
    old = upload.outcome
    if (old.instance.fingerprint, old.question) == (state.instance.fingerprint, state.question):
        return upload
    outcome = scored(OWN_PLAN, state.instance, state.settings, old.plan)
    return bench.memory.put(_UPLOAD, upload._replace(outcome=outcome))


def forget_own_plan(bench: Workbench) -> None:
    bench.memory.forget(_UPLOAD)


def gains(outcome: Outcome, lottery: Score | None, own: Upload | None) -> str:
    """Sentences to follow the headline; empty if there is nothing to set the plan beside."""
    parts = []
    if lottery is not None:
        parts.append(_beside(outcome.score, lottery, "a lottery that keeps the same rules"))
    if own is not None:
        parts.append(_beside(outcome.score, own.outcome.score, "your own plan"))
    if not parts:
        return ""
    said = [f"By the model's estimate, this plan has {', and '.join(parts)}."]
    if own is not None:
        if own.outcome.score.people_placed != outcome.score.people_placed:
            said.append(f"Your own plan places {head_count(own.outcome.score.people_placed)}.")
        if own.outcome.broken:
            said.append(f"Your own plan breaks {counted(len(own.outcome.broken), 'rule')}.")
    return " ".join(said)


def all_gains(bench: Workbench, state: State) -> str:
    """As `gains` for the present plan, after waiting for the lottery."""
    if state.current is None:
        return ""
    run = lottery_run(bench, state)
    run.wait()
    return gains(state.current, run.result, own_plan(bench, state))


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
