"""A page whose runs can be held up, as they are on a busy machine."""

import time
from pathlib import Path

import streamlit as st

from engine.problem.errors import InputError
from pages.parts.common import session, widgets

session.workbench()
state = st.session_state
state.setdefault("places", 5)
state.setdefault("log", [])


def hold_up(where):
    """The test makes a file of this name, and removes it once it has sent its messages."""
    gate = Path(where)
    if gate.exists():
        gate.write_text("waiting")
    while gate.exists():
        time.sleep(0.02)


def set_places(places):
    state.places = places
    state.log.append(f"places {places}")


def double():
    hold_up("callback")
    set_places(2 * state.places)


def refuse():
    raise InputError("This plan has too many rows for Excel. Download it as CSV.")


@st.fragment
def poll():
    hold_up("fragment")
    st.button("Poll")


def first():
    st.title("First")
    hold_up("page")
    widgets.capacity_slider("Town", 100, state.places, "town", set_places)
    st.button("Double", on_click=widgets.action(double))
    if st.button("Note"):
        state.log.append("note")
    st.button("Redraw")
    with st.container(key="beside"):
        poll()
    widgets.download("Refused file", refuse, "plan.xlsx")
    widgets.download("Faulty file", lambda: float("Amal " + "Haddad"), "plan.csv")
    st.page_link(pages[1])
    st.text(f"Log: {', '.join(state.log)}.")
    if Path("rerun").exists():
        Path("rerun").unlink()
        st.rerun()


def second():
    st.title("Second")


pages = [st.Page(first), st.Page(second, title="Onward")]
st.navigation(pages, position="hidden").run()
