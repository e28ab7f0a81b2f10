"""Erasing a case on request, or a closed year's personal data."""

from functools import partial

import streamlit as st

from engine.record import backups, erasure
from engine.record.transaction import Command, Stamp
from engine.workbench.bench import Workbench
from engine.workbench.state import State
from engine.workbench.year.steps import snapshot_of
from pages.parts.common import refusals, summary, widgets

_CASE, _YEAR, _GUIDE = "A case", "A closed year", "The earlier cases given as a guide"
_HISTORY = "The older history kept for learning"


def show(bench: Workbench, state: State) -> None:
    snapshot = snapshot_of(state)
    st.subheader("Erase personal data", anchor=False)
    st.markdown(
        "Identifiers, details and reasons are removed for good. Places still count, and a case "
        f"that was waiting is cancelled. {erasure.OF_BACKUPS}"
    )
    if state.record.path and backups.left_behind(state.record.path):
        summary.warn(
            "A backup holds work that a restore took out of the record. An erasure deletes that "
            "backup too, so restore it first if the work is still needed."
        )
    kinds = [_CASE, *[_YEAR] * (len(snapshot.years) > 1), *[_GUIDE] * erasure.has_guides(snapshot)]
    kinds += [_HISTORY] * erasure.has_history(snapshot)
    kind = widgets.remembered(
        st.radio, "What to erase", key="erase-kind", default=_CASE, options=kinds, horizontal=True
    )
    key = f"erase {st.session_state.get('erasures', 0)}"
    name: str | None = kind
    command: Command = erasure.erase_guides if kind == _GUIDE else erasure.erase_history
    if kind == _CASE:
        cases = reversed(snapshot.rows["cases"].values())
        names = list(dict.fromkeys(snapshot.name(case) for case in cases if not case.erased))
        names = widgets.found_among(names, "erase-find")
        name = st.selectbox("Case to erase", names, index=None, key=f"{key} case", width=400)
        command = partial(erasure.erase_cases, names=[name or ""])
    elif kind == _YEAR:
        years = [year.name for year in snapshot.years[:-1]]
        name = st.selectbox("Year to erase", years, index=None, key=f"{key} year", width=400)
        command = partial(erasure.erase_year, name=name or "")

    def erase() -> None:
        stamp = Stamp(reason=st.session_state[f"{key} reason"], key=name)
        bench.decide("erasing", command, state, stamp, final=True)
        st.session_state["erasures"] = st.session_state.get("erasures", 0) + 1
        bench.news.append("The personal data is erased.")

    st.text_input("Reason, without any name", key=f"{key} reason", max_chars=300, width=400)
    is_sure = st.checkbox("I understand that this cannot be undone", key=f"{key} sure {name}")
    st.button(
        "Erase",
        key=f"{key} {name}",
        icon=":material/delete_forever:",
        disabled=name is None or not is_sure,
        on_click=widgets.action(erase, at="erase"),
    )
    refusals.show("erase")
