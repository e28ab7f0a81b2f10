"""The lower half of the Compare page: any two plans, locality by locality and case by case."""

from dataclasses import replace

import numpy as np
import streamlit as st

from engine.problem.wording import counted, head_count
from engine.support import colours
from engine.workbench import people, sentences, yardsticks
from engine.workbench.bench import Workbench
from engine.workbench.comparison import Comparison, plans_on_offer
from engine.workbench.outcome import Outcome
from pages.parts.common import bars, charts, gained, summary, text, widgets
from pages.parts.common.problems import show_problems
from pages.parts.results import matrix


def two_plans(bench: Workbench, comparison: Comparison | None) -> None:
    st.subheader("Two plans side by side", anchor=False)
    uploaded = _uploaded_plan(bench)
    plans = plans_on_offer(bench.state, comparison, uploaded)
    if len(plans) < 2:
        st.caption("Compare algorithms, keep a scenario or upload a plan to have two to look at.")
        return
    names, pair = list(plans), []
    for column, side, default in zip(
        st.columns(2, border=True), ("left", "right"), (0, 1), strict=True
    ):
        with column:
            name = names[widgets.choice(f"Plan on the {side}", names, f"compare-{side}", default)]
            pair.append(replace(plans[name], name=name))
            _about(bench, plans[name], side)
    left, right = pair
    moves = people.moves(left, right)
    sentence = (
        f"{counted(len(moves), 'case')} ({head_count(int(moves['People'].sum()))}) "
        "placed differently."
    )
    if left.score.model == right.score.model:
        sentence += (
            f" In work with {right.name}: {sentences.compared(right.score, left.score, left.name)}."
        )
    st.markdown(text.markdown(sentence))
    views = {
        "Employment by locality": lambda: bars.employment(
            pair, _colours(left, right), "employment"
        ),
        "Matrices": lambda: _matrices(left, right),
        "Placed differently": lambda: widgets.table(
            moves.rename(columns={"From": "On the left", "To": "On the right"}), most_rows=15
        ),
    }
    widgets.tabs(views, "compare-tab")


def _uploaded_plan(bench: Workbench) -> Outcome | None:
    sides = {"compare-left": yardsticks.OWN_PLAN, "compare-right": "Present plan"}
    with st.expander("Upload an existing plan"):
        gained.uploader(bench, lambda: bench.memory.choices.update(sides))
    gained.notices(bench, bench.state)
    own = yardsticks.own_plan(bench, bench.state)
    return own.outcome if own else None


def _about(bench: Workbench, outcome: Outcome, side: str) -> None:
    st.markdown(
        f"**{sentences.headline(outcome)}**, {head_count(outcome.score.people_placed)} placed"
    )
    summary.provenance(outcome)
    if outcome.broken:
        show_problems(("This plan breaks the rules, so it cannot be adopted.", *outcome.broken))
        return
    state = bench.state
    if not outcome.answers(state.instance, state.settings):
        st.caption(
            "Made for other inputs. Adopting it restores its capacities, jobs and aims, and "
            "keeps your moves and holds."
        )
    adopted = state.current is not None and state.current.score is outcome.score
    with st.container(horizontal=True):
        st.button(
            "Adopted" if adopted else "Adopt",
            key=f"adopt-{side}",
            icon=":material/check:",
            disabled=adopted,
            on_click=widgets.action(bench.adopt, outcome),
        )
        summary.plan_downloads(outcome, side)


def _colours(left: Outcome, right: Outcome) -> tuple[str, str]:
    first, second = (
        colours.algorithm_colour(one.settings.algorithm) if one.result else colours.GREY
        for one in (left, right)
    )
    return first, second if second != first else colours.DEEP_BLUE


def _matrices(left: Outcome, right: Outcome) -> None:
    differs = (left.plan.locality_of != right.plan.locality_of)[left.instance.case_of]
    with st.container(horizontal=True, vertical_alignment="center"):
        only = widgets.remembered(
            st.toggle, "Only people placed differently", key="only-differences", default=False
        )
        st.caption("A cross marks a person whom the other plan places elsewhere.")
        rows = np.flatnonzero(differs) if only else np.arange(len(differs))
        rows = rows[widgets.page_of(len(rows), matrix.ROWS_A_PAGE, "matrices-page")]
    if not len(rows):
        return
    columns = matrix.columns_for([left, right], rows)
    for column, outcome, side in zip(st.columns(2), (left, right), ("left", "right"), strict=True):
        with column:
            st.markdown(f"**{text.markdown(outcome.name)}**")
            charts.show(matrix.figure(outcome, rows, columns, differs[rows]), f"matrix-{side}")
