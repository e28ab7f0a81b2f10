"""What a project holds."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from engine.learning import ChanceModel
from engine.problem.arrays import Ints
from engine.problem.instance import Instance
from engine.problem.plan import Plan
from engine.problem.settings import Settings
from engine.project.year import Year


@dataclass(frozen=True)
class Override:
    """A decision that the planner made by hand.

    Parameters
    ----------
    case, locality : int
        Indices into the instance's names. A locality of -1 is left unplaced.
    locked : bool
        Whether a re-plan must keep it.
    reason : str
        In the planner's words.
    """

    case: int
    locality: int
    locked: bool
    reason: str


@dataclass(frozen=True, eq=False)
class Scenario:
    """A plan, with the capacities, jobs and locks under which it was made.

    Parameters
    ----------
    name : str
    capacity, jobs, locked_to : ndarray
        As in `Instance`. `jobs` is None if the instance has none.
    settings : Settings
        Its model and aims among them.
    plan : Plan
    overrides : tuple of Override
    region_capacity : mapping of str to int, optional
        By the name of each region that has a capacity.
    """

    name: str
    capacity: Ints
    jobs: Ints | None
    locked_to: Ints
    settings: Settings
    plan: Plan
    overrides: tuple[Override, ...] = ()
    region_capacity: Mapping[str, int] | None = None


@dataclass(frozen=True, eq=False)
class Project:
    """A planner's whole work.

    Parameters
    ----------
    instance : Instance
        The tables as they were loaded. In a year, every case so far and the whole year's quotas.
    settings : Settings
    plan : Plan, optional
        Not checked against the rules: work can be saved in the middle of a change.
    overrides : tuple of Override
    scenarios : tuple of Scenario
    baseline : Scenario, optional
        What the dashboard compares plans with.
    capacity, jobs, locked_to : ndarray, optional
        The present what-if values; None is as in the tables.
    learned : ChanceModel, optional
        Gives the chances of work, in place of those in `instance`.
    year : Year, optional
        The calendar, and what has been confirmed.
    mapping : mapping, optional
        How the latest files were read, as `read_instance` takes it.
    plan_outdated : bool
        Cases have arrived, or the forecast has changed, since `plan` was made.
    record : str, optional
        The agency's record with its log and earlier years, as text for the dashboard and
        `Record.from_project`. Changes to the other fields become further events in it.
    region_capacity : mapping of str to int, optional
        The present what-if values, by the name of each region.
    """

    instance: Instance
    settings: Settings
    plan: Plan | None = None
    overrides: tuple[Override, ...] = ()
    scenarios: tuple[Scenario, ...] = ()
    baseline: Scenario | None = None
    capacity: Ints | None = None
    jobs: Ints | None = None
    locked_to: Ints | None = None
    learned: ChanceModel | None = None
    year: Year | None = None
    mapping: Mapping[str, Any] | None = None
    plan_outdated: bool = False
    record: str | None = field(default=None, repr=False)
    region_capacity: Mapping[str, int] | None = None
