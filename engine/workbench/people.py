"""What a plan means for people, groups and localities, as tables to show."""

from collections.abc import Collection, Sequence

import numpy as np
import pandas as pd

from engine.models.registry import seekers
from engine.problem.arrays import Ints
from engine.problem.instance import NO_PROFESSION, NOWHERE, Instance
from engine.workbench.outcome import Outcome

UNPLACED = "Unplaced"
LOW_CHANCE = 0.05
ORDERS = ("Case", "Locality", "Profession", "Chance of work")
SHARES = ("Chance of work", "Share in work")
OF_WORK = (
    *(*SHARES, "Job seekers", "Expected in work", "Change in work", "Difference", "Model", "Jobs"),
    *("Change overall", "Change now", "Change later", "Worth of a place"),
)


def as_shown(table: pd.DataFrame, instance: Instance) -> pd.DataFrame:
    """Without the columns that speak of work, where nobody has a chance of it."""
    return table if instance.has_chances else table.drop(columns=list(OF_WORK), errors="ignore")


def assignments(outcome: Outcome) -> pd.DataFrame:
    """A row for each migrant, indexed by their number."""
    instance, case_of = outcome.instance, outcome.instance.case_of
    notes = outcome.unplaced | outcome.notes
    seeking = seekers(instance, outcome.score.model) > 0
    return pd.DataFrame(
        {
            "Person": instance.migrants,
            "Case": _names(instance.cases, case_of),
            "Profession": _names(instance.professions, instance.profession_of),
            "Locality": _names(instance.localities, outcome.plan.locality_of[case_of], UNPLACED),
            "Chance of work": np.where(seeking, outcome.score.chances, np.nan),
            "Note": [notes.get(case, "") for case in case_of.tolist()],
        }
    )


def selected(
    table: pd.DataFrame,
    *,
    localities: Collection[str] = (),
    professions: Collection[str] = (),
    search: str = "",
    order: str = "Case",
) -> pd.DataFrame:
    """Filter and sort `assignments`. Cases keep the order of the tables, and stay together."""
    table = table.iloc[np.argsort(pd.factorize(table["Case"])[0], kind="stable")]
    if localities:
        table = table[table["Locality"].isin(localities)]
    if professions:
        table = table[table["Profession"].isin(professions)]
    if search := search.strip():
        found = [
            table[column].str.contains(search, case=False, regex=False)
            for column in ("Person", "Case")
        ]
        table = table[found[0] | found[1]]
    if order == "Case":
        return table
    return table.sort_values(order, kind="stable", key=lambda column: column.replace("", None))


def by_locality(outcome: Outcome) -> pd.DataFrame:
    instance = outcome.instance
    where = outcome.plan.locality_of[instance.case_of]
    seeking = seekers(instance, outcome.score.model)
    placed = where != NOWHERE
    seekers_placed = np.bincount(where[placed], seeking[placed], len(instance.localities))
    return pd.DataFrame(
        {
            "Locality": instance.localities,
            "Capacity": instance.capacity,
            "People placed": outcome.plan.people_by_locality(instance),
            "Job seekers": seekers_placed.astype(np.int64),
            "Expected in work": outcome.score.by_locality,
        }
    )


def by_region(outcome: Outcome) -> pd.DataFrame:
    """The regions that have a limit."""
    instance = outcome.instance
    placed = instance.regions.totals(outcome.plan.people_by_locality(instance).astype(np.float64))
    table = pd.DataFrame(instance.rules.regions, columns=["Region", "Capacity", "Minimum"])
    return table.astype({"Capacity": "Int64"}).assign(**{"People placed": placed.astype(np.int64)})


def job_seekers(instance: Instance, model: str) -> int | None:
    """Before there are chances, only professions can tell; None if there are none of those."""
    if instance.has_chances:
        return int(seekers(instance, model).sum())
    return int((instance.profession_of != NO_PROFESSION).sum()) or None


def seekers_and_jobs(instance: Instance) -> pd.DataFrame:
    """By profession, before any plan. The instance must have a jobs table."""
    assert instance.jobs is not None
    seeking = instance.profession_of != NO_PROFESSION
    if instance.has_chances:
        seeking &= seekers(instance, instance.default_model) > 0
    professions = instance.profession_of[seeking]
    return pd.DataFrame(
        {
            "Profession": instance.professions,
            "Job seekers": np.bincount(professions, minlength=len(instance.professions)),
            "Open jobs": instance.jobs.sum(axis=0),
        }
    )


def groupings(instance: Instance) -> dict[str, Sequence[str]]:
    """The ways to group people: each gives a label for every migrant."""
    ways: dict[str, Sequence[str]] = {}
    if instance.professions:
        ways["Profession"] = _names(instance.professions, instance.profession_of)
    ways["Family size"] = [str(size) for size in instance.case_size[instance.case_of]]
    for header, texts in instance.migrant_columns:
        ways[f"{header} (your column)" if header in ways else header] = texts
    return ways


def by_group(outcome: Outcome, labels: Sequence[str]) -> pd.DataFrame:
    """Outcomes for each label, the worst served first."""
    instance = outcome.instance
    unplaced = outcome.plan.locality_of[instance.case_of] == NOWHERE
    rows = pd.DataFrame(
        {
            "Group": [label or "(none)" for label in labels],
            "People": instance.size,
            "Unplaced": instance.size * unplaced,
            "Job seekers": seekers(instance, outcome.score.model),
            "Expected in work": outcome.score.chances,
        }
    )
    groups = rows.groupby("Group", as_index=False).sum()
    groups["Share in work"] = groups["Expected in work"] / groups["Job seekers"].replace(0, np.nan)
    return groups.sort_values("Share in work", kind="stable", ignore_index=True)


def almost_no_chance(outcome: Outcome, below: float = LOW_CHANCE) -> pd.DataFrame:
    """Job seekers who are placed where they are very unlikely to find work."""
    table = assignments(outcome).drop(columns="Note")
    placed = outcome.plan.locality_of[outcome.instance.case_of] != NOWHERE
    table = table[placed & (table["Chance of work"] < below)]
    return table.sort_values("Chance of work", kind="stable")


def unplaced_cases(outcome: Outcome) -> pd.DataFrame:
    cases = list(outcome.unplaced)
    return pd.DataFrame(
        {
            "Case": [outcome.instance.cases[case] for case in cases],
            "People": outcome.instance.case_size[cases],
            "Why": list(outcome.unplaced.values()),
        }
    )


def decisions(outcome: Outcome) -> pd.DataFrame:
    """The moves and holds that stand."""
    instance = outcome.instance
    decided = (*(f"Locked to {name}" for name in instance.localities), "On hold")
    return pd.DataFrame(
        [
            (instance.cases[one.case], decided[one.locality], one.reason)
            for one in outcome.overrides
        ],
        columns=["Case", "Decision", "Reason"],
    )


def moves(before: Outcome, after: Outcome) -> pd.DataFrame:
    """The cases that two plans place differently, indexed by their number."""
    instance = after.instance
    cases = np.flatnonzero(before.plan.locality_of != after.plan.locality_of)
    change = np.bincount(instance.case_of, after.score.chances - before.score.chances)
    return pd.DataFrame(
        {
            "Case": _names(instance.cases, cases),
            "People": instance.case_size[cases],
            "From": _names(instance.localities, before.plan.locality_of[cases], UNPLACED),
            "To": _names(instance.localities, after.plan.locality_of[cases], UNPLACED),
            "Change in work": change[cases],
        },
        index=cases,
    )


def cell_text(column: str, value: object) -> str:
    """A cell of one of these tables, where it is shown as text."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        if pd.isna(value):
            return ""
        return f"{value:.0%}" if column in SHARES else f"{value:,.1f}"
    return f"{value:,}" if isinstance(value, int) else str(value)


def _names(names: tuple[str, ...], indices: Ints, missing: str = "") -> list[str]:
    with_missing = (*names, missing)  # Index -1 finds the last.
    return [with_missing[index] for index in indices.tolist()]
