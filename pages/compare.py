"""Set algorithms, or any two plans, against each other."""

import streamlit as st

from pages.parts.common import summary
from pages.parts.common.page import open_page
from pages.parts.compare import plans as compare_plans
from pages.parts.compare import runs as compare_runs

bench = open_page("Compare")
if not summary.lacks_chances(bench.state):
    with st.container():
        comparison = compare_runs.algorithms(bench)
    if comparison is None or not comparison.active:
        compare_plans.two_plans(bench, comparison)
