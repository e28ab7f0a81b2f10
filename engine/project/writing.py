"""From a project to a workbook."""

from pathlib import Path

from engine.project.contents import Project
from engine.project.documents import documents_sheet, without_long_cells
from engine.project.layout import FORMAT, FORMAT_VERSION, PLACE, as_json
from engine.project.scenario_sheets import scenario_sheets
from engine.project.year_sheets import year_sheets
from engine.support.files import write_atomically
from engine.tables import size_limits
from engine.tables.export.writing import Columns, rows_of
from engine.tables.formats.archives import Archive
from engine.tables.formats.workbook_writer import workbook_bytes
from engine.tables.readers.exact import exact_tables


def project_bytes(project: Project) -> bytes:
    """A project as a workbook in memory.

    Parameters
    ----------
    project : Project

    Returns
    -------
    bytes
        An .xlsx file, in the newest format.

    Raises
    ------
    InputError
        If it is too large to be opened again, or its year names cases that its instance lacks.
    """
    documents = {}
    if project.learned is not None:
        documents["learned"] = project.learned.to_json()
    if project.mapping is not None:
        documents["mapping"] = as_json(dict(project.mapping))
    if project.record is not None:
        documents["record"] = project.record
    sheets: dict[str, Columns] = {
        "project": [
            ("format", [FORMAT]),
            ("version", [FORMAT_VERSION]),
            ("plan_outdated", [int(project.plan_outdated)]),
        ],
        **exact_tables(project.instance),
        **scenario_sheets(project),
    }
    if project.year is not None:
        project.year.placed(project.instance)
        sheets |= year_sheets(project.year)
    sheets = {title: without_long_cells(table, documents) for title, table in sheets.items()}
    return _within_limits(sheets | {"documents": documents_sheet(documents)})


def write_project(project: Project, path: str | Path) -> None:
    """Save a project, whole or not at all.

    Parameters
    ----------
    project : Project
    path : str or Path
        The .xlsx file to write.

    Raises
    ------
    InputError
        If the file cannot be written, and as for `project_bytes`.
    """
    write_atomically(path, project_bytes(project))


def _within_limits(sheets: dict[str, Columns]) -> bytes:
    """A file that could not be opened again must not pass for saved work."""
    cells = (cell for table in sheets.values() for _, column in table for cell in column)
    texts = len({cell for cell in cells if isinstance(cell, str)})
    size_limits.require_within(PLACE, texts, size_limits.WORKBOOK_ITEMS * 9 // 10, "distinct texts")
    allowance = size_limits.Allowance()
    allowance.hold(PLACE, sum(len(table) * (len(table[0][1]) + 1) for table in sheets.values()))
    data = workbook_bytes({title: rows_of(table) for title, table in sheets.items()})
    allowance.read(PLACE, len(data))
    Archive(data, PLACE, allowance)
    return data
