"""The ablation curves: the mean best value against evaluations, for each algorithm."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from engine.problem.arrays import Floats, Ints
from engine.study.records import Record, natural_order
from engine.study.tables import in_order, label, model_order
from engine.support.colours import algorithm_colour

_POINTS = 80


@dataclass(frozen=True, eq=False)
class Curve:
    algorithm: str
    evaluations: Ints
    values: Floats
    level: bool
    """A one-shot algorithm, drawn as a level line at its final score."""


def curves(records: Iterable[Record]) -> dict[tuple[str, str], list[Curve]]:
    """By column and model."""
    groups: dict[tuple[str, str], list[Record]] = defaultdict(list)
    for record in records:
        groups[record.column, record.model].append(record)
    order = sorted(groups, key=lambda key: (natural_order(key[0]), model_order(key[1])))
    return {key: _chart_curves(groups[key]) for key in order}


def figure(lines: Sequence[Curve], *, whole_climb: bool = False) -> Any:
    """A plotly figure. Searches start from nothing, so by default it shows only where they end."""
    import plotly.graph_objects as go

    traces = [
        go.Scatter(
            x=line.evaluations,
            y=line.values,
            name=_plain(label(line.algorithm)),
            mode="lines" if len(line.values) > 1 else "markers",
            line={
                "color": algorithm_colour(line.algorithm),
                "dash": "dash" if line.level else None,
            },
            hovertemplate="%{y:.2f}",
        )
        for line in lines
    ]
    chart = go.Figure(traces)
    chart.update_layout(
        height=440,
        hovermode="x unified",
        xaxis={"title": {"text": "Evaluations"}, "type": "log", "dtick": 1},
        yaxis={"title": {"text": "Expected in work, mean over instances"}},
    )
    if not whole_climb:
        ends = [line.values[-1] for line in lines]
        margin = max(0.3 * np.ptp(ends), 0.02 * max(ends), 0.01)
        floor = max(min(ends) - margin, 0)
        chart.update_yaxes(range=[floor, max(ends) + margin / 2])
        arrivals = [line.evaluations[line.values >= floor][0] for line in lines if not line.level]
        if arrivals:
            last = max(line.evaluations[-1] for line in lines)
            chart.update_xaxes(range=np.log10([max(min(arrivals) / 2, 1), last]))
    return chart


def _plain(name: str) -> str:
    # A study file from elsewhere can name any algorithm, and plotly renders some HTML.
    return name.replace("&", "&amp;").replace("<", "&lt;")


def _chart_curves(records: Sequence[Record]) -> list[Curve]:
    searches = [record for record in records if record.curve] or records
    last = max(*(record.evaluations for record in searches), 10)
    first = min(max(record.curve[0][0] if record.curve else 1, 1) for record in searches)
    return [
        _mean_curve([record for record in records if record.algorithm == name], first, last)
        for name in in_order(record.algorithm for record in records)
    ]


def _mean_curve(runs: Sequence[Record], first: int, last: int) -> Curve:
    algorithm = runs[0].algorithm
    if not all(run.curve for run in runs):
        mean = np.mean([run.expected_employed for run in runs])
        return Curve(algorithm, np.array([first, last]), np.array([mean, mean]), level=True)
    start = max(*(run.curve[0][0] for run in runs), 1)
    end = max(*(run.evaluations for run in runs), start)
    grid = np.unique(np.geomspace(start, end, _POINTS).round().astype(np.int64))
    values = []
    for run in runs:
        counts, best = np.array(run.curve).T
        values.append(np.interp(grid, counts, best))
    return Curve(algorithm, grid, np.mean(values, axis=0), level=False)
