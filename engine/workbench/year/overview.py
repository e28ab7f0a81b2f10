"""Where the year stands, as sentences and tables. All of it is plain text."""

import math
from datetime import date

import numpy as np
import pandas as pd

from engine.problem.wording import counted, head_count, listed
from engine.record.rows import YearRow
from engine.workbench.advice import extra_places_in_a_year
from engine.workbench.deciding import placed_now
from engine.workbench.outcome import Outcome
from engine.workbench.people import as_shown
from engine.workbench.state import State
from engine.workbench.year.families import is_overdue
from engine.workbench.year.steps import in_words, snapshot_of, year_of
from engine.year import BatchPlan

# By the least share of imagined years in which a locality fills up.
_SCARCITY = ((0.8, "Likely to fill up"), (0.3, "May fill up"), (0.0, "Room to spare"))
_NEARLY_FULL = 0.95
_MOST_NAMED = 3
# Less than this, in people in work, would be shown as 0.00.
_NOTICEABLE = 0.005


def calendar(state: State) -> str:
    year, places = year_of(state), int(state.tables.capacity.sum())
    used = state.placed.people_placed(state.tables)
    week, weeks = (_week(year, day) for day in (year.as_of, year.last_day))
    how = "offered or confirmed" if offered(state) else "confirmed"
    share = f" ({used / places:.0%})" if places else ""
    return (
        f"Week {week} of {weeks}, as of {in_words(year.as_of)}: {used:,} of "
        f"{counted(places, 'place')} {how}{share}, with {year.elapsed():.0%} of the year gone."
    )


def batch_headline(state: State, outcome: Outcome) -> str:
    cases = placed_now(state, outcome)
    people = head_count(int(state.tables.case_size[cases].sum()))
    verb = "is" if len(cases) == 1 else "are"
    return f"{counted(len(cases), 'case')} ({people}) {verb} ready to confirm"


def held(state: State) -> list[int]:
    return [case for case in state.open_cases.tolist() if state.instance.is_held(case)]


def offered(state: State) -> list[str]:
    """The cases that wait for a locality's reply."""
    snapshot = snapshot_of(state)
    return [snapshot.name(case) for case in snapshot.cases if case.status == "offered"]


def waiting(state: State, outcome: Outcome) -> str | None:
    cases = np.setdiff1d(state.open_cases, [*placed_now(state, outcome), *held(state)])
    if not len(cases):
        return None
    return (
        f"No place in this plan for {listed([state.tables.cases[case] for case in cases])} "
        f"({head_count(int(state.tables.case_size[cases].sum()))})."
    )


def overdue(state: State, today: date) -> str | None:
    count = sum(is_overdue(case, today) for case in snapshot_of(state).cases)
    return f"{counted(count, 'reply is', 'replies are')} overdue." if count else None


def to_come(foresight: BatchPlan) -> str:
    forecast = foresight.forecast
    if not forecast.high:
        return "Nobody else is expected this year."
    spread = f"probably {forecast.low:,} to {forecast.high:,}"
    return f"Still to come this year: about {head_count(forecast.people)} ({spread})."


def pace(foresight: BatchPlan) -> str:
    """Empty unless an even pace was asked for."""
    has_work = foresight.result.score.chances.any()
    if foresight.pace_cost is None or not (len(foresight.batch) and has_work):
        return ""
    if foresight.pace_cost < _NOTICEABLE:
        return "Holding an even pace costs nothing measurable in this batch."
    return f"Holding an even pace costs about {foresight.pace_cost:,.2f} in work in this batch."


def heading(state: State, foresight: BatchPlan) -> str:
    places = counted(int(state.tables.capacity.sum()), "place")
    people = head_count(round(foresight.heading.sum()))
    filled = f"The year is heading for about {people} placed, against {places}."
    return f"{filled} {to_come(foresight)} {_scarcest(state, foresight)}".strip()


def quota_table(state: State, foresight: BatchPlan | None) -> pd.DataFrame:
    tables, used = state.tables, state.placed.people_by_locality(state.tables)
    planned = state.current.plan.people_by_locality(tables) if state.current else used
    on_offer = np.zeros_like(used)
    for case in snapshot_of(state).caseload_rows:
        if case.status == "offered":
            on_offer[state.caseload.locality_at[case.locality]] += case.people
    table: dict[str, object] = {
        "Locality": tables.localities,
        "Quota": tables.capacity,
        "Confirmed": used - on_offer,
        **({"Offered": on_offer} if on_offer.any() else {}),
        "This batch": planned - used,
        "Left": tables.capacity - planned,
        "At an even pace": np.rint(tables.capacity * year_of(state).elapsed()).astype(int),
    }
    if tables.minimum.any():
        table["Minimum"] = tables.minimum
    if foresight is not None:
        table["Heading for"] = np.maximum(np.rint(foresight.heading).astype(int), planned)
        heading, regions = np.maximum(foresight.heading, planned), tables.regions
        is_tight = heading >= _NEARLY_FULL * tables.capacity
        chance_full = np.maximum(foresight.chance_full, _SCARCITY[1][0] * is_tight)
        region_used = regions.by_locality(regions.totals(heading) / np.maximum(regions.upper, 1), 0)
        table["Places"] = list(map(_scarcity, tables.capacity - planned, chance_full, region_used))
        table["Worth of a place"] = foresight.price
    return as_shown(pd.DataFrame(table), state.instance)


def quota_warnings(state: State, foresight: BatchPlan | None) -> list[str]:
    tables, found = state.tables, []
    used = state.placed.people_by_locality(tables)
    over = [tables.localities[at] for at in np.flatnonzero(used > tables.capacity)]
    if over:
        found.append(f"Over quota, so taking nobody more: {listed(over)}.")
    limits = zip(tables.rules.regions, tables.regions.totals(used.astype(np.float64)), strict=True)
    if over := [
        one.name for one, held in limits if one.capacity is not None and held > one.capacity
    ]:
        found.append(f"Over the region's limit, so taking nobody more: {listed(over)}.")
    if foresight is not None:
        planned = state.current.plan.people_by_locality(tables) if state.current else used
        left = int(np.maximum(tables.capacity - planned, 0).sum())
        if foresight.forecast.people > left:
            found.append(
                f"More people are expected (about {foresight.forecast.people:,}) than there are "
                f"places left ({left:,})."
            )
        short = np.flatnonzero(np.maximum(np.rint(foresight.heading), used) < tables.minimum)
        if len(short):
            names = listed([tables.localities[at] for at in short])
            found.append(f"Heading for less than the year's minimum: {names}.")
    return found


def _week(year: YearRow, day: date) -> int:
    """A day or two left over at the end count towards the last week."""
    weeks = max(round(((year.last_day - year.first_day).days + 1) / 7), 1)
    return min(math.ceil(((day - year.first_day).days + 1) / 7), weeks)


def _scarcest(state: State, foresight: BatchPlan) -> str:
    names = [
        state.tables.localities[one.locality]
        for one in extra_places_in_a_year(foresight)[:_MOST_NAMED]
    ]
    return f"A further place would help most in {listed(names)}." if names else ""


def _scarcity(left: int, chance_full: float, region_used: float) -> str:
    if left <= 0:
        return "Over quota" if left < 0 else "Full"
    if region_used >= _NEARLY_FULL and chance_full < _SCARCITY[1][0]:
        return "Its region may fill up"
    return next(word for least, word in _SCARCITY if chance_full >= least)
