"""What is believed about the rest of the year."""

from functools import partial
from typing import Any

import streamlit as st

from engine.problem.wording import counted, head_count
from engine.workbench.bench import Workbench
from engine.workbench.state import State
from engine.workbench.year import beginning, overview
from engine.workbench.year.caseloads import in_place_of
from engine.workbench.year.recording import year_of
from pages.parts.common import text, widgets
from pages.parts.year import answer, files
from pages.parts.year.beginning import calendar_fields


def show(bench: Workbench, state: State) -> None:
    year = year_of(state)

    def change(**changes: Any) -> None:
        bench.apply("changing the forecast", partial(beginning.with_forecast, **changes))

    with st.container():
        if foresight := answer.foresight(bench, state):
            st.markdown(text.markdown(f"{overview.to_come(foresight)} {overview.pace(foresight)}"))
    with st.form(f"forecast {year.name} {year.first_day}", border=False):
        fields = calendar_fields("this", year.first_day, year.last_day, year.expected)
        st.checkbox(
            "Hold each locality near an even pace through the year",
            year.even_pace,
            key=(pace := f"even pace {year.even_pace}"),
            help="An office cannot take its year's quota in a month. What it costs is shown above.",
        )
        st.form_submit_button(
            "Apply",
            on_click=widgets.action(lambda: change(**fields(), even_pace=st.session_state[pace])),
        )

    st.subheader("Whom to expect", anchor=False)
    with st.container(horizontal=True, vertical_alignment="center"):
        if year.like is None:
            st.markdown("Later arrivals are taken to resemble this year's so far.")
        else:
            earlier = (
                f"{counted(len(year.like.cases), 'earlier case')} ({head_count(year.like.people)})"
            )
            st.markdown(f"Later arrivals are taken to resemble this year's so far, and {earlier}.")
            st.button("Forget those", on_click=widgets.action(partial(change, like=None)))
    box = files.FileBox(bench, "earlier cases")
    if intake := box.ask("An earlier year's cases, in a file like that of a week's arrivals"):

        def use() -> None:
            change(like=in_place_of(state.tables, intake.people))
            box.clear()

        with st.container():
            files.verdict(intake)
            if intake.loaded is not None:
                cases = counted(len(intake.people.cases), "case")
                st.button(f"Go by these {cases}", type="primary", on_click=widgets.action(use))
        files.dialogue(intake)
