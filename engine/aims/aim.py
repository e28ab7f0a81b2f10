"""The interface of an aim, and of the program and the search in which it takes part."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from typing import Any, ClassVar, NamedTuple, Protocol, TypeVar

from engine.problem.arrays import Bools, Floats
from engine.problem.instance import Instance
from engine.problem.objective import Objective
from engine.problem.plan import Plan, Score
from engine.problem.settings import Settings
from engine.problem.wording import quoted

Found = TypeVar("Found")


class Context(NamedTuple):
    """What an aim's term is set from, and judged by."""

    instance: Instance
    settings: Settings
    score: Score
    """Of the plan so far."""
    settled: Bools
    """By case: whether it was placed earlier in the year."""
    lottery: Callable[[], Floats]
    """By migrant: the chances under a lottery, which take time to draw."""


class Goal(NamedTuple):
    """A linear term that is maximised, and then held at what was reached."""

    by_column: Floats
    reached: Callable[[Score], float]
    is_count: bool
    """If so it is solved exactly, and only when the search is asked to lift cases."""


class LinearProgram(Protocol):
    """The placement program, to which aims add columns, rows and goals."""

    instance: Instance
    has_rivals: bool
    chances: Any
    """Migrant x column, sparse."""
    value: Floats
    """By column."""

    def add_columns(self, count: int, *, continuous: bool = False) -> int:
        """Returns the number of the first. Continuous ones come last."""

    def add_rows(self, rows: Any, lower: Any, first: int = 0, own: Any = None) -> None:
        """`own` are further coefficients, for the columns from `first` on."""

    def add_goal(self, goal: Goal) -> None:
        """Goals are taken in the order in which they are added."""

    def require_balance(self, balance: float) -> None:
        """Each locality gets this part of its share of the people placed."""

    def prefer(self, pair_values: Floats) -> None:
        """These come before the value, which then only breaks ties."""


class Stages(Protocol[Found]):
    """The ways in which a search can take on an aim."""

    def refill(self, before: Found) -> Found:
        """Place whom the objective now says."""

    def rebalance(self, before: Found) -> Found:
        """Meet the objective's balance."""

    def improve(self, before: Found, aim: "Aim") -> Found:
        """Search on, with the same people placed."""


class Aim(ABC):
    """An aim's setting, term, program rows and sentences, in one place."""

    name: ClassVar[str]
    """Its field of `Settings`, which is None while it is not asked for."""
    label: ClassVar[str]
    options: ClassVar[tuple[str, ...]] = ()
    """Further fields of `Settings` that belong to it."""
    is_floor: ClassVar[bool] = False
    """It sets a floor under chances, and so means nothing without them."""
    counts_cases: ClassVar[bool] = False
    """Its term is a number of cases, which is a pair value only where nobody competes."""
    is_due_at_year_end: ClassVar[bool] = False
    """It changes a year's prices, so that a batch's search cannot see all that it costs."""

    @property
    def flag(self) -> str:
        """As an error message names it."""
        return f"{quoted(self.name)} (--{self.name.replace('_', '-')})"

    def check(self, instance: Instance, settings: Settings) -> None:  # noqa: B027
        """Raises an InputError if the tables lack what it goes by."""

    @abstractmethod
    def added_to(self, objective: Objective, context: Context) -> Objective:
        """The objective with this aim's term."""

    def add_rows(self, program: LinearProgram, objective: Objective) -> None:  # noqa: B027
        """States the term in the program, if the objective has it."""

    def meet(self, stages: Stages[Found], before: Found) -> Found:
        return stages.improve(before, self)

    def is_met(self, objective: Objective, instance: Instance, score: Score) -> bool:
        """Whether no search could do better by this term."""
        return False

    @abstractmethod
    def statement(self, settings: Settings) -> str:
        """The aim in a planner's words."""

    def statement_without_chances(self, settings: Settings) -> str | None:
        return None if self.is_floor else self.statement(settings)

    def unmet(self, objective: Objective, plan: Plan, context: Context) -> Iterator[str]:
        """Where the plan falls short of it, by the final scorer."""
        return iter(())
