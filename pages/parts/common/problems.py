"""A plain message instead of a traceback."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import streamlit as st

from engine.support.faults import explain
from pages.parts.common import text

_MOST_PROBLEMS = 30


@contextmanager
def problems_shown() -> Iterator[None]:
    try:
        yield
    except Exception as error:
        show_problems(explain(error))


def show_problems(problems: Sequence[str]) -> None:
    lines = [text.markdown(problem) for problem in problems[:_MOST_PROBLEMS]]
    if len(problems) > _MOST_PROBLEMS:
        lines.append(f"And {len(problems) - _MOST_PROBLEMS:,} more.")
    if lines:
        st.error("\n\n".join(lines), icon=":material/error:")
