"""Several algorithms and seeds on the same inputs."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from statistics import fmean, stdev
from typing import Any

import pandas as pd

from engine.problem.plan import Score
from engine.problem.settings import Settings
from engine.solvers import ALGORITHMS
from engine.solvers.aims.objectives import refused_aims
from engine.solvers.time_limit import at_most
from engine.support.runs import Run, stop_all
from engine.workbench.bench import Workbench
from engine.workbench.following import is_same_search
from engine.workbench.outcome import Outcome
from engine.workbench.sentences import compared, margin
from engine.workbench.state import State
from engine.workbench.watching import search

USUAL_SECONDS = 10


@dataclass(frozen=True)
class Entry:
    name: str
    algorithm: str
    run: Run[Outcome]


@dataclass(frozen=True)
class Comparison:
    state: State
    """As it was at the start."""
    entries: tuple[Entry, ...]
    aims_left_aside: tuple[str, ...] = ()
    """Those that some of the algorithms cannot honour. All run without them, to stay comparable."""

    @property
    def runs(self) -> list[Run[Outcome]]:
        return [entry.run for entry in self.entries]

    @property
    def active(self) -> bool:
        return any(run.active for run in self.runs)

    @property
    def was_stopped(self) -> bool:
        """Some run was cut short by the planner, or never began."""
        return any(run.should_stop() and not _has_ended_itself(run) for run in self.runs)

    def stop(self) -> None:
        stop_all(self.runs)

    def matches(self, state: State) -> bool:
        return is_same_search(self.state, state)

    def outcomes(self) -> dict[str, list[Outcome]]:
        """The finished plans of each algorithm, a seed each."""
        finished: dict[str, list[Outcome]] = {}
        for entry in self.entries:
            if entry.run.result is not None:
                finished.setdefault(entry.algorithm, []).append(entry.run.result)
        return finished


def _has_ended_itself(run: Run[Outcome]) -> bool:
    return bool(run.result and run.result.result and not run.result.result.stopped)


def compare(
    bench: Workbench, algorithms: Sequence[str], *, seeds: int, seconds: float | None
) -> Comparison:
    """Start the runs. Each search ends at its own budget or after `seconds`.

    Without `seconds`, an algorithm that sets its own budget gives the plan that it gives on Plan.
    """
    state = bench.state
    left_aside: dict[str, Any] = {
        aim: None
        for algorithm in algorithms
        for aim in refused_aims(replace(state.settings, algorithm=algorithm), state.model)
    }
    shared = replace(state.settings, move_cost=0.0, **left_aside)

    def work(name: str, settings: Settings, run: Run[Outcome]) -> Outcome:
        found = search(run, state, settings)
        return replace(found, name=name)

    entries = []
    for seed in range(state.settings.seed, state.settings.seed + seeds):
        for algorithm in algorithms:
            label = ALGORITHMS[algorithm].label
            name = label if seeds == 1 else f"{label}, seed {seed}"
            settings = replace(shared, algorithm=algorithm, seed=seed)
            if seconds is not None or not ALGORITHMS[algorithm].sets_own_budget:
                settings = at_most(seconds or USUAL_SECONDS, state.rules, settings)
            entries.append(
                Entry(name, algorithm, bench.background.submit(partial(work, name, settings)))
            )
    return Comparison(state, tuple(entries), tuple(left_aside))


def plans_on_offer(
    state: State, comparison: Comparison | None, uploaded: Outcome | None
) -> dict[str, Outcome]:
    """Every plan at hand for these tables, each under a name of its own."""
    plans: dict[str, Outcome] = {}
    if comparison is not None:
        plans |= {entry.name: entry.run.result for entry in comparison.entries if entry.run.result}
    if uploaded is not None:
        plans[uploaded.name] = uploaded
    if state.outcome is not None:
        plans["Present plan"] = state.outcome
        if state.baseline is not None and state.baseline.score is not state.outcome.score:
            plans["Baseline"] = state.baseline
    return plans | {f"Scenario: {scenario.name}": scenario for scenario in state.scenarios}


def summary(outcomes: dict[str, list[Outcome]]) -> pd.DataFrame:
    """A row for each algorithm, best first."""
    rows = []
    for algorithm, seeds in outcomes.items():
        values = [outcome.score.expected_employed for outcome in seeds]
        results = [outcome.result for outcome in seeds if outcome.result is not None]
        row = {
            "Algorithm": ALGORITHMS[algorithm].label,
            "Expected in work": fmean(values),
            "± (95%)": max(margin(outcome.score) for outcome in seeds),
            "Worst seed": min(values),
            "Best seed": max(values),
            "People placed": min(outcome.score.people_placed for outcome in seeds),
            "Seconds": fmean(result.seconds for result in results),
            "Evaluations": round(fmean(result.evaluations for result in results)),
            "Stopped early": any(result.stopped for result in results),
        }
        rows.append(row)
    table = pd.DataFrame(rows).sort_values("Expected in work", ascending=False, kind="stable")
    one_seed = all(len(seeds) == 1 for seeds in outcomes.values())
    unused = ["Worst seed", "Best seed"] * one_seed
    return table.drop(columns=unused + ["Stopped early"] * (not table["Stopped early"].any()))


def out_of_time(outcomes: dict[str, list[Outcome]]) -> list[str]:
    """The labels of the algorithms that the time limit ended before their own budget did."""
    return [
        ALGORITHMS[algorithm].label
        for algorithm, seeds in outcomes.items()
        if not ALGORITHMS[algorithm].sets_own_budget
        and any(
            one.result and one.settings.seconds and one.result.seconds >= one.settings.seconds
            for one in seeds
        )
    ]


def verdict(outcomes: dict[str, list[Outcome]]) -> str:
    """The leader against greedy, or else against the runner-up, allowing for both kinds of noise:
    the simulation's, and the spread between seeds."""
    means = {algorithm: _mean_score(seeds) for algorithm, seeds in outcomes.items()}
    leader, *others = sorted(means, key=lambda name: -means[name].expected_employed)
    value = means[leader].expected_employed
    sentence = f"About {value:,.1f} find work with {ALGORITHMS[leader].label}"
    if not others:
        return sentence
    rival = "greedy" if "greedy" in others else others[0]
    return f"{sentence}, {compared(means[leader], means[rival], ALGORITHMS[rival].label)}"


def _mean_score(seeds: list[Outcome]) -> Score:
    values = [outcome.score.expected_employed for outcome in seeds]
    spread = stdev(values) / math.sqrt(len(values)) if len(values) > 1 else 0.0
    error = max(spread, *(outcome.score.standard_error for outcome in seeds))
    return replace(seeds[0].score, expected_employed=fmean(values), standard_error=error)
