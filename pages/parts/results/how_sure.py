"""The same plan under other assumptions, beside the best plan for each."""

from collections.abc import Sequence

import streamlit as st

from engine.models import MODELS
from engine.support.runs import Run
from engine.workbench import sureness
from engine.workbench.bench import Workbench
from engine.workbench.state import State
from engine.workbench.sureness import Trial
from pages.parts.common import bars, charts, live, text, widgets


def how_sure(bench: Workbench, state: State) -> None:
    outcome = state.current
    if outcome is None:
        st.markdown("Re-plan first: only a plan that matches the inputs can be put to the test.")
        return

    def work(run: Run[list[Trial]]) -> list[Trial]:
        assumed = sureness.assumptions(state, outcome)
        done: list[Trial] = []
        for trial in sureness.trials(assumed, state, outcome, run.should_stop):
            done.append(trial)
            run.report(f"Planned for {len(done)} of {len(assumed)} assumptions")
        return done

    run = bench.background.cached("sureness", outcome, work)
    done = live.result(run, "Planning again under each assumption")
    if not done or run.should_stop():
        return
    st.markdown(f"**{text.markdown(sureness.verdict(done))}**")
    table = sureness.table(done)
    figure = bars.grouped(table.drop(columns="Left to gain"), "Expected in work")
    charts.show(figure.update_yaxes(ticktext=[one.name for one in done]), "sureness")
    widgets.table(table)
    st.caption(_advice(state, done))
    models = (MODELS[name] for name in dict.fromkeys(one.best.model for one in done))
    st.caption("  \n".join(f"**{model.label}**: {model.description}" for model in models))


def _advice(state: State, done: Sequence[Trial]) -> str:
    if len(done) == 1:
        return (
            "Only one model applies to these tables. To see what competition or fewer jobs would "
            "do, add a jobs table on **Data**, and give each person a probability of at most 1."
        )
    reading = (
        "Each model is fitted to the same learned rates."
        if state.learned
        else "The models read the same probabilities in different ways, so compare along a row."
    )
    later = " The figures leave later arrivals out, though each plan saves room for them."
    return (
        f"{reading} Where little is left to gain, the plan holds up even if its headline figure "
        f"does not.{later * (state.year is not None)}"
    )
