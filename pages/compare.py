"""Set algorithms, or any two plans, against each other."""

import streamlit as st

from pages.parts import compare_plans, compare_runs
from pages.parts.page import open_page

bench = open_page("Compare")
with st.container():
    comparison = compare_runs.algorithms(bench)
if comparison is None or not comparison.active:
    compare_plans.two_plans(bench, comparison)
