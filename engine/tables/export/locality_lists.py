"""Each locality's own list of people, as a sheet or as a file."""

import hashlib
import io
import re
import zipfile
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence

import numpy as np

from engine.problem.arrays import Ints
from engine.problem.instance import Instance
from engine.problem.plan import Plan
from engine.problem.text import name_key, unused, words
from engine.tables.export.writing import Columns, names_at, rows_of
from engine.tables.formats.grid import Cell, Rows
from engine.tables.formats.workbook_writer import workbook_bytes

Sheet = list[Sequence[Cell]]
OWN_SHEETS = ("plan", "by locality", "made with")

# What Excel refuses in a sheet's name, or some file system in a file's.
_REFUSED = re.compile(r"""[\x00-\x1f\[\]:*?/\\<>|"\ud800-\udfff]""")
# Excel keeps the first for itself, and Windows the others, with any ending.
_RESERVED = re.compile(r"history$|(con|prn|aux|nul|com\d|lpt\d) *(\.|$)", re.IGNORECASE)
_SHEET_UNITS, _FILE_BYTES = 31, 200


def lists_by_locality(
    header: Sequence[Cell], rows: Iterable[Sequence[Cell]], locality_of_row: Iterable[int]
) -> dict[int, Sheet]:
    """A list for each locality that gets someone."""
    lists: dict[int, Sheet] = {}
    for row, locality in zip(rows, locality_of_row, strict=True):
        if locality >= 0:
            lists.setdefault(locality, [header]).append(row)
    return dict(sorted(lists.items()))


def office_lists(
    instance: Instance,
    plan: Plan,
    sent: Sequence[str],
    about: Mapping[str, str | Sequence[str]] | None = None,
) -> bytes:
    """A zip with a workbook for each locality: who comes, and of the own columns only those `sent`.

    Chances, reasons and officers' notes stay with the agency. `about` holds further columns: a text
    for every row, or one for each case.
    """
    everyone, where = np.arange(len(instance.migrants)), plan.locality_of[instance.case_of]
    columns: Columns = [
        ("migrant", instance.migrants),
        ("case", names_at(instance.cases, instance.case_of)),
        ("locality", names_at(instance.localities, where)),
        *household_columns(instance, everyone, always_size=True),
    ]
    if instance.professions:
        columns.append(("profession", names_at(instance.professions, instance.profession_of)))
    own: Columns = [(header, texts) for header, texts in instance.migrant_columns if header in sent]
    for name, fact in (about or {}).items():
        by_case = [fact] * len(instance.cases) if isinstance(fact, str) else fact
        own += [(name, names_at(by_case, instance.case_of))] * any(by_case)
    for header, texts in own:
        columns.append((unused(header, {name_key(name) for name, _ in columns}), texts))
    first, *people = rows_of(columns)
    return zipped_lists(instance.localities, lists_by_locality(first, people, where.tolist()), {})


def household_columns(instance: Instance, rows: Ints, *, always_size: bool = False) -> Columns:
    """The places that each row takes and its case's needs, where the tables have any."""
    columns: Columns = []
    if always_size or (instance.size > 1).any():
        columns.append(("size", instance.size[rows].tolist()))
    if any(instance.needs):
        needs = ["; ".join(one) for one in instance.needs]
        columns.append(("needs", names_at(needs, instance.case_of[rows])))
    return columns


def zipped_lists(
    localities: Sequence[str], lists: Mapping[int, Sheet], further: Mapping[str, Rows]
) -> bytes:
    """Each workbook also gets the `further` sheets."""
    titles, names = sheet_names(localities, beside=OWN_SHEETS), file_names(localities)
    output = io.BytesIO()
    with zipfile.ZipFile(output, "w") as archive:
        for at, sheet in lists.items():
            archive.writestr(f"{names[at]}.xlsx", workbook_bytes({titles[at]: sheet, **further}))
    return output.getvalue()


def sheet_names(localities: Sequence[str], beside: Collection[str]) -> list[str]:
    """A name for each locality's sheet, which none of `beside` has."""
    return _names(
        localities, beside, lambda name: len(name.encode("utf-16-le")) <= 2 * _SHEET_UNITS
    )


def file_names(localities: Sequence[str]) -> list[str]:
    """Without an ending."""
    return _names(localities, (), lambda name: len(name.encode()) <= _FILE_BYTES)


def _names(
    localities: Sequence[str], beside: Collection[str], fits: Callable[[str], bool]
) -> list[str]:
    """A name that is cut, or that two would share, ends in a code made from the whole of it.

    Numbering would depend on order, and so could give one office another's name.
    """
    plain = [_REFUSED.sub(" ", locality).strip(" '.") or "Locality" for locality in localities]
    # The reader finds the sheet “plan” by its words, whatever the punctuation.
    plain = [f"List {n}" if words(n) in beside or _RESERVED.match(n) else n for n in plain]
    shared = Counter(map(name_key, plain))
    names = []
    for locality, name in zip(localities, plain, strict=True):
        if shared[name_key(name)] > 1 or not fits(name):
            code = hashlib.sha256(ascii(locality).encode()).hexdigest()[:6]
            while not fits(f"{name} {code}"):
                name = name[:-1]
            name = f"{name} {code}"
        names.append(name)
    return names
