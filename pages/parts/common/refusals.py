"""Why a click did nothing, shown beside its button until the next click or the next page."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import streamlit as st

from pages.parts.common import text
from pages.parts.common.problems import show_problems

_REFUSAL, _PAGE, _TOP = "refusal", "page of the refusal", "top of the page"
_MOST_DOUBTS, _INSIST = 10, "Record it all the same"


@dataclass
class _Refusal:
    problems: Sequence[str]
    at: str | None
    again: Callable[[], None] | None
    """Makes the same change all the same."""
    is_shown: bool = False
    about: object = None


def keep(problems: Sequence[str], at: str | None, again: Callable[[], None] | None = None) -> None:
    st.session_state[_REFUSAL] = _Refusal(problems, at, again)


def clear() -> None:
    st.session_state.pop(_REFUSAL, None)


def open_page(title: str) -> None:
    if st.session_state.get(_PAGE, title) != title:
        clear()
    st.session_state[_PAGE] = title
    if refusal := st.session_state.get(_REFUSAL):
        refusal.is_shown = False
    st.session_state[_TOP] = top = st.container()
    if refusal and refusal.at is None:
        with top:
            _draw(refusal)


def show(at: str, about: object = "", insist: str = _INSIST, *, in_form: bool = False) -> None:
    """Always a container, so that what follows keeps its place.

    A question is withdrawn once the form is `about` something else. `insist` labels its button.
    """
    with st.container():
        if (refusal := st.session_state.get(_REFUSAL)) and refusal.at == at:
            if refusal.again and refusal.about not in (None, about):
                clear()
                return
            refusal.about = about
            _draw(refusal, insist, st.form_submit_button if in_form else st.button)


def show_if_left_over() -> None:
    """Its button is gone, as when another window has confirmed the case."""
    top, refusal = st.session_state.pop(_TOP, None), st.session_state.get(_REFUSAL)
    if top is not None and refusal and not refusal.is_shown:
        with top:
            _draw(refusal)
        st.toast(text.markdown(refusal.problems[0]), icon=":material/error:")


def _draw(
    refusal: _Refusal, insist: str = _INSIST, button: Callable[..., bool] = st.button
) -> None:
    refusal.is_shown = True
    if refusal.again is None:
        show_problems(refusal.problems)
        return
    doubts = "\n\n".join(map(text.markdown, refusal.problems[:_MOST_DOUBTS]))
    st.warning(f"**Nothing is recorded yet.** {doubts}", icon=":material/help:")
    with st.container(horizontal=True):
        button(insist, on_click=refusal.again)
        button("Leave it", on_click=clear)
