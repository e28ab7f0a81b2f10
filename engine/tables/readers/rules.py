"""The rules that go by the user's own columns: which columns, with which regions and places."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from engine.problem.errors import InputError
from engine.problem.instance import Instance
from engine.problem.placement_rules import (
    DATE_ORDERS,
    KM_IN,
    NO_RULES,
    RULE_COLUMNS,
    Place,
    PlacementRules,
    Region,
    Requirement,
)
from engine.problem.rule_terms import Fault, degrees, number_in
from engine.problem.text import name_key, tidy, words
from engine.problem.wording import listed, quoted
from engine.rules.faults import faults_of, sentences
from engine.tables.inference.names import defined_names
from engine.tables.inference.numbers import read_field
from engine.tables.inference.table import Table
from engine.tables.schema import USUAL_HEADERS

_OPTIONS = {"unit": tuple(KM_IN), "date_order": DATE_ORDERS}
_FIELDS = (*RULE_COLUMNS["migrants"], *RULE_COLUMNS["localities"])
KINDS_OF_RULE = (*_FIELDS, "distance", *_OPTIONS, "requirement")
Headers = Mapping[str, Sequence[str]]
"""By table, those of the user's own columns."""


def with_usual_columns(
    rules: PlacementRules, headers: Headers, stated: Iterable[str] = ()
) -> PlacementRules:
    """A column under its usual header is a rule once it can bind, unless the rule is `stated`."""
    found = {field: getattr(rules, field) for field in _FIELDS}
    for table, usual in USUAL_HEADERS.items():
        for field, name in usual.items():
            if field not in stated and not found[field]:
                found[field] = next((h for h in headers[table] if words(h) == words(name)), "")
    if not rules.within and rules.unit != "km":
        found["within"] = ""
    by_distance = found["near"] and (found["within"] or rules.distance is not None)
    by_month = found["arrival"] and found["monthly_capacity"]
    binds = {
        "with_case": True,
        **dict.fromkeys(("near", "within", "latitude", "longitude"), by_distance),
        **dict.fromkeys(("arrival", "monthly_capacity"), by_month),
        "region": rules.regions,
    }
    return replace(rules, **{field: found[field] for field in _FIELDS if binds[field]})


def own_headers(instance: Instance) -> Headers:
    columns = {"migrants": instance.migrant_columns, "localities": instance.locality_columns}
    return {table: [header for header, _ in own] for table, own in columns.items()}


def stated_rules(
    rows: Iterable[Sequence[str]], refuse: Callable[[int, str, str], None]
) -> dict[str, Any]:
    """Fields of `PlacementRules`, from the `rules` table. `refuse` takes a row, column and why."""
    stated: dict[str, Any] = {}
    for row, (rule, column, value, locality_column, accepted) in enumerate(rows):
        rule = words(rule).replace(" ", "_")
        if rule in stated and rule != "requirement":
            refuse(row, "rule", "is given twice. Delete one of the rows.")
        elif rule in _FIELDS:
            stated[rule] = column
        elif rule in _OPTIONS and name_key(value) in _OPTIONS[rule]:
            stated[rule] = name_key(value)
        elif rule in _OPTIONS:
            refuse(row, "value", f"is neither {' nor '.join(map(quoted, _OPTIONS[rule]))}.")
        elif rule == "distance" and number_in(value) >= 0:
            stated[rule] = number_in(value)
        elif rule == "distance":
            refuse(row, "value", "is no distance. Type a number from 0.")
        elif rule == "requirement" and column and locality_column:
            one = Requirement(column, locality_column, value, accepted)
            stated["requirements"] = (*stated.get("requirements", ()), one)
        elif rule == "requirement":
            refuse(row, "rule", "needs both a “column” and a “locality_column”.")
        else:
            refuse(row, "rule", f"is no rule. Use {listed(KINDS_OF_RULE, 20)}.")
    return stated


def read_rules(tables: Mapping[str, Table], earlier: Instance | None) -> PlacementRules:
    """`tables` are those that were found. With `earlier`, its rules stay, and gain what is new."""
    stated: dict[str, Any] = {}
    headers = {
        kind: [tables[kind].headers[at] for at in tables[kind].other_columns()]
        for kind in RULE_COLUMNS
    }
    rules, places = earlier.rules if earlier else NO_RULES, _places(tables.get("places"))
    if earlier is None:
        stated = _stated(tables.get("rules")) | {"regions": _regions(tables.get("regions"))}
    for kind in RULE_COLUMNS:
        stated |= _mapped(tables[kind])
    if earlier is not None:
        known = own_headers(earlier)
        headers["localities"] = headers["localities"] or list(known["localities"])
        # The page may have changed a rule since the mapping was made, or switched one off.
        stated = {name: value for name, value in stated.items() if not getattr(rules, name)}
        stated = {n: value for n, value in stated.items() if value not in known["migrants"]}
        stated |= dict.fromkeys(switched_off(rules, known), "")
        if order := rules.date_order or earlier.terms.date_order:
            stated["date_order"] = order
    by_key = {name_key(place.name): place for place in (*rules.places, *places)}
    rules = replace(rules, **stated, places=tuple(by_key.values()))
    rules = with_usual_columns(rules, headers, stated)
    _check_columns(rules, headers, tables, is_strict=earlier is None)
    return rules


def switched_off(rules: PlacementRules, headers: Headers) -> list[str]:
    """The rules that columns under their usual headers would set, but that are not set."""
    usual = with_usual_columns(rules, headers)
    return [field for field in _FIELDS if getattr(usual, field) != getattr(rules, field)]


def _stated(table: Table | None) -> dict[str, Any]:
    if table is None:
        return {}
    table.require("rule")

    def refuse(row: int, field: str, why: str) -> None:
        table.refuse(table.fields.get(field, table.fields["rule"])[0], [row], why)

    fields = ("rule", "column", "value", "locality_column", "accepted")
    return stated_rules(zip(*map(table.texts, fields), strict=True), refuse)


def _mapped(table: Table) -> dict[str, str]:
    field_of = {usual: field for field, usual in USUAL_HEADERS[table.kind].items()}
    found = {}
    for name, header in table.mapping.rule_columns.items():
        columns = table.columns_called(header) if header else []
        found[field_of[name]] = table.headers[columns[0]] if len(columns) == 1 else header
    return found


def _regions(table: Table | None) -> tuple[Region, ...]:
    if table is None or not table.rows:
        return ()
    table.require("region")
    names = defined_names(table, "region")
    most, least = (read_field(table, field, "count") for field in ("capacity", "minimum"))
    table.findings.raise_problems()
    return tuple(
        Region(name, int(upper) if np.isfinite(upper) else None, int(np.nan_to_num(lower)))
        for name, upper, lower in zip(names, most, least, strict=True)
    )


def _places(table: Table | None) -> tuple[Place, ...]:
    if table is None or not table.rows:
        return ()
    table.require("place", "latitude", "longitude")
    names, points = defined_names(table, "place"), []
    for field, most in (("latitude", 90), ("longitude", 180)):
        points.append([degrees(text) for text in table.texts(field)])
        wrong = [row for row, number in enumerate(points[-1]) if not abs(number) <= most]
        swapped = " Are the two swapped?" * any(90 < abs(points[0][row]) <= 180 for row in wrong)
        why = f"is no {field}. Type degrees from -{most} to {most}.{swapped}"
        table.refuse(table.fields[field][0], wrong, why)
    table.findings.raise_problems()
    return tuple(map(Place, names, *points))


def _check_columns(
    rules: PlacementRules, headers: Headers, tables: Mapping[str, Table], *, is_strict: bool
) -> None:
    """A week's file may lack a column, which is asked about when it is added."""
    for kind in RULE_COLUMNS:
        table, known = tables[kind], set(map(words, headers[kind]))
        missing = [header for header in rules.columns(kind) if words(header) not in known]
        if missing and is_strict:
            table.findings.problem(
                table.place,
                f"a rule goes by {listed(missing)}, which must head a column that has no other "
                f"use. Choose from {listed(headers[kind], 12) or 'none'}, or remove the rule.",
            )
        used = set(map(words, rules.columns(kind)))
        table.ruling = {at for at in table.other_columns() if words(table.headers[at]) in used}
    localities = tables["localities"]
    uses_monthly = any(words(header) == "uses monthly" for header in headers["migrants"])
    for at in set(localities.other_columns()) - localities.ruling:
        if words(localities.headers[at]) == "monthly capacity" and not uses_monthly:
            localities.ruling.add(at)
            if is_strict and "rules" not in tables:
                why = f"limits nothing, since {tables['migrants'].place} has no column “arrival”."
                localities.findings.warning(localities.at(None, at), why)


def report_faults(
    instance: Instance, tables: Mapping[str, Table], earlier: Instance | None
) -> None:
    """Each by its cell. A case that `earlier` has may be linked to, and is not missed."""
    findings, by_kind = tables["migrants"].findings, dict[tuple[str, str, bool], list[Fault]]()
    for fault in faults_of(instance):
        if not (earlier and fault.absent and name_key(fault.absent) in earlier.terms.case_keys):
            by_kind.setdefault((fault.table, fault.header, fault.is_error), []).append(fault)
    for (kind, header, is_error), faults in by_kind.items():
        try:
            told = [_at_its_cell(instance, tables[kind], fault) for fault in faults[:15]]
        except (KeyError, StopIteration):
            told = sentences(instance, faults[:15])
        if more := len(faults) - len(told):
            told.append(f"{more:,} more cells of the column {quoted(header)} are like these.")
        (findings.problems if is_error else findings.notices).extend(told)
    if findings.problems:
        raise InputError(findings.error().problems)


def _at_its_cell(instance: Instance, table: Table, fault: Fault) -> str:
    row, named = fault.row, {"places": "place", "regions": "region"}.get(fault.table)
    if named:
        key = name_key(getattr(instance.rules, fault.table)[row].name)
        row = next(at for at, text in enumerate(table.texts(named)) if name_key(text) == key)
        column = table.fields[fault.header][0]
    else:
        column = next(
            at for at, one in enumerate(table.headers) if words(one) == words(fault.header)
        )
    text = tidy(table.columns[column][row])
    return f"{table.at(row, column)}: {quoted(text) if text else 'the empty cell'} {fault.why}"
