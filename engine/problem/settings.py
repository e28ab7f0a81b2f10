"""What a caller can ask of a search."""

from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any

from engine.problem.errors import InputError

# Name: (kind, least, most).
_RANGES: dict[str, tuple[Any, float, float]] = {
    "seed": (Integral, 0, 2**63 - 1),
    "evaluations": (Integral, 1, 2**62),
    "seconds": (Real, 0.001, 10**7),
    "samples": (Integral, 1, 10**6),
    "mutation_probability": (Real, 0, 1),
    "population_size": (Integral, 2, 10**5),
    "move_cost": (Real, 0, 1000),
}


@dataclass(frozen=True, kw_only=True)
class Settings:
    """None leaves the choice to the instance or the algorithm."""

    model: str | None = None
    algorithm: str = "auto"
    seed: int = 0
    evaluations: int | None = None
    seconds: float | None = None
    samples: int | None = None
    """Search with the paper's plain estimator, at this many simulations a pool."""
    allow_unplaced: bool = False
    """Maximise employment alone, instead of first placing as many people as possible."""
    mutation_probability: float = 0.5
    """The paper's p_m: how often GSEMO-S and GSEMO-SR flip bits instead of swapping."""
    population_size: int | None = None
    """For NSGA-II and MOEA/D."""
    move_cost: float = 0.0
    """With a starting plan, `auto` moves a case only for more expected employment than this."""

    def __post_init__(self) -> None:
        problems = []
        for name, (kind, least, most) in _RANGES.items():
            value = getattr(self, name)
            if value is None and getattr(Settings, name) is None:
                continue
            if not (isinstance(value, kind) and least <= value <= most):
                number = "a whole number" if kind is Integral else "a number"
                problems.append(
                    f"The setting “{name}” is {value!r}; give {number} from {least} to {most}."
                )
        if problems:
            raise InputError(problems)
