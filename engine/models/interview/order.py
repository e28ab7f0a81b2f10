"""The exact outcome of interviews in one given order."""

from engine.native.compiling import subroutine
from engine.problem.arrays import Floats

_NEGLIGIBLE = 1e-13


@subroutine
def interview_next(
    law: Floats, fewest: int, most: int, chance: float, jobs: int
) -> tuple[float, int, int]:
    """Advance the law of the number hired by one person, and return their chance of work.

    The law is held only from `fewest` to `most`, which keeps a step short in a large pool.
    """
    miss = (1.0 - chance) ** (jobs - most)
    hired = 0.0
    law[most + 1] = 0.0
    for count in range(most, fewest - 1, -1):
        moving = law[count] * (1.0 - miss)
        law[count] -= moving
        law[count + 1] += moving
        hired += moving
        miss *= 1.0 - chance
    if law[most + 1] > _NEGLIGIBLE:
        most += 1
    while law[fewest] < _NEGLIGIBLE and fewest < most:
        fewest += 1
    return hired, fewest, most
