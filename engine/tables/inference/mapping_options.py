"""The keys that a mapping may give for a table, what each must hold, and what it does."""

from collections.abc import Callable
from typing import Any, NamedTuple, cast

from engine.problem.text import name_key
from engine.problem.wording import amount, listed, quoted
from engine.tables import size_limits


def _is_number(value: object) -> bool:
    return type(value) in (int, float) and 0 <= cast(float, value) <= size_limits.LARGEST_NUMBER


def _is_list(value: object, *types: type) -> bool:
    return isinstance(value, list) and all(type(item) in types for item in value)


def _is_choice(value: object) -> bool:
    return value is True or _is_list(value if isinstance(value, list) else [value], str, int, float)


def _choices(value: Any) -> tuple[str, ...] | None:
    return None if value is True else tuple(map(str, value if isinstance(value, list) else [value]))


def _tuple_or_all(value: Any) -> Any:
    return value if value is True else tuple(value or ())


class _Option(NamedTuple):
    must_be: str
    is_valid: Callable[[Any], bool]
    convert: Callable[[Any], Any] = lambda value: value
    tables: tuple[str, ...] = ()
    """The only ones that it applies to, if not all."""
    describe: Callable[[Any], str] | None = None
    """From the converted value to a sentence; None if the page has a control of its own for it."""


def _kept(keep: dict[str, tuple[str, ...] | None]) -> str:
    tests = (
        f"{quoted(header)} is {'not empty' if values is None else listed(values)}"
        for header, values in keep.items()
    )
    return f"Only rows count where {', and '.join(tests)}."


def _marked(marks: dict[str, float | None]) -> str:
    meanings = (
        f"{quoted(mark) if mark else 'an empty cell'} as {'empty' if n is None else amount(n)}"
        for mark, n in marks.items()
    )
    return f"Reads {', '.join(meanings)}."


_TEXT = _Option("a text", lambda value: type(value) is str)
_SWITCH = _Option("true or false", lambda value: type(value) is bool)
_NAMES_OR_ALL = _Option(
    "true, or a list of texts",
    lambda value: type(value) is bool or _is_list(value, str),
    _tuple_or_all,
)
_COUNTED = ("localities", "jobs")
OPTIONS = {
    "file": _TEXT,
    "columns": _Option("an object in braces", lambda value: type(value) is dict),
    "header_row": _Option(
        "a whole number",
        lambda value: type(value) is int,
        describe=lambda row: f"The header is in row {row}.",
    ),
    "percent": _SWITCH,
    "skip_unknown": _SWITCH,
    "join": _TEXT,
    "group": _TEXT._replace(
        describe=lambda group: f"Only the columns under {quoted(group)} count."
    ),
    "keep": _Option(
        'columns with their values, as in {"year": "2025"}',
        lambda value: type(value) is dict and all(map(_is_choice, value.values())),
        lambda value: {str(header): _choices(choice) for header, choice in value.items()},
        describe=_kept,
    ),
    "leave_out": _Option(
        "a list of names or row numbers",
        lambda value: _is_list(value, str, int),
        tuple,
        describe=lambda rows: f"Leaves out these rows: {listed(rows, 12)}.",
    ),
    "not_totals": _NAMES_OR_ALL._replace(
        describe=lambda names: f"No totals: {'any row' if names is True else listed(names, 12)}."
    ),
    "add_up": _NAMES_OR_ALL._replace(
        tables=_COUNTED,
        describe=lambda by: (
            f"Adds up rows that differ in {'any other column' if by is True else listed(by)}."
        ),
    ),
    "marks": _Option(
        'marks with a number from 0 or null, as in {"*": 0}',
        lambda value: (
            type(value) is dict and all(v is None or _is_number(v) for v in value.values())
        ),
        lambda value: {name_key(str(mark)): number for mark, number in value.items()},
        describe=_marked,
    ),
    "unit": _Option(
        "a number above 0",
        lambda value: _is_number(value) and value > 0,
        tables=_COUNTED,
        describe=lambda unit: f"1 stands for {amount(unit)}, and the results are rounded.",
    ),
    "share_out": _Option(
        "a whole number from 0",
        lambda value: type(value) is int and _is_number(value),
        tables=_COUNTED,
        describe=lambda total: f"Shares out {total:,} in proportion to the numbers.",
    ),
}


def options_of(table: str) -> tuple[str, ...]:
    return tuple(key for key, one in OPTIONS.items() if not one.tables or table in one.tables)
