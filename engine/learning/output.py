"""Learned chances as a wide `probabilities` table."""

import numpy as np

from engine.problem.instance import Instance
from engine.tables.formats.delimited import csv_bytes
from engine.tables.formats.grid import Cell
from engine.tables.formats.workbook_writer import workbook_bytes


def probabilities_bytes(instance: Instance, as_workbook: bool = False) -> bytes:
    """The row of someone who is not seeking work is empty."""
    shape = len(instance.migrants), len(instance.localities)
    rows: list[list[Cell]] = [["migrant", *instance.localities]]
    for name, chances in zip(
        instance.migrants, np.broadcast_to(instance.probability, shape).round(6), strict=True
    ):
        rows.append([name, *(None if np.isnan(chance) else chance for chance in chances.tolist())])
    return workbook_bytes({"probabilities": rows}) if as_workbook else csv_bytes(rows)
