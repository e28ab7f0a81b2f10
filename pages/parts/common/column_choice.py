"""Choosing once which of the agency's columns officers see, and which the localities get."""

from dataclasses import asdict, replace
from functools import partial

import streamlit as st

from engine.record import columns
from engine.record.transaction import Stamp
from engine.workbench.bench import Workbench
from engine.workbench.state import State
from pages.parts.common import refusals, widgets

_LABELS = {
    "name": "A person's name",
    "shown": "Shown in the worklist",
    "care": "Flagged for attention, such as a medical need",
    "tie": "Names a place that the family has a tie to",
    "sent": "Sent to the localities",
}


def show(bench: Workbench, state: State, *, only_sent: bool = False) -> None:
    tables, choice = state.tables, columns.column_choice(state.snapshot, state.tables)
    headers = [header for header, _ in tables.migrant_columns]
    if not headers:
        st.markdown("The cases have no further columns of your own.")
        return
    key, roles = f"columns {hash(choice)}", ["sent"] if only_sent else list(_LABELS)
    is_chosen = columns.is_chosen(state.snapshot)
    offered = choice if is_chosen else replace(choice, sent=columns.worth_sending(choice, tables))

    def keep() -> None:
        chosen = replace(
            choice, **{role: tuple(st.session_state[f"{key} {role}"]) for role in roles}
        )
        command = partial(columns.choose, choice=chosen)
        bench.decide("choosing the columns", command, state, Stamp(key=str(chosen)))
        bench.news.append("The columns are kept.")

    with st.form(key, border=False, enter_to_submit=False):
        for role in roles:
            current = asdict(offered)[role]
            options = list(dict.fromkeys([*headers, *current]))
            st.multiselect(
                _LABELS[role], options, current, key=f"{key} {role}", placeholder="None", wrap=True
            )
        st.caption(
            "A locality's list always has the numbers, sizes and needs of its own cases, and never "
            "chances, reasons or notes."
            + " Nothing else is sent until you keep this."
            * (not is_chosen)
        )
        st.form_submit_button(
            "Keep these columns", type="primary", on_click=widgets.action(keep, at="columns")
        )
    refusals.show("columns")
