"""The algorithms, behind one interface."""

from engine.solvers.registry import ALGORITHMS

__all__ = ["ALGORITHMS"]
