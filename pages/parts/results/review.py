"""One case at a time: why it is where it is, every other locality, and the planner's decision."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import streamlit as st

from engine.learning import ChanceModel
from engine.problem.instance import NOWHERE, Instance
from engine.problem.wording import head_count
from engine.workbench import alternatives, choices, deciding, handover, people, sentences
from engine.workbench.bench import Workbench
from engine.workbench.memory import Key
from engine.workbench.outcome import Outcome
from engine.workbench.state import State
from pages.parts.common import prose, refusals, text, widgets
from pages.parts.learn.reasons import show_reasons
from pages.parts.year import navigation

TABS, TAB = "results-tab", "Review a case"
_ALTERNATIVES = 3
_HERE = "review"
_OPEN_LOCK = ":material/lock_open:"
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


def review(bench: Workbench, state: State) -> None:
    outcome = state.current
    if outcome is None:
        st.markdown("Re-plan first: cases can be moved only in a plan that matches the inputs.")
        return
    left, right = st.columns(2, gap="medium")
    with left:
        open_first = np.argsort(state.confirmed, kind="stable").tolist()
        case = _chosen_case(outcome.instance, open_first)
        if case is None:
            return
        weighed = _weighed(bench, state, outcome, case)
        _placement(weighed)
        if state.year is not None:
            if st.button("Open this case on Year", icon=":material/calendar_month:"):
                navigation.to_case(bench, int(state.caseload.cases[case]))
                st.switch_page("pages/year.py", query_params=st.query_params.to_dict())
        else:
            _decide(bench, state, weighed)
        if state.learned and outcome.instance.has_chances:
            _learned(state.learned, state.tables, case, int(outcome.plan.locality_of[case]))
    with right:
        st.markdown("**Every locality for this case**")
        widgets.table(weighed.localities, most_rows=_LOCALITIES_IN_VIEW)
        if outcome.instance.has_chances:
            st.caption(f"{_LEGEND}{_IN_A_YEAR * (outcome.year is not None)}.")
    if state.overrides:
        st.subheader("Your decisions", anchor=False)
        prose.table(prose.page(people.decisions(outcome), "decisions"))
        st.button("Re-plan around the locks", on_click=widgets.action(bench.replan))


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
    names = widgets.found_among([instance.cases[case] for case in cases], "review-find")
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
    widgets.table(people.as_shown(members[columns], instance), most_rows=4)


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


def _decide(bench: Workbench, state: State, weighed: _Weighed) -> None:
    case, instance = weighed.case, weighed.outcome.instance
    # A click belongs to the case as it was on screen, and a reason to one decision.
    key = f"{instance.cases[case]} {state.last_change_of(case)}"
    st.text_input("Reason (optional, exported with the plan)", key=f"reason {key}", max_chars=300)

    def decision(command: Callable[..., None], *arguments: object) -> Callable[[], None]:
        def decide() -> None:
            command(bench, state, *arguments, reason=st.session_state.get(f"reason {key}", ""))

        return widgets.action(decide, at=_HERE)

    def button(label: str, command: Callable[..., None], *arguments: object, **more: Any) -> None:
        st.button(label, key=f"{label} {key}", on_click=decision(command, *arguments), **more)

    here, is_held = int(weighed.outcome.plan.locality_of[case]), instance.is_held(case)
    is_locked = instance.locked_to[case] != NOWHERE
    if is_held or is_locked:
        what = "on hold, so no plan places it" if is_held else "locked, so no re-plan moves it"
        st.markdown(text.markdown(f"This case is {what}. {weighed.outcome.notes.get(case, '')}"))
    else:
        _moves(bench, weighed, key, decision)
    with st.container(horizontal=True):
        if is_held or is_locked:
            button("Release" if is_held else "Unlock", deciding.release, case, icon=_OPEN_LOCK)
        if here != NOWHERE:
            label = "Add this reason" if is_locked else "Lock where it is"
            button(label, deciding.move, case, here, icon=":material/lock:")
        if not is_held:
            about = "It stays out of every plan until you release it."
            button("Put on hold", deciding.hold, [case], icon=":material/pause:", help=about)
    refusals.show(_HERE)


def _moves(
    bench: Workbench, weighed: _Weighed, key: str, decision: Callable[..., Callable[[], None]]
) -> None:
    case, instance = weighed.case, weighed.outcome.instance
    exchanges = {one.locality: one.swap_with for one in weighed.options.alternatives}
    with st.container(gap="xsmall"):
        st.markdown("**Best alternatives**")
        for option in weighed.options.alternatives[:_ALTERNATIVES]:
            with st.container(horizontal=True, vertical_alignment="center", wrap=False):
                st.markdown(_described(instance, option), width="stretch")
                move = partial(deciding.move, swap_with=option.swap_with)
                on_click = decision(move, case, option.locality)
                st.button("Move", key=f"move-{option.locality} {key}", on_click=on_click)
        if not weighed.options.alternatives:
            st.caption("No move or exchange of two cases keeps the rules.")

    with st.container(horizontal=True, vertical_alignment="bottom"):
        there = widgets.choice("Any locality", instance.localities, "review-locality")

        def chosen() -> int:
            """A choice made with the same click is in memory, but not yet in `there`."""
            name = bench.memory.choices.get("review-locality")
            return instance.localities.index(name) if name in instance.localities else there

        def move_there(bench: Workbench, shown: State, reason: str) -> None:
            deciding.move(bench, shown, case, chosen(), reason, exchanges.get(chosen()))

        def lock_there(bench: Workbench, shown: State, reason: str) -> None:
            deciding.lock_and_replan(bench, shown, case, chosen(), reason)

        st.button(
            "Move there" if exchanges.get(there) is None else "Exchange",
            key=f"move-there {key}",
            on_click=decision(move_there),
            disabled=there == int(weighed.outcome.plan.locality_of[case]),
        )
        st.button(
            "Lock there and re-plan",
            key=f"lock-there {key}",
            on_click=decision(lock_there),
            help="Other cases are moved to make room.",
        )


def _described(instance: Instance, option: alternatives.Alternative) -> str:
    effect = f"{option.gain:+.2f} in work overall" if option.gain else "no change overall"
    if not instance.has_chances:
        effect = "has room" if option.swap_with is None else "is full"
    elif option.later:
        effect = f"{option.gain:+.2f} in work now, {option.later:+.2f} for later arrivals"
    if option.swap_with is not None:
        effect += f", in exchange for {instance.cases[option.swap_with]}"
    return f"**{text.markdown(instance.localities[option.locality])}**: {text.markdown(effect)}"
