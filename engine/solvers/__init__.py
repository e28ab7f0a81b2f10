"""The algorithms, behind one interface."""

from engine.solvers.evolutionary.evolution import paper_budget
from engine.solvers.registry import ALGORITHMS

__all__ = ["ALGORITHMS", "paper_budget"]
