"""What is believed about the rest of the year."""

from dataclasses import dataclass
from numbers import Real

from engine.problem.errors import InputError
from engine.problem.instance import Instance

_MOST_PEOPLE = 10**9


@dataclass(frozen=True, kw_only=True)
class Outlook:
    """What is believed about the rest of the year. With nothing given, nobody else is expected.

    Parameters
    ----------
    to_come : float, optional
        People still to come after those in the instance, as believed today.
    in_year : float, optional
        People expected in the whole year, as believed on its first day. With `elapsed`, it is
        corrected by the pace so far. `to_come` takes its place if both are given.
    like : Instance, optional
        An earlier caseload, which later arrivals are taken to resemble along with this year's.
    elapsed : float, optional
        The part of the year that has gone by, from 0 to 1, with this batch.
    arrived : tuple of float, optional
        By case, the part of the year that had gone by with its batch. It shows a change of pace
        or of mix.
    even_pace : bool
        Hold each locality near an even pace through the year.

    Raises
    ------
    InputError
        If a number is out of range.
    """

    to_come: float | None = None
    in_year: float | None = None
    like: Instance | None = None
    elapsed: float | None = None
    arrived: tuple[float, ...] = ()
    even_pace: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "arrived", tuple(map(float, self.arrived)))
        for people in (self.to_come, self.in_year):
            if people is not None and not _within(people, _MOST_PEOPLE):
                raise InputError(
                    f"The number of people expected is {people!r}; give a number from 0 to "
                    f"{_MOST_PEOPLE:,}."
                )
        for part in (*self.arrived, self.elapsed or 0):
            if not _within(part, 1):
                raise InputError(
                    f"The part of the year that has gone by is {part!r}; give a number from 0 to 1."
                )
        if self.elapsed is None and self.arrived:
            object.__setattr__(self, "elapsed", max(self.arrived))


def _within(number: object, most: float) -> bool:
    return isinstance(number, Real) and 0 <= float(number) <= most
