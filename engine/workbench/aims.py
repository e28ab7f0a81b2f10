"""What the Aims panel offers, and what each aim has done to a plan."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd

from engine.aims.groups import groups_of
from engine.aims.least_chance import cases_below
from engine.aims.wishes import WishesMet, wishes_met
from engine.models.registry import seekers
from engine.problem.instance import Instance
from engine.problem.plan import Plan
from engine.problem.result import Result, ShouldStop, Stage
from engine.problem.settings import AIMS, Settings
from engine.solvers.aims.drawing import lottery_chances
from engine.solvers.aims.objectives import unsettled
from engine.workbench.outcome import Outcome
from engine.workbench.sentences import locality_name
from engine.workbench.state import State
from engine.workbench.watching import planned

_MOST_GROUPS = 50
_PERCENTAGES = (0.0, 0.5, 1.0, 2.0, 3.0, 5.0, 8.0, 12.0, 20.0, 100.0)


class Replanning(NamedTuple):
    settings: Settings
    start: Plan | None
    earlier: Result | None = None


class WishPoint(NamedTuple):
    outcome: Outcome
    met: WishesMet


def replanning(state: State) -> Replanning:
    """After a change of aims, cases move freely, or staying put would count as the aim's cost."""
    settings, latest = state.replanning, state.outcome
    if latest is None:
        return Replanning(settings, None)
    same_aims = all(
        latest.question[name] == state.question[name] for name in (*AIMS, "priority_order")
    )
    if same_aims:
        return Replanning(settings, latest.plan)
    earlier = _reusable(latest, state)
    if earlier is not None and earlier.stages and not settings.aims:
        return Replanning(settings, earlier.stages[0].plan)
    return Replanning(replace(settings, move_cost=0.0), latest.plan, earlier)


def _reusable(outcome: Outcome, state: State) -> Result | None:
    is_same = outcome.instance.fingerprint == state.instance.fingerprint
    return outcome.result if is_same and state.year is None else None


def grouping_columns(instance: Instance) -> list[str]:
    """Those with a few values, which can hold groups or priorities."""
    headers = [header for header, _ in instance.migrant_columns]
    if instance.professions and "profession" not in headers:
        headers.append("profession")
    return [header for header in headers if 1 < len(set(instance.column(header))) <= _MOST_GROUPS]


def wish_curve(state: State, outcome: Outcome, stop: ShouldStop) -> Iterator[WishPoint]:
    """Plans that give up ever more employment, each meeting more wishes than the one before."""
    settings, earlier = replace(state.replanning, move_cost=0.0), _reusable(outcome, state)
    best = -1.0
    for percentage in _PERCENTAGES:
        asked = replace(settings, wishes=percentage)
        found = planned(state, asked, outcome.plan, earlier, stop)
        met, earlier = wishes_met(state.instance, found.plan), _reusable(found, state)
        if stop() or met is None:
            return
        if met.score > best + 1e-9:
            best = met.score
            yield WishPoint(found, met)
        if found.result and found.result.stages and _is_slack(found.result, percentage):
            return


def _is_slack(result: Result, percentage: float) -> bool:
    """Most of the allowance went unused, so a larger one would buy nothing."""
    allowance = percentage / 100 * result.stages[-2].score.expected_employed
    return allowance > 2 * result.aim_costs["wishes"] + 1


def groups_against_lottery(state: State, outcome: Outcome) -> pd.DataFrame:
    """Each group's share in work, the worst off first. The plan before the aim may be unknown."""
    instance, model = outcome.instance, outcome.score.model
    groups = groups_of(instance, str(outcome.settings.fair_by))
    chances = {"Lottery": lottery_chances(unsettled(outcome.rules, state.confirmed), model)}
    if before := _before(outcome, "fair_by"):
        chances["Before this aim"] = before.score.chances
    chances["This plan"] = outcome.score.chances
    seeking = groups.totals(seekers(instance, model))
    shares = {name: groups.totals(one) / np.maximum(seeking, 1) for name, one in chances.items()}
    names = [name or "(empty)" for name in groups.names]
    table = pd.DataFrame({"Group": names, "Job seekers": seeking.astype(np.int64), **shares})
    order = np.argsort(shares["This plan"] - shares["Lottery"], kind="stable")
    return table.iloc[order[seeking[order] > 0]]


def below_before(outcome: Outcome) -> int | None:
    """How many cases were below the least chance before that aim; None if that plan is unknown."""
    before = _before(outcome, "least_chance")
    if before is None:
        return None
    least = outcome.settings.least_chance or 0.0
    return len(cases_below(outcome.rules, before.plan, before.score, least))


def _before(outcome: Outcome, aim: str) -> Stage | None:
    stages = outcome.result.stages if outcome.result else ()
    return next((before for before, stage in pairwise(stages) if stage.aim == aim), None)


def still_below(state: State, outcome: Outcome) -> pd.DataFrame:
    instance, least = outcome.rules, outcome.settings.least_chance or 0.0
    return pd.DataFrame(
        [
            (
                instance.cases[one.case],
                locality_name(instance, outcome.plan.locality_of[one.case]),
                f"{np.floor(1000 * one.chance) / 1000:.1%}",
                one.sentence,
            )
            for one in cases_below(instance, outcome.plan, outcome.score, least, state.confirmed)
        ],
        columns=["Case", "Locality", "Chance", "Why"],
    )
