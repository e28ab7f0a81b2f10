"""The top of the Plan page: the answer in a sentence, and the search behind it."""

import streamlit as st

from engine.invented.samples import SAMPLES
from engine.problem.wording import head_count
from engine.workbench import people, sentences
from engine.workbench.bench import Workbench
from engine.workbench.outcome import Outcome
from engine.workbench.state import State
from engine.workbench.watching import status_of
from engine.workbench.year import quota_advice
from pages.parts.common import curve, gained, live, summary, text, widgets
from pages.parts.common.problems import show_problems
from pages.parts.plan import caseload

_MEASURES = ("Expected in work", "People placed", "Cases moved")
_MEASURE_HEIGHT = 120


def search(bench: Workbench) -> None:
    run = bench.run

    def draw() -> None:
        with st.container():
            if run:
                curve.progress_bar(run)
        current = bench.state.current
        if not bench.instance.has_chances:
            return
        if run and run.active:
            algorithm, points = status_of(run).algorithm, status_of(run).curve
        elif current and current.result and current.result.curve and not current.settings.aims:
            algorithm, points = current.settings.algorithm, current.result.curve
        else:
            return
        curve.show([curve.growing(algorithm, points, "evaluations")], "evaluations", "curve", 230)

    live.watch([run] if run else [], draw)


def answer(bench: Workbench, state: State, searching: bool) -> None:
    run = bench.run
    problems = run.problems if run else ()
    if searching:
        # In a container, so that the figures below keep their place and are never drawn twice.
        with st.container():
            st.header("Planning…", anchor=False)
            st.caption("You can go on changing things, or stop and keep the best plan so far.")
        labels = _MEASURES[not state.instance.has_chances :]
        for column, label in zip(st.columns(len(labels)), labels, strict=True):
            column.metric(label, "…", border=True, height=_MEASURE_HEIGHT)
    elif state.current:
        _change(bench, state, state.current, problems)
        summary.learned_gain(state)
    elif problems:
        st.header("No plan for these inputs", anchor=False)
        show_problems(problems)
    elif state.outcome:
        st.header("The inputs have changed", anchor=False)
        st.warning("The last plan no longer matches the inputs.", icon=":material/history:")
        st.button("Re-plan", type="primary", on_click=widgets.action(bench.replan))
    else:
        _welcome(state)


def _change(bench: Workbench, state: State, outcome: Outcome, problems: tuple[str, ...]) -> None:
    score, baseline = outcome.score, state.baseline
    if baseline and (baseline.score is score or baseline.score.model != score.model):
        baseline = None
    sentence = sentences.headline(outcome)
    has_chances = outcome.instance.has_chances
    is_for_the_year = bool(state.year and state.what_ifs)
    if baseline and has_chances and not is_for_the_year:
        sentence += f", {sentences.compared(score, baseline.score, 'the baseline')}"
    with st.container():
        show_problems(problems)
        if is_for_the_year:
            _rest_of_the_year(bench, state)
            st.markdown(
                f"Of the cases so far: {text.markdown(sentence[0].lower() + sentence[1:])}."
            )
        else:
            st.header(text.markdown(sentence), anchor=False)
            gained.line(bench, state)
        summary.provenance(outcome)
    in_work = placed = None
    moved = 0
    if baseline:
        difference = sentences.real_difference(score, baseline.score)
        in_work = f"{difference:+,.1f}" if difference else None
        more = score.people_placed - baseline.score.people_placed
        placed = f"{more:+,}" if more else None
        moved = len(people.moves(baseline, outcome))
    figures = (
        (f"{score.expected_employed:,.1f}", in_work),
        (f"{score.people_placed:,} of {outcome.instance.people:,}", placed),
        (f"{moved:,}", None),
    )
    measures = list(zip(_MEASURES, figures, strict=True))[not has_chances :]
    for column, (label, (value, delta)) in zip(st.columns(len(measures)), measures, strict=True):
        column.metric(label, value, delta, border=True, height=_MEASURE_HEIGHT)
    if baseline and outcome.result and outcome.settings.move_cost and has_chances:
        st.caption("This re-plan moved as few cases as possible. **Run** may find a higher total.")
    summary.warn(*sentences.warnings(outcome))


def _rest_of_the_year(bench: Workbench, state: State) -> None:
    inputs = state.seen, state.instance.fingerprint, state.model
    run = bench.background.cached(
        "rest of the year", inputs, lambda run: quota_advice.of_the_what_ifs(state, run.should_stop)
    )
    if (found := live.result(run, "Imagining the rest of the year")) is None:
        return
    (effect, forecast), against = found, "the recorded quotas"
    to_come = f"About {head_count(forecast.people)} are still to come."
    if state.instance.has_chances:
        st.header(f"{quota_advice.gain(effect, against)}, by the year's end", anchor=False)
        to_come += f" {quota_advice.spread(effect)}"
    else:
        st.header("The rest of the year", anchor=False)
    st.markdown(f"{to_come} {quota_advice.risk(effect, against)}")


def _welcome(state: State) -> None:
    if not state.has_cases:
        summary.unplannable(state)
        return
    st.header(f"Find places for {head_count(state.instance.people)}", anchor=False)
    aim = "puts as many people as it can in reach of work"
    if not state.instance.has_chances:
        aim = "gives each locality its share. It needs no chances"
    st.markdown(
        f"Press **Run** for a plan that keeps families together, keeps every rule, and {aim}. "
        "Then move a capacity slider to see what changes."
    )
    summary.warn(sentences.shortage(state.instance, state.settings))
    if any(state.title == sample.title for sample in SAMPLES.values()):
        st.page_link("pages/data.py", label="Use your own tables", icon=":material/upload:")
    caseload.show(state)
