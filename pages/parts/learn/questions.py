"""What the planner is asked before anything is learned."""

from collections.abc import Callable, Collection, Mapping
from functools import partial
from typing import Any

import streamlit as st

from engine.problem.wording import counted, joined, quoted
from engine.support.runs import Run
from engine.tables.inference.mapping import OUTCOME_MEANINGS
from pages.parts.common import live, text
from pages.parts.common.problems import show_problems
from pages.parts.common.widgets import action, remembered

UNFINISHED: dict[str, dict[str, Any]] = {
    "Not yet: leave them out": {"if_unfinished": "leave out"},
    "They are final: use them": {"if_unfinished": "keep"},
}


def ask(question: str, options: Mapping[str, dict[str, Any]], answer: Callable[..., None]) -> None:
    st.warning(text.markdown(question), icon=":material/help:")
    with st.container(horizontal=True):
        for label, given in options.items():
            st.button(label, on_click=action(partial(answer, **given)))


def ask_meanings(
    rows: dict[str, int], button: str, answer: Callable[[dict[str, str]], None]
) -> None:
    st.warning("Which of these words mean that someone found work?", icon=":material/help:")
    given = {
        word: st.radio(
            f"{text.markdown(quoted(word))}, in {counted(count, 'row')}",
            OUTCOME_MEANINGS,
            None,
            str.capitalize,
            key=f"outcome word {word}",
            horizontal=True,
        )
        for word, count in rows.items()
    }
    meanings = {word: meant for word, meant in given.items() if meant}
    st.button(
        button, on_click=action(partial(answer, meanings)), disabled=len(meanings) < len(rows)
    )


def left_out(
    offered: Mapping[str, str | None], key: str, before: Collection[str] | None = None
) -> tuple[str, ...]:
    """The columns that may not count. Until the planner has said, the sensitive ones may not."""
    st.markdown("**Which columns may count towards a person's chances?**")
    with st.container(horizontal=True):
        counting = {
            name: remembered(
                st.checkbox,
                text.markdown(name) + " (sensitive)" * bool(kind),
                key=f"{key} {name}",
                default=not kind if before is None else name not in before,
            )
            for name, kind in offered.items()
        }
    told = [f"{quoted(name)} ({kind})" for name, kind in offered.items() if kind]
    if told:
        st.caption(
            f"Sensitive: {text.markdown(joined(told))}. Switch one on "
            "only if the "
            "law and your policy allow placing by it. You will see what leaving it out costs."
        )
    elif not offered:
        st.caption("The history and the caseload have no column in common.")
    return tuple(name for name, counts in counting.items() if not counts)


def progress(run: Run[Any]) -> None:
    def draw() -> None:
        if run.active:
            done, phase = run.status or (0.0, "Reading the history")
            bar, stop = st.columns([6, 1], vertical_alignment="bottom")
            bar.progress(done, f"{phase}…")
            stop.button("Stop", on_click=run.stop, icon=":material/stop:", width="stretch")

    with st.container():
        live.watch([run], draw)
        if run.should_stop() and not run.active and run.result is None:
            st.info("Learning was stopped. Nothing has changed.")
        else:
            show_problems(run.problems)
