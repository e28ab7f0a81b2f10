"""Data: what is loaded, and the ways to load something else."""

import streamlit as st

from pages.parts.common.page import open_page
from pages.parts.common.problems import problems_shown
from pages.parts.common.widgets import remembered
from pages.parts.data import sources as data_sources
from pages.parts.data import tables as data_tables
from pages.parts.data import upload as data_upload
from pages.parts.rules import form as rules_form

SOURCES = {
    "Your files": data_upload.show,
    "A sample": data_sources.samples,
    "Generate": data_sources.generator,
    "A saved project": data_sources.project,
}

bench = open_page("Data")
summary, waiting = st.container(), False

with st.container(border=True):
    source = remembered(
        st.segmented_control,
        "Load other data",
        key="data source",
        default="Your files",
        options=list(SOURCES),
        required=True,
    )
    with problems_shown():
        waiting = bool(SOURCES[source](bench))

with summary:
    data_tables.summary(bench, replacing=waiting)

if not waiting:
    st.subheader("Rules", anchor=False)
    with st.container():
        rules_form.show(bench, bench.state)
    data_tables.editor(bench)
