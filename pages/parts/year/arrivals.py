"""Adding arrivals from a file, with a question for each repeat that differs."""

from collections.abc import Sequence
from datetime import date
from functools import partial

import streamlit as st

from engine.problem.errors import InputError
from engine.problem.wording import counted
from engine.workbench.bench import Workbench
from engine.workbench.state import State
from engine.workbench.year import arrivals, repeats, sample
from engine.workbench.year.doubts import doubts
from engine.workbench.year.intake import Intake
from engine.workbench.year.recording import year_of
from pages.parts.common import text, widgets
from pages.parts.common.problems import show_problems
from pages.parts.year import files

_QUESTIONS_A_PAGE = 8


def show(bench: Workbench, state: State) -> None:
    box = files.FileBox(bench, "arrivals")
    intake = box.ask(
        "A CSV file or workbook with a row for each person. It may repeat earlier cases: nobody "
        "is counted twice."
    )
    if intake is None:
        _example(box, state)
        return
    doubtful = False
    # One container whatever it holds, so that the dialogue below keeps its place and its state.
    with st.container():
        files.verdict(intake)
        if intake.loaded is not None:
            try:
                doubtful = _review(bench, state, box, intake)
            except InputError as error:
                show_problems(error.problems)
                doubtful = True
    files.dialogue(intake, doubtful=doubtful)


def _example(box: files.FileBox, state: State) -> None:
    if example := sample.next_week(state):
        with st.container(horizontal=True):
            st.button(
                "Try next week's invented arrivals",
                type="primary",
                on_click=widgets.action(box.read, {sample.NEXT_WEEK: example}),
            )
            widgets.download("See that file", lambda: example, sample.NEXT_WEEK)


def _review(bench: Workbench, state: State, box: files.FileBox, intake: Intake) -> bool:
    """Returns whether the way that the file was read is in doubt."""
    year, people = year_of(state), intake.people
    found = repeats.sort_out(state, people)
    doubted = doubts(state, people, intake.fields) if found.new or found.questions else []
    doubted += [f"As last time: {sentence.rstrip('.')}" for sentence in intake.rows_passed_over]
    st.markdown(f"**{text.markdown(arrivals.summary(people, found.new))}**")
    if found.repeated:
        st.caption(text.markdown(arrivals.seen_before(people, found.repeated)))
    answers = _answers(bench, found.questions, people.fingerprint)
    vouched = [
        widgets.remembered(
            st.checkbox,
            f"{text.markdown(doubt)}. That is right.",
            key=f"doubt {people.fingerprint} {doubt}",
            default=False,
        )
        for doubt in doubted
    ]

    def add(day: date) -> None:
        change = partial(
            arrivals.added, arrivals=people, day=day, answers=answers, mapping=intake.answers
        )
        bench.apply("adding arrivals", change)
        box.clear()

    unanswered = len(found.questions) - len(answers) + vouched.count(False)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        if found.new or found.questions:
            key = f"arrival day {year.first_day}"
            st.date_input(
                "Date of this batch",
                min(max(date.today(), year.as_of), year.last_day),
                year.first_day,
                year.last_day,
                key=key,
                format="YYYY-MM-DD",
                width=170,
            )
            st.button(
                "Add and plan",
                type="primary",
                disabled=unanswered > 0,
                on_click=widgets.action(lambda: add(st.session_state[key])),
            )
        st.button("Put the file aside", on_click=box.clear)
        if unanswered:
            st.caption(f"First answer {counted(unanswered, 'question')} above.")
    return bool(doubted)


def _answers(
    bench: Workbench, questions: Sequence[repeats.Question], file: str
) -> dict[str, repeats.Answer]:
    chosen = bench.memory.choices
    keys = {question.digest: f"repeat {file} {question.digest}" for question in questions}

    def answer_the_rest(answer: repeats.Answer) -> None:
        for question in questions:
            if chosen.get(keys[question.digest]) is None and answer in question.choices:
                chosen[keys[question.digest]] = answer

    for question in questions[widgets.page_of(len(questions), _QUESTIONS_A_PAGE, "repeats")]:
        with st.container(border=True):
            widgets.remembered(
                st.radio,
                text.markdown(question.doubt),
                key=keys[question.digest],
                default=None,
                options=list(question.choices),
                format_func=question.choices.get,
                horizontal=True,
            )
    if len(questions) > 2:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.caption("For all that are not answered:", width="content")
            st.button("Ignore the file", on_click=answer_the_rest, args=("ignore",))
            st.button("Follow the file", on_click=answer_the_rest, args=("take",))
            st.button("They are other families", on_click=answer_the_rest, args=("another",))
    given = {question.digest: chosen.get(keys[question.digest]) for question in questions}
    return {digest: answer for digest, answer in given.items() if answer is not None}
