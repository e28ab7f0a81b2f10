"""Where the year stands, as sentences and tables. All of it is plain text."""

import math
from collections.abc import Sequence
from datetime import date

import numpy as np
import pandas as pd

from engine.problem.arrays import Floats, Ints
from engine.problem.instance import NOWHERE
from engine.problem.wording import counted, head_count, listed
from engine.project import Year
from engine.workbench.inputs import own_what_ifs
from engine.workbench.outcome import Outcome
from engine.workbench.state import State
from engine.workbench.year.confirming import placed_now
from engine.workbench.year.recording import in_words, year_of
from engine.year import BatchPlan

# By the least share of imagined years in which a locality fills up.
_SCARCITY = ((0.8, "Likely to fill up"), (0.3, "May fill up"), (0.0, "Room to spare"))
_ESTIMATES = ("Adds now", "Costs later", "Best today, if nobody else were coming")
_MOST_NAMED = 3
# Less than this, in people in work, would be shown as 0.00.
_NOTICEABLE = 0.005


def calendar(state: State) -> str:
    year, places = year_of(state), int(state.tables.capacity.sum())
    used = state.placed.people_placed(state.tables)
    week, weeks = (_week(year, day) for day in (year.as_of, year.last_day))
    share = f" ({used / places:.0%})" if places else ""
    return (
        f"Week {week} of {weeks}, as of {in_words(year.as_of)}: {used:,} of "
        f"{counted(places, 'place')} confirmed{share}, with {year.elapsed():.0%} of the year gone."
    )


def batch_headline(state: State, outcome: Outcome) -> str:
    cases = placed_now(state, outcome)
    people = head_count(int(state.tables.case_size[cases].sum()))
    verb = "is" if len(cases) == 1 else "are"
    return f"{counted(len(cases), 'case')} ({people}) {verb} ready to confirm"


def waiting(state: State, outcome: Outcome) -> str | None:
    cases = np.setdiff1d(state.open_cases, placed_now(state, outcome))
    if not len(cases):
        return None
    return (
        f"No place in this plan for {listed([state.tables.cases[case] for case in cases])} "
        f"({head_count(int(state.tables.case_size[cases].sum()))}). A case without a place stays "
        "open, and is planned again with the next batch."
    )


def has_what_ifs(state: State) -> bool:
    """Whether capacities or jobs that were tried on the Plan page are still in force."""
    tables = state.tables
    tried = own_what_ifs(state.instance, tables, state.year, state.overrides)
    return not all(np.array_equal(tried[n], getattr(tables, n)) for n in ("capacity", "jobs"))


def to_come(foresight: BatchPlan) -> str:
    forecast = foresight.forecast
    if not forecast.high:
        return "Nobody else is expected this year."
    spread = f"probably {forecast.low:,} to {forecast.high:,}"
    return f"Still to come this year: about {head_count(forecast.people)} ({spread})."


def pace(foresight: BatchPlan) -> str:
    """Empty unless an even pace was asked for."""
    if foresight.pace_cost is None or not len(foresight.batch):
        return ""
    if foresight.pace_cost < _NOTICEABLE:
        return "Holding an even pace costs nothing measurable in this batch."
    return f"Holding an even pace costs about {foresight.pace_cost:,.2f} in work in this batch."


def heading(state: State, foresight: BatchPlan) -> str:
    places = counted(int(state.tables.capacity.sum()), "place")
    people = head_count(round(foresight.heading.sum()))
    filled = f"The year is heading for about {people} placed, against {places}."
    return f"{filled} {to_come(foresight)} {_scarcest(state, foresight)}".strip()


def batch_table(state: State, outcome: Outcome, foresight: BatchPlan | None) -> pd.DataFrame:
    """Each open case where the plan has it, beside where it would add most today."""
    tables, cases = state.tables, state.open_cases
    names, here = np.array([*tables.localities, "No place"]), outcome.plan.locality_of[cases]
    table: dict[str, object] = {
        "Case": [tables.cases[case] for case in cases],
        "People": tables.case_size[cases],
        "Goes to": names[here],
    }
    if state.settings.wishes is not None and tables.ranks is not None:
        table["Their choice"] = [
            _choice(tables.ranks[case], at) for case, at in zip(cases, here, strict=True)
        ]
    if foresight is not None:
        rows = np.searchsorted(foresight.batch, cases)
        estimates = zip(foresight.gain_today[rows], foresight.later_cost[rows], here, strict=True)
        cells = [_now_and_later(tables.localities, *one) for one in estimates]
        table |= {header: [row[at] for row in cells] for at, header in enumerate(_ESTIMATES)}
    notes = outcome.unplaced | outcome.notes
    if any(case in notes for case in cases.tolist()):
        table["Note"] = [notes.get(case, "") for case in cases.tolist()]
    return pd.DataFrame(table)


def quota_table(state: State, foresight: BatchPlan | None) -> pd.DataFrame:
    tables, used = state.tables, state.placed.people_by_locality(state.tables)
    planned = state.current.plan.people_by_locality(tables) if state.current else used
    table: dict[str, object] = {
        "Locality": tables.localities,
        "Quota": tables.capacity,
        "Confirmed": used,
        "This batch": planned - used,
        "Left": tables.capacity - planned,
        "At an even pace": np.rint(tables.capacity * year_of(state).elapsed()).astype(int),
    }
    if tables.minimum.any():
        table["Minimum"] = tables.minimum
    if foresight is not None:
        table["Heading for"] = np.maximum(np.rint(foresight.heading).astype(int), planned)
        table["Places"] = list(map(_scarcity, tables.capacity - planned, foresight.chance_full))
        table["Worth of a place"] = foresight.price
    return pd.DataFrame(table)


def quota_warnings(state: State, foresight: BatchPlan | None) -> list[str]:
    tables, found = state.tables, []
    used = state.placed.people_by_locality(tables)
    over = [tables.localities[at] for at in np.flatnonzero(used > tables.capacity)]
    if over:
        found.append(f"Over quota, so taking nobody more: {listed(over)}.")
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


def history(year: Year) -> pd.DataFrame:
    """The latest entry first."""
    rows = [(str(event.day), event.what, event.reason) for event in reversed(year.events)]
    return pd.DataFrame(rows, columns=["Date", "What happened", "Reason"])


def _choice(ranks: Ints, at: int) -> str:
    if not ranks.any():
        return "No wishes"
    return f"Number {ranks[at]}" if at != NOWHERE and ranks[at] else "Not met"


def _now_and_later(names: Sequence[str], gain: Floats, cost: Floats, at: int) -> list[str]:
    """One case's cells under `_ESTIMATES`. Its gain is NaN where it cannot go."""
    if np.isnan(gain).all():
        return ["", "", ""]
    best = int(np.nanargmax(gain))
    elsewhere = f"{names[best]}: adds {gain[best]:,.2f} now, costs {cost[best]:,.2f} later"
    if at == NOWHERE or np.isnan(gain[at]):
        return ["", "", elsewhere]
    is_best = gain[best] - gain[at] < _NOTICEABLE
    return [f"{gain[at]:,.2f}", f"{cost[at]:,.2f}", "The same" if is_best else elsewhere]


def _week(year: Year, day: date) -> int:
    """A day or two left over at the end count towards the last week."""
    weeks = max(round(((year.last_day - year.first_day).days + 1) / 7), 1)
    return min(math.ceil(((day - year.first_day).days + 1) / 7), weeks)


def _scarcest(state: State, foresight: BatchPlan) -> str:
    dearest = np.argsort(-foresight.price, kind="stable")[:_MOST_NAMED]
    names = [state.tables.localities[at] for at in dearest if foresight.price[at] >= _NOTICEABLE]
    return f"A further place would help most in {listed(names)}." if names else ""


def _scarcity(left: int, chance_full: float) -> str:
    if left <= 0:
        return "Over quota" if left < 0 else "Full"
    return next(word for least, word in _SCARCITY if chance_full >= least)
