"""Run a small study, or open a finished one."""

from functools import partial

import streamlit as st

from engine.invented.generators import SWEEPS
from engine.models import MODELS
from engine.problem.settings import Settings
from engine.problem.wording import counted
from engine.solvers import ALGORITHMS
from engine.study.background import run_study
from engine.study.design import PAPER_MODELS
from engine.study.records import FILE_NAME, Study, read_study
from engine.study.tables import label
from engine.support.runs import Run
from engine.workbench.bench import Workbench
from engine.workbench.memory import Key
from pages.parts.common import live
from pages.parts.common.problems import show_problems
from pages.parts.common.widgets import action, remembered
from pages.parts.study.results import STUDY

_ABLATION = ["additive", "greedy", "gsemo", "gsemo-s", "gsemo-r", "gsemo-sr"]
_BUDGETS = (10_000, 100_000, 500_000, 2_000_000, 10_000_000)
_OWN_BUDGET = 0
_RUN = Key[Run[Study]]("study run")


def show(bench: Workbench) -> None:
    run = bench.memory.get(_RUN)
    new, finished = st.tabs(["Run a small study", "Open a finished study"])
    if run is not None:
        live.watch([run], partial(_progress, run))
    running = run is not None and run.active
    if run is not None and run.result is not None and run.result.records:
        bench.memory.put(STUDY, run.result)
    with new:
        _form(bench, running)
    with finished:
        st.file_uploader(
            f"The `{FILE_NAME}` from the folder of a `resettle study`, or one saved here",
            type="jsonl",
            key="study_upload",
            on_change=action(_open, bench),
            disabled=running,
        )
    if run is not None and not running:
        _tell_of(run)


def _form(bench: Workbench, running: bool) -> None:
    cells, shown = st.columns(4), bench.memory.get(STUDY)
    own = [shown.settings.evaluations or _OWN_BUDGET] if shown else []
    with cells[0]:
        sweep = remembered(
            st.selectbox,
            "What varies",
            key="study_sweep",
            default="migrants",
            options=list(SWEEPS),
            format_func=str.capitalize,
        )
    with cells[1]:
        values = remembered(
            st.multiselect,
            f"Numbers of {sweep}",
            key=f"study_{sweep}",
            default=[SWEEPS[sweep][0]],
            options=SWEEPS[sweep],
        )
    with cells[2]:
        count = remembered(
            st.number_input,
            "Instances of each",
            key="study_count",
            default=6,
            min_value=1,
            max_value=30,
            help="It takes six for a difference to be significant.",
        )
    with cells[3]:
        evaluations = remembered(
            st.selectbox,
            "Evaluations a run",
            key="study_evaluations",
            default=500_000,
            options=sorted({*_BUDGETS, *own}),
            format_func=lambda count: f"{count:,}" if count else "Each algorithm's own",
            help="The paper uses 10,000,000 for 100 migrants in 10 localities.",
        )
    wide, narrow = st.columns([3, 1])
    with wide:
        algorithms = remembered(
            st.multiselect,
            "Algorithms",
            key="study_algorithms",
            default=_ABLATION,
            options=list(ALGORITHMS),
            format_func=label,
        )
    with narrow:
        models = remembered(
            st.multiselect,
            "Models",
            key="study_models",
            default=list(PAPER_MODELS[:1]),
            options=[name for name, model in MODELS.items() if model.competition],
            format_func=lambda name: MODELS[name].label,
        )
    runs = len(values) * count * len(algorithms) * len(models)
    resumed = None
    if shown is not None and [evaluations] == own:
        keep = (
            f"Keep the {counted(len(shown.records), 'finished run')} below, and run only "
            "what is missing"
        )
        resumed = shown if remembered(st.checkbox, keep, key="study_resume", default=True) else None
    work = partial(
        run_study,
        columns=[f"{sweep}-{value}" for value in values],
        count=count,
        models=models,
        algorithms=algorithms,
        settings=resumed.settings if resumed else Settings(evaluations=evaluations or None),
        finished=resumed.records if resumed else (),
    )
    with st.container(horizontal=True, vertical_alignment="center"):
        st.button(
            "Run the study",
            type="primary",
            icon=":material/play_arrow:",
            disabled=running or not runs,
            on_click=action(lambda: bench.memory.put(_RUN, bench.submit(work))),
        )
        if running and (run := bench.memory.get(_RUN)):
            st.button("Stop", icon=":material/stop:", on_click=run.stop)
        st.caption(
            f"Runs: {runs:,}. For more cores or your own instances, use `resettle study`."
            if runs
            else f"Choose at least one number of {sweep}, one algorithm and one model."
        )


def _open(bench: Workbench) -> None:
    if upload := st.session_state["study_upload"]:
        study = bench.memory.put(STUDY, read_study(upload.getvalue(), upload.name))
        bench.memory.choices["study_evaluations"] = study.settings.evaluations or _OWN_BUDGET
        bench.memory.forget(_RUN)


def _progress(run: Run[Study]) -> None:
    if not run.active:
        return
    status = run.status
    if status is None:
        st.progress(0.0, "Making the instances")
    elif status.compiling:
        st.progress(status.fraction, "Compiling for this computer. A first use can take a minute.")
    else:
        st.progress(status.fraction, f"{status.done:,} of {status.total:,} runs finished")


def _tell_of(run: Run[Study]) -> None:
    show_problems(run.problems)
    if run.result is not None and run.result.records:
        if run.status is not None and run.status.done < run.status.total:
            stopped = f"Stopped after {run.status.done:,} of {run.status.total:,} runs."
            st.info(f"{stopped} Run the study again to go on.")
    elif not run.problems:
        st.info("Stopped before any run had finished.")
