"""What became of the people placed, and what follows for the chances."""

from functools import partial

import streamlit as st

from pages.parts.common import widgets
from pages.parts.common.page import open_page
from pages.parts.outcomes import learn_again, upload, view

bench = open_page("Outcomes")
state = bench.state
if state.snapshot is None or state.year is None:
    st.info(
        "Outcomes are set beside the placements in the agency's record, which begins with a year. "
        "For placements from before that, use Learn.",
        icon=":material/info:",
    )
    st.page_link("pages/year.py", label="Begin a year", icon=":material/calendar_month:")
else:
    seen = view.observations(bench, state.snapshot)
    bench.memory.choices.setdefault(upload.TAB, upload.FINDINGS if seen.rows else upload.ADD)
    views = {
        upload.FINDINGS: partial(view.show, state, seen),
        upload.ADD: partial(upload.show, bench, state, state.snapshot),
        "Learn again": partial(learn_again.show, bench, state, seen),
    }
    widgets.tabs(views, upload.TAB)
