"""One case at a time: its prospects, its alternatives, and the planner's decision."""

from collections.abc import Sequence

import pandas as pd
import streamlit as st

from engine.problem.instance import NOWHERE, Instance
from engine.problem.wording import counted, head_count
from engine.project import Override
from engine.workbench import alternatives, people, sentences
from engine.workbench.bench import Workbench
from engine.workbench.outcome import Outcome
from engine.workbench.state import State
from pages.parts.common import text, widgets

_ALTERNATIVES = 3
_MOST_CASES_LISTED = 2000


def review(bench: Workbench, state: State, cases: Sequence[int] | None = None) -> None:
    outcome = state.current
    if outcome is None:
        st.markdown("Re-plan first: cases can be moved only in a plan that matches the inputs.")
        return
    left, right = st.columns([1.1, 1], gap="large")
    with left:
        case = _chosen_case(outcome.instance, cases)
        if case is None:
            return
        _prospects(outcome, case)
    with right:
        if outcome.instance.locked_to[case] == NOWHERE:
            _decide(bench, outcome, case)
        else:
            st.markdown("This case is locked, so no re-plan moves it.")
            st.button(
                "Unlock", icon=":material/lock_open:", on_click=widgets.action(bench.unlock, case)
            )
    if state.overrides:
        st.subheader("Your decisions", anchor=False)
        widgets.table(people.decisions(outcome))
        st.button(
            "Re-plan around the locks",
            on_click=widgets.action(bench.replan),
            help="Cases that you moved without locking may be moved again.",
        )


def _chosen_case(instance: Instance, cases: Sequence[int] | None) -> int | None:
    names = list(instance.cases) if cases is None else [instance.cases[case] for case in cases]
    if len(names) > _MOST_CASES_LISTED:
        wanted = widgets.remembered(st.text_input, "Find a case", key="review-find", default="")
        wanted = wanted.strip().casefold()
        names = [name for name in names if wanted in name.casefold()]
        names = sorted(names, key=lambda name: name.casefold() != wanted)[:_MOST_CASES_LISTED]
    if not names:
        st.caption("No case has that in its name.")
        return None
    return instance.cases.index(names[widgets.choice("Case", names, "review-case")])


def _prospects(outcome: Outcome, case: int) -> None:
    instance, locality = outcome.instance, int(outcome.plan.locality_of[case])
    where = text.markdown(sentences.locality_name(instance, locality))
    needs = f" Needs: {', '.join(instance.needs[case])}." if instance.needs[case] else ""
    about = f"{head_count(int(instance.case_size[case]))}.{needs} {outcome.unplaced.get(case, '')}"
    st.markdown(f"**{where}**: {text.markdown(about)}")
    members = people.assignments(outcome)[instance.case_of == case]
    widgets.table(members[["Person", "Profession", "Chance of work"]])


def _decide(bench: Workbench, outcome: Outcome, case: int) -> None:
    instance, here = outcome.instance, int(outcome.plan.locality_of[case])
    reason_key = f"reason-{case}"
    st.text_input("Reason (optional, exported with the plan)", key=reason_key, max_chars=300)
    lock = widgets.remembered(st.checkbox, "Lock after moving", key="lock-moves", default=True)

    def reason() -> str:
        return st.session_state.get(reason_key, "").strip()

    def move(locality: int, lock: bool, swap_with: int | None = None) -> None:
        bench.move(Override(case=case, locality=locality, locked=lock, reason=reason()), swap_with)

    with st.spinner("Weighing the alternatives…"):
        options = alternatives.options(outcome, case)
    st.markdown("**Best alternatives**")
    for option in options.alternatives[:_ALTERNATIVES]:
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            st.markdown(_described(instance, option), width="stretch")
            on_click = widgets.action(move, option.locality, lock, option.swap_with)
            st.button("Move", key=f"move-{option.locality}", on_click=on_click)
    if not options.alternatives:
        st.caption("No move or exchange of two cases keeps the rules.")

    with st.container(horizontal=True, vertical_alignment="bottom"):
        there = widgets.choice("Any locality", instance.localities, "review-locality")
        st.button("Move there", on_click=widgets.action(move, there, lock), disabled=there == here)
        st.button(
            "Lock there and re-plan",
            on_click=widgets.action(lambda: bench.lock_and_replan(case, there, reason())),
            help="Other cases are moved to make room.",
        )
    if here != NOWHERE:
        with st.container(horizontal=True):
            st.button(
                "Lock where it is",
                icon=":material/lock:",
                on_click=widgets.action(move, here, True),
            )
            st.button("Take out of the plan", on_click=widgets.action(move, NOWHERE, False))
    if options.ruled_out:
        with st.expander(f"Ruled out: {counted(len(options.ruled_out), 'locality', 'localities')}"):
            rows = [(instance.localities[there], why) for there, why in options.ruled_out.items()]
            widgets.table(pd.DataFrame(rows, columns=["Locality", "Why"]))


def _described(instance: Instance, option: alternatives.Alternative) -> str:
    effect = (
        f"{option.gain:+.2f} in work overall" if abs(option.gain) >= 0.005 else "no change overall"
    )
    if option.swap_with is not None:
        effect += f", in exchange for {instance.cases[option.swap_with]}"
    return f"**{text.markdown(instance.localities[option.locality])}**: {text.markdown(effect)}"
