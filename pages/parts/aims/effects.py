"""What the aims have done to the plan."""

import streamlit as st

from engine.aims.statements import AIM_LABELS, aims_in_force
from engine.problem.wording import amount, counted
from engine.workbench import aims
from engine.workbench.bench import Workbench
from engine.workbench.outcome import Outcome
from engine.workbench.state import State
from pages.parts.aims import wish_curve
from pages.parts.common import bars, charts, prose, text


def show(bench: Workbench, state: State, outcome: Outcome) -> None:
    settings = outcome.settings
    stated = aims_in_force(outcome.instance, settings, outcome.result)
    st.markdown("\n".join(f"- {text.markdown(sentence)}" for sentence in stated))
    if not outcome.instance.has_chances:
        return
    if settings.wishes is not None:
        st.subheader(AIM_LABELS["wishes"], anchor=False)
        with st.container():
            wish_curve.show(bench, state, outcome)
    if settings.fair_by is not None:
        st.subheader(f"Groups by {text.markdown(settings.fair_by)}", anchor=False)
        table = aims.groups_against_lottery(state, outcome).drop(columns="Job seekers")
        figure = bars.grouped(table, "Share of job seekers in work")
        figure.update_traces(hovertemplate="%{hovertext}: %{x:.1%}")
        charts.show(figure.update_xaxes(tickformat=".0%"), "aims-groups")
    if settings.least_chance is not None:
        st.subheader(f"Below a chance of {amount(100 * settings.least_chance)}%", anchor=False)
        below = aims.still_below(state, outcome)
        before = aims.below_before(outcome)
        against = "" if before is None else f", against {before:,} without this aim"
        st.markdown(f"{counted(len(below), 'case')} with someone seeking work{against}.")
        if len(below):
            prose.table(prose.page(below, "aims-below"))
