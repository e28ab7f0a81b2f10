"""How much the prover may do."""

from collections.abc import Callable
from dataclasses import dataclass
from math import inf


@dataclass
class Allowance:
    """Work is counted in nominal seconds, so it ends at the same point however busy the machine."""

    work: float = inf
    time_gone: Callable[[], float] = lambda: 0.0
    """The share of the caller's own time limit, if there is one."""
    worked: float = 0.0

    @property
    def fraction(self) -> float:
        return min(1.0, max(self.worked / self.work, self.time_gone()))

    def spend(self, work: float) -> bool:
        """Count this work, and say whether the allowance is used up."""
        self.worked += work
        return self.worked >= self.work
