"""The whole plan as blocks to draw: a column for each locality, with its people stacked in it."""

import math

import numpy as np
import pandas as pd

from engine.models.registry import seekers
from engine.problem.instance import NOWHERE
from engine.workbench.outcome import Outcome

# More than a browser draws quickly, or than a picture has room for.
_MOST_BLOCKS = 2_500


def blocks(outcome: Outcome, most: int = _MOST_BLOCKS) -> pd.DataFrame:
    """A row for each migrant, or in a large plan for each band of neighbours in a column.

    `column` is the locality, and one more for the unplaced. A column begins with its job seekers,
    the highest chance first; `start` people come before a block. `chance` is NaN for those not
    seeking work, who never share a block with those who are. `migrant` is the block's first.
    """
    instance = outcome.instance
    where = outcome.plan.locality_of[instance.case_of]
    seeking = seekers(instance, outcome.score.model)
    rows = pd.DataFrame(
        {
            "migrant": np.arange(len(where)),
            "column": np.where(where == NOWHERE, len(instance.localities), where),
            "people": instance.size,
            "seekers": seeking,
            "in_work": outcome.score.chances,
            "idle": seeking == 0,
            "chance": outcome.score.chances / np.maximum(seeking, 1),
        }
    ).sort_values(["column", "idle", "chance"], ascending=[True, True, False])
    rows["band"] = rows.groupby(["column", "idle"]).cumcount() // math.ceil(len(rows) / most)
    bands = rows.groupby(["column", "idle", "band"], as_index=False).agg(
        migrant=("migrant", "first"),
        rows=("migrant", "size"),
        people=("people", "sum"),
        seekers=("seekers", "sum"),
        in_work=("in_work", "sum"),
    )
    bands["start"] = bands.groupby("column")["people"].cumsum() - bands["people"]
    bands["chance"] = bands["in_work"] / bands["seekers"].replace(0, np.nan)
    return bands[["column", "start", "people", "chance", "migrant", "rows"]]
