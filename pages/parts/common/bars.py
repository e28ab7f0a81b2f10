"""Bar charts by locality or by group. Bars lie flat, so that any number of names can be read."""

from collections.abc import Sequence

import pandas as pd
import plotly.graph_objects as go

from engine.support import colours
from engine.workbench import people
from engine.workbench.outcome import Outcome
from pages.parts.common import charts, text, widgets

_ROWS_A_PAGE = 50


def localities(outcome: Outcome, key: str) -> None:
    """Capacity, people placed and people in work, one inside the other."""
    table = people.as_shown(people.by_locality(outcome), outcome.instance)
    table = table[widgets.page_of(len(table), _ROWS_A_PAGE, f"{key}-page")]
    figure = _figure(table["Locality"], "People", row_height=22)
    for name, colour, width in (
        ("Capacity", colours.FAINT, 0.8),
        ("People placed", colours.SKY, 0.8),
        ("Expected in work", colours.DEEP_BLUE, 0.45),
    ):
        if name in table:
            figure.add_trace(
                _bars(table["Locality"], table[name], name, colour).update(width=width)
            )
    charts.show(figure.update_layout(barmode="overlay"), key)
    if outcome.instance.rules.regions:
        widgets.table(people.by_region(outcome))


def employment(outcomes: Sequence[Outcome], palette: Sequence[str], key: str) -> None:
    """People in work in each locality, under several plans."""
    names = outcomes[0].instance.localities
    shown = widgets.page_of(len(names), _ROWS_A_PAGE, f"{key}-page")
    figure = _figure(
        pd.Series(names[shown], name="Locality"), "Expected in work", 8 + 9 * len(outcomes)
    )
    for outcome, colour in zip(outcomes, palette, strict=False):
        values = pd.Series(outcome.score.by_locality[shown])
        figure.add_trace(_bars(pd.Series(names[shown]), values, outcome.name, colour))
    charts.show(figure, key)


def grouped(table: pd.DataFrame, title: str, row_height: int | None = None) -> go.Figure:
    """The first column names the rows, and each other column is a series."""
    names, *series = (table[name].head(_ROWS_A_PAGE) for name in table)
    figure = _figure(names, title, row_height or 14 + 12 * len(series))
    for values, colour in zip(series, colours.SERIES, strict=False):
        figure.add_trace(_bars(names, values, str(values.name), colour))
    return figure


def _figure(names: pd.Series, title: str, row_height: int) -> go.Figure:
    layout = charts.layout(max(110 + row_height * len(names), 200), title, str(names.name))
    layout["yaxis"] |= charts.named_axis(names.tolist(), reverse=True)
    layout["xaxis"] |= {"showgrid": True, "rangemode": "nonnegative"}
    return go.Figure(layout=layout | {"showlegend": True})


def _bars(names: pd.Series, values: pd.Series, series: str, colour: str) -> go.Bar:
    return go.Bar(
        x=values.tolist(),
        y=list(range(len(names))),
        name=text.chart(series, 40),
        orientation="h",
        marker_color=colour,
        hovertext=[text.chart(name) for name in names],
        hovertemplate="%{hovertext}: %{x:,.2~f}",
    )
