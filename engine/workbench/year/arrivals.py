"""Adding a week's arrivals to the year."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from typing import Any

import numpy as np

from engine.problem.errors import InputError
from engine.problem.instance import NOWHERE, Instance
from engine.problem.wording import counted, head_count, listed, quoted
from engine.project import Event
from engine.tables import size_limits
from engine.tables.text import name_key, unused
from engine.workbench import overrides
from engine.workbench.state import State
from engine.workbench.year.caseloads import (
    in_place_of,
    joined,
    with_newborn,
    with_untold,
    without,
)
from engine.workbench.year.recording import in_words, with_year, year_of
from engine.workbench.year.repeats import Answer, sort_out
from engine.year import some_cases


def added(
    state: State,
    arrivals: Instance,
    day: date,
    answers: Mapping[str, Answer] | None = None,
    mapping: Mapping[str, Any] | None = None,
) -> State:
    """`arrivals` has the year's localities. `answers` go by the digest of each question."""
    year, answers = year_of(state), answers or {}
    if not year.first_day <= day <= year.last_day:
        raise InputError(
            f"{in_words(day)} is outside this year, which runs from {in_words(year.first_day)} to "
            f"{in_words(year.last_day)}. Choose another date, or start the next year."
        )
    found = sort_out(state, arrivals)
    if unanswered := [q for q in found.questions if answers.get(q.digest) not in q.choices]:
        raise InputError([f"{question.doubt} Say what to do with it." for question in unanswered])
    taken, others = (
        [question.case for question in found.questions if answers[question.digest] == answer]
        for answer in ("take", "another")
    )
    declined = [q.digest for q in found.questions if answers[q.digest] != "take"]
    year = replace(year, declined=(*year.declined, *declined))
    chosen = sorted([*found.new, *taken, *others])
    if not chosen:
        return with_year(state, year, plan_outdated=state.current is None)

    ours = {name_key(name): name for name in state.tables.cases if year.has_cases}
    corrected = {ours[key] for case in taken if (key := name_key(arrivals.cases[case])) in ours}
    rest = without(state.tables, corrected) if year.has_cases else None
    batch = some_cases(_renamed(arrivals, others, ours, rest), np.array(chosen))
    if corrected:
        batch = with_untold(batch, state.tables)
    tables = in_place_of(state.tables, batch) if rest is None else _joined(state, rest, batch)
    tables = _with_babies(state, tables, corrected)
    in_file = set(map(name_key, arrivals.cases))
    if all(name_key(state.tables.cases[case]) in in_file for case in state.open_cases):
        # The file speaks for everyone whose wishes still matter, so it mends an earlier fault.
        tables = replace(tables, preference_problems=arrivals.preference_problems)
    size_limits.require_within("The year", tables.people, size_limits.PEOPLE, "people")
    events = [
        Event(
            day, "corrected", f"The details of {quoted(name)} were replaced.", "A newer file", name
        )
        for name in sorted(corrected)
    ]
    year = replace(
        year,
        has_cases=True,
        as_of=day,
        arrived={case: year.arrived.get(case, day) for case in tables.cases},
        events=(*year.events, *events),
    )
    if not year_of(state).has_cases:
        state = replace(state, outcome=None, baseline=None, scenarios=(), overrides=())
    return with_year(_moves_held(state), year, tables, mapping=mapping or state.mapping)


def summary(arrivals: Instance, new: Sequence[int]) -> str:
    people = head_count(int(arrivals.case_size[list(new)].sum()))
    return f"The file has {counted(len(new), 'new case')} ({people})." if new else "No new cases."


def seen_before(arrivals: Instance, repeated: Sequence[int]) -> str:
    names = listed([arrivals.cases[case] for case in repeated], 3)
    return f"Seen before, and not counted again: {names}."


def _renamed(
    arrivals: Instance, others: Sequence[int], ours: Mapping[str, str], rest: Instance | None
) -> Instance:
    """Known cases get our spelling. Another family with a name that is taken gets a number."""
    cases = [ours.get(name_key(name), name) for name in arrivals.cases]
    migrants = list(arrivals.migrants)
    our_migrants = set(map(name_key, rest.migrants)) if rest else set()
    for names, known, rows in (
        (cases, set(ours), others),
        (migrants, our_migrants, np.flatnonzero(np.isin(arrivals.case_of, others)).tolist()),
    ):
        taken = known | set(map(name_key, names))
        for row in rows:
            if name_key(names[row]) in known:
                names[row] = unused(names[row], taken)
                taken.add(name_key(names[row]))
    return replace(arrivals, cases=tuple(cases), migrants=tuple(migrants))


def _joined(state: State, rest: Instance, batch: Instance) -> Instance:
    """Beside people who have a number, someone without would pass for not seeking work."""
    learned = state.learned
    if learned is not None and rest.has_chances != batch.has_chances:
        if batch.has_chances:
            batch = replace(batch, probability=np.full(len(batch.migrants), np.nan))
        else:
            alone = in_place_of(rest, batch)
            batch = learned.apply(alone, state.model, to_come=rest.people).instance
    return joined(rest, batch)


def _with_babies(state: State, tables: Instance, corrected: set[str]) -> Instance:
    """A file that corrects a case may not know of its baby, unless it has as many people."""
    for event in year_of(state).events:
        if event.kind == "birth" and event.case in corrected:
            before, after = (
                one.case_size[one.cases.index(event.case)] for one in (state.tables, tables)
            )
            known = event.migrant in state.tables.migrants
            if known and after < before and event.migrant not in tables.migrants:
                tables = with_newborn(tables, event.case, event.migrant)
    return tables


def _moves_held(state: State) -> State:
    """The plan that follows was not asked for, so it must not undo a move by hand."""
    for override in state.overrides:
        if not override.locked and override.locality != NOWHERE:
            state = overrides.locked(state, override.case, override.locality, override.reason)
    return state
