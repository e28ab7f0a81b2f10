"""What other pages say of the year: that one is kept on this computer, or is under way."""

import streamlit as st

from engine.problem.wording import counted
from engine.project import keeping
from engine.workbench.bench import Workbench
from pages.parts.common import text
from pages.parts.year import kept


def show(bench: Workbench, title: str) -> None:
    state = bench.state
    if kept.just_opened() and title != "Year":
        st.switch_page("pages/year.py", query_params=st.query_params.to_dict())
    with st.container():
        if title == "Year":
            return
        if state.year is None:
            # Only until the planner has done something else.
            if bench.last_change is None:
                kept.offer(bench, keeping.kept_projects(keeping.projects_folder())[:1])
        elif title == "Data":
            _line("Loading other data sets this year aside. Add its arrivals on the Year page.")
        elif title in ("Plan", "Results", "Compare"):
            confirmed = counted(int(state.confirmed.sum()), "confirmed case")
            _line(f"In this year, plans leave {confirmed} in place and look to later arrivals.")


def _line(sentence: str) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        st.caption(text.markdown(sentence), width="content")
        st.page_link("pages/year.py", label="Back to the year", icon=":material/calendar_month:")
