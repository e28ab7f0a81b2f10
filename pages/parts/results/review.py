"""One case at a time: why it is where it is, every other locality, and the planner's decision."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
import streamlit as st

from engine.learning import ChanceModel
from engine.problem.instance import NOWHERE, Instance
from engine.problem.wording import head_count
from engine.project import Override
from engine.workbench import alternatives, choices, handover, people, sentences
from engine.workbench.bench import Workbench
from engine.workbench.memory import Key
from engine.workbench.outcome import Outcome
from engine.workbench.state import State
from pages.parts.common import text, widgets
from pages.parts.learn.reasons import show_reasons

TABS, TAB = "results-tab", "Review a case"
_ALTERNATIVES = 3
_MOST_CASES_LISTED = 2000
_LOCALITIES_IN_VIEW = 21
_LEGEND = (
    "Estimates. The chance of work is the case's own, averaged over its job seekers. A change is "
    "in people in work, and counts everyone"
)
_IN_A_YEAR = ": “now” those who have arrived, and “later” those still to come"


class _Weighed(NamedTuple):
    outcome: Outcome
    case: int
    reason: str
    options: alternatives.Options
    localities: pd.DataFrame


_WEIGHED = Key[_Weighed]("case under review")


def review(bench: Workbench, state: State, cases: Sequence[int] | None = None) -> None:
    """Any case of the present plan, or only one of `cases`."""
    outcome = state.current
    if outcome is None:
        st.markdown("Re-plan first: cases can be moved only in a plan that matches the inputs.")
        return
    left, right = st.columns(2, gap="medium")
    with left:
        open_first = np.argsort(state.confirmed, kind="stable").tolist()
        case = _chosen_case(outcome.instance, open_first if cases is None else cases)
        if case is None:
            return
        weighed = _weighed(bench, state, outcome, case)
        _placement(weighed)
        if state.confirmed[case]:
            st.markdown("This placement is confirmed. It can be changed only on the Year page.")
        elif outcome.instance.locked_to[case] == NOWHERE:
            _decide(bench, weighed)
        else:
            st.markdown("This case is locked, so no re-plan moves it.")
            st.button(
                "Unlock", icon=":material/lock_open:", on_click=widgets.action(bench.unlock, case)
            )
        if state.learned:
            _learned(state.learned, state.tables, case, int(outcome.plan.locality_of[case]))
    with right:
        st.markdown("**Every locality for this case**")
        widgets.table(weighed.localities, most_rows=_LOCALITIES_IN_VIEW)
        st.caption(f"{_LEGEND}{_IN_A_YEAR * (outcome.year is not None)}.")
    if state.overrides:
        st.subheader("Your decisions", anchor=False)
        widgets.table(people.decisions(outcome))
        st.button(
            "Re-plan around the locks",
            on_click=widgets.action(bench.replan),
            help="Cases that you moved without locking may be moved again.",
        )


def shortcut(bench: Workbench, cases: Iterable[str], key: str) -> None:
    """A box that opens one of these cases in the Review tab of Results."""

    def open_case(name: str) -> None:
        bench.memory.choices.update({TABS: TAB, "review-case": name, "review-find": name})

    label = "Review one of these cases"
    widgets.bound(
        st.selectbox,
        label,
        key=key,
        current=None,
        store=open_case,
        options=list(dict.fromkeys(cases)),
        placeholder=label,
        label_visibility="collapsed",
        width=320,
    )


def _chosen_case(instance: Instance, cases: Sequence[int]) -> int | None:
    names = [instance.cases[case] for case in cases]
    if len(names) > _MOST_CASES_LISTED:
        wanted = widgets.remembered(st.text_input, "Find a case", key="review-find", default="")
        wanted = wanted.strip().casefold()
        names = [name for name in names if wanted in name.casefold()]
        names = sorted(names, key=lambda name: name.casefold() != wanted)[:_MOST_CASES_LISTED]
    if not names:
        st.caption("No case was found.")
        return None
    return instance.cases.index(names[widgets.choice("Case", names, "review-case")])


def _weighed(bench: Workbench, state: State, outcome: Outcome, case: int) -> _Weighed:
    """Kept, because the page runs again for every word typed and box ticked."""
    kept = bench.memory.get(_WEIGHED)
    if kept and kept.outcome is outcome and kept.case == case:
        return kept
    with st.spinner("Weighing the alternatives…"):
        options = alternatives.options(outcome, case)
        reason = handover.reasons(state, outcome, [case])[case]
        localities = choices.every_locality(outcome, case, options)
    return bench.memory.put(_WEIGHED, _Weighed(outcome, case, reason, options, localities))


def _placement(weighed: _Weighed) -> None:
    outcome, case, instance = weighed.outcome, weighed.case, weighed.outcome.instance
    where = text.markdown(sentences.locality_name(instance, int(outcome.plan.locality_of[case])))
    with st.container(border=True, gap="xsmall"):
        st.markdown(f"**{where}**, {head_count(int(instance.case_size[case]))}")
        st.markdown(text.markdown(weighed.reason))
    members = people.assignments(outcome)[instance.case_of == case]
    columns = ["Person", *["Profession"] * bool(instance.professions), "Chance of work"]
    widgets.table(members[columns], most_rows=4)


def _learned(learned: ChanceModel, instance: Instance, case: int, here: int) -> None:
    """`instance` is the tables as loaded, where a lock may be a trait: a tie to relatives."""
    members = np.flatnonzero((instance.case_of == case) & learned.seekers(instance)).tolist()
    if not members:
        return
    with st.expander("What the learned chance rests on"):
        left, right = st.columns(2)
        with left:
            names = [instance.migrants[member] for member in members]
            member = members[widgets.choice("Person", names, "learned-person")]
        with right:
            there = widgets.choice("In", instance.localities, f"learned-in-{case}", max(here, 0))
        show_reasons(learned, instance, member, there)


def _decide(bench: Workbench, weighed: _Weighed) -> None:
    case, instance = weighed.case, weighed.outcome.instance
    here, reason_key = int(weighed.outcome.plan.locality_of[case]), f"reason-{case}"
    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.text_input("Reason (optional, exported with the plan)", key=reason_key, max_chars=300)
        widgets.remembered(st.checkbox, "Lock after moving", key="lock-moves", default=True)

    def reason() -> str:
        return st.session_state.get(reason_key, "").strip()

    def move(locality: int, swap_with: int | None = None, lock: bool | None = None) -> None:
        if lock is None:
            lock = bool(bench.memory.choices.get("lock-moves", True))
        bench.move(Override(case=case, locality=locality, locked=lock, reason=reason()), swap_with)

    with st.container(gap="xsmall"):
        st.markdown("**Best alternatives**")
        for option in weighed.options.alternatives[:_ALTERNATIVES]:
            with st.container(horizontal=True, vertical_alignment="center", wrap=False):
                st.markdown(_described(instance, option), width="stretch")
                on_click = widgets.action(move, option.locality, option.swap_with)
                st.button("Move", key=f"move-{option.locality}", on_click=on_click)
        if not weighed.options.alternatives:
            st.caption("No move or exchange of two cases keeps the rules.")

    exchanges = {one.locality: one.swap_with for one in weighed.options.alternatives}
    with st.container(horizontal=True, vertical_alignment="bottom"):
        there = widgets.choice("Any locality", instance.localities, "review-locality")

        def chosen() -> int:
            """A choice made with the same click is in memory, but not yet in `there`."""
            name = bench.memory.choices.get("review-locality")
            return instance.localities.index(name) if name in instance.localities else there

        st.button(
            "Move there" if exchanges.get(there) is None else "Exchange",
            key="move-there",
            on_click=widgets.action(lambda: move(chosen(), exchanges.get(chosen()))),
            disabled=there == here,
        )
        st.button(
            "Lock there and re-plan",
            on_click=widgets.action(lambda: bench.lock_and_replan(case, chosen(), reason())),
            help="Other cases are moved to make room.",
        )
    if here != NOWHERE:
        with st.container(horizontal=True):
            st.button(
                "Lock where it is",
                icon=":material/lock:",
                on_click=widgets.action(move, here, None, True),
            )
            st.button("Take out of the plan", on_click=widgets.action(move, NOWHERE, None, False))


def _described(instance: Instance, option: alternatives.Alternative) -> str:
    effect = f"{option.gain:+.2f} in work overall" if option.gain else "no change overall"
    if option.later:
        effect = f"{option.gain:+.2f} in work now, {option.later:+.2f} for later arrivals"
    if option.swap_with is not None:
        effect += f", in exchange for {instance.cases[option.swap_with]}"
    return f"**{text.markdown(instance.localities[option.locality])}**: {text.markdown(effect)}"
