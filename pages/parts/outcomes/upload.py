"""A file of outcomes, checked against the record before anything is recorded."""

from datetime import date

import streamlit as st

from engine.problem.wording import counted, quoted
from engine.record import outcomes
from engine.record.snapshot import Snapshot
from engine.tables.findings import warnings_among
from engine.tables.inference.mapping import OUTCOME_MEANINGS
from engine.tables.readers.history import OutcomeWordsError
from engine.tables.readers.outcomes import OutcomeTable, days_in_header
from engine.workbench.bench import Workbench
from engine.workbench.memory import Key
from engine.workbench.outcomes.upload import OutcomesUpload, to_check
from engine.workbench.state import State
from pages.parts.common import refusals, summary, text, widgets
from pages.parts.learn import questions

TAB, FINDINGS, ADD = "outcomes-tab", "What they show", "Add outcomes"
_UPLOAD, _EDITION = Key[OutcomesUpload]("outcomes"), "outcomes edition"
_IF_EARLY = {"Hold them back for a later file": True, "Count them all the same": False}


def show(bench: Workbench, state: State, snapshot: Snapshot) -> None:
    key = f"outcomes file {st.session_state.get(_EDITION, 0)}"

    def uploaded() -> None:
        bench.memory.forget(_UPLOAD)
        bench.memory.choices.pop("outcomes early", None)
        if file := st.session_state[key]:
            bench.memory.put(_UPLOAD, OutcomesUpload({file.name: file.getvalue()}))

    st.file_uploader(
        "A row a person, with their number and whether they found work. It may repeat earlier "
        "files. One outcome can be typed on its case, on the Year page.",
        key=key,
        on_change=widgets.action(uploaded, at="outcomes file"),
    )
    refusals.show("outcomes file")
    if (upload := bench.memory.get(_UPLOAD)) is None:
        return
    st.caption(f"Columns of {text.markdown(', '.join(upload.files))}")
    left, middle, right = st.columns(3)
    outcome = _column(left, "Found work", upload, upload.headers.likely["outcome"], "(none)")
    person = _column(middle, "The person's number", upload, None, "Found by the record's numbers")
    if outcome is None:
        st.info("Choose the column that says who found work.")
        return
    stated = outcomes.due_after(snapshot)
    days = widgets.remembered(
        right.number_input,
        "Due, in days after arrival",
        key=f"outcomes due {outcome} {stated}",
        default=days_in_header(outcome) if stated is None else stated,
        min_value=0,
        max_value=outcomes.LONGEST_WAIT,
        placeholder="Not stated",
    )
    try:
        table = upload.table(snapshot, outcome, person)
    except OutcomeWordsError as asked:
        questions.ask_meanings(asked.rows, "Go on with these meanings", upload.meanings.update)
    else:
        _review(bench, state, snapshot, upload, table, days)
        _words(upload, upload.words_used(snapshot, outcome))


def _words(upload: OutcomesUpload, meanings: dict[str, str]) -> None:
    def store(word: str, key: str) -> None:
        upload.meanings[word] = st.session_state[key]

    with st.container(horizontal=True):
        for word, meant in meanings.items():
            key = f"outcome meaning {word} {meant}"
            label = f"{text.markdown(quoted(word))} is read as"
            at = OUTCOME_MEANINGS.index(meant)
            st.selectbox(
                label, OUTCOME_MEANINGS, at, key=key, on_change=store, args=(word, key), width=200
            )


def _column(
    column: st.delta_generator.DeltaGenerator,
    label: str,
    upload: OutcomesUpload,
    default: str | None,
    none: str,
) -> str | None:
    chosen: str | None = widgets.remembered(
        column.selectbox,
        label,
        key=f"outcomes {label} {hash(tuple(upload.headers.names))}",
        default=default,
        options=[None, *upload.headers.names],
        format_func=lambda name: name or none,
        placeholder=none,
    )
    return chosen


def _review(
    bench: Workbench,
    state: State,
    snapshot: Snapshot,
    upload: OutcomesUpload,
    table: OutcomeTable,
    days: int | None,
) -> None:
    matched = outcomes.match(snapshot, table, days, date.today())
    st.markdown(f"**{matched.summary}** People go by {text.markdown(f'“{table.person_column}”')}.")
    with st.container():
        summary.warn(*warnings_among(table.notices))
    holds_back: bool | None = False
    with st.container():
        if matched.early:
            answer = widgets.remembered(
                st.radio,
                f"{counted(len(matched.early), 'outcome is', 'outcomes are')} not due "
                "yet. An early "
                "“no” may only mean “not yet”. What is to be done with them?",
                key="outcomes early",
                default=None,
                options=list(_IF_EARLY),
                horizontal=True,
            )
            holds_back = _IF_EARLY.get(answer)
    count = sum(line.is_news and not (holds_back and line.due) for line in matched.lines)

    def record() -> None:
        upload.record(bench, state, table, days, bool(holds_back))
        if bench.memory.get(_UPLOAD) is upload:
            bench.memory.forget(_UPLOAD)
            bench.memory.choices[TAB] = FINDINGS
            bench.news.append(f"{counted(count, 'answer is', 'answers are')} recorded.")
            st.session_state[_EDITION] = st.session_state.get(_EDITION, 0) + 1

    st.button(
        f"Record {counted(count, 'answer')}",
        type="primary",
        disabled=holds_back is None or not count,
        on_click=widgets.action(record, at="outcomes"),
    )
    refusals.show("outcomes")
    if len(doubtful := to_check(snapshot, matched)):
        widgets.table(doubtful)
        st.caption(
            "A person who is unknown, not confirmed, or given different answers is passed over."
        )
