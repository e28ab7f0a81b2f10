"""Reading back sheets that this program wrote, letter for letter.

The usual reader forgives, so it would trim a name or take a person called Total for a sum. Saved
work must come back exactly as it was.
"""

import math
from collections.abc import Mapping, Sequence
from itertools import zip_longest

import numpy as np

from engine.problem.arrays import Floats, Ints
from engine.problem.errors import InputError
from engine.problem.instance import Instance, TextColumns
from engine.problem.wording import quoted
from engine.tables import size_limits
from engine.tables.export.writing import Columns, full_tables, pools
from engine.tables.formats.grid import Cell, Grid
from engine.tables.formats.sources import Sheet

_REMEDY = "Undo the edit, or open an earlier copy."
_ORDERED = ("cases", "professions", "resources")
_LARGEST_WHOLE = 2**53


class ExactSheet:
    def __init__(self, grid: Grid) -> None:
        self._place = grid.place
        width = max(map(len, grid.rows), default=0)
        size_limits.require_within(grid.place, width * len(grid.rows), size_limits.CELLS, "cells")
        columns = list(zip_longest(*grid.rows, fillvalue=""))
        self.headers = [str(column[0]) for column in columns]
        self._columns = [[str(cell) for cell in column[1:]] for column in columns]
        self.rows = max(len(grid.rows) - 1, 0)

    def fault(self, column: int, row: int, why: str) -> InputError:
        return InputError(
            f"{self._place}, row {row + 2}, column {quoted(self.headers[column])}: "
            f"{quoted(self._columns[column][row])} {why}. {_REMEDY}"
        )

    def expect(self, headers: Sequence[str], *names: Sequence[str]) -> None:
        """The first headers, and the names in the first columns, must be just these."""
        for column, header in enumerate(headers):
            if self.headers[column : column + 1] != [header]:
                raise InputError(
                    f"{self._place}, row 1: column {column + 1} should be {quoted(header)}. "
                    f"{_REMEDY}"
                )
        for column, expected in enumerate(names):
            if self.rows != len(expected):
                raise InputError(f"{self._place}: there should be {len(expected)} rows. {_REMEDY}")
            for row, (found, name) in enumerate(zip(self._columns[column], expected, strict=True)):
                if found != name:
                    raise self.fault(column, row, f"should be {quoted(name)}")

    def texts(self, column: int) -> list[str]:
        return self._columns[column]

    def numbers(self, column: int, blank: float = math.nan) -> Floats:
        values = np.empty(self.rows)
        for row, cell in enumerate(self._columns[column]):
            try:
                values[row] = float(cell) if cell else blank
            except ValueError:
                raise self.fault(column, row, "is not a number") from None
        return values

    def counts(self, column: int) -> Ints:
        values = self.numbers(column)
        sound = (values >= 0) & (values <= _LARGEST_WHOLE) & (np.floor(values) == values)
        if not sound.all():
            raise self.fault(column, int(sound.argmin()), "is not a whole number from 0")
        return values.astype(np.int64)

    def matrix(self, first: int, count: int, blank: float = math.nan) -> Floats:
        values = np.empty((self.rows, count))
        for index in range(count):
            values[:, index] = self.numbers(first + index, blank)
        return values

    def indices(self, column: int, names: Sequence[str], *, required: bool = False) -> Ints:
        """-1 for an empty cell."""
        index = {name: at for at, name in enumerate(names)} | ({} if required else {"": -1})
        for row, cell in enumerate(self._columns[column]):
            if cell not in index:
                raise self.fault(column, row, "is not among the project's names")
        return np.array([index[cell] for cell in self._columns[column]], np.int64)

    def lists(self, column: int) -> list[tuple[str, ...]]:
        return [tuple(cell.split("; ")) if cell else () for cell in self._columns[column]]

    def own_columns(self, first: int) -> TextColumns:
        pairs = zip(self.headers[first:], self._columns[first:], strict=True)
        return tuple((header, tuple(cells)) for header, cells in pairs)


class ExactBook:
    def __init__(self, sheets: Sequence[Sheet]) -> None:
        self._sheets = {sheet.title: sheet for sheet in sheets}

    def __contains__(self, title: str) -> bool:
        return title in self._sheets

    def sheet(self, title: str, headers: Sequence[str], *names: Sequence[str]) -> ExactSheet:
        if title not in self._sheets:
            raise InputError(f"The project has lost its sheet “{title}”. {_REMEDY}")
        sheet = ExactSheet(self._sheets[title].grid)
        sheet.expect(headers, *names)
        return sheet


def exact_tables(instance: Instance) -> Mapping[str, Columns]:
    """The instance's tables, and the order of the names that they do not fix."""
    rows: list[tuple[Cell, Cell]] = [
        (kind, name) for kind in _ORDERED for name in getattr(instance, kind)
    ]
    order: Columns = [("list", [row[0] for row in rows]), ("name", [row[1] for row in rows])]
    return full_tables(instance) | {"order": order}


def exact_instance(book: ExactBook) -> Instance:
    order = book.sheet("order", ["list", "name"])
    kinds = order.indices(0, _ORDERED, required=True)
    cases, professions, resources = (
        tuple(order.texts(1)[row] for row in np.flatnonzero(kinds == kind))
        for kind in range(len(_ORDERED))
    )
    headers = ["locality", "capacity", "minimum", "offers", *(f"capacity {x}" for x in resources)]
    places = book.sheet("localities", headers)
    headers = ["migrant", "case", "profession", "probability", "size", "locked_to", "needs"]
    people = book.sheet("migrants", [*headers, *(f"uses {x}" for x in resources)])
    migrants, localities = tuple(people.texts(0)), tuple(places.texts(0))
    size_limits.require_within("The project", len(migrants), size_limits.PEOPLE, "people")
    size_limits.require_within("The project", len(localities), size_limits.LOCALITIES, "localities")
    case_of = people.indices(1, cases, required=True)
    first_rows = np.unique(case_of, return_index=True)[1]
    needs = people.lists(6)

    def wide(title: str, key: str, down: Sequence[str], across: Sequence[str]) -> Floats | None:
        if title not in book:
            return None
        return book.sheet(title, [key, *across], down).matrix(1, len(across))

    probability = wide("probabilities", "migrant", migrants, localities)
    skills = wide("skills", "migrant", migrants, professions)
    allowed = wide("allowed", "case", cases, localities)
    jobs = None
    if "jobs" in book:
        sheet = book.sheet(
            "jobs", ["locality", "profession", "jobs"], *pools(localities, professions)
        )
        jobs = sheet.counts(2).reshape(len(localities), len(professions))
    return Instance(
        migrants=migrants,
        localities=localities,
        capacity=places.counts(1),
        probability=people.numbers(3) if probability is None else probability,
        professions=professions,
        profession_of=people.indices(2, professions),
        jobs=jobs,
        skills=None if skills is None else np.nan_to_num(skills),
        cases=cases,
        case_of=case_of,
        size=people.counts(4),
        minimum=places.counts(2),
        locked_to=people.indices(5, localities)[first_rows],
        needs=tuple(needs[row] for row in first_rows),
        offers=tuple(places.lists(3)),
        allowed=None if allowed is None else allowed == 1,
        resources=resources,
        uses=people.matrix(7, len(resources), 0),
        limits=places.matrix(4, len(resources), math.inf),
        migrant_columns=people.own_columns(7 + len(resources)),
        locality_columns=places.own_columns(4 + len(resources)),
    )
