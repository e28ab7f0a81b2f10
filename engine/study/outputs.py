"""The files that sum a study up. All are made anew from its records."""

import html
import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from engine.study.curves import curves, figure
from engine.study.records import Study, natural_order
from engine.study.tables import Table, tables
from engine.support.files import write_atomically
from engine.tables.formats.delimited import csv_bytes

_RUN_FIELDS = (
    "column",
    "instance",
    "model",
    "algorithm",
    "seed",
    "expected_employed",
    "standard_error",
    "people_placed",
    "evaluations",
    "seconds",
    "optimal",
)
_SUMMARY_FIELDS = (
    "column",
    "model",
    "algorithm",
    "runs",
    "mean",
    "deviation",
    "reference",
    "p_value",
    "average_rank",
)


def write(study: Study, folder: Path) -> None:
    write_atomically(folder / "runs.csv", runs_csv(study))
    write_atomically(folder / "summary.csv", _summary_csv(study))
    write_atomically(folder / "tables.md", tables_markdown(study).encode())
    write_atomically(folder / "curves.csv", _curves_csv(study))
    write_atomically(folder / "curves.html", _curves_html(study).encode())


def runs_csv(study: Study) -> bytes:
    records = sorted(study.records, key=lambda record: [natural_order(part) for part in record.key])
    return _csv(_RUN_FIELDS, ([getattr(run, name) for name in _RUN_FIELDS] for run in records))


def tables_markdown(study: Study) -> str:
    return "\n".join(map(_markdown, tables(study.records)))


def _summary_csv(study: Study) -> bytes:
    rows: list[list[str | float | None]] = []
    for table in tables(study.records):
        for column in table.columns:
            for name in table.algorithms:
                if cell := table.cells.get((name, column)):
                    figures = cell.runs, cell.mean, cell.deviation, table.reference, cell.p_value
                    rows.append([column, table.model, name, *figures, table.average_rank.get(name)])
    return _csv(_SUMMARY_FIELDS, rows)


def _curves_csv(study: Study) -> bytes:
    rows: Iterable[list[str | float]] = (
        [column, model, line.algorithm, int(count), round(float(value), 4)]
        for (column, model), lines in curves(study.records).items()
        for line in lines
        for count, value in zip(line.evaluations, line.values, strict=True)
    )
    return _csv(("column", "model", "algorithm", "evaluations", "mean"), rows)


def _curves_html(study: Study) -> str:
    parts = ["<!doctype html><meta charset='utf-8'><title>Study curves</title>"]
    parts.append("<body style='font-family: sans-serif; max-width: 60em; margin: auto'>")
    for position, ((column, model), lines) in enumerate(curves(study.records).items()):
        chart = figure(lines).update_layout(template="plotly_white", margin={"t": 10})
        parts.append(f"<h2>{html.escape(f'{column}, {model} model')}</h2>")
        parts.append(
            chart.to_html(
                full_html=False,
                include_plotlyjs=position == 0,
                config={"displaylogo": False, "showSendToCloud": False},
            )
        )
    return "\n".join(parts)


def _markdown(table: Table) -> str:
    rows = table.rows(_escaped)
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    rows.insert(1, ["-" * width for width in widths])
    lines = [f"| {' | '.join(map(str.ljust, row, widths))} |" for row in rows]
    return "\n".join([f"## {_escaped(table.title)}", "", *lines, "", table.legend, ""])


def _escaped(text: str) -> str:
    return re.sub(r"[\\`*\[\]<|]", r"\\\g<0>", text)


def _csv(header: Sequence[str], rows: Iterable[Sequence[str | float | None]]) -> bytes:
    return csv_bytes([header, *rows])
