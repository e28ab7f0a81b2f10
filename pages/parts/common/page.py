"""What every screen has: navigation, a title, Undo and Save."""

from functools import partial
from pathlib import Path

import streamlit as st

from engine.problem.wording import counted, head_count
from engine.project import project_bytes
from engine.workbench.bench import Workbench
from engine.workbench.saving import to_project
from pages.parts.common import refusals, text, widgets
from pages.parts.common.problems import problems_shown
from pages.parts.common.session import workbench
from pages.parts.year import banner, record_file

# In the order of the work. File name, which is also the address: (title, icon).
_WEEK = {
    "data": ("Data", "table"),
    "learn": ("Learn", "school"),
    "year": ("Year", "calendar_month"),
    "plan": ("Plan", "tune"),
    "results": ("Results", "fact_check"),
    "outcomes": ("Outcomes", "query_stats"),
}
_RESEARCH = {
    "compare": ("Compare", "compare_arrows"),
    "map": ("Search space", "blur_on"),
    "study": ("Study", "science"),
}
_HOME = "plan"
_STYLE = Path(__file__).with_name("style.css")
_SCRIPT = "".join(
    f"<script>{Path(__file__).with_name(name).read_text(encoding='utf-8')}</script>"
    for name in ("clicks.js", "toasts.js", "focus.js")
)
_POLL_SECONDS = 2
_FOLDER = Path(__file__).parents[2]


def run_current_page() -> None:
    page = _navigation()
    with problems_shown():
        page.run()
    refusals.show_if_left_over()


def open_page(title: str) -> Workbench:
    """Every screen starts with this."""
    if not st.session_state.get("navigated"):
        # A deep link into a fresh server skips app.py until some script declares the navigation.
        _navigation()
        st.rerun()
    bench = workbench()
    record_file.land(bench, title)
    bench.refresh()
    st.html(_STYLE)
    with st.container(horizontal=True, vertical_alignment="center"):
        st.title(title, anchor=False, width="content")
        st.caption(_about(bench), width="stretch")
        change = bench.last_change
        st.button(
            f"Undo {change}" if change else "Undo",
            key="undo",
            icon=":material/undo:",
            type="tertiary",
            disabled=change is None,
            on_click=widgets.action(bench.undo),
        )
        widgets.download(
            "Save project",
            partial(_project, bench),
            "resettlement-project.xlsx",
            icon=":material/save:",
        )
    refusals.open_page(title)
    with st.container(key="unseen"):
        st.html(_SCRIPT, unsafe_allow_javascript=True)
        _follow_the_record(bench)
    banner.show(bench, title)
    return bench


def _project(bench: Workbench) -> bytes:
    bench.refresh()
    return project_bytes(to_project(bench.state))


def _follow_the_record(bench: Workbench) -> None:
    """Draw the page again when another window, or a script, has changed the record."""
    drawn = bench.state.seen

    @st.fragment(run_every=_POLL_SECONDS if bench.state.record.path else None)
    def poll(first: list[bool]) -> None:
        if not first and (bench.refresh() or bench.state.seen != drawn or bench.news):
            st.rerun()
        first.clear()

    while bench.news:
        st.toast(text.markdown(bench.news.popleft()), duration="long")
    poll([True])


def _about(bench: Workbench) -> str:
    if not bench.state.has_cases:
        return f"{text.markdown(bench.title)}: no cases yet"
    instance = bench.instance
    counts = (
        head_count(instance.people),
        counted(len(instance.cases), "case"),
        counted(len(instance.localities), "locality", "localities"),
    )
    return f"{text.markdown(bench.title)}: {', '.join(counts)}"


def _navigation() -> st.Page:
    # Without an icon of our own, the browser fetches the page's from Google's font server.
    st.set_page_config(layout="wide", page_icon="🏘️")
    st.session_state["navigated"] = True
    pages = {
        name: st.Page(
            _FOLDER / f"{name}.py",
            title=title,
            icon=f":material/{icon}:",
            url_path="home" if name == _HOME else name,
            default=name == _HOME,
        )
        for name, (title, icon) in (_WEEK | _RESEARCH).items()
    }

    def to_home() -> None:
        st.session_state[record_file.ASKED_FOR_PLAN] = True
        st.switch_page(pages[_HOME], query_params=st.query_params.to_dict())

    # Streamlit serves the default page at "/" only, but its name should lead there too.
    alias = st.Page(to_home, title="Home", url_path=_HOME, visibility="hidden")
    sections = {
        "": [*(pages[name] for name in _WEEK), alias],
        "Research": [pages[name] for name in _RESEARCH],
    }
    return st.navigation(sections, position="top")
