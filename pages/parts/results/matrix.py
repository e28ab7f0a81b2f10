"""The migrant-to-locality matrix, a readable page at a time."""

from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from engine.problem.arrays import Bools, Ints
from engine.problem.instance import NOWHERE
from engine.support import colours
from engine.workbench import people, sentences
from engine.workbench.outcome import Outcome
from pages.parts.common import charts, text

ROWS_A_PAGE = 25
_MOST_COLUMNS = 30
_MOST_LEVEL_NAMES = 4
_CHANCE_COLOURS = [[0, "#F0C75E"], [0.5, "#3FA7A0"], [1, "#2A62B5"]]
_KEY = {"title": {"text": "Chance of work", "side": "right"}, "tickformat": ".0%", "thickness": 10}
CHANCE_SCALE = {"colorscale": _CHANCE_COLOURS, "cmin": 0, "cmax": 1, "colorbar": _KEY}


def columns_for(outcomes: Sequence[Outcome], rows: Ints, only_used: bool = False) -> list[int]:
    """Every locality if they fit, or else those that these rows go to; unplaced comes last."""
    instance = outcomes[0].instance
    used = {
        int(there) for one in outcomes for there in one.plan.locality_of[instance.case_of[rows]]
    }
    fits = len(instance.localities) <= _MOST_COLUMNS and not only_used
    columns = range(len(instance.localities)) if fits else sorted(used - {NOWHERE})
    return [*columns, *(used & {NOWHERE})]


def figure(
    outcome: Outcome, rows: Ints, columns: list[int], marked: Bools | None = None
) -> go.Figure:
    """A cell where each migrant goes, coloured by their chance. `marked` rows get a cross."""
    instance = outcome.instance
    table = people.assignments(outcome).iloc[rows]
    x = np.array(
        [columns.index(there) for there in outcome.plan.locality_of[instance.case_of[rows]]]
    )
    y = np.arange(len(rows))
    chances = table["Chance of work"].to_numpy()
    seeking = ~np.isnan(chances)
    hover = np.full((len(rows), len(columns)), "", object)
    hover[y, x] = [_hover(instance.has_chances, *row) for row in table.itertuples(index=False)]

    def cells(which: Bools, values: np.ndarray | float, **style: object) -> go.Heatmap:
        z = np.full(hover.shape, np.nan)
        z[y[which], x[which]] = values
        return go.Heatmap(
            z=z, text=hover.tolist(), hoverinfo="text", hoverongaps=False, xgap=2, ygap=2, **style
        )

    names = [sentences.locality_name(instance, there) for there in columns]
    layout = charts.layout(190 + 20 * len(rows), "Locality", "Person")
    layout["xaxis"] |= charts.named_axis(names) | _rules(len(columns)) | {"side": "top"}
    layout["xaxis"]["tickangle"] = 0 if len(columns) <= _MOST_LEVEL_NAMES else -60
    layout["yaxis"] |= charts.named_axis(table["Person"].tolist(), reverse=True) | _rules(len(rows))
    traces: list[go.Heatmap | go.Scatter] = [
        cells(
            ~seeking,
            0.0,
            colorscale=[[0, colours.GREY], [1, colours.GREY]],
            showscale=False,
            opacity=0.5,
        ),
        cells(seeking, chances[seeking], colorscale=_CHANCE_COLOURS, zmin=0, zmax=1, colorbar=_KEY),
    ]
    traces = traces if instance.has_chances else traces[:1]
    if marked is not None:
        style = {
            "symbol": "x",
            "size": 10,
            "color": "white",
            "line": {"width": 1, "color": "black"},
        }
        traces.append(
            go.Scatter(x=x[marked], y=y[marked], mode="markers", marker=style, hoverinfo="skip")
        )
    return go.Figure(traces, layout | {"showlegend": False})


def _rules(count: int) -> dict[str, object]:
    """Faint lines between the cells."""
    between = [number - 0.5 for number in range(count + 1)]
    return {"minor": {"tickvals": between, "showgrid": True, "gridcolor": colours.FAINT}}


def _hover(
    has_chances: bool, person: str, case: str, profession: str, locality: str, chance: float, _: str
) -> str:
    work = "Not seeking work" if np.isnan(chance) else f"Chance of work: {chance:.0%}"
    lines = (f"{person} → {locality}", f"Case {case}", profession, work * has_chances)
    return "<br>".join(text.chart(line, 80) for line in lines if line)
