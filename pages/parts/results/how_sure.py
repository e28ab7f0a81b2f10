"""The same plan under other assumptions, beside the best plan for each."""

from collections.abc import Sequence

import streamlit as st

from engine.models import MODELS
from engine.support.runs import Run
from engine.workbench import sureness
from engine.workbench.bench import Workbench
from engine.workbench.outcome import Outcome
from engine.workbench.sureness import Trial
from pages.parts.common import bars, charts, live, text, widgets


def how_sure(bench: Workbench, outcome: Outcome) -> None:
    assumptions = sureness.assumptions(outcome)
    if len(assumptions) == 1:
        st.markdown(
            "This plan takes each person's number as their chance of work, whoever else goes to "
            "the same locality. To see what competition or fewer jobs would do to it, add a jobs "
            "table on **Data**, and give each person a probability of at most 1."
        )
        return

    def work(run: Run[list[Trial]]) -> list[Trial]:
        done: list[Trial] = []
        for trial in sureness.trials(assumptions, outcome, run.should_stop):
            done.append(trial)
            run.report(f"Planned for {len(done)} of {len(assumptions)} assumptions")
        return done

    run = bench.background.cached("sureness", outcome, work)
    done = live.result(run, f"Planning for each of {len(assumptions)} assumptions")
    if done and len(done) == len(assumptions):
        _findings(done)
    for model in dict.fromkeys(one.model for one in assumptions):
        st.caption(f"**{MODELS[model].label}**: {MODELS[model].description}")


def _findings(done: Sequence[Trial]) -> None:
    st.markdown(f"**{text.markdown(sureness.verdict(done))}**")
    table = sureness.table(done)
    figure = bars.grouped(table.drop(columns="Left to gain"), "Expected in work")
    charts.show(figure.update_yaxes(ticktext=[one.name for one in done]), "sureness")
    widgets.table(table)
    st.caption(
        "The models read the same probabilities in different ways, so compare along a row. "
        "Where little is left to gain, the plan holds up even if the headline figure does not."
    )
