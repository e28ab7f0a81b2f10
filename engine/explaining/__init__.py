"""Why each case is where it is, from the tables and the plan alone."""

from engine.explaining.placements import placement_reasons

__all__ = ["placement_reasons"]
