"""Typing in one case, without a file."""

from collections.abc import Sequence
from datetime import date
from typing import Any

import streamlit as st

from engine.workbench.bench import Workbench
from engine.workbench.state import State
from engine.workbench.year import typed_case
from engine.workbench.year.steps import snapshot_of
from engine.workbench.year.typed_case import OwnColumn, TypedPerson
from pages.parts.common import refusals, text, widgets
from pages.parts.year import navigation

_ADDED, _MOST_PEOPLE, _WIDTH = "typed cases", 20, 200


def show(bench: Workbench, state: State) -> None:
    tables, form = state.tables, f"typed {st.session_state.get(_ADDED, 0)}"
    columns = [one for one in typed_case.own_columns(tables) if not one.is_size]
    arrival = tables.rules.arrival
    shared = [one for one in columns if one.is_by_case or one.header == arrival]
    with st.container(horizontal=True):
        number = st.text_input(
            "Case number", **_kept(f"{form} number"), max_chars=100, width=_WIDTH
        )
        count = st.number_input("People", 1, _MOST_PEOPLE, **_kept(f"{form} people"), width=130)
        of_case = _cells(shared, form, "", arrival)
        offers = sorted({offer for one in (*tables.offers, *tables.needs) for offer in one})
        needs = (
            st.multiselect("Needs", offers, **_kept(f"{form} needs"), width=300) if offers else []
        )
        lock = _choice("Must go to", tables.localities, f"{form} lock")
    people = []
    for person in range(1, count + 1):
        with st.container(border=True, horizontal=True):
            own = _cells([one for one in columns if one not in shared], form, f" ({person})", "")
            people.append(_person(state, of_case | own, form, f" ({person})"))

    def add(anyway: bool = False) -> None:
        typed_case.add(bench, state, number, people, needs, lock or None, anyway)
        st.session_state[_ADDED] = st.session_state.get(_ADDED, 0) + 1
        navigation.to_worklist(bench)
        navigation.to_case(bench, snapshot_of(bench.state).case(number.strip()).id)

    # Read in this run, and not in a callback, so that the field typed in last is among the values.
    if st.button("Add this case and plan", key=f"{form} add", type="primary"):
        widgets.action(add, at="typed")()
        st.rerun()
    refusals.show("typed", (number, people, needs, lock), "Add it all the same")


def _kept(key: str) -> dict[str, Any]:
    """What is half typed outlasts a look at another tab or page."""
    return {"key": key, "persist_state": "session"}


def _choice(label: str, options: Sequence[str], key: str, **more: Any) -> str:
    chosen = st.selectbox(label, options, None, **_kept(key), placeholder="", width=_WIDTH, **more)
    return chosen or ""


def _cells(columns: Sequence[OwnColumn], form: str, whose: str, arrival: str) -> dict[str, str]:
    cells = {}
    for header, _, choices, *_ in columns:
        label, key = text.markdown(header) + whose, f"{form} column {header}{whose}"
        if header == arrival:
            day = st.date_input(
                label, None, date(1990, 1, 1), **_kept(key), format="YYYY-MM-DD", width=_WIDTH
            )
            cells[header] = str(day or "")
        elif choices:
            cells[header] = _choice(label, choices, key, accept_new_options=True)
        else:
            cells[header] = st.text_input(label, **_kept(key), max_chars=300, width=_WIDTH)
    return cells


def _person(state: State, columns: dict[str, str], form: str, whose: str) -> TypedPerson:
    tables, profession, percent = state.tables, "", None
    if tables.professions:
        profession = _choice(f"Profession{whose}", tables.professions, f"{form} profession{whose}")
    if typed_case.asks_for_chances(state):
        percent = st.number_input(
            f"Chance of work, %{whose}",
            0,
            100,
            None,
            **_kept(f"{form} chance{whose}"),
            placeholder="Not seeking",
            width=_WIDTH,
        )
    uses = {
        name: st.number_input(
            f"Uses {text.markdown(name)}{whose}",
            0.0,
            step=1.0,
            format="%g",
            **_kept(f"{form} uses {name}{whose}"),
            width=_WIDTH,
        )
        for name in tables.resources
    }
    return TypedPerson(columns, profession, None if percent is None else percent / 100, uses)
