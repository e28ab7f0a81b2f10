"""How much of a plan's worth rests on an assumption: the model, and the number of jobs."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from engine.models import MODELS, score
from engine.models.registry import market_for
from engine.problem.arrays import Ints
from engine.problem.errors import InputError
from engine.problem.instance import Instance
from engine.problem.plan import Score
from engine.problem.result import ShouldStop
from engine.problem.settings import Settings
from engine.record.outlook import plan_open_cases
from engine.solvers.pipeline import solve
from engine.workbench.outcome import Outcome
from engine.workbench.sentences import real_difference
from engine.workbench.state import State

_JOBS_KEPT = 0.8


@dataclass(frozen=True)
class Assumption:
    name: str
    instance: Instance
    model: str


@dataclass(frozen=True)
class Trial:
    name: str
    this_plan: Score
    best: Score
    """Of the best plan found for this assumption, with the same rules, locks and aims."""

    @property
    def shortfall(self) -> float:
        """0 also where the other plan serves an aim better, at a cost in employment."""
        return max(real_difference(self.best, self.this_plan), 0.0)


def assumptions(state: State, outcome: Outcome) -> list[Assumption]:
    """The plan's own model first, then the others that the tables allow, then fewer jobs."""
    instance, own = outcome.instance, outcome.score.model
    found = [Assumption(f"{MODELS[own].label} model, as planned", instance, own)]
    for name, model in MODELS.items():
        if name != own and (read := _under(state, outcome, name)):
            found.append(Assumption(f"{model.label} model", read, name))
    # Jobs count only where people compete for them.
    for one in [one for one in found if MODELS[one.model].competition][:1]:
        assert instance.jobs is not None
        name = f"{MODELS[one.model].label} model, a fifth fewer jobs"
        found.append(Assumption(name, replace(one.instance, jobs=fewer(instance.jobs)), one.model))
    return found


def fewer(jobs: Ints) -> Ints:
    """A fifth fewer. Rounding is carried along, so that each profession loses its share too."""
    running = np.rint(jobs.T.cumsum() * _JOBS_KEPT).astype(np.int64)
    return np.diff(running, prepend=0).reshape(jobs.T.shape).T


def trials(
    assumed: Sequence[Assumption], state: State, outcome: Outcome, should_stop: ShouldStop
) -> Iterator[Trial]:
    for one in assumed:
        settings = replace(
            Settings(**outcome.question), seed=outcome.settings.seed, model=one.model
        )
        if state.snapshot is not None and state.year is not None:
            inputs = state.snapshot, one.instance, settings, outcome.plan
            best = plan_open_cases(*inputs, should_stop=should_stop).result
        else:
            best = solve(one.instance, settings, start=outcome.plan, should_stop=should_stop)
        if should_stop():
            return
        yield Trial(one.name, score(one.instance, outcome.plan, one.model), best.score)


def table(done: Sequence[Trial]) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "Assumption": [one.name for one in done],
            "In work with this plan": [one.this_plan.expected_employed for one in done],
            "With the best plan found for it": [one.best.expected_employed for one in done],
            "Left to gain": [one.shortfall for one in done],
        }
    )


def verdict(done: Sequence[Trial]) -> str:
    values = [one.this_plan.expected_employed for one in done]
    low, high = f"{min(values):,.1f}", f"{max(values):,.1f}"
    if low == high:
        sentence = f"This plan puts about {low} people in work under every assumption tried."
    else:
        sentence = f"This plan puts from {low} to {high} people in work, depending on what is true."
    worst = max(done, key=lambda one: one.shortfall)
    if worst.shortfall <= 0:
        return f"{sentence} No better plan was found under any of them."
    share = worst.shortfall / worst.best.expected_employed
    return (
        f"{sentence} The most that another plan was found to add is {worst.shortfall:,.1f} "
        f"({share:.1%}), under “{worst.name}”."
    )


def _under(state: State, outcome: Outcome, model: str) -> Instance | None:
    """The plan's inputs as this model reads them, or None if it does not apply."""
    instance = outcome.instance
    try:
        if state.learned:
            instance = replace(instance, probability=state.with_chances(model).probability)
        market_for(instance, model)
    except InputError:
        return None
    return instance
