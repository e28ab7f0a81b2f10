"""What stops a reading: questions to answer with a click, and faults to mend in the files."""

import streamlit as st

from engine.tables.inference.questions import Answer, Question
from engine.tables.inference.upload import Upload
from pages.parts.common import text
from pages.parts.common.problems import show_problems
from pages.parts.common.widgets import action

_MOST_QUESTIONS = 8


def problems(upload: Upload) -> None:
    asked = [problem for problem in upload.problems if isinstance(problem, Question)]
    for question in asked[:_MOST_QUESTIONS]:
        with st.container(border=True):
            st.markdown(f":material/help: {text.markdown(question.text)}")
            with st.container(horizontal=True, vertical_alignment="bottom"):
                for index, answer in enumerate(question.answers):
                    _answer(upload, answer, key=f"answer {index} to {question.text}")
    if later := asked[_MOST_QUESTIONS:]:
        st.caption(f"Further questions follow these ({len(later):,}).")
    show_problems([problem for problem in upload.problems if not isinstance(problem, Question)])


def _answer(upload: Upload, answer: Answer, key: str) -> None:
    label = text.markdown(answer.label)
    if not answer.needs_number:
        st.button(label, key=key, on_click=action(upload.choose, answer))
        return

    def choose() -> None:
        upload.choose(answer, st.session_state[f"{key} number"])

    # In a form, the number comes with the click, whether or not Enter was pressed.
    with (
        st.form(f"{key} form", border=False, width="content"),
        st.container(horizontal=True, vertical_alignment="bottom", width="content"),
    ):
        st.form_submit_button(label, on_click=action(choose))
        st.number_input(
            "N",
            min_value=0.0,
            value=None,
            format="%g",
            placeholder="N",
            key=f"{key} number",
            label_visibility="collapsed",
            width=110,
        )
