"""Choosing a history and its columns, and learning from it."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any

import pandas as pd
import streamlit as st

from engine.invented.histories import sample_history
from engine.invented.samples import load_sample
from engine.learning.cohort import GIVES_AWAY, SameLocalityError
from engine.problem.wording import counted, listed, quoted
from engine.tables.inference.history_dates import DayOrMonthError
from engine.tables.inference.mapping import OUTCOME_MEANINGS
from engine.tables.readers.history import OutcomeWordsError
from engine.workbench.bench import Workbench
from engine.workbench.learning import Choices, HistoryUpload
from engine.workbench.memory import Key
from pages.parts.common import live, text
from pages.parts.common.problems import show_problems
from pages.parts.common.widgets import action, remembered, table

if TYPE_CHECKING:
    from engine.learning.learner import Learning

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


def learned(bench: Workbench) -> "tuple[Learning, tuple[str, ...]] | None":
    """What was learned with the choices on screen, and all the notices."""
    _source(bench)
    upload = bench.memory.get(_UPLOAD)
    if upload is None:
        _example()
    if upload is None or (choices := _choices(bench, upload)) is None:
        return None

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
        return None

    def progress() -> None:
        if run.active:
            done, phase = run.status or (0.0, "Reading the history")
            bar, stop = st.columns([6, 1], vertical_alignment="bottom")
            bar.progress(done, f"{phase}…")
            stop.button("Stop", on_click=run.stop, icon=":material/stop:", width="stretch")

    with st.container():
        live.watch([run], progress)
        if run.should_stop() and not run.active and run.result is None:
            st.info("Learning was stopped. Nothing has changed.")
        else:
            show_problems(run.problems)
    answer = run.result
    if isinstance(answer, DayOrMonthError):
        options = {"Day first": {"day_first": True}, "Month first": {"day_first": False}}
        _ask(answer.question, options, start)
    elif isinstance(answer, OutcomeWordsError):
        _ask_meanings(answer.rows, lambda given: start(meanings=upload.meanings | given))
    elif isinstance(answer, SameLocalityError):
        old, new = next(iter(answer.pairs.items()))
        _ask(
            f"Is {quoted(old)} in the history the same locality as {quoted(new)}?",
            {
                "The same": {"same": upload.same | {old: new}},
                "Another locality": {"same": upload.same | {old: old}},
            },
            start,
        )
    elif answer is not None:
        if telling := tuple(name for name, why in answer.unused.items() if why == GIVES_AWAY):
            _ask(
                f"{listed(telling)} gives the outcome away, so it was left out. Is it really known "
                "before people are placed?",
                {"It is: use it": {"keep": upload.keep + telling}},
                start,
            )
        if upload.meanings:
            meant = "; ".join(f"{quoted(word)}: {to}" for word, to in upload.meanings.items())
            st.caption(f"Outcomes were read as {text.markdown(meant)}.")
            st.button("Change what they mean", on_click=action(partial(start, meanings={})))
        doubts = upload.doubts(answer.model, bench.state)
        return answer, (*upload.notices, *answer.notices, *doubts)
    return None


def _source(bench: Workbench) -> None:
    def take(files: dict[str, bytes]) -> None:
        if earlier := bench.memory.get(_UPLOAD):
            earlier.stop()
        bench.memory.forget(_UPLOAD)
        for key in (*_ROLES, "leave out"):
            bench.memory.choices.pop(f"history {key}", None)
        if files:
            bench.memory.put(_UPLOAD, HistoryUpload(files))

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
    *columns, last = st.columns([1, 1, 1, 1, 1.6])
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
    leave_out = remembered(
        last.multiselect,
        "Leave out",
        key="history leave out",
        default=[],
        options=[name for name in upload.shared_with(bench.tables) if name not in chosen.values()],
        placeholder="Nothing",
        help="Columns that must not affect anybody's chances. You will see what that costs.",
    )
    if not (chosen["outcome"] and chosen["locality"]):
        st.info("Choose the columns that say who found work, and where they were placed.")
        return None
    return Choices(**chosen, leave_out=tuple(leave_out))


def _ask(question: str, options: dict[str, dict[str, Any]], answer: Callable[..., None]) -> None:
    st.warning(text.markdown(question), icon=":material/help:")
    with st.container(horizontal=True):
        for label, given in options.items():
            st.button(label, on_click=action(partial(answer, **given)))


def _ask_meanings(rows: dict[str, int], answer: Callable[[dict[str, str]], None]) -> None:
    st.warning("Which of these words mean that someone found work?", icon=":material/help:")
    given = {
        word: st.radio(
            f"{text.markdown(quoted(word))}, in {counted(count, 'row')}",
            OUTCOME_MEANINGS,
            None,
            str.capitalize,
            key=f"history word {word}",
            horizontal=True,
        )
        for word, count in rows.items()
    }
    meanings = {word: meant for word, meant in given.items() if meant}
    st.button(
        "Learn with these meanings",
        on_click=action(partial(answer, meanings)),
        disabled=len(meanings) < len(rows),
    )
