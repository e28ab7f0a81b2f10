"""What the user says about files that have an agency's own names."""

import codecs
import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeAlias

from engine.problem.errors import InputError
from engine.problem.text import name_key
from engine.problem.wording import listed, quoted
from engine.tables import size_limits
from engine.tables.findings import Findings
from engine.tables.formats.encodings import ENCODINGS, decode
from engine.tables.formats.sources import read_file
from engine.tables.inference.mapping_options import OPTIONS, options_of
from engine.tables.schema import EVERY_TABLE, FIELDS, USUAL_HEADERS

MappingSource: TypeAlias = Mapping[str, Any] | str | Path | None
Aliases: TypeAlias = Mapping[str, str | None]
"""From the key of a name in the files to the name meant, or to None to leave it out."""
OUTCOME_MEANINGS = ("in work", "not in work", "not seeking", "unknown")


@dataclass(frozen=True)
class TableMapping:
    file: str | None = None
    columns: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    """By field. Several are added up, or joined into a name; none means that there is none."""
    rule_columns: Mapping[str, str] = field(default_factory=dict)
    """By usual header, the user's own header for a rule's column; empty for no such rule."""
    header_row: int | None = None
    percent: bool = False
    skip_unknown: bool = False
    join: str = " "
    """What stands between the parts of a name."""
    group: str | None = None
    """The upper header whose columns a wide table is read from."""
    keep: Mapping[str, tuple[str, ...] | None] = field(default_factory=dict)
    """By column, the values of the rows to keep; None for any but an empty cell."""
    leave_out: tuple[str | int, ...] = ()
    """Rows, by name or by number."""
    not_totals: tuple[str, ...] | bool = ()
    add_up: tuple[str, ...] | bool = ()
    """The columns in which rows may differ and yet be added up; True for all."""
    marks: Mapping[str, float | None] = field(default_factory=dict)
    """From the key of a mark to the number that it stands for; None for an empty cell."""
    unit: float | None = None
    share_out: int | None = None


@dataclass(frozen=True)
class FileMapping:
    tables: Mapping[str, TableMapping | None] = field(default_factory=dict)
    """None for a table that is not to be read."""
    localities: Aliases = field(default_factory=dict)
    professions: Aliases = field(default_factory=dict)
    encoding: str | None = None
    outcomes: Mapping[str, str] = field(default_factory=dict)
    """From the key of a word in a history to one of `OUTCOME_MEANINGS`."""

    def of(self, table: str) -> TableMapping:
        return self.tables.get(table) or TableMapping()


def mapping_entries(source: MappingSource) -> dict[str, Any] | None:
    """The mapping as it is written, once it has been checked."""
    read_mapping(source)
    return None if source is None else dict(_written(source)[1])


def _written(source: MappingSource) -> tuple[str, Any]:
    """Its name in messages, and its entries."""
    if isinstance(source, str | Path):
        path = Path(source)
        return path.name, parse_mapping(read_file(path, size_limits.Allowance()), path.name)
    return "The mapping", source if source is not None else {}


def read_mapping(source: MappingSource) -> FileMapping:
    place, given = _written(source)
    checker = _Checker(place)
    top = checker.entries("", given, (*EVERY_TABLE, "names", "encoding"))
    names = checker.entries(
        "names", top.get("names", {}), ("localities", "professions", "outcomes")
    )
    mapping = FileMapping(
        {table: checker.table(table, top[table]) for table in EVERY_TABLE if table in top},
        checker.aliases(names.get("localities", {})),
        checker.aliases(names.get("professions", {})),
        checker.encoding(top.get("encoding")),
        checker.outcomes(names.get("outcomes", {})),
    )
    checker.findings.raise_problems()
    return mapping


def parse_mapping(data: bytes, place: str) -> Any:
    size_limits.require_size(place, len(data), size_limits.MEGABYTE)
    try:
        return json.loads(decode(data, place, None)[0])
    except json.JSONDecodeError as error:
        raise InputError(
            f"{place}, line {error.lineno}, column {error.colno}: this is not JSON ({error.msg}). "
            "Use straight double quotes, no comments, and no comma after a last item."
        ) from None
    except (RecursionError, ValueError):
        raise InputError(f"{place}: this is not a mapping. Choose another file.") from None


class _Checker:
    def __init__(self, place: str) -> None:
        self._place = place
        self.findings = Findings()

    def _problem(self, text: str) -> None:
        self.findings.problem(self._place, text)

    def entries(self, path: str, given: object, keys: tuple[str, ...]) -> dict[str, Any]:
        if not isinstance(given, Mapping):
            self._problem(f"{quoted(path) if path else 'it'} must be an object in braces.")
            return {}
        for key in given:
            if key not in keys:
                self._problem(f"{quoted(str(key))} has no meaning here. Use {listed(keys, 20)}.")
        return {key: value for key, value in given.items() if key in keys}

    def table(self, table: str, given: object) -> TableMapping | None:
        if given is None:
            return None
        given = {"file": given} if isinstance(given, str) else given
        options: dict[str, Any] = {}
        for key, value in self.entries(table, given, options_of(table)).items():
            if OPTIONS[key].is_valid(value):
                options[key] = OPTIONS[key].convert(value)
            else:
                self._problem(f"“{key}” of “{table}” must be {OPTIONS[key].must_be}.")
        given, usual = dict(options.get("columns", {})), USUAL_HEADERS.get(table, {}).values()
        of_rules = {name: given.pop(name) or "" for name in usual if name in given}
        for name in (name for name, header in of_rules.items() if not isinstance(header, str)):
            self._problem(f"{quoted(name)} of “{table}” must be a header in quotes, or null.")
        options |= {"columns": self._columns(table, given), "rule_columns": of_rules}
        return TableMapping(**options)

    def _columns(self, table: str, stated: dict[str, Any]) -> dict[str, tuple[str, ...]]:
        columns = {}
        for name, given in stated.items():
            headers = [given] if isinstance(given, str) else [] if given is None else given
            column = EVERY_TABLE[table].column(str(name))
            if column is None:
                self._problem(
                    f"{quoted(str(name))} is not a column of “{table}”. "
                    f"Use {listed([*FIELDS[table], *USUAL_HEADERS.get(table, {}).values()], 12)}."
                )
            elif not isinstance(headers, list) or not all(isinstance(h, str) for h in headers):
                self._problem(f"{quoted(name)} of “{table}” must be a header in quotes, or null.")
            elif len(headers) > 1 and not (column.summed or column.is_text):
                self._problem(f"{quoted(name)} of “{table}” cannot be a sum. Give one header.")
            else:
                columns[name] = tuple(dict.fromkeys(headers))
        return columns

    def aliases(self, given: object) -> Aliases:
        if isinstance(given, Mapping) and all(isinstance(v, str | None) for v in given.values()):
            return {name_key(str(name)): meant for name, meant in given.items()}
        self._problem('“names” must pair names, as in {"localities": {"Old": "New"}}.')
        return {}

    def outcomes(self, given: object) -> dict[str, str]:
        if isinstance(given, Mapping) and all(one in OUTCOME_MEANINGS for one in given.values()):
            return {name_key(str(word)): meant for word, meant in given.items()}
        self._problem(f"“outcomes” must pair each word with one of {listed(OUTCOME_MEANINGS)}.")
        return {}

    def encoding(self, given: object) -> str | None:
        if given is None:
            return None
        try:
            b"a".decode(str(given), "replace")  # Refuses codecs that are not for text.
            return codecs.lookup(str(given)).name
        except (LookupError, ValueError):
            self._problem(f"{quoted(str(given))} is no encoding. Use {listed(ENCODINGS, 20)}.")
            return None
