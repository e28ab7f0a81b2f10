"""Charts of what was learned."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import plotly.graph_objects as go

from engine.learning.evidence import FEW
from engine.problem.arrays import Bools
from engine.support.colours import BLUE, FAINT, GREY, ORANGE
from pages.parts.common import charts, text

if TYPE_CHECKING:
    from engine.learning.checks import Calibration, Suitability

# So that a faint difference is never drawn in full colour.
_LEAST_RANGE = 10
_MOST_LABELLED, _MOST_NAMED_DOTS = 40, 8
# The theme's text can be read on it, in light and dark.
_PALE_ORANGE = "rgba(230, 159, 0, 0.45)"


def calibration(groups: "Calibration", key: str) -> None:
    ends = np.concatenate([groups.predicted, groups.observed])
    span = [max(ends.min() - 0.08, 0), min(ends.max() + 0.08, 1)]
    figure = go.Figure(layout=charts.layout(340, "Predicted in work", "Observed in work"))
    figure.add_scatter(x=span, y=span, mode="lines", line={"color": GREY}, hoverinfo="skip")
    figure.add_scatter(
        x=groups.predicted,
        y=groups.observed,
        error_y={"array": groups.margin, "color": BLUE, "thickness": 1, "width": 0},
        mode="markers+text" if len(groups.names) <= _MOST_NAMED_DOTS else "markers",
        textposition=np.where(groups.predicted.argsort().argsort() % 2, "top left", "bottom right"),
        cliponaxis=False,
        marker={"color": BLUE, "size": 8},
        text=[text.chart(name, 24) for name in groups.names],
        customdata=groups.people,
        hovertemplate="%{text}: %{customdata:,} people<br>predicted %{x:.0%}, observed %{y:.0%}"
        "<extra></extra>",
    )
    axis = {"range": span, "tickformat": ".0%"}
    figure.update_layout(showlegend=False, xaxis=axis, yaxis=axis)
    charts.show(figure, key)


def suitability(
    trait: str, found: "Suitability", supported: Bools, localities: Sequence[str]
) -> None:
    points = 100 * found.advantage * supported
    reach = max(float(np.abs(points).max()), _LEAST_RANGE)
    figure = _grid(
        trait,
        found,
        localities,
        z=points,
        zmin=-reach,
        zmax=reach,
        colorscale=[[0, ORANGE], [0.5, "rgba(200, 200, 200, 0.15)"], [1, BLUE]],
        colorbar={"title": {"text": "Points"}, "thickness": 12},
        hovertemplate="%{text}<br>%{customdata}<extra></extra>",
        customdata=[
            [f"{x:+.1f} points" if x else "No difference shown" for x in row] for row in points
        ],
    )
    charts.show(figure, "suitability")


def head_counts(trait: str, found: "Suitability", localities: Sequence[str]) -> None:
    figure = _grid(
        trait,
        found,
        localities,
        z=(found.people < FEW) * 1,
        zmin=0,
        zmax=1,
        colorscale=[[0, FAINT], [1, _PALE_ORANGE]],
        showscale=False,
        hovertemplate="%{text}<extra></extra>",
    )
    if len(localities) <= _MOST_LABELLED:
        group, locality = np.indices(found.people.shape).reshape(2, -1)
        counts = [f"{count:,}" for count in found.people.ravel()]
        figure.add_scatter(x=locality, y=group, mode="text", text=counts, hoverinfo="skip")
    charts.show(figure, "head counts")


def _grid(trait: str, found: "Suitability", localities: Sequence[str], **cells: Any) -> go.Figure:
    labels = [
        [
            text.chart(f"{group} in {name}: {count:,} past job seekers")
            for name, count in zip(localities, counts, strict=True)
        ]
        for group, counts in zip(found.groups, found.people, strict=True)
    ]
    # Slanting the other way, the last name would pass the edge and be hidden.
    angle = -40 if len(localities) <= _MOST_LABELLED else -90
    height = 170 + 30 * max(len(found.groups), 3)
    figure = go.Figure(
        go.Heatmap(text=labels, xgap=2, ygap=2, **cells),
        charts.layout(height, "Locality", text.chart(trait, 24)),
    )
    figure.update_layout(
        showlegend=False,
        xaxis=charts.named_axis(localities) | {"tickangle": angle},
        yaxis=charts.named_axis(found.groups, reverse=True),
    )
    return figure
