"""What several screens say about a plan or its inputs."""

import streamlit as st

from engine.models import MODELS
from engine.problem.instance import Instance
from engine.tables import plan_bytes
from engine.workbench import people, sentences
from engine.workbench.outcome import Outcome
from pages.parts.common import bars, charts, text, widgets


def provenance(outcome: Outcome) -> None:
    parts = (
        f"{outcome.name}, {MODELS[outcome.score.model].label.lower()} model: "
        f"{sentences.precision(outcome.score)}.",
        sentences.quality(outcome) or "",
    )
    st.caption(text.markdown(" ".join(parts)))


def warn(*warnings: str | None) -> None:
    for sentence in filter(None, warnings):
        st.warning(text.markdown(sentence), icon=":material/warning:")


def supply_and_demand(instance: Instance) -> None:
    if instance.jobs is not None and instance.professions:
        figure = bars.grouped(people.seekers_and_jobs(instance), "People or jobs")
        charts.show(figure, "supply")


def plan_downloads(outcome: Outcome, key: str, primary: bool = False) -> None:
    def csv() -> bytes:
        return plan_bytes(outcome.instance, outcome.plan, outcome.score, notes=outcome.notes)

    def xlsx() -> bytes:
        return plan_bytes(
            outcome.instance, outcome.plan, outcome.score, kind="xlsx", notes=outcome.notes
        )

    kind = "primary" if primary else "secondary"
    widgets.download("Download CSV", csv, "plan.csv", key=f"{key}-csv", type=kind)
    widgets.download("Download Excel", xlsx, "plan.xlsx", key=f"{key}-xlsx")
