"""One family: who they are, where they can go, and all that has happened to the case."""

from datetime import date

import pandas as pd
import streamlit as st

from engine.problem.wording import head_count, joined
from engine.record import audit
from engine.record.rows import CaseRow
from engine.workbench import geography, handover, logbook
from engine.workbench.bench import Workbench
from engine.workbench.memory import Key
from engine.workbench.state import State
from engine.workbench.year import options
from engine.workbench.year.families import Family
from engine.workbench.year.steps import in_words, snapshot_of
from pages.parts.common import locality_map, prose, text, widgets
from pages.parts.year import decide, history, navigation, worklist

_LOCALITIES_A_PAGE = 10
_REASON = Key[tuple[object, str]]("reason of the open case")


def opened(bench: Workbench, state: State) -> CaseRow | None:
    case = snapshot_of(state).rows["cases"].get(bench.memory.choices.get(navigation.CASE))
    return None if case is None or case.withdrawn else case


def show(bench: Workbench, state: State, case: CaseRow) -> None:
    family = Family(state, case)
    found = options.options(family)
    with st.container(horizontal=True, vertical_alignment="center"):
        back = ":material/arrow_back:"
        st.button(
            "Back to the list",
            key=f"back-from-{case.id}",
            icon=back,
            on_click=navigation.to_case,
            args=(bench, None),
        )
        st.header(text.markdown(family.title), anchor=False, width="stretch")
    left, right = st.columns([1.7, 1], gap="medium")
    with right, st.container(border=True, key="case-decision"):
        st.markdown(f"**{text.markdown(family.standing)}**  \n{text.markdown(_why(bench, family))}")
        with st.container():
            if flags := family.attention(date.today()):
                st.markdown(worklist.flag_lines(flags))
        decide.show(bench, [family], "What to record", found)
    with left:
        with st.container():
            _who(bench, family)
        if found:
            _localities(family, found)
    if found and geography.has_map(state.tables):
        with right:
            locality_map.of_family(family, found)
    st.subheader("Story", anchor=False)
    history.log(state, family.snapshot, case)
    _as_decided(family)


def _who(bench: Workbench, family: Family) -> None:
    case, snapshot = family.case, family.snapshot
    alike, members = family.facts()
    facts = {"Case": f"{family.number}, {head_count(case.people)}", "Added": in_words(case.added)}
    lines = [*facts.items(), *alike.items()]
    if family.details["locked_to"]:
        lines.append(("Tied to", snapshot.locality_name(family.details["locked_to"])))
    if family.wishes:
        ranked = [f"{snapshot.locality_name(at)} ({rank})" for at, rank in family.wishes.items()]
        lines.append(("Wishes", joined(ranked[:5], len(ranked) - 5)))
    if family.outcomes:
        lines.append(("Outcomes", "; ".join(family.outcomes)))
    st.markdown(
        " · ".join(f"**{text.markdown(name)}:** {text.markdown(fact)}" for name, fact in lines)
    )
    if len(members) > 1:
        prose.table(prose.page(members, f"members {case.id}"))
    with st.container(horizontal=True):
        for other in family.linked:
            st.button(
                f"Linked: {text.markdown(Family(family.state, other).title)}",
                key=f"linked {other.id}",
                icon=":material/link:",
                wrap=True,
                on_click=navigation.to_case,
                args=(bench, other.id),
            )
    with st.container():
        for note in logbook.notes(family.state, snapshot, case.id):
            st.info(text.markdown(note), icon=":material/sticky_note_2:")


def _why(bench: Workbench, family: Family) -> str:
    """The whole reason for a proposal, which is kept because it takes a moment."""
    state, outcome = family.state, family.state.current
    is_proposal = family.case.status == "open" and family.locality and not family.case.moved_to
    if outcome is None or family.at is None or not is_proposal or family.follows:
        return family.why
    inputs, kept = (outcome.score, family.at), bench.memory.get(_REASON)
    if kept is None or kept[0] != inputs:
        kept = bench.memory.put(
            _REASON, (inputs, handover.reasons(state, outcome, [family.at])[family.at])
        )
    return kept[1]


def _localities(family: Family, found: list[options.Option]) -> None:
    st.subheader("Every locality", anchor=False)
    page = widgets.page_of(len(found), _LOCALITIES_A_PAGE, f"localities {family.case.id}")
    table = options.table(family, found[page])
    prose.table(table)
    if "Work" in table:
        st.caption("Chances are estimates, for each job seeker beside those who are placed now.")


def _as_decided(family: Family) -> None:
    events = family.state.record.opened().events(family.snapshot, case=family.case.id)
    for placement in audit.placements(family.snapshot, events):
        title = f"As it was decided: {placement['Locality']}, {placement['Date']}"
        with st.expander(text.markdown(title)):
            del placement["Made with"]  # That is for the auditor's workbook.
            facts = [(name, fact) for name, fact in placement.items() if fact != ""]
            prose.table(pd.DataFrame(facts, columns=["Fact", "Value"], dtype=str))
