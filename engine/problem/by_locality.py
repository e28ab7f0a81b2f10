"""Tables with a column for each locality, or a single column that holds for all of them."""

from typing import Any

from engine.problem.arrays import Floats


def column_of(table: Floats, localities: Any) -> Any:
    """The column that holds for a locality, or for each of several. Kernels call it too."""
    return localities * (table.shape[1] > 1)


def values_at(table: Floats, rows: Any, localities: Any) -> Floats:
    values: Floats = table[rows, column_of(table, localities)]
    return values
