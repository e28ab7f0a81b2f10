"""A planner's whole work, saved as one workbook."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields
from typing import Any

from engine.problem.arrays import Ints
from engine.problem.errors import InputError
from engine.problem.instance import Instance
from engine.problem.plan import Plan
from engine.problem.settings import Settings
from engine.tables import size_limits
from engine.tables.export.writing import Columns, names_at, pools, rows_of
from engine.tables.formats.archives import Archive
from engine.tables.formats.grid import Cell
from engine.tables.formats.sources import open_sheets
from engine.tables.formats.workbook_writer import workbook_bytes
from engine.tables.readers.exact import ExactBook, ExactSheet, exact_instance, exact_tables

FORMAT_VERSION = 1
_FORMAT = "Resettlement Planner project"
_PLACE = "The project"
_CURRENT, _BASELINE = "current", "baseline"
_OVERRIDE_HEADERS = ("scenario", "case", "locality", "locked", "reason")
_WORDED_SETTINGS = ("model", "algorithm", "priority", "fair_by")


@dataclass(frozen=True)
class Override:
    """A decision that the planner made by hand."""

    case: int
    locality: int
    """-1 for left unplaced."""
    locked: bool
    reason: str


@dataclass(frozen=True, eq=False)
class Scenario:
    """A plan, with the capacities, jobs and locks under which it was made."""

    name: str
    capacity: Ints
    jobs: Ints | None
    locked_to: Ints
    settings: Settings
    plan: Plan
    overrides: tuple[Override, ...] = ()


@dataclass(frozen=True, eq=False)
class Project:
    instance: Instance
    """The tables as they were loaded."""
    settings: Settings
    plan: Plan | None = None
    """Not checked against the rules: work can be saved in the middle of a change."""
    overrides: tuple[Override, ...] = ()
    scenarios: tuple[Scenario, ...] = ()
    baseline: Scenario | None = None
    capacity: Ints | None = None
    """This and the next two are the present what-if values; None is as in the tables."""
    jobs: Ints | None = None
    locked_to: Ints | None = None


def project_bytes(project: Project) -> bytes:
    states: dict[str, Project | Scenario] = {_CURRENT: project}
    if project.baseline is not None:
        states[_BASELINE] = project.baseline
    states |= {f"scenario {n}": scenario for n, scenario in enumerate(project.scenarios, 1)}
    sheets: dict[str, Columns] = {
        "project": [("format", [_FORMAT]), ("version", [FORMAT_VERSION])],
        **exact_tables(project.instance),
        "scenarios": _scenario_columns(states),
        "overrides": _override_columns(project.instance, states),
    }
    for title, attribute, keys in _what_if_sheets(project.instance):
        values = {key: getattr(state, attribute) for key, state in states.items()}
        columns: Columns = [
            (key, _cells(project.instance, attribute, value))
            for key, value in values.items()
            if value is not None
        ]
        if columns:
            sheets[title] = [*keys.items(), *columns]
    return _within_limits(sheets)


def _within_limits(sheets: dict[str, Columns]) -> bytes:
    """A file that could not be opened again must not pass for saved work."""
    cells = (cell for table in sheets.values() for _, column in table for cell in column)
    texts = len({cell for cell in cells if isinstance(cell, str)})
    size_limits.require_within(
        _PLACE, texts, size_limits.WORKBOOK_ITEMS * 9 // 10, "distinct texts"
    )
    allowance = size_limits.Allowance()
    allowance.hold(_PLACE, sum(len(table) * (len(table[0][1]) + 1) for table in sheets.values()))
    data = workbook_bytes({title: rows_of(table) for title, table in sheets.items()})
    allowance.read(_PLACE, len(data))
    Archive(data, _PLACE, allowance)
    return data


def read_project(data: bytes) -> Project:
    book = ExactBook(open_sheets({_PLACE: data}))
    _require_known_format(book)
    instance = exact_instance(book)
    states = _read_states(book.sheet("scenarios", ["scenario", "name"]))
    for title, attribute, keys in _what_if_sheets(instance):
        if title in book:
            sheet = book.sheet(title, list(keys), *keys.values())
            for column, key in enumerate(sheet.headers):
                if column >= len(keys) and key in states:
                    states[key][attribute] = _values(instance, attribute, sheet, column)
    _read_overrides(book.sheet("overrides", _OVERRIDE_HEADERS), instance, states)
    current = states.pop(_CURRENT)
    del current["name"]
    scenarios = {key: _scenario(key, state, instance) for key, state in states.items()}
    baseline = scenarios.pop(_BASELINE, None)
    return Project(instance, scenarios=tuple(scenarios.values()), baseline=baseline, **current)


def _require_known_format(book: ExactBook) -> None:
    sheet = book.sheet("project", []) if "project" in book else None
    if sheet is None or sheet.headers[:2] != ["format", "version"] or sheet.texts(0) != [_FORMAT]:
        raise InputError(
            "This file is not a saved project, or its sheet “project” was changed. Choose one made "
            "with “Save project”, or upload this one as tables."
        )
    if (version := sheet.counts(1)[0]) > FORMAT_VERSION:
        raise InputError(
            f"This project was saved by a newer Resettlement Planner (format {version}; this one "
            f"reads format {FORMAT_VERSION}). Update the program to open it."
        )


def _what_if_sheets(instance: Instance) -> Iterator[tuple[str, str, dict[str, Sequence[str]]]]:
    """Title, attribute, and the columns that name the rows. Each scenario adds a column."""
    yield "plans", "plan", {"case": instance.cases}
    yield "what-if locks", "locked_to", {"case": instance.cases}
    yield "what-if capacity", "capacity", {"locality": instance.localities}
    if instance.jobs is not None:
        localities, professions = pools(instance.localities, instance.professions)
        yield "what-if jobs", "jobs", {"locality": localities, "profession": professions}


def _cells(instance: Instance, attribute: str, value: Any) -> Sequence[Cell]:
    if attribute in ("capacity", "jobs"):
        return list(value.ravel().tolist())
    return names_at(instance.localities, value.locality_of if attribute == "plan" else value)


def _values(instance: Instance, attribute: str, sheet: ExactSheet, column: int) -> Plan | Ints:
    if attribute == "capacity":
        return sheet.counts(column)
    if attribute == "jobs":
        return sheet.counts(column).reshape(len(instance.localities), len(instance.professions))
    localities = sheet.indices(column, instance.localities)
    return Plan(localities) if attribute == "plan" else localities


def _scenario_columns(states: dict[str, Project | Scenario]) -> Columns:
    def cell(value: object) -> str:
        # As text, since a workbook's numbers would round a long seed.
        if isinstance(value, tuple):
            return "\n".join(value)
        return "" if value is None else str(value)

    return [
        ("scenario", list(states)),
        ("name", [getattr(state, "name", "") for state in states.values()]),
        *(
            (item.name, [cell(getattr(state.settings, item.name)) for state in states.values()])
            for item in fields(Settings)
        ),
    ]


def _read_states(sheet: ExactSheet) -> dict[str, dict[str, Any]]:
    known = {item.name for item in fields(Settings)}
    states = {}
    for row, key in enumerate(sheet.texts(0)):
        if key in states:
            raise sheet.fault(0, row, "is there twice")
        settings = {
            name: _setting(sheet, column, row)
            for column, name in enumerate(sheet.headers)
            if name in known and sheet.texts(column)[row]
        }
        states[key] = {"name": sheet.texts(1)[row], "settings": Settings(**settings)}
    if _CURRENT not in states:
        raise InputError(f"{_PLACE} has lost the row “{_CURRENT}” of its sheet “scenarios”.")
    return states


def _setting(sheet: ExactSheet, column: int, row: int) -> Any:
    name, text = sheet.headers[column], sheet.texts(column)[row]
    if name in _WORDED_SETTINGS:
        return text
    if isinstance(getattr(Settings, name), tuple):
        return tuple(text.split("\n"))
    try:
        if isinstance(getattr(Settings, name), bool):
            return {"true": True, "false": False}[text.lower()]
        return int(text) if text.isdigit() and len(text) < 20 else float(text)
    except (KeyError, ValueError):
        raise sheet.fault(column, row, "is not a value of this setting") from None


def _override_columns(instance: Instance, states: dict[str, Project | Scenario]) -> Columns:
    places = [*instance.localities, ""]
    rows = [
        (key, instance.cases[one.case], places[one.locality], int(one.locked), one.reason)
        for key, state in states.items()
        for one in state.overrides
    ]
    return [(header, [row[at] for row in rows]) for at, header in enumerate(_OVERRIDE_HEADERS)]


def _read_overrides(
    sheet: ExactSheet, instance: Instance, states: dict[str, dict[str, Any]]
) -> None:
    owners = sheet.indices(0, list(states), required=True).tolist()
    cases = sheet.indices(1, instance.cases, required=True).tolist()
    localities = sheet.indices(2, instance.localities).tolist()
    overrides = list(map(Override, cases, localities, map(bool, sheet.counts(3)), sheet.texts(4)))
    for index, state in enumerate(states.values()):
        pairs = zip(owners, overrides, strict=True)
        state["overrides"] = tuple(override for owner, override in pairs if owner == index)


def _scenario(key: str, state: dict[str, Any], instance: Instance) -> Scenario:
    needed = ["plan", "capacity", "locked_to", *(["jobs"] if instance.jobs is not None else [])]
    for attribute in needed:
        if attribute not in state:
            raise InputError(f"{_PLACE} has lost the “{attribute}” of {key}. Open an earlier copy.")
    state.setdefault("jobs", None)
    return Scenario(**state)
