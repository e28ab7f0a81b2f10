"""The cases by status or by a search, a row each."""

from collections.abc import Sequence
from datetime import date
from functools import partial

import streamlit as st

from engine.problem.wording import counted
from engine.record import batches
from engine.record.rows import CaseRow, Status
from engine.workbench.bench import Workbench
from engine.workbench.state import State
from engine.workbench.year import worklist
from engine.workbench.year.families import Family
from engine.workbench.year.steps import snapshot_of
from pages.parts.common import summary, text, widgets
from pages.parts.year import decide, navigation

_ROWS_A_PAGE = 12
_TICKED = "year-ticked"
_WIDTHS = (0.22, 3, 3.2, 2.4)


def show(bench: Workbench, state: State) -> None:
    snapshot, choices = snapshot_of(state), bench.memory.choices
    lists = worklist.by_status(snapshot)

    def choose(status: Status) -> None:
        choices.update({navigation.LIST: status, navigation.SEARCH: "", _TICKED: frozenset()})

    with st.container(horizontal=True, vertical_alignment="center"):
        is_searching = bool(choices.get(navigation.SEARCH, "").strip())
        status = choices.get(navigation.LIST) or worklist.most_pressing(lists)
        widgets.bound(
            st.segmented_control,
            "Cases that are",
            key=navigation.LIST,
            current=None if is_searching else status,
            store=lambda chosen: choose(chosen or status),
            options=list(lists),
            format_func=lambda one: f"{worklist.LISTS[one]} ({len(lists[one]):,})",
            label_visibility="collapsed",
            required=not is_searching,
        )
        query = widgets.remembered(
            st.text_input,
            "Search",
            key=navigation.SEARCH,
            default="",
            placeholder="Search any name or number, in any year",
            label_visibility="collapsed",
            icon=":material/search:",
        )
        if state.confirmed.any():
            widgets.download(
                "Current lists",
                partial(batches.current_lists, snapshot),
                f"lists-of-{date.today()}.zip",
                help="For each locality, everybody who is offered, confirmed or has arrived there.",
            )
    cases = worklist.search(snapshot, query) if is_searching else lists[status]
    chosen = ticked(bench, cases)
    choices[_TICKED] = frozenset(map(_mark, chosen))
    with st.container():
        if is_searching:
            st.markdown(f"{counted(len(cases), 'case')} found.")
        elif not cases:
            st.markdown("No case is in this list.")
    rows, foot = st.container(gap="xsmall"), st.container()
    deciding = st.container(key="deciding")
    with foot, st.container(horizontal=True, vertical_alignment="center"):
        if len(cases) > 1:
            everyone = frozenset(map(_mark, cases * (len(chosen) < len(cases))))
            label = f"Tick all {len(cases):,}" if everyone else "Untick all"
            st.button(label, on_click=choices.update, args=({_TICKED: everyone},))
        page = widgets.page_of(len(cases), _ROWS_A_PAGE, f"worklist {status} {query}")
    with rows:
        for case in cases[page]:
            _row(bench, Family(state, case))
    with st.container():
        if status == "open" and not is_searching and (outcome := state.current):
            summary.warn(*outcome.foresight.result.notes if outcome.foresight and cases else ())
            summary.aims(outcome)
    with deciding:
        if chosen:
            with st.container(border=True, key="ticked-cases"):
                title = f"For the {counted(len(chosen), 'ticked case')}"
                decide.show(bench, [Family(state, case) for case in chosen], title)


def ticked(bench: Workbench, cases: Sequence[CaseRow]) -> list[CaseRow]:
    marks = bench.memory.choices.get(_TICKED, ())
    return [case for case in cases if _mark(case) in marks] if marks else []


def _mark(case: CaseRow) -> tuple[int, int]:
    """A tick is for the case as it was, so any change to the case takes it away."""
    return case.id, case.seq


def _row(bench: Workbench, family: Family) -> None:
    case, choices = family.case, bench.memory.choices

    def tick(is_ticked: bool) -> None:
        marks = choices.get(_TICKED, frozenset()) - {_mark(case)}
        choices[_TICKED] = marks | {_mark(case)} if is_ticked else marks

    with st.container(key=f"case-row-{case.id}"):
        box, who, where, attention = st.columns(_WIDTHS, gap="xsmall")
        widgets.bound(
            box.checkbox,
            f"Tick {text.markdown(family.number)}",
            key=f"tick {case.id} {case.seq}",
            current=_mark(case) in choices.get(_TICKED, ()),
            store=tick,
            label_visibility="collapsed",
        )
        with who.container(gap=None):
            st.button(
                f"**{text.markdown(family.title)}**",
                key=f"open-case-{case.id}",
                type="tertiary",
                wrap=True,
                on_click=navigation.to_case,
                args=(bench, case.id),
            )
            st.caption(text.markdown(family.subtitle))
        where.markdown(f"**{text.markdown(family.standing)}**  \n{text.markdown(family.why)}")
        if flags := family.attention(date.today()):
            attention.markdown(flag_lines(flags))


def flag_lines(flags: Sequence[str]) -> str:
    return "  \n".join(f":orange[:material/flag:] {text.markdown(flag)}" for flag in flags)
