"""What several screens say about a plan or its inputs."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import streamlit as st

from engine.aims.statements import stated_aims
from engine.models import MODELS
from engine.problem.instance import Instance
from engine.workbench import people, sentences
from engine.workbench.handover import Kind, export
from engine.workbench.outcome import Outcome
from engine.workbench.state import State
from pages.parts.common import bars, charts, text, widgets
from pages.parts.common.session import workbench


def provenance(outcome: Outcome) -> None:
    parts = (
        f"{outcome.name}, {MODELS[outcome.score.model].label.lower()} model: "
        f"{sentences.precision(outcome.score)}.",
        sentences.later_rivals(outcome),
        sentences.quality(outcome) or "",
    )
    st.caption(text.markdown(" ".join(parts)))


def aims(outcome: Outcome) -> None:
    if stated := stated_aims(outcome.settings, outcome.result):
        st.caption(f"**Aims.** {text.markdown(' '.join(stated))}")


def warn(*warnings: str | None) -> None:
    for sentence in filter(None, warnings):
        st.warning(text.markdown(sentence), icon=":material/warning:")


def learned_gain(state: State) -> None:
    """What the history shows, wherever the model's own estimate is given."""
    if state.learned:
        sentences = f"{state.learned.source} {state.learned.sentence}"
        st.info(text.markdown(sentences), icon=":material/school:")


def unplannable(state: State) -> bool:
    """Whether no plan can be made yet. If so, this says why and leads on."""
    if state.unplannable is None:
        return False
    st.info(text.markdown(state.unplannable), icon=":material/info:")
    if state.year is not None and not state.year.has_cases:
        st.page_link("pages/year.py", label="Add arrivals", icon=":material/calendar_month:")
    else:
        st.page_link("pages/learn.py", label="Learn chances of work", icon=":material/school:")
    return True


def supply_and_demand(instance: Instance) -> None:
    if instance.jobs is not None and instance.professions:
        figure = bars.grouped(people.seekers_and_jobs(instance), "People or jobs")
        charts.show(figure, "supply")


def plan_downloads(
    outcome: Outcome,
    key: str,
    primary: bool = False,
    *,
    cases: Sequence[int] | None = None,
    name: str = "plan",
) -> None:
    """Buttons for the plan, or for these cases of it. `name` begins the files' names."""
    state = workbench().state

    def button(label: str, kind: Kind, file_name: str, **options: Any) -> None:
        make = partial(export, state, outcome, kind, cases)
        widgets.download(label, make, file_name, key=f"{key}-{kind}", **options)

    button("Download CSV", "csv", f"{name}.csv", type="primary" if primary else "secondary")
    button("Download Excel", "xlsx", f"{name}.xlsx")
    button("Lists for localities", "zip", f"{name}-by-locality.zip")
