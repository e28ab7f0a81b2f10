"""Which file or sheet is which table."""

from collections.abc import Mapping, Sequence
from pathlib import PurePosixPath

from engine.problem.errors import InputError
from engine.problem.text import name_key, words
from engine.problem.wording import listed, quoted
from engine.tables.findings import Findings
from engine.tables.formats.sources import Sheet
from engine.tables.inference.headers import find_header
from engine.tables.inference.mapping import FileMapping, TableMapping
from engine.tables.inference.vocabulary import field_of
from engine.tables.schema import MATRICES, REQUIRED_TABLES, RULE_TABLES, SCHEMA, TABLES

_NAMES = {name: kind for kind, table in SCHEMA.items() for name in (kind, table.singular) if name}


def locate(
    sheets: Sequence[Sheet],
    mapping: FileMapping,
    findings: Findings,
    apart: Mapping[str, Findings] | None = None,
) -> dict[str, Sheet]:
    """`apart` takes the problems of tables whose faults are to stop nothing."""
    apart = apart or {}
    located: dict[str, Sheet] = {}
    open_tables = []
    for table in TABLES:
        if file := mapping.of(table).file:
            with apart.get(table, findings).collecting():
                located[table] = sheet_named(sheets, file, table)
        elif mapping.tables.get(table, True) is not None:
            open_tables.append(table)
    _locate_rules(sheets, mapping, findings, located)
    for choose in (_by_name, _by_columns):
        for table in list(open_tables):
            # One file may hold both people and their scores, or localities and their jobs.
            shares = table in REQUIRED_TABLES
            taken = [one for kind, one in located.items() if kind not in MATRICES or not shares]
            free = [sheet for sheet in sheets if sheet not in taken]
            rivals = choose(free, table)
            if len(rivals) == 1:
                located[table] = rivals[0]
            elif rivals:
                apart.get(table, findings).problems.append(
                    f"{listed([sheet.name for sheet in rivals])} could each be the “{table}” "
                    "table. Remove all but one, or say in a mapping which it is."
                )
            if rivals:
                open_tables.remove(table)
    for table in REQUIRED_TABLES:
        if table in open_tables or mapping.tables.get(table, True) is None:
            findings.problems.append(_missing(table, sheets))
    _announce(sheets, located, mapping, findings)
    return located


def _locate_rules(
    sheets: Sequence[Sheet], mapping: FileMapping, findings: Findings, located: dict[str, Sheet]
) -> None:
    """Only by name and columns together, since “places” or “regions” may be the localities."""
    for table in RULE_TABLES:
        if file := mapping.of(table).file:
            with findings.collecting():
                located[table] = sheet_named(sheets, file, table)
        elif mapping.tables.get(table, True) is not None:
            named = [one for one in sheets if words(one.title or stem(one)) == table]
            for sheet in [one for one in named if one not in located.values()][:1]:
                if table in mapping.tables or _states_rules(sheets, sheet, table, located):
                    located[table] = sheet


def _states_rules(
    sheets: Sequence[Sheet], sheet: Sheet, table: str, located: Mapping[str, Sheet]
) -> bool:
    fields, could_be_localities = (
        fields_in(sheet, table),
        "capacity" in fields_in(sheet, "localities"),
    )
    if could_be_localities and "localities" not in located:
        others = [one for one in sheets if one is not sheet]
        named = _by_name(others, "localities") or _by_columns(others, "localities")
        if not named:
            return False
    if table == "regions":
        return "region" in fields and bool(fields & {"capacity", "minimum"})
    return {"rule", "column"} <= fields if table == "rules" else bool(fields - {"place"})


def sheet_named(sheets: Sequence[Sheet], name: str, table: str) -> Sheet:
    """By its full name, or by any end of it that tells it from the others."""
    key = name_key(name.replace("\\", "/"))
    for matches in (
        [sheet for sheet in sheets if sheet.name == name],
        [sheet for sheet in sheets if f"/{name_key(sheet.name)}".endswith(f"/{key}")],
        [sheet for sheet in sheets if key in (name_key(sheet.file), name_key(stem(sheet)))],
    ):
        if len(matches) == 1:
            return matches[0]
    raise InputError(
        f"The mapping takes “{table}” from {quoted(name)}, which must be exactly one of the files "
        f"and sheets. They are {listed([sheet.name for sheet in sheets], 12)}."
    )


def stem(sheet: Sheet) -> str:
    return PurePosixPath(sheet.file).stem


def fields_in(sheet: Sheet, table: str) -> set[str]:
    """The table's fields that the sheet has a header for; none if it cannot be read."""
    try:
        names = find_header(sheet.grid, table, TableMapping()).names
    except InputError:
        return set()
    return {match[1] for name in names if (match := field_of(table, name))}


def _by_name(sheets: Sequence[Sheet], table: str) -> list[Sheet]:
    ranked = [(rank, sheet) for sheet in sheets if (rank := _name_rank(sheet, table))]
    best = max((rank for rank, _ in ranked), default=0)
    rivals = [sheet for rank, sheet in ranked if rank == best]
    if len(rivals) > 1 and len({sheet.file for sheet in rivals}) == 1:
        # A workbook named for the table may have a sheet of notes too.
        counts = [len(fields_in(sheet, table)) for sheet in rivals]
        return [sheet for sheet, n in zip(rivals, counts, strict=True) if n == max(counts)]
    return rivals


def _name_rank(sheet: Sheet, table: str) -> float:
    """Highest for the table's very name, on the sheet itself rather than on its workbook."""
    for name, rank in ((sheet.title, 4), (stem(sheet), 4 if sheet.title is None else 3)):
        parts = words(name or "").split()
        if len(parts) == 1 and parts[0] in _NAMES:
            return rank if _NAMES[parts[0]] == table else 0
        if named := [part for part in parts if part in TABLES]:
            # “Migrants skills” is skills, and “jobs by localities” is jobs.
            best = max(named, key=TABLES.index)
            # “Migrants with preferences” may be either, and must not cease to be the first.
            first = table == named[0] and SCHEMA[table].required and bool(SCHEMA[best].problems)
            return rank - 2 if best == table else (rank - 2.5) * first
    return 0


def _by_columns(sheets: Sequence[Sheet], table: str) -> list[Sheet]:
    return [
        sheet
        for sheet in sheets
        if any(fields <= fields_in(sheet, table) for fields in SCHEMA[table].signatures)
    ]


def _missing(table: str, sheets: Sequence[Sheet]) -> str:
    among = f" among {listed([sheet.name for sheet in sheets], 8)}" if sheets else ""
    return (
        f"There is no “{table}” table{among}. Give all the tables together, with a file named "
        f"{table}.csv or a sheet named “{table}”, or say in a mapping which one it is."
    )


def _announce(
    sheets: Sequence[Sheet], located: dict[str, Sheet], mapping: FileMapping, findings: Findings
) -> None:
    for table, sheet in located.items():
        if not mapping.of(table).file and words(sheet.title or stem(sheet)) != table:
            findings.notice(sheet.name, f"read as the “{table}” table.")
    if rest := [sheet.name for sheet in sheets if sheet not in located.values()]:
        findings.notices.append(f"Skipped {listed(rest, 12)}: not among the tables in use.")
