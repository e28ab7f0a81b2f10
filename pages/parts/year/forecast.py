"""What is believed about the rest of the year."""

from functools import partial

import streamlit as st

from engine.problem.instance import Instance
from engine.problem.wording import counted, head_count
from engine.record import years
from engine.record.transaction import Stamp
from engine.workbench.bench import Workbench
from engine.workbench.state import State
from engine.workbench.year import overview
from engine.workbench.year.steps import snapshot_of, year_of
from pages.parts.common import refusals, text, widgets
from pages.parts.year import answer, files
from pages.parts.year.beginning import calendar_fields


def show(bench: Workbench, state: State) -> None:
    year, guide = year_of(state), snapshot_of(state).guide

    def change(anyway: bool = False) -> None:
        chosen = fields() | {"even_pace": st.session_state[pace]}
        command, stamp = (
            partial(years.change_forecast, **chosen),
            Stamp(key=str(chosen), anyway=anyway),
        )
        bench.decide("changing the forecast", command, state, stamp)

    def go_by(cases: Instance | None) -> None:
        command = partial(years.change_guide, guide=cases)
        bench.decide(
            "changing the forecast", command, state, Stamp(key=cases.fingerprint if cases else "")
        )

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
        st.form_submit_button("Apply", on_click=widgets.action(change, at="forecast"))
    refusals.show("forecast")

    st.subheader("Whom to expect", anchor=False)
    with st.container(horizontal=True, vertical_alignment="center"):
        if guide is None:
            st.markdown("Later arrivals are taken to resemble this year's so far.")
        else:
            earlier = f"{counted(len(guide.cases), 'earlier case')} ({head_count(guide.people)})"
            st.markdown(f"Later arrivals are taken to resemble this year's so far, and {earlier}.")
            st.button("Forget those", on_click=widgets.action(go_by, None))
    box = files.FileBox(bench, "earlier cases")
    if intake := box.ask("An earlier year's cases, in a file like that of a week's arrivals"):

        def use() -> None:
            go_by(intake.people)
            box.clear()

        with st.container():
            files.verdict(intake)
            if intake.loaded is not None:
                cases = counted(len(intake.people.cases), "case")
                st.button(f"Go by these {cases}", type="primary", on_click=widgets.action(use))
        files.dialogue(intake)
