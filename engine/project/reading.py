"""From a workbook to a project."""

from pathlib import Path
from typing import Any

from engine.learning import ChanceModel
from engine.problem.errors import InputError
from engine.project.contents import Project
from engine.project.documents import read_documents, with_long_cells
from engine.project.layout import FORMAT, FORMAT_VERSION, PLACE
from engine.project.migrations import upgraded
from engine.project.scenario_sheets import read_scenarios
from engine.project.year_sheets import read_year
from engine.tables import size_limits
from engine.tables.formats.sources import open_sheets, read_file
from engine.tables.inference.mapping import parse_mapping, read_mapping
from engine.tables.readers.exact import ExactBook, exact_instance


def read_project(data: bytes | str | Path) -> Project:
    """Open a project of this or any earlier format.

    Parameters
    ----------
    data : bytes, str or Path
        A saved workbook, or its path.

    Returns
    -------
    Project

    Raises
    ------
    InputError
        If the file is no project, is damaged, or was saved by a newer release.
    """
    if isinstance(data, str | Path):
        data = read_file(Path(data), size_limits.Allowance())
    sheets = open_sheets({PLACE: data})
    sheets = upgraded(sheets, _version(ExactBook(sheets)))
    documents = read_documents(ExactBook(sheets))
    sheets = with_long_cells(sheets, documents)
    book = ExactBook(sheets)
    instance = exact_instance(book)
    cover = book.sheet("project", [])
    return Project(
        instance,
        **read_scenarios(book, instance),
        learned=ChanceModel.from_json(documents["learned"]) if "learned" in documents else None,
        # A year with its first sheet deleted must not pass for a project without one.
        year=read_year(sheets, instance) if "year" in book or "confirmed" in book else None,
        mapping=_mapping(documents["mapping"]) if "mapping" in documents else None,
        plan_outdated="plan_outdated" in cover.headers and bool(cover.counts("plan_outdated")[0]),
        record=documents.get("record"),
    )


def _version(book: ExactBook) -> int:
    cover = book.sheet("project", []) if "project" in book else None
    if (
        cover is None
        or not {"format", "version"} <= set(cover.headers)
        or cover.texts("format") != [FORMAT]
    ):
        raise InputError(
            "This file is not a saved project, or its sheet “project” was changed. Choose one made "
            "with “Save project”, or upload this one as tables."
        )
    version = int(cover.counts("version")[0])
    if version > FORMAT_VERSION:
        raise InputError(
            f"This project was saved by a newer Resettlement Planner (format {version}; this one "
            f"reads format {FORMAT_VERSION}). Update the program to open it."
        )
    if version < 1:
        raise cover.fault("version", 0, "is no format")
    return version


def _mapping(text: str) -> dict[str, Any]:
    mapping = parse_mapping(text.encode(), f"{PLACE}'s mapping")
    if not isinstance(mapping, dict):
        raise InputError(f"{PLACE}'s mapping is damaged. Delete its rows in the sheet “documents”.")
    read_mapping(mapping)
    return mapping
