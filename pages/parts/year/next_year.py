"""What to ask of each locality next year, and the step into that year."""

from dataclasses import dataclass
from datetime import timedelta
from functools import partial

import numpy as np
import pandas as pd
import streamlit as st

from engine.problem.arrays import Ints
from engine.problem.wording import counted, listed
from engine.record import outlook, years
from engine.record.transaction import Stamp
from engine.support.runs import Run
from engine.workbench.bench import Workbench
from engine.workbench.memory import Key
from engine.workbench.state import State
from engine.workbench.year import quota_advice, steps
from engine.year.quotas import MOST_PEOPLE, QuotaAdvice, Request, require_possible
from pages.parts.common import live, refusals, summary, widgets
from pages.parts.common.problems import show_problems
from pages.parts.year import beginning, navigation

_SLIDERS_A_PAGE = 20
_AGAINST = "this year's shares"


@dataclass
class _Asked:
    about: object
    """What the advice holds for."""
    request: Request
    run: Run[QuotaAdvice]
    quotas: Ints | None = None
    """As the sliders have them."""


_ASKED = Key[_Asked]("quota advice")


def show(bench: Workbench, state: State) -> None:
    snapshot = steps.snapshot_of(state)
    about = snapshot.year.id, state.tables.localities, state.learned, state.model, snapshot.rules
    asked = bench.memory.get(_ASKED)
    asked = asked if asked and asked.about == about else None
    with st.container():
        if asked is None:
            _ask(bench, state, about)
        else:
            _advice(bench, state, asked)
    advice = asked and asked.run.result
    quotas = state.tables.capacity if not (asked and advice) else _quotas(asked, advice)
    with st.expander("Start the next year" + " with these quotas" * bool(advice)):
        _start(bench, state, quotas, advice.request.people if advice else None)


def _quotas(asked: _Asked, advice: QuotaAdvice) -> Ints:
    return advice.quotas if asked.quotas is None else asked.quotas


def _ask(bench: Workbench, state: State, about: object) -> None:
    tables, choices = state.tables, bench.memory.choices
    left, right = st.columns([2, 3], gap="large")
    with left:
        st.markdown("**What should we ask of each locality next year?**")
        number = partial(widgets.remembered, st.number_input)
        expected = int(np.clip(outlook.people_in_year(steps.snapshot_of(state)), 1, MOST_PEOPLE))
        people = number(
            "People expected",
            key="next people",
            default=expected,
            min_value=1,
            max_value=MOST_PEOPLE,
        )
        spare = number(
            "Spare places, in percent",
            key="next spare",
            default=quota_advice.SPARE_PERCENT,
            min_value=0,
            max_value=300,
            help="Without any, the last families often fit nowhere.",
        )
    places = quota_advice.places_for(people, spare)
    # What the planner has typed stays when the number of people changes.
    typed = choices.setdefault(f"next bounds {hash(tables.localities)}", {})
    bounds = pd.DataFrame({"Locality": tables.localities, "This year": tables.capacity})
    bounds["Least"], bounds["Most"] = quota_advice.usual_bounds(tables, places)
    key = f"next bounds {hash(tables.localities)} {places}"
    for row, cells in st.session_state.get(key, {}).get("edited_rows", {}).items():
        typed.update({(int(row), column): int(value or 0) for column, value in cells.items()})
    for cell, value in typed.items():
        bounds.loc[cell] = value
    whole = st.column_config.NumberColumn(min_value=0, max_value=10**9, step=1, required=True)
    right.data_editor(
        bounds,
        key=key,
        hide_index=True,
        disabled=["Locality", "This year"],
        column_config={"Least": whole, "Most": whole},
        row_height=30,
        height=30 * min(len(bounds) + 1, 11) + 7,
    )
    right.caption("Double-click a cell to give a locality's own least or most.")
    request = Request(
        people, places, tuple(bounds["Least"].tolist()), tuple(bounds["Most"].tolist())
    )

    def advise() -> None:
        def work(run: Run[QuotaAdvice]) -> QuotaAdvice:
            return quota_advice.advise(state, request, run.should_stop)

        require_possible(tables, request)
        _put_aside(bench)
        bench.memory.put(_ASKED, _Asked(about, request, bench.submit(work)))

    with left:
        label = f"Share out {counted(places, 'place')}"
        st.button(label, type="primary", on_click=widgets.action(advise, at="share out"))
        refusals.show("share out")


def _put_aside(bench: Workbench) -> None:
    if earlier := bench.memory.get(_ASKED):
        earlier.run.stop()
    bench.memory.forget(_ASKED)


def _advice(bench: Workbench, state: State, asked: _Asked) -> None:
    def draw() -> None:
        if asked.run.active:
            st.info("Imagining next year under many quotas…", icon=":material/pending:")

    with st.container():
        live.watch([asked.run], draw)
        show_problems(asked.run.problems)
    back = partial(st.button, "Change the question", on_click=_put_aside, args=(bench,))
    if (advice := asked.run.result) is None:
        back()
        return
    quotas, tables = _quotas(asked, advice), state.tables
    left, right = st.columns([1, 2.4], gap="large")
    with left:
        _sliders(tables.localities, asked, advice)
    with right:
        inputs = id(advice), quotas.tolist()
        run = bench.background.cached(
            "quota effect", inputs, lambda run: advice.effect(quotas, run.should_stop)
        )
        if (effect := live.result(run, "Imagining next year")) is None:
            return
        has_chances, risk = state.instance.has_chances, quota_advice.risk(effect, _AGAINST)
        if has_chances:
            st.subheader(quota_advice.gain(effect, _AGAINST), anchor=False)
        st.markdown(f"{quota_advice.spread(effect)} {risk}" if has_chances else f"**{risk}**")
        with st.container():
            summary.warn(
                quota_advice.beyond_regions(tables, quotas),
                _beyond_bounds(tables.localities, advice.request, quotas),
            )
        with st.container(horizontal=True):
            sheets = partial(quota_advice.office_sheets, advice, quotas, effect, state)
            widgets.download(
                "A sheet for each office", sheets, "quotas-by-locality.zip", type="primary"
            )
            back()
        widgets.table(quota_advice.table(advice, quotas, effect, tables))
        st.caption(quota_advice.assumptions(advice, state.instance))


def _beyond_bounds(names: tuple[str, ...], request: Request, quotas: Ints) -> str | None:
    beyond = np.flatnonzero((quotas < request.least) | (quotas > request.most))
    return (
        f"Beyond the least or most: {listed([names[at] for at in beyond])}."
        if len(beyond)
        else None
    )


def _sliders(names: tuple[str, ...], asked: _Asked, advice: QuotaAdvice) -> None:
    def store(at: int, places: int) -> None:
        asked.quotas = np.where(np.arange(len(names)) == at, places, _quotas(asked, advice))

    quotas = _quotas(asked, advice)
    more = int(quotas.sum()) - advice.request.places
    st.markdown(
        f"**{counted(int(quotas.sum()), 'place')}**" + f" ({more:+,} on the advice)" * bool(more)
    )
    with st.container(height=380, border=True, gap="xsmall"):
        for at in range(len(names))[widgets.page_of(len(names), _SLIDERS_A_PAGE, "next-page")]:
            advised, now = int(advice.quotas[at]), int(quotas[at])
            widgets.capacity_slider(names[at], advised, now, f"next-quota-{at}", partial(store, at))
    is_advised = np.array_equal(quotas, advice.quotas)
    st.button(
        "Back to the advice", disabled=is_advised, on_click=setattr, args=(asked, "quotas", None)
    )


def _start(bench: Workbench, state: State, proposed: Ints, expected: int | None) -> None:
    old, tables = steps.year_of(state), state.tables
    first_day = old.last_day + timedelta(1)
    key = f"next {old.id} {hash((tables.localities, *proposed.tolist()))}"

    def begin() -> None:
        quotas = dict(zip(tables.localities, proposed.tolist(), strict=True))
        for row, new in st.session_state[f"quotas {key}"]["edited_rows"].items():
            quotas[tables.localities[int(row)]] = int(new.get("New quota") or 0)
        name, reason = st.session_state[f"name {key}"], st.session_state[f"reason {key}"]
        command = partial(years.next_year, name=name, quotas=quotas, **fields())
        bench.decide("starting the next year", command, state, Stamp(reason=reason))
        navigation.to_worklist(bench)

    st.caption(
        "The new year has the same localities and rules, and expects people like this year's. "
        "Cases that wait move on to it, with their moves and holds."
    )
    with st.form(key, border=False, enter_to_submit=False):
        left, right = st.columns([3, 2], gap="large")
        with left:
            fields = beginning.calendar_fields(
                "next", first_day, years.a_year_from(first_day), expected
            )
            st.text_input("Name (optional)", key=f"name {key}", max_chars=50)
            st.text_input("Reason (optional)", key=f"reason {key}", max_chars=300)
            st.form_submit_button(
                "Begin the year", type="primary", on_click=widgets.action(begin, at="begin")
            )
        used = state.placed.people_by_locality(tables)
        right.data_editor(
            pd.DataFrame({"Locality": tables.localities, "Used": used, "New quota": proposed}),
            key=f"quotas {key}",
            hide_index=True,
            disabled=["Locality", "Used"],
            column_config={
                "New quota": st.column_config.NumberColumn(min_value=0, step=1, required=True)
            },
        )
    refusals.show("begin")
