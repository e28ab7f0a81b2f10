"""Study: the paper's tables and curves, from a small study run here or from a finished one."""

import streamlit as st

from pages.parts.common.page import open_page
from pages.parts.study import results as study_results
from pages.parts.study import setup as study_setup

bench = open_page("Study")
st.caption(
    "For researchers: how the algorithms compare over many invented instances. "
    "A study does not use or change your own data or plan."
)
study_setup.show(bench)
study_results.show(bench)
