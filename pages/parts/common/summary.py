"""What several screens say about a plan or its inputs."""

from collections.abc import Callable
from functools import partial
from typing import Any

import streamlit as st

from engine.aims.statements import aims_in_force
from engine.models import MODELS
from engine.problem.instance import Instance
from engine.workbench import people, sentences
from engine.workbench.handover import Kind, export
from engine.workbench.outcome import Outcome
from engine.workbench.state import State
from pages.parts.common import bars, charts, text, widgets
from pages.parts.common.session import workbench


def provenance(outcome: Outcome) -> None:
    if not outcome.instance.has_chances:
        st.caption("Planned without chances, by the rules and each locality's share of the places.")
        return
    parts = (
        f"{outcome.name}, {MODELS[outcome.score.model].label.lower()} model: "
        f"{sentences.precision(outcome.score)}.",
        sentences.later_rivals(outcome),
        sentences.quality(outcome) or "",
    )
    st.caption(text.markdown(" ".join(parts)))


def aims(outcome: Outcome) -> None:
    if outcome.settings.aims and (
        stated := aims_in_force(outcome.instance, outcome.settings, outcome.result)
    ):
        st.caption(f"**Aims.** {text.markdown(' '.join(stated))}")


def warn(*warnings: str | None) -> None:
    for sentence in filter(None, warnings):
        st.warning(text.markdown(sentence), icon=":material/warning:")


def learned_gain(state: State) -> None:
    """What the history shows, wherever the model's own estimate is given."""
    if state.learned and state.instance.has_chances:
        sentences = f"{state.learned.source} {state.learned.sentence}"
        st.info(text.markdown(sentences), icon=":material/school:")


def unplannable(state: State) -> bool:
    """Whether no plan can be made yet. If so, this says why and leads on."""
    if state.unplannable is None:
        return False
    st.info(text.markdown(state.unplannable), icon=":material/info:")
    st.page_link("pages/year.py", label="Add arrivals", icon=":material/calendar_month:")
    return True


def lacks_chances(state: State) -> bool:
    """For what means nothing without chances. If there are none, this says so and leads on."""
    if unplannable(state):
        return True
    if not state.instance.has_chances:
        st.info(
            "This page sets plans side by side by their chances, and these cases have none.",
            icon=":material/info:",
        )
        st.page_link("pages/learn.py", label="Learn chances", icon=":material/school:")
    return not state.instance.has_chances


def supply_and_demand(instance: Instance) -> None:
    if instance.jobs is not None and instance.professions:
        figure = bars.grouped(people.seekers_and_jobs(instance), "People or jobs")
        charts.show(figure, "supply")


def plan_downloads(outcome: Outcome, key: str, primary: bool = False) -> None:
    downloads(partial(export, workbench().state, outcome), key, "plan", primary=primary)


def downloads(make: Callable[[Kind], bytes], key: str, name: str, *, primary: bool = False) -> None:
    """A button for each kind of file. `name` begins the files' names."""

    def button(label: str, kind: Kind, file_name: str, **options: Any) -> None:
        widgets.download(label, partial(make, kind), file_name, key=f"{key}-{kind}", **options)

    button("Download CSV", "csv", f"{name}.csv", type="primary" if primary else "secondary")
    button("Download Excel", "xlsx", f"{name}.xlsx")
    button("Lists for localities", "zip", f"{name}-by-locality.zip")
