"""The lower half of the Plan page: what moved, where more would help, and scenarios."""

from collections.abc import Callable
from dataclasses import replace

import streamlit as st

from engine.problem.wording import counted, head_count
from engine.support import colours
from engine.support.runs import Run
from engine.workbench import advice, deciding, people, scenarios
from engine.workbench.bench import Workbench
from engine.workbench.outcome import Outcome
from engine.workbench.state import State
from pages.parts.aims import effects, panel
from pages.parts.common import bars, live, refusals, text, widgets
from pages.parts.year import answer

_SUGGESTIONS = 5
_Advice = tuple[list[advice.ExtraPlace], list[advice.ExtraJob]]


def details(bench: Workbench, state: State, outcome: Outcome) -> None:
    st.page_link(
        "pages/results.py", label="Review and export this plan", icon=":material/arrow_forward:"
    )
    views = {
        "Localities": lambda: bars.localities(outcome, "plan-localities"),
        "Who moved": lambda: _moves(bench, state.baseline or outcome, outcome),
        "Where more would help": lambda: _advice(bench, state, outcome),
        "Scenarios": lambda: _scenarios(bench, state, outcome),
    }
    if outcome.settings.aims:
        views = {panel.TAB: lambda: effects.show(bench, state, outcome)} | views
    widgets.tabs(views, "plan-tab")


def _moves(bench: Workbench, baseline: Outcome, outcome: Outcome) -> None:
    moves = people.moves(baseline, outcome)
    if baseline.score is outcome.score:
        st.markdown("This plan is the baseline. Move a slider to see who would go elsewhere.")
        return
    st.markdown(
        f"**{counted(len(moves), 'case')}** ({head_count(int(moves['People'].sum()))}) "
        f"placed differently from the baseline, “{text.markdown(baseline.name)}”."
    )
    if baseline.result and baseline.settings.algorithm != outcome.settings.algorithm:
        st.caption("Another algorithm made the baseline, which explains part of the difference.")
    if len(moves):
        widgets.table(people.as_shown(moves, outcome.instance))
    chosen = replace(outcome, name="Chosen plan")
    st.button("Make this the baseline", on_click=widgets.action(bench.set_baseline, chosen))


def _advice(bench: Workbench, state: State, outcome: Outcome) -> None:
    def work(run: Run[_Advice]) -> _Advice:
        stop = run.should_stop
        return [] if outcome.year else advice.extra_places(outcome, stop), advice.extra_jobs(
            outcome, stop
        )

    found = live.result(bench.background.cached("advice", outcome, work), "Trying each locality")
    if found is None:
        return
    instance = outcome.instance
    left, right = st.columns(2, gap="medium")
    with left:
        st.markdown("**One more place**")
        places = found[0]
        if outcome.year is not None:
            if (foresight := answer.foresight(bench, state)) is None:
                return
            places = advice.extra_places_in_a_year(foresight)
        for place in places[:_SUGGESTIONS]:
            housed = f", {place.people_placed:+} placed" if place.people_placed else ""
            more = int(instance.capacity[place.locality]) + 1
            _suggestion(
                instance.localities[place.locality],
                f"{place.gain:+.2f} in work{housed}" if instance.has_chances else housed[2:],
                key=f"try-place-{place.locality}",
                on_click=widgets.action(bench.set_capacity, place.locality, more),
            )
        if not places:
            st.caption("No single place was found to add anything.")
    if not instance.has_chances or instance.jobs is None:
        return
    with right:
        st.markdown("**One more job**")
        for job in found[1][:_SUGGESTIONS]:
            assert instance.jobs is not None
            more = int(instance.jobs[job.locality, job.profession]) + 1
            _suggestion(
                f"{instance.professions[job.profession]} in {instance.localities[job.locality]}",
                f"{job.gain:+.2f} in work",
                key=f"try-job-{job.locality}-{job.profession}",
                on_click=widgets.action(bench.set_jobs, job.locality, job.profession, more),
            )
        if not found[1]:
            st.caption("Under this model and plan, no single job adds anything.")
    later = " A place counts those who arrive later, and a job does not." * (
        outcome.year is not None
    )
    st.caption(f"Estimates from one change to this plan.{later} A full re-plan may gain more.")


def _suggestion(where: str, gain: str, *, key: str, on_click: Callable[[], None]) -> None:
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        st.markdown(text.markdown(where) + f": **{gain}**" * bool(gain), width="stretch")
        st.button("Try it", key=key, on_click=on_click)


def _scenarios(bench: Workbench, state: State, outcome: Outcome) -> None:
    def keep() -> None:
        deciding.keep_scenario(bench, st.session_state["scenario-name"])

    with (
        st.form("scenario", clear_on_submit=True, border=False),
        st.container(horizontal=True, vertical_alignment="bottom"),
    ):
        st.text_input("Scenario name", key="scenario-name", max_chars=60)
        st.form_submit_button("Keep this scenario", on_click=widgets.action(keep, at="scenario"))
    refusals.show("scenario")
    if not state.scenarios:
        st.caption("A scenario keeps the what-ifs, aims and plan as they are now.")
        return
    shown = list(state.scenarios)
    if all(scenario.score is not outcome.score for scenario in shown):
        shown.append(replace(outcome, name="Present plan"))
    widgets.table(scenarios.side_by_side(shown))
    st.caption(
        "Differences and moves are counted from the first row. Going back to a scenario "
        "leaves your moves and holds as they are."
    )
    with st.container(horizontal=True, vertical_alignment="bottom"):
        names = [scenario.name for scenario in state.scenarios]
        chosen = state.scenarios[widgets.choice("Scenario", names, "scenario-chosen")]
        st.button("Go back to it", on_click=widgets.action(bench.adopt, chosen))
        st.button("Use as baseline", on_click=widgets.action(bench.set_baseline, chosen))
        st.button("Delete", on_click=widgets.action(deciding.drop_scenario, bench, chosen))
    if outcome.instance.has_chances:
        bars.employment(shown[-len(colours.SERIES) :], colours.SERIES, "scenario-employment")
