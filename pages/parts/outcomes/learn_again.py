"""Learning from the record's outcomes and the older history, beside the chances in use."""

from functools import partial
from typing import TYPE_CHECKING, Any

import streamlit as st

from engine.learning.cohort import IfUnfinished
from engine.learning.unfinished import UnfinishedOutcomesError
from engine.problem.wording import counted
from engine.record import training
from engine.record.evaluation import Observations
from engine.support.runs import Run
from engine.workbench import learning
from engine.workbench.bench import Workbench
from engine.workbench.memory import Key
from engine.workbench.state import State
from pages.parts.common import prose, text, widgets
from pages.parts.learn import findings, questions

if TYPE_CHECKING:
    from engine.workbench.outcomes.relearning import Relearned

_RUN = Key[tuple[object, Run[Any], object]]("learning again")


def show(bench: Workbench, state: State, seen: Observations) -> None:
    snapshot = seen.snapshot
    findings.in_use(bench)
    if not seen.rows:
        st.markdown("Add outcomes first. The record has none to learn from.")
        return
    older, basis = training.kept_rows(snapshot), training.basis_of(snapshot)
    with_older = f" and {counted(older, 'earlier placement')} that it keeps" if older else ""
    st.markdown(f"This learns from the record's {counted(len(seen.rows), 'outcome')}{with_older}.")
    if not older:
        st.caption("To count earlier placements too, learn from their file on Learn, and keep it.")
    offered = learning.columns_for_learning_again(state)
    leave_out = questions.left_out(offered, "again counts", basis.leave_out if basis else None)
    inputs = leave_out, [row[1:] for row in seen.rows], older, state.tables.localities

    def start(if_unfinished: IfUnfinished = "ask") -> None:
        def work(run: Run[Any]) -> "Relearned | UnfinishedOutcomesError":
            from engine.workbench.outcomes.relearning import learn_again  # It is slow to import.

            try:
                return learn_again(
                    snapshot,
                    leave_out,
                    if_unfinished,
                    lambda *status: run.report(status),
                    run.should_stop,
                )
            except UnfinishedOutcomesError as question:
                return question.with_traceback(None)

        if earlier := bench.memory.get(_RUN):
            earlier[1].stop()
        bench.memory.put(_RUN, (inputs, bench.submit(work), state.learned))

    asked, run, rival = bench.memory.get(_RUN) or (None, None, None)
    adopted = getattr(getattr(run and run.result, "learning", None), "model", rival)
    if run is not None and (asked != inputs or state.learned not in (rival, adopted)):
        run.stop()
        run = None
    if run is None or not (run.active or run.result):
        st.button(
            "Learn again", type="primary", on_click=widgets.action(start), icon=":material/school:"
        )
    if run is None:
        return
    questions.progress(run)
    if isinstance(run.result, UnfinishedOutcomesError):
        questions.ask(run.result.question, questions.UNFINISHED, start)
    elif run.result is not None:
        _result(bench, run.result)


def _result(bench: Workbench, found: "Relearned") -> None:
    model = found.learning.model
    if bench.state.learned == model:
        findings.next_step(bench)
    elif found.trial is None:
        st.warning(
            "Too few later arrivals have an outcome to test these chances on.",
            icon=":material/warning:",
        )
    else:
        st.markdown(f"**{text.markdown(found.trial.sentence)}**")
        with st.container(width=700):
            prose.table(found.trial.table)
    if bench.state.learned != model:
        st.caption("What was predicted for people already placed stays as it was.")
        findings.use_button(partial(learning.adopt_again, bench, model, found.basis))
    findings.show(bench, found.learning, found.learning.notices)
