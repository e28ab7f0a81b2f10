"""The people whom a plan serves worst."""

import streamlit as st

from engine.problem.wording import counted, head_count
from engine.workbench import handover, people
from engine.workbench.bench import Workbench
from engine.workbench.outcome import Outcome
from pages.parts.common import bars, charts, prose, text, widgets
from pages.parts.results import review

_GROUPS_CHARTED = 20


def alert(outcome: Outcome) -> None:
    """Beside the headline, so that a good total cannot hide them."""
    findings = []
    if outcome.score.people_unplaced:
        findings.append(f"{head_count(outcome.score.people_unplaced)} without a place")
    if unlikely := len(people.almost_no_chance(outcome)):
        findings.append(f"{counted(unlikely, 'job seeker')} with almost no chance of work")
    if findings:
        message = f"This plan leaves {' and '.join(findings)}. See **Who is left behind**."
        st.info(message, icon=":material/person_alert:")


def left_behind(bench: Workbench, outcome: Outcome) -> None:
    if outcome.unplaced:
        st.subheader("Cases without a place", anchor=False)
        waiting = prose.page(people.unplaced_cases(outcome), "unplaced-page")
        prose.table(waiting)
        review.shortcut(bench, waiting["Case"], "review-unplaced")

    if outcome.instance.has_chances:
        _almost_no_chance(bench, outcome)
    _groups(outcome)


def _almost_no_chance(bench: Workbench, outcome: Outcome) -> None:
    st.subheader("Placed with almost no chance of work", anchor=False)
    percent = widgets.remembered(
        st.slider,
        "Chance of work below",
        key="low-chance",
        default=round(100 * people.LOW_CHANCE),
        min_value=1,
        max_value=50,
        format="%d%%",
        width=320,
    )
    unlikely = people.almost_no_chance(outcome, percent / 100)
    st.markdown(f"{counted(len(unlikely), 'job seeker')} below {percent}%.")
    if len(unlikely):
        shown = prose.page(unlikely, "low-chance-page")
        prose.table(handover.with_causes(outcome, shown, percent / 100))
        review.shortcut(bench, shown["Case"], "review-unlikely")


def _groups(outcome: Outcome) -> None:
    st.subheader("Outcomes by group", anchor=False)
    groupings = people.groupings(outcome.instance)
    with st.container(width=320):
        name = list(groupings)[widgets.choice("Group by", list(groupings), "group-by")]
    groups = people.by_group(outcome, groupings[name])
    worst = groups.dropna().head(_GROUPS_CHARTED)
    if len(worst):
        figure = bars.grouped(worst[["Group", "Share in work"]], "Share of job seekers in work")
        figure.update_layout(showlegend=False, xaxis={"tickformat": ".0%", "range": [0, 1]})
        figure.update_yaxes(title_text=text.chart(name, 24))
        charts.show(figure.update_traces(hovertemplate="%{hovertext}: %{x:.0%}"), "groups")
    widgets.table(people.as_shown(groups, outcome.instance))
