"""Loading a sample, a generated instance or a saved project."""

import streamlit as st

from engine.invented.generators import SWEEPS, VALUE_RANGES, generate
from engine.invented.samples import SAMPLES
from engine.workbench import sources
from engine.workbench.bench import Workbench
from pages.parts.common.problems import problems_shown
from pages.parts.common.widgets import action, remembered


def samples(bench: Workbench) -> None:
    for column, (key, sample) in zip(st.columns(len(SAMPLES)), SAMPLES.items(), strict=True):
        column.button(
            sample.title, on_click=action(sources.load_sample, bench, key), width="stretch"
        )
        column.caption(sample.description)


def generator(bench: Workbench) -> None:
    st.caption("Invented single people, drawn as in one of the paper's four experiments.")
    first, second, third = st.columns(3)
    sweep = remembered(
        first.selectbox, "What to vary", key="sweep", default="migrants", options=list(SWEEPS)
    )
    least, most = VALUE_RANGES[sweep]
    value = remembered(
        second.number_input,
        f"Number of {sweep}",
        key=f"sweep {sweep}",
        default=SWEEPS[sweep][0],
        min_value=least,
        max_value=most,
        help=f"The paper uses {', '.join(map(str, SWEEPS[sweep]))}.",
    )
    seed = remembered(third.number_input, "Seed", key="sweep seed", default=0, min_value=0)
    by_locality = remembered(
        st.checkbox, "Chances differ by locality", key="sweep by locality", default=False
    )
    if st.button("Generate and load", type="primary"):
        instance = generate(sweep, value, seed, by_locality=by_locality)
        bench.load(instance, f"Invented, with {value:,} {sweep} (seed {seed})", invented=True)
        st.rerun()


def project(bench: Workbench) -> None:
    file = st.file_uploader(
        "A workbook made with “Save project”",
        type=["xlsx", "ods"],
        key="project file",
    )
    if file is not None and st.session_state.get("opened project") != file.file_id:
        with problems_shown(), st.spinner("Opening the project…"):
            sources.open_project(bench, file.getvalue(), file.name)
            st.session_state["opened project"] = file.file_id
            st.rerun()
