"""The terms in which `schema` describes a table."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal, TypeAlias

from engine.problem.text import words

NumberKind: TypeAlias = Literal["count", "amount", "measure", "chance", "flag", "rank"]
NAMES_OF = {
    "migrant": "migrants",
    "case": "cases",
    "locality": "localities",
    "profession": "professions",
}
"""For each kind of name, the field of `Instance` that lists them."""


@dataclass(frozen=True)
class Column:
    name: str
    holds: Literal["name", "list"] | NumberKind
    other_names: str = ""
    """Separated by commas, as `words` spells them. Earlier ones are preferred."""
    meaning: str = ""
    attribute: str = ""
    """The field of `Instance` that stores it."""
    default: float = math.nan
    """What an empty cell stands for."""
    required: bool = False
    refers_to: str = ""
    """A key of `NAMES_OF`, if it is stored as positions among those names."""
    by_case: bool = False
    """Whether it is stored once for a case, and written on each of the case's rows."""
    summed: bool = False
    """Whether a mapping may give it as the sum of several columns."""

    @property
    def is_text(self) -> bool:
        return self.holds in ("name", "list")

    @property
    def number_kind(self) -> NumberKind:
        assert self.holds != "name" and self.holds != "list"
        return self.holds

    @property
    def headers(self) -> tuple[str, ...]:
        return tuple(filter(None, [words(self.name), *self.other_names.split(", ")]))

    def but(self, *, first: str = "", last: str = "", **changes: Any) -> "Column":
        """The column as one table has it, with further names before or after its usual ones."""
        return replace(self, other_names=f"{first}, {self.other_names}, {last}", **changes)


@dataclass(frozen=True)
class Matrix:
    """A number for each pair of names. Files may hold it long, or wide either way round."""

    down: str
    across: str
    """Keys of `NAMES_OF`: the rows and the columns of the array in `Instance`."""
    written_long: bool = False
    sparse: bool = False
    """Whether default values are written as empty cells."""
    unstated: float | None = None
    """If given, the editor offers the table to an instance that lacks it, filled with this."""


@dataclass(frozen=True)
class TableSchema:
    about: str
    columns: tuple[Column, ...]
    """In a matrix, the last one holds the numbers."""
    required: bool = False
    matrix: Matrix | None = None
    per_resource: tuple[Column, ...] = ()
    """Columns that come once for each further capacity X, headed by their name and then X."""
    own_columns: str = ""
    """The field of `Instance` that keeps the user's other columns."""
    problems: str = ""
    """If a faulty table is to stop nothing, the field of `Instance` that keeps its problems."""
    singular: str = ""
    file_words: str = ""
    """A pattern for the names of files that are guessed to be this table."""
    signatures: tuple[frozenset[str], ...] = ()
    """A file of any name is taken for this table if it alone has one of these sets of columns."""
    examples: tuple[str, ...] = ()
    """The template's sheet, header first, with cells separated by commas."""

    @cached_property
    def by_name(self) -> dict[str, Column]:
        return {column.name: column for column in self.columns}

    @property
    def value(self) -> Column:
        return self.columns[-1]

    def column(self, field: str) -> Column | None:
        """The definition of a field such as `size` or `uses school`."""
        prefix, _, resource = field.partition(" ")
        further = (one for one in self.per_resource if one.name == prefix and resource.strip())
        return self.by_name.get(field) or next(further, None)
