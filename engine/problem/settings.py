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
    "wishes": (Real, 0, 100),
    "least_chance": (Real, 0, 1000),
    "balance": (Real, 0, 1),
}

# The aims beyond employment, in the order in which a search takes them on.
AIMS = ("priority", "balance", "least_chance", "fair_by", "wishes")
# The settings that say what the best plan is. The others say how to look for it.
_QUESTION = ("model", "allow_unplaced", *AIMS, "priority_order", "without_chances")


@dataclass(frozen=True, kw_only=True)
class Settings:
    """What is asked of a search. None leaves the choice to the instance or the algorithm.

    Parameters
    ----------
    model, algorithm
        Names in `MODELS` and `ALGORITHMS`.
    seed
        Without `seconds`, the same seed gives the same plan.
    evaluations, seconds
        Limits for the search. With aims, the stages share the seconds and each has the evaluations.
    samples
        Search with the paper's plain estimator, at this many simulations a pool.
    allow_unplaced
        Maximise employment alone, instead of first placing as many people as possible.
    mutation_probability
        The paper's p_m: how often GSEMO-S and GSEMO-SR flip bits instead of swapping.
    population_size
        For NSGA-II and MOEA/D.
    move_cost
        With a starting plan, `auto` moves a case only for more expected employment than this.
    priority
        A column of migrants. As many as can be are placed of priority 1, then of 2, and so on.
    priority_order
        The words of that column, most urgent first, if it does not hold numbers.
    wishes
        Meet families' wishes, giving up at most this percentage of employment.
    least_chance
        Leave as few cases as possible whose job seekers' chances add up to less than this.
    fair_by
        A column of migrants. No group of it does worse than under a lottery.
    balance
        Each locality gets at least this part of its share, by capacity, of the people placed.
    without_chances
        Ignore chances of work. Plan by the rules, whom to place, priority and any wishes, and then
        bring each locality near its share by capacity.

    Raises
    ------
    InputError
        If a number is out of range.
    """

    model: str | None = None
    algorithm: str = "auto"
    seed: int = 0
    evaluations: int | None = None
    seconds: float | None = None
    samples: int | None = None
    allow_unplaced: bool = False
    mutation_probability: float = 0.5
    population_size: int | None = None
    move_cost: float = 0.0

    priority: str | None = None
    priority_order: tuple[str, ...] = ()
    wishes: float | None = None
    least_chance: float | None = None
    fair_by: str | None = None
    balance: float | None = None
    without_chances: bool = False

    @property
    def aims(self) -> tuple[str, ...]:
        """The names of the aims beyond employment that are set."""
        return tuple(name for name in AIMS if getattr(self, name) is not None)

    def question(self, default_model: str | None = None) -> dict[str, Any]:
        """The settings that define the objective, by name. Equal ones ask for the same plan."""
        question = {name: getattr(self, name) for name in _QUESTION}
        return question | {"model": self.model or default_model}

    def __post_init__(self) -> None:
        object.__setattr__(self, "priority_order", tuple(self.priority_order))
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
