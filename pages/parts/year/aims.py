"""The aims by which every batch is planned."""

import streamlit as st

from engine.workbench.bench import Workbench
from engine.workbench.state import State
from pages.parts.aims import effects, panel


def show(bench: Workbench, state: State) -> None:
    left, right = st.columns([1, 2], gap="large")
    with left:
        panel.fields(bench, state)
    with right:
        if not state.settings.aims:
            by = "employment alone" if state.instance.has_chances else "each locality's share"
            st.markdown(f"No aim is set, so each batch is planned for {by}.")
        elif state.current is not None and not bench.searching:
            effects.show(bench, state, state.current)
