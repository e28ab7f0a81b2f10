"""What was learned, and the button that puts it to use."""

from collections.abc import Callable
from typing import TYPE_CHECKING

import pandas as pd
import streamlit as st

from engine.learning.evidence import FEW, METHODS
from engine.problem.wording import listed
from engine.tables.findings import notes_among, warnings_among
from engine.workbench import sources
from engine.workbench.bench import Workbench
from pages.parts.common import refusals, text, widgets
from pages.parts.learn import pictures

if TYPE_CHECKING:
    from engine.learning.learner import Learning


def in_use(bench: Workbench) -> None:
    learned = bench.state.learned
    if learned is None:
        if not bench.tables.has_chances:
            st.info("This caseload has no chances of work yet. Learn them from past placements.")
        return
    with st.container(border=True):
        left, right = st.columns([4, 1], vertical_alignment="center")
        left.markdown(
            f"**Learned chances are in use.** {text.markdown(learned.source)} "
            f"They go by {text.markdown(listed(learned.columns, 20)) or 'the locality alone'}. "
            f"{text.markdown(learned.sentence)}"
        )
        right.button(
            "Stop using them",
            on_click=widgets.action(sources.use_chances, bench, None),
            width="stretch",
        )


def show(bench: Workbench, learning: "Learning", notices: tuple[str, ...]) -> None:
    model = learning.model
    if bench.state.learned != model:
        beside = " Plans still go by those above." * (bench.state.learned is not None)
        st.markdown(f"**The chances below are not in use yet.**{beside}")
    tell = st.success if model.evidence.gain.shown else st.info
    tell(text.markdown(model.sentence), icon=":material/query_stats:")
    used = listed(list(learning.importance), 20) or "none"
    st.caption(text.markdown(f"{model.source} Columns used: {used}."))
    if learning.cost:
        st.info(text.markdown(learning.cost.sentence), icon=":material/balance:")
    widgets.tabs(
        {
            "Which localities suit whom": lambda: _suitability(learning),
            "Predicted against observed": lambda: _calibration(learning),
            "Where data are thin": lambda: _thinness(learning),
            "Columns and models": lambda: _columns(learning),
        },
        "learning view",
    )
    for label, sentences, expanded in (
        ("To bear in mind", warnings_among(notices), True),
        ("How the history was read", notes_among(notices), False),
    ):
        if sentences:
            # A long list would push the button out of sight.
            box = st.expander(f"{label} ({len(sentences)})", expanded and len(sentences) <= 12)
            box.markdown("\n".join(f"- {text.markdown(sentence)}" for sentence in sentences))


def use_button(adopt: Callable[[], None]) -> None:
    st.button(
        "Use these chances",
        type="primary",
        on_click=widgets.action(adopt, at="use"),
        help="For the cases that wait and for later batches, in place of their own numbers.",
    )
    refusals.show("use")


def next_step(bench: Workbench) -> None:
    """Plan alone would spend a year's quotas on one week's arrivals."""
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(":material/check: In use. Next:", width="content")
        st.page_link("pages/year.py", label="Place week by week", icon=":material/calendar_month:")
        if bench.state.year is None:
            st.page_link("pages/plan.py", label="Plan a single batch", icon=":material/tune:")


def _trait(names: list[str], key: str) -> str | None:
    if not names:
        st.caption("No column tells groups of people apart.")
        return None
    with st.container(width=300):
        return names[widgets.choice("Groups by", names, key)]


def _suitability(learning: "Learning") -> None:
    names = sorted(learning.importance, key=lambda name: not learning.supported[name].any())
    if name := _trait(names, "learning trait"):
        supported = learning.supported[name]
        if not supported.any():
            st.markdown(
                f"The outcomes show no locality to suit any group by {text.markdown(name)}."
            )
            return
        pictures.suitability(name, learning.suitability[name], supported, learning.model.localities)
        st.caption(
            "Estimates. Blue: this group does better here than the group's and the locality's "
            "usual rates suggest. Only differences that the outcomes support are coloured: about 1 "
            "in 20 of those may be luck."
        )


def _thinness(learning: "Learning") -> None:
    if name := _trait(list(learning.importance), "learning trait"):
        pictures.head_counts(name, learning.suitability[name], learning.model.localities)
        st.caption(
            f"Past job seekers with a known outcome. Orange cells have fewer than {FEW}: too few "
            "to say, so their chances are mostly borrowed from other groups and localities."
        )


def _calibration(learning: "Learning") -> None:
    name = _trait(list(learning.by_trait), "learning group")
    views = {"Everybody, in tenths": learning.overall, "By locality": learning.by_locality}
    if name:
        views[f"By {name}"] = learning.by_trait[name]
    for at, (column, title) in enumerate(zip(st.columns(len(views)), views, strict=True)):
        with column:
            st.markdown(f"**{text.markdown(title)}**")
            pictures.calibration(views[title], f"calibration {at}")
    st.caption(
        "Each person was predicted by a model that had not seen their case. A bar shows what luck "
        "allows: if the chances are right, about 19 in 20 touch the line."
    )


def _columns(learning: "Learning") -> None:
    evidence, total = learning.model.evidence, sum(max(x, 0) for x in learning.importance.values())
    uses = {
        name: f"Used: {max(rise, 0) / (total or 1):.0%} of what the columns tell"
        for name, rise in learning.importance.items()
    } | {name: f"Not used: {why}" for name, why in learning.unused.items()}
    errors = {
        METHODS[method] + " (chosen)" * (method == evidence.method): loss
        for method, loss in learning.losses.items()
    } | {"Everybody has the overall rate": evidence.baseline_log_loss}
    if learning.cost:
        errors["With the columns that you left out"] = learning.cost.log_loss
    left, right = st.columns(2)
    with left:
        widgets.table(pd.DataFrame({"Column": list(uses), "Use": list(uses.values())}))
    with right:
        shown = [f"{loss:.4f}" for loss in errors.values()]
        widgets.table(pd.DataFrame({"Model": list(errors), "Error": shown}))
        later = ""
        if learning.later_losses:
            later = (
                " Learning from earlier arrivals only, the error for the latest fifth is "
                "{:.4f}, against {:.4f} for the overall rate.".format(*learning.later_losses)
            )
        st.caption(f"Log loss on cases that were held out; lower is better.{later}")
