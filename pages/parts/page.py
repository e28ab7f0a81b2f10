"""What every screen has: navigation, a title, and a plain message instead of a traceback."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import streamlit as st

from engine.faults import explain
from engine.workbench.bench import Workbench
from pages.parts import text
from pages.parts.session import workbench

# In the order of the work. File name: (title, icon).
_PAGES = {
    "data": ("Data", "table"),
    "plan": ("Plan", "tune"),
    "results": ("Results", "fact_check"),
    "compare": ("Compare", "compare_arrows"),
    "map": ("Map", "blur_on"),
    "study": ("Study", "science"),
}
_FOLDER = Path(__file__).parents[1]
_MOST_PROBLEMS = 30


def run_current_page() -> None:
    st.set_page_config(layout="wide", page_icon="🏘️")
    st.session_state["navigated"] = True
    page = _navigation()
    with problems_shown():
        page.run()


def open_page(title: str) -> Workbench:
    """Every screen starts with this."""
    if "navigated" not in st.session_state:
        # A deep link into a fresh server skips app.py until some script declares the navigation.
        _navigation()
        st.rerun()
    bench = workbench()
    st.title(title, anchor=False)
    return bench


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


def _navigation() -> st.Page:
    pages = [
        st.Page(
            _FOLDER / f"{name}.py", title=title, icon=f":material/{icon}:", default=name == "plan"
        )
        for name, (title, icon) in _PAGES.items()
        if (_FOLDER / f"{name}.py").exists()
    ]
    return st.navigation(pages, position="top")
