"""Where each case goes, and what that is worth."""

from dataclasses import dataclass

import numpy as np

from engine.problem.arrays import Floats, Ints, frozen
from engine.problem.errors import InputError
from engine.problem.instance import NOWHERE, Instance


@dataclass(frozen=True, eq=False)
class Plan:
    """Where each case goes. Plans that place every case alike are equal.

    Parameters
    ----------
    locality_of
        By case, an index into `Instance.localities`; -1 is unplaced.
    """

    locality_of: Ints

    def __post_init__(self) -> None:
        object.__setattr__(self, "locality_of", frozen(self.locality_of, np.int64))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Plan) and np.array_equal(self.locality_of, other.locality_of)

    def __hash__(self) -> int:
        return hash(self.locality_of.tobytes())

    def moved(self, case: int, locality: int) -> "Plan":
        locality_of = self.locality_of.copy()
        locality_of[case] = locality
        return Plan(locality_of)

    def people_by_locality(self, instance: Instance) -> Ints:
        placed = self.locality_of != NOWHERE
        return np.bincount(
            self.locality_of[placed], instance.case_size[placed], len(instance.localities)
        ).astype(np.int64)

    def people_placed(self, instance: Instance) -> int:
        return int(instance.case_size[self.locality_of != NOWHERE].sum())


def require_match(instance: Instance, plan: Plan) -> None:
    """Kernels do not check bounds, so a plan for other data must never reach them."""
    chosen = plan.locality_of
    if chosen.shape != (len(instance.cases),) or not (
        chosen.min() >= NOWHERE and chosen.max() < len(instance.localities)
    ):
        raise InputError("This plan was made for other cases or localities. Make a new plan.")


@dataclass(frozen=True, eq=False, kw_only=True)
class Score:
    """The final scorer's verdict on a plan.

    Attributes
    ----------
    model
        The name of the model that valued it.
    expected_employed, standard_error
        People in work, and the error of that figure where pools were simulated.
    by_locality
        Expected employed in each locality.
    chances
        Each migrant's chance of work; they add up to `expected_employed`.
    people_placed, people_unplaced
        People, not cases.
    exact
        No pool had to be simulated.
    pair_value
        The objective's values for each case and locality, added up.
    """

    model: str
    expected_employed: float
    standard_error: float
    by_locality: Floats
    chances: Floats
    people_placed: int
    people_unplaced: int
    exact: bool = False
    pair_value: float = 0.0

    @property
    def value(self) -> float:
        """The whole objective."""
        return self.expected_employed + self.pair_value
