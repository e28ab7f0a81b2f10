"""Choosing a history and its columns, and learning from it."""

from dataclasses import replace
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from engine.invented.histories import sample_history
from engine.invented.samples import load_sample
from engine.learning.cohort import GIVES_AWAY, SameLocalityError
from engine.learning.unfinished import UnfinishedOutcomesError
from engine.problem.wording import listed, quoted
from engine.tables.inference.history_dates import DayOrMonthError
from engine.tables.readers.history import OutcomeWordsError
from engine.workbench.bench import Workbench
from engine.workbench.learning import Choices, HistoryUpload, Learned
from engine.workbench.memory import Key
from pages.parts.common import text
from pages.parts.common.widgets import action, bound, remembered, table
from pages.parts.learn import findings, questions

_UPLOAD = Key[HistoryUpload]("history")
_FILE = "history file"
_ROLES = {
    "outcome": ("Found work", "Yes or no, or a share from 0 to 1. Empty if not yet known."),
    "locality": ("Placed in", "The locality."),
    "date": ("Arrival date", "Optional. It tells good years from good localities."),
    "case": ("Case", "Optional. Members of a case are not counted as independent."),
}
_EXAMPLE = [
    ["case", "arrived", "age", "schooling", "locality", "employed"],
    ["F1", "2023-03-06", "34", "secondary", "Northtown", "yes"],
    ["F1", "2023-03-06", "7", "", "Northtown", ""],
    ["F2", "2023-04-17", "52", "primary", "Southtown", "no"],
]


def show(bench: Workbench) -> None:
    _source(bench)
    upload = bench.memory.get(_UPLOAD)
    if upload is None:
        _example()
    if upload is None or (choices := _choices(bench, upload)) is None:
        return

    def start(**answers: Any) -> None:
        for name, answer in answers.items():
            setattr(upload, name, answer)
        upload.start(bench.background, bench.tables, choices)

    run = upload.run_for(bench.tables, choices)
    if run is None:
        upload.stop()
    if run is None or not (run.active or run.result):
        st.button("Learn from it", type="primary", on_click=action(start), icon=":material/school:")
    if run is None:
        return
    questions.progress(run)
    match run.result:
        case DayOrMonthError(question=question):
            options = {"Day first": {"day_first": True}, "Month first": {"day_first": False}}
            questions.ask(question, options, start)
        case OutcomeWordsError(rows=rows):
            questions.ask_meanings(
                rows,
                "Learn with these meanings",
                lambda given: start(meanings=upload.meanings | given),
            )
        case UnfinishedOutcomesError(question=question):
            questions.ask(question, questions.UNFINISHED, start)
        case SameLocalityError(pairs=pairs):
            old, new = next(iter(pairs.items()))
            questions.ask(
                f"Is {quoted(old)} in the history the same locality as {quoted(new)}?",
                {
                    "The same": {"same": upload.same | {old: new}},
                    "Another locality": {"same": upload.same | {old: old}},
                },
                start,
            )
        case Learned() as learned:
            _answers_so_far(upload, learned, start)
            _findings(bench, upload, learned, choices)


def _answers_so_far(upload: HistoryUpload, learned: Learned, start: Any) -> None:
    if telling := tuple(name for name, why in learned.learning.unused.items() if why == GIVES_AWAY):
        questions.ask(
            f"{listed(telling)} gives the outcome away, so it was left out. Is it really known "
            "before people are placed?",
            {"It is: use it": {"keep": upload.keep + telling}},
            start,
        )
    if upload.meanings:
        meant = "; ".join(f"{quoted(word)}: {to}" for word, to in upload.meanings.items())
        st.caption(f"Outcomes were read as {text.markdown(meant)}.")
    with st.container(horizontal=True):
        if upload.meanings:
            st.button("Change what they mean", on_click=action(partial(start, meanings={})))
        if upload.if_unfinished != "ask":
            again = action(partial(start, if_unfinished="ask"))
            st.button("Ask about the newest outcomes again", on_click=again)


def _findings(bench: Workbench, upload: HistoryUpload, learned: Learned, choices: Choices) -> None:
    learning = learned.learning
    doubts = upload.doubts(learning.model, bench.state)
    findings.show(bench, learning, (*learned.notices, *learning.notices, *doubts))
    if bench.state.learned == learning.model:
        findings.next_step(bench)
        return
    keeps = remembered(
        st.checkbox,
        "Keep this history in the record, without names or numbers, to learn again with "
        "later outcomes",
        key="history kept",
        default=bench.state.year is not None,
        help=(
            "Job seekers' traits, locality, date and outcome. It can be erased under "
            "Year, Settings."
        ),
    )
    findings.use_button(partial(upload.adopt, bench, learned, choices, keeps))


def _source(bench: Workbench) -> None:
    def take(files: dict[str, bytes]) -> None:
        if earlier := bench.memory.get(_UPLOAD):
            earlier.stop()
        bench.memory.forget(_UPLOAD)
        for key in _ROLES:
            bench.memory.choices.pop(f"history {key}", None)
        if files:
            bench.memory.put(_UPLOAD, HistoryUpload.of(files, bench.state))

    def uploaded() -> None:
        file = st.session_state[_FILE]
        take({file.name: file.getvalue()} if file else {})

    left, right = st.columns([3, 1], vertical_alignment="bottom")
    left.file_uploader(
        "Your past placements: a row a person, with the locality, who found work, and traits such "
        "as age or schooling. The file stays on this computer.",
        key=_FILE,
        on_change=action(uploaded),
    )
    right.button(
        "Try an invented history",
        on_click=action(lambda: take(sample_history())),
        disabled=bench.tables.localities != load_sample("agency").localities,
        help="Six invented years of the sample agency. Load that sample in Data first.",
        width="stretch",
    )


def _example() -> None:
    st.markdown(
        "From whom you placed where, and who found work, this page estimates each newcomer's "
        "chance of work in each locality, and what placing by those chances would have gained."
    )
    with st.container(width=700):
        table(pd.DataFrame(_EXAMPLE[1:], columns=_EXAMPLE[0]))
    st.caption(
        "An invented example. Leave the outcome empty for children, and where it is too early to "
        "know. Only traits that the caseload has too are used. It usually takes thousands of rows "
        "to show a gain."
    )


def _choices(bench: Workbench, upload: HistoryUpload) -> Choices | None:
    st.caption(f"Columns of {text.markdown(', '.join(upload.files))}")
    columns = st.columns(len(_ROLES))
    chosen = {
        role: remembered(
            column.selectbox,
            label,
            key=f"history {role}",
            default=upload.headers.likely[role],
            options=[None, *upload.headers.names],
            format_func=lambda name: name or "(none)",
            placeholder="(none)",
            help=about,
        )
        for column, (role, (label, about)) in zip(columns, _ROLES.items(), strict=True)
    }
    if not (chosen["outcome"] and chosen["locality"]):
        st.info("Choose the columns that say who found work, and where they were placed.")
        return None
    choices = Choices(**chosen)
    with st.container():
        _matches(bench, upload, choices)
    offered = upload.on_offer(bench.tables, choices)
    return replace(choices, leave_out=questions.left_out(offered, "history counts"))


def _matches(bench: Workbench, upload: HistoryUpload, choices: Choices) -> None:
    """Only where both sides have something left over."""
    kinds = {
        "Column": (*upload.unmatched_columns(bench.tables, choices), upload.matched, "Not used"),
        "Locality": (
            *upload.unmatched_localities(bench.tables, choices),
            upload.same,
            "Closed since",
        ),
    }
    kinds = {kind: one for kind, one in kinds.items() if one[0] and one[1]}
    if not kinds:
        return
    count = sum(len(one[0]) for one in kinds.values())
    box = st.expander(
        f"Do these go by another name in the caseload? ({count})", "Locality" in kinds
    )
    with box, st.container(horizontal=True):
        for kind, (theirs, ours, answers, otherwise) in kinds.items():
            for name in theirs:
                bound(
                    st.selectbox,
                    f"{kind} {text.markdown(quoted(name))}",
                    key=f"history match {kind} {name}",
                    current=answers.get(name) if answers.get(name) in ours else None,
                    store=partial(_match, answers, name),
                    options=[None, *ours],
                    format_func=lambda one, otherwise=otherwise: one or otherwise,
                    placeholder=otherwise,
                    width=260,
                )


def _match(answers: dict[str, str], name: str, meant: str | None) -> None:
    answers.pop(name, None)
    if meant is not None:
        answers[name] = meant
