"""Invented instances, drawn as in the paper's four sweeps."""

from numbers import Integral

import numpy as np

from engine.problem.arrays import Ints
from engine.problem.errors import InputError
from engine.problem.instance import Instance

SWEEPS = {
    "migrants": (100, 120, 140, 160, 180, 200),
    "localities": (16, 18, 20, 22, 24, 26, 28, 30),
    "jobs": (60, 70, 80, 90, 110, 120, 130, 140),
    "professions": (5, 10, 15, 20, 25, 30),
}
# Every locality needs a job and every profession a migrant, and both sweeps have 100 of those.
VALUE_RANGES = {
    "migrants": (1, 100_000),
    "localities": (1, 100),
    "jobs": (1, 100_000),
    "professions": (1, 100),
}
_MIGRANTS = 100
_LOCALITIES = 10
_FIXED_JOBS = 50


def generate(sweep: str, value: int, seed: int = 0, *, by_locality: bool = False) -> Instance:
    """Invent an instance like those of the paper.

    Parameters
    ----------
    sweep
        "migrants", "localities", "jobs" or "professions".
    value
        How many of those it has.
    seed
        The same seed gives the same instance.
    by_locality
        Draw a probability for each migrant and locality. The paper's tables have one a migrant.

    Returns
    -------
    Instance

    Raises
    ------
    InputError
        If there is no such sweep, or a number is out of range.
    """
    require_sweep(sweep, value)
    if not isinstance(seed, Integral) or seed < 0:
        raise InputError(f"The seed is {seed!r}; give a whole number, 0 or more.")
    random = np.random.default_rng([seed, list(SWEEPS).index(sweep), value])
    migrants = value if sweep == "migrants" else _MIGRANTS
    localities = value if sweep == "localities" else _LOCALITIES
    professions = value if sweep == "professions" else 2

    if sweep == "professions":
        profession_of = _at_least_one_each(random, migrants, professions)
    else:
        profession_of = _evenly(migrants, professions)

    if sweep == "jobs":
        fixed = min(_FIXED_JOBS, value)
        job_profession = np.repeat([0, 1], [value - fixed, fixed])
        job_locality = random.integers(localities, size=value)
        capacity = np.full(localities, migrants // localities)
    else:
        job_profession = random.permutation(profession_of)
        if sweep == "localities":
            job_locality = _at_least_one_each(random, migrants, localities)
        else:
            job_locality = _evenly(migrants, localities)
        capacity = np.bincount(job_locality, minlength=localities)

    jobs = np.zeros((localities, professions), np.int64)
    np.add.at(jobs, (job_locality, job_profession), 1)
    # Short decimals survive a spreadsheet, so a saved instance is the same instance.
    probability = random.random((migrants, localities if by_locality else 1)).round(6)
    return Instance(
        migrants=_names("M", migrants),
        localities=_names("L", localities),
        professions=_names("P", professions),
        profession_of=profession_of,
        capacity=capacity,
        jobs=jobs,
        probability=probability,
    )


def require_sweep(sweep: str, value: int) -> None:
    if sweep not in SWEEPS:
        raise InputError(f"There is no sweep “{sweep}”; choose one of {', '.join(SWEEPS)}.")
    least, most = VALUE_RANGES[sweep]
    if not (isinstance(value, Integral) and least <= value <= most):
        raise InputError(
            f"The number of {sweep} is {value!r}; give a whole number from {least} to {most:,}."
        )


def _evenly(items: int, groups: int) -> Ints:
    return np.arange(items) * groups // items


def _at_least_one_each(random: np.random.Generator, items: int, groups: int) -> Ints:
    return np.concatenate([np.arange(groups), random.integers(groups, size=items - groups)])


def _names(prefix: str, count: int) -> tuple[str, ...]:
    return tuple(f"{prefix}{number}" for number in range(1, count + 1))
