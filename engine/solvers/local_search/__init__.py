"""Our own solver: annealing, with a bound and where possible a proof alongside."""

from engine.solvers.local_search.search import auto

__all__ = ["auto"]
