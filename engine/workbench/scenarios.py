"""Plans for different capacities and jobs, side by side."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from engine.models import MODELS
from engine.problem.arrays import Ints
from engine.problem.instance import Instance
from engine.workbench.outcome import Outcome
from engine.workbench.people import as_shown
from engine.workbench.sentences import real_difference


def scaled_capacity(tables: Instance, percent: int) -> Ints:
    """Every capacity scaled and rounded so that the total scales too."""
    whole, remainder = np.divmod(tables.capacity * percent, 100)
    short = round(int(remainder.sum()) / 100)
    whole[np.argsort(-remainder, kind="stable")[:short]] += 1
    return whole


def side_by_side(outcomes: Sequence[Outcome]) -> pd.DataFrame:
    """A row for each plan. Differences are from the first; one within noise is shown as 0."""
    first = outcomes[0]
    rows = []
    for outcome in outcomes:
        instance, score = outcome.instance, outcome.score
        comparable = score.model == first.score.model
        row = {
            "Scenario": outcome.name,
            "Expected in work": score.expected_employed,
            "Difference": real_difference(score, first.score) if comparable else np.nan,
            "People placed": score.people_placed,
            "Unplaced": score.people_unplaced,
            "Places": int(instance.capacity.sum()),
            "Cases moved": int((outcome.plan.locality_of != first.plan.locality_of).sum()),
            "Model": MODELS[score.model].label,
        }
        if instance.jobs is not None:
            row["Jobs"] = int(instance.jobs.sum())
        if any(other.broken for other in outcomes):
            row["Keeps the rules"] = not outcome.broken
        rows.append(row)
    return as_shown(pd.DataFrame(rows), outcomes[-1].instance)
