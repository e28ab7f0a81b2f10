"""What other pages say of the year: that one is kept on this computer, or is under way."""

import streamlit as st

from engine.problem.wording import counted
from engine.workbench.bench import Workbench
from pages.parts.common import text
from pages.parts.year import record_file


def show(bench: Workbench, title: str) -> None:
    state = bench.state
    if record_file.just_opened() and title != "Year":
        st.switch_page("pages/year.py", query_params=st.query_params.to_dict())
    record_file.trouble(bench)
    with st.container():
        if title == "Year":
            return
        if state.year is None:
            # Only until the planner has done something else.
            if bench.last_change is None:
                record_file.offer(bench, 1)
        elif title == "Data":
            _line("Loading other data sets this year aside. Add its arrivals on the Year page.")
        elif title in ("Plan", "Results", "Compare"):
            confirmed = counted(int(state.confirmed.sum()), "placed case")
            _line(f"In this year, plans leave {confirmed} as they are, and look to later arrivals.")


def _line(sentence: str) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        st.caption(text.markdown(sentence), width="content")
        st.page_link("pages/year.py", label="Back to the year", icon=":material/calendar_month:")
