"""Where an officer starts each week: add arrivals, review their plan, and confirm it."""

import streamlit as st

from pages.parts.common import widgets
from pages.parts.common.page import open_page
from pages.parts.year import (
    aims,
    answer,
    beginning,
    changes,
    forecast,
    history,
    kept,
    quotas,
    replaying,
    week,
)

bench = open_page("Year")

if bench.state.year is None:
    beginning.welcome(bench)
    views = {
        "Begin a year": lambda: beginning.first_year(bench),
        "Replay a past year": lambda: replaying.show(bench, bench.state),
    }
    widgets.tabs(views, "no-year-tab")
else:
    with st.container():
        state = answer.show(bench)
    with st.container():
        kept.reminder(bench, state)
    views = {
        "This week": lambda: week.show(bench, state),
        "Quotas": lambda: quotas.show(bench, state),
        "Record a change": lambda: changes.show(bench, state),
        "History": lambda: history.show(bench, state),
        "Forecast": lambda: forecast.show(bench, state),
        "Aims": lambda: aims.show(bench, state),
        "Replay a past year": lambda: replaying.show(bench, state),
    }
    widgets.tabs(views, "year-tab")
