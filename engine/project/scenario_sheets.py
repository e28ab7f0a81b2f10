"""The sheets of plans, settings, what-ifs and overrides, for the present and for each scenario."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import fields
from typing import Any

from engine.problem.arrays import Ints
from engine.problem.errors import InputError
from engine.problem.instance import Instance
from engine.problem.plan import Plan
from engine.problem.settings import Settings
from engine.project.contents import Override, Project, Scenario
from engine.project.layout import PLACE, as_json, columns_of, json_at
from engine.tables.export.writing import Columns, names_at, pools
from engine.tables.formats.grid import Cell
from engine.tables.readers.exact import ExactBook, ExactSheet

_CURRENT, _BASELINE = "current", "baseline"
_REGIONS, _REGION_HEADERS = "what-if regions", ("scenario", "region", "capacity")
_OVERRIDE_HEADERS = ("scenario", "case", "locality", "locked", "reason")
_Parts = dict[str, dict[str, Any]]
"""By the key of each scenario, the arguments that make it."""


def scenario_sheets(project: Project) -> dict[str, Columns]:
    instance = project.instance
    states: dict[str, Project | Scenario] = {_CURRENT: project}
    if project.baseline is not None:
        states[_BASELINE] = project.baseline
    states |= {f"scenario {n}": scenario for n, scenario in enumerate(project.scenarios, 1)}
    places = [*instance.localities, ""]
    overrides = [
        (key, instance.cases[one.case], places[one.locality], int(one.locked), one.reason)
        for key, state in states.items()
        for one in state.overrides
    ]
    sheets = {
        "scenarios": _settings_columns(states),
        "overrides": columns_of(_OVERRIDE_HEADERS, overrides),
    }
    regions = [
        (key, name, places)
        for key, state in states.items()
        for name, places in (state.region_capacity or {}).items()
    ]
    if regions:
        sheets[_REGIONS] = columns_of(_REGION_HEADERS, regions)
    for title, attribute, keys in _what_ifs(instance):
        columns: Columns = [
            (key, _cells(instance, attribute, value))
            for key, state in states.items()
            if (value := getattr(state, attribute)) is not None
        ]
        if columns:
            sheets[title] = [*keys.items(), *columns]
    return sheets


def read_scenarios(book: ExactBook, instance: Instance) -> dict[str, Any]:
    """The arguments of `Project` that these sheets hold."""
    parts = _read_settings(book.sheet("scenarios", ["scenario", "name"]))
    for title, attribute, keys in _what_ifs(instance):
        if title in book:
            sheet = book.sheet(title, list(keys))
            rows = sheet.row_order(keys)
            for key in parts.keys() & sheet.headers:
                parts[key][attribute] = _values(instance, attribute, sheet, key, rows)
    if _REGIONS in book:
        sheet = book.sheet(_REGIONS, _REGION_HEADERS)
        sheet.indices("scenario", list(parts), required=True)
        tried = sheet.texts("scenario"), sheet.texts("region"), sheet.counts("capacity").tolist()
        for key, name, places in zip(*tried, strict=True):
            parts[key].setdefault("region_capacity", {})[name] = places
    _read_overrides(book.sheet("overrides", _OVERRIDE_HEADERS), instance, parts)
    current = parts.pop(_CURRENT)
    del current["name"]
    scenarios = {key: _scenario(key, arguments, instance) for key, arguments in parts.items()}
    baseline = scenarios.pop(_BASELINE, None)
    return current | {"scenarios": tuple(scenarios.values()), "baseline": baseline}


def _what_ifs(instance: Instance) -> Iterator[tuple[str, str, dict[str, Sequence[str]]]]:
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


def _values(
    instance: Instance, attribute: str, sheet: ExactSheet, header: str, rows: Ints
) -> Plan | Ints:
    if attribute in ("capacity", "jobs"):
        return sheet.counts(header)[rows].reshape(getattr(instance, attribute).shape)
    localities = sheet.indices(header, instance.localities)[rows]
    return Plan(localities) if attribute == "plan" else localities


def _settings_columns(states: dict[str, Project | Scenario]) -> Columns:
    # JSON keeps every digit of a long seed, and every character of a column's name.
    names = [item.name for item in fields(Settings)]
    rows = [
        (key, getattr(state, "name", ""), *(as_json(getattr(state.settings, n)) for n in names))
        for key, state in states.items()
    ]
    return columns_of(["scenario", "name", *names], rows)


def _read_settings(sheet: ExactSheet) -> _Parts:
    parts: _Parts = {}
    for row, key in enumerate(sheet.texts("scenario")):
        if key in parts:
            raise sheet.fault("scenario", row, "is there twice")
        settings = {
            item.name: _setting(sheet, item.name, row)
            for item in fields(Settings)
            if item.name in sheet.headers and sheet.texts(item.name)[row]
        }
        parts[key] = {"name": sheet.texts("name")[row], "settings": Settings(**settings)}
    if _CURRENT not in parts:
        raise InputError(f"{PLACE} has lost the row “{_CURRENT}” of its sheet “scenarios”.")
    return parts


def _setting(sheet: ExactSheet, name: str, row: int) -> Any:
    value, default = json_at(sheet, name, row), getattr(Settings, name)
    if isinstance(default, tuple):
        fits = isinstance(value, list) and all(isinstance(word, str) for word in value)
    elif "str" in str(Settings.__annotations__[name]):
        fits = isinstance(value, str) or value is default
    else:
        # `Settings` checks the range of a number itself.
        fits = isinstance(value, bool) == isinstance(default, bool)
    if not fits:
        raise sheet.fault(
            name, row, f"is not a value of this setting, such as {json.dumps(default)}"
        )
    return value


def _read_overrides(sheet: ExactSheet, instance: Instance, parts: _Parts) -> None:
    owners = sheet.indices("scenario", list(parts), required=True).tolist()
    cases = sheet.indices("case", instance.cases, required=True).tolist()
    localities = sheet.indices("locality", instance.localities).tolist()
    locks = map(bool, sheet.counts("locked"))
    overrides = list(map(Override, cases, localities, locks, sheet.texts("reason")))
    for index, arguments in enumerate(parts.values()):
        pairs = zip(owners, overrides, strict=True)
        arguments["overrides"] = tuple(override for owner, override in pairs if owner == index)


def _scenario(key: str, arguments: dict[str, Any], instance: Instance) -> Scenario:
    for _, attribute, _ in _what_ifs(instance):
        if attribute not in arguments:
            raise InputError(f"{PLACE} has lost the “{attribute}” of {key}. Open an earlier copy.")
    arguments.setdefault("jobs", None)
    return Scenario(**arguments)
