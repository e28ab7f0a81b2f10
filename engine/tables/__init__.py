"""Files to instance, and plan to files.

Bytes become grids of text (`sources`), grids become tables with known columns (`table`), and
tables become an instance (`reading`). Each step adds to one list of problems and notices.
"""

from engine.tables.export.plans import plan_bytes, write_plan
from engine.tables.export.writing import write_instance
from engine.tables.readers.plans import LoadedPlan, read_plan
from engine.tables.readers.reading import Loaded, read_instance

__all__ = [
    "Loaded",
    "LoadedPlan",
    "plan_bytes",
    "read_instance",
    "read_plan",
    "write_instance",
    "write_plan",
]
