"""From the tables to the instance that is planned: learned chances, what-ifs, and the year."""

from dataclasses import replace
from typing import Any

import numpy as np

from engine.learning import ChanceModel
from engine.problem.instance import NOWHERE, Instance
from engine.project import Override, Project, Scenario, Year
from engine.year import mid_year

WHAT_IFS = ("capacity", "jobs", "locked_to")


def with_chances(
    tables: Instance, learned: ChanceModel | None, model: str | None, year: Year | None = None
) -> Instance:
    """Learned chances depend on the model, and on how many share the year's jobs."""
    if learned is None:
        return tables
    if year is None:
        return learned.apply(tables, model).instance
    # Nothing is known about a baby, who would otherwise pass for an average job seeker.
    babies = {event.migrant for event in year.events if event.kind == "birth"}
    seeking = learned.seekers(tables) & [name not in babies for name in tables.migrants]
    to_come = max(people_in_year(year, tables) - tables.people, 0)
    return learned.apply(tables, model, to_come=to_come, seeking=seeking).instance


def people_in_year(year: Year, tables: Instance) -> int:
    """As believed on the first day; failing that, the earlier year's people or the quotas."""
    if year.expected is not None:
        return year.expected
    return year.like.people if year.like else int(tables.capacity.sum())


def within_year(instance: Instance, year: Year | None) -> Instance:
    return instance if year is None else mid_year(instance, year.placed(instance))


def applied(tables: Instance, what_ifs: dict[str, Any], year: Year | None) -> Instance:
    changes = {name: value for name, value in what_ifs.items() if value is not None}
    return within_year(replace(tables, **changes), year)


def what_ifs_of(source: Instance | Project | Scenario) -> dict[str, Any]:
    return {name: getattr(source, name) for name in WHAT_IFS}


def own_what_ifs(
    instance: Instance, tables: Instance, year: Year | None, overrides: tuple[Override, ...]
) -> dict[str, Any]:
    """Without the locks and stretched quotas that confirmations bring, which may be taken back."""
    if year is None:
        return what_ifs_of(instance)
    placed = year.placed(instance)
    locked_to = np.where(placed.locality_of == NOWHERE, instance.locked_to, tables.locked_to)
    for override in overrides:
        if override.locked:
            locked_to[override.case] = override.locality
    stretched = np.maximum(tables.capacity, placed.people_by_locality(instance))
    capacity = np.where(instance.capacity == stretched, tables.capacity, instance.capacity)
    return what_ifs_of(instance) | {"locked_to": locked_to, "capacity": capacity}
