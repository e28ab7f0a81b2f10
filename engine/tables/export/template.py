"""A workbook to fill in."""

from functools import cache

from engine.tables.formats.grid import Cell
from engine.tables.formats.workbook_writer import workbook_bytes
from engine.tables.schema import MATRICES, SCHEMA

_ADVICE = (
    "Replace the invented rows with your own, and upload this workbook on the Data page.",
    "Delete the columns and optional sheets that you do not need. Columns that you add are kept.",
    "For a further limit, add a pair of columns like “uses school” and “capacity school”.",
    "“minimum school” is then the least that a locality must use. It may be left empty.",
    "Linked cases, distances, months and regions go by your own columns: set them under Rules.",
)


@cache
def template_bytes() -> bytes:
    guide: list[list[Cell]] = [["sheet", "column", "meaning"]]
    guide += [[None, None, advice] for advice in _ADVICE]
    for name, table in SCHEMA.items():
        guide.append([name, None, table.about])
        guide += [[name, column.name, column.meaning] for column in table.columns if column.meaning]
    return workbook_bytes({"read me": guide} | {name: _sheet(name) for name in SCHEMA})


def _sheet(name: str) -> list[list[Cell]]:
    table = SCHEMA[name]
    if not table.examples:
        return [[MATRICES[name].down, MATRICES[name].across, table.value.name]]
    header, *rows = (line.split(",") for line in table.examples)
    numeric = [(column := table.column(field)) and not column.is_text for field in header]
    return [
        [*header],
        *(
            [
                float(cell) if cell and number else cell or None
                for cell, number in zip(row, numeric, strict=True)
            ]
            for row in rows
        ),
    ]
