"""Set capacities, run a search, and see what changes."""

import streamlit as st

from pages.parts.common.page import open_page
from pages.parts.plan import answer as plan_answer
from pages.parts.plan import controls as plan_controls
from pages.parts.plan import what_if as plan_what_if

bench = open_page("Plan")
left, right = st.columns([1, 2.2], gap="large")
answer, search, details = right.container(), right.container(), right.container()

# The search is drawn first: if it ends at any moment after that, the page runs again.
with search:
    plan_answer.search(bench)
searching, state = bench.searching, bench.state

with answer:
    plan_answer.answer(bench, state, searching)
with left:
    plan_controls.controls(bench, state, searching)
if state.current and not searching:
    with details:
        plan_what_if.details(bench, state, state.current)
