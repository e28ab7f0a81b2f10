"""Adding arrivals from a file, with a question for each repeat that differs."""

from collections.abc import Sequence

import streamlit as st

from engine.problem.errors import InputError
from engine.problem.wording import counted
from engine.record import arrivals, repeats
from engine.record.doubts import doubts
from engine.record.intake import Intake
from engine.workbench.bench import Workbench
from engine.workbench.memory import Key
from engine.workbench.state import State
from engine.workbench.year import sample, steps
from pages.parts.common import refusals, text, widgets
from pages.parts.common.problems import show_problems
from pages.parts.year import files, navigation, typed_case

_QUESTIONS_A_PAGE = 8
_SORTED = Key[tuple[object, list[repeats.Incoming]]]("sorted arrivals")


def show(bench: Workbench, state: State) -> None:
    box = files.FileBox(bench, "arrivals")
    intake = box.ask(
        "A CSV file or workbook with a row for each person. It may repeat earlier cases: nobody "
        "is counted twice."
    )
    if intake is None:
        _example(box, state)
        if widgets.remembered(st.toggle, "Type in a case", key="type-a-case", default=False):
            typed_case.show(bench, state)
        return
    doubtful = False
    # One container whatever it holds, so that the dialogue below keeps its place and its state.
    with st.container():
        files.verdict(intake)
        if intake.loaded is None:
            st.button("Put the file aside", on_click=box.clear)
        else:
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
    snapshot, people = steps.snapshot_of(state), intake.people
    year, again_key = snapshot.year, f"ask again {people.fingerprint}"
    ask_again = bool(bench.memory.choices.get(again_key))
    found = _sorted_out(bench, state, intake, ask_again)
    has_news = any(case.is_new or case.question for case in found)
    doubted = doubts(snapshot, people, intake.fields) if has_news else []
    doubted += [f"As last time: {sentence.rstrip('.')}" for sentence in intake.rows_passed_over]
    st.markdown(f"**{text.markdown(arrivals.summary(found))}**")
    if seen := arrivals.seen_before(found):
        st.caption(text.markdown(seen))
    if ignored := arrivals.ignored_before(found):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.caption(text.markdown(ignored), width="content")
            st.button("Ask again", on_click=bench.memory.choices.update, args=({again_key: True},))
    questions, answers = _answers(bench, found, people.fingerprint)
    vouched = [
        widgets.remembered(
            st.checkbox,
            f"{text.markdown(doubt)}. That is right.",
            key=f"doubt {people.fingerprint} {doubt}",
            default=False,
        )
        for doubt in doubted
    ]

    day_key = f"arrival day {year.first_day}"

    def add(anyway: bool = False) -> None:
        given = people, st.session_state[day_key], answers, intake.answers
        steps.add(bench, state, *given, ask_again=ask_again, anyway=anyway)
        for key in [key for key in bench.memory.choices if people.fingerprint in key]:
            del bench.memory.choices[key]
        box.clear()
        navigation.to_worklist(bench)

    unanswered = len(questions) - len(answers) + vouched.count(False)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        if has_news:
            st.date_input(
                "Date of this batch",
                arrivals.usual_day(snapshot),
                year.first_day,
                year.last_day,
                key=day_key,
                format="YYYY-MM-DD",
                width=170,
            )
            st.button(
                "Add and plan",
                type="primary",
                disabled=unanswered > 0,
                on_click=widgets.action(add, at="arrivals"),
            )
        st.button("Put the file aside", on_click=box.clear)
        if unanswered:
            st.caption(f"First answer {counted(unanswered, 'question')} above.")
    refusals.show("arrivals")
    return bool(doubted)


def _sorted_out(
    bench: Workbench, state: State, intake: Intake, ask_again: bool
) -> list[repeats.Incoming]:
    """Kept, because the page runs again for every answer."""
    people, kept = intake.people, bench.memory.get(_SORTED)
    inputs = state.snapshot, people.fingerprint, ask_again
    if kept is None or kept[0] != inputs:
        record = state.record.opened().meta["record"]
        found = repeats.sort_out(steps.snapshot_of(state), record, people, ask_again=ask_again)
        kept = bench.memory.put(_SORTED, (inputs, found))
    return kept[1]


def _answers(
    bench: Workbench, found: list[repeats.Incoming], file: str
) -> tuple[Sequence[repeats.Question], dict[str, str]]:
    """The questions that apply, and the answers so far."""
    chosen = bench.memory.choices

    def key(question: repeats.Question) -> str:
        return f"repeat {file} {hash(question.doubt)}"

    def given(questions: Sequence[repeats.Question]) -> dict[str, str]:
        return {q.about: chosen[key(q)] for q in questions if chosen.get(key(q)) in q.choices}

    def answer_the_rest(answer: str) -> None:
        for question in questions:
            if chosen.get(key(question)) is None and answer in question.choices:
                chosen[key(question)] = answer

    questions = repeats.open_questions(found, given(repeats.open_questions(found, {})))
    for question in questions[widgets.page_of(len(questions), _QUESTIONS_A_PAGE, "repeats")]:
        labels = {answer: text.markdown(meaning) for answer, meaning in question.choices.items()}
        with st.container(border=True):
            widgets.remembered(
                st.radio,
                text.markdown(question.doubt),
                key=key(question),
                default=None,
                options=list(labels),
                format_func=labels.get,
                horizontal=True,
            )
    if len(questions) > 2:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.caption("For all that are not answered:", width="content")
            st.button("Ignore the file", on_click=answer_the_rest, args=(repeats.IGNORE,))
            st.button("Follow the file", on_click=answer_the_rest, args=(repeats.TAKE,))
            st.button("They are other families", on_click=answer_the_rest, args=(repeats.ANOTHER,))
    return questions, given(questions)
