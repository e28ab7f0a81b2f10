"""The tables that state an instance's rules."""

from collections.abc import Sequence

from engine.problem.instance import Instance
from engine.problem.placement_rules import NO_RULES, RULE_COLUMNS
from engine.tables.formats.grid import Cell
from engine.tables.readers.rules import own_headers, switched_off
from engine.tables.schema import FIELDS


def rule_tables(instance: Instance) -> dict[str, list[tuple[str, Sequence[Cell]]]]:
    """Those that have a row. A row with no column switches off a rule that a header would set."""
    rules, off = instance.rules, switched_off(instance.rules, own_headers(instance))
    stated: list[Sequence[Cell]] = [
        (field, getattr(rules, field), "", "", "")
        for fields in RULE_COLUMNS.values()
        for field in fields
        if getattr(rules, field) or field in off
    ]
    stated += [
        (field, "", getattr(rules, field), "", "")
        for field in ("distance", "unit", "date_order")
        if getattr(rules, field) != getattr(NO_RULES, field)
    ]
    stated += [
        ("requirement", one.column, one.value, one.locality_column, one.accepted)
        for one in rules.requirements
    ]
    rows = {"rules": stated, "regions": rules.regions, "places": rules.places}
    return {
        name: list(zip(FIELDS[name], zip(*table, strict=True), strict=True))
        for name, table in rows.items()
        if table
    }
