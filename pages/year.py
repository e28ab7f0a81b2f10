"""The officer's desk: the worklist, each family, its offer, and the year around them."""

from functools import partial

import streamlit as st

from engine.workbench import geography
from engine.workbench.bench import Workbench
from pages.parts.common import locality_map, widgets
from pages.parts.common.page import open_page
from pages.parts.year import (
    answer,
    arrivals,
    beginning,
    case,
    history,
    navigation,
    next_year,
    quotas,
    record_file,
    replaying,
    settings,
    worklist,
)


def before_a_year(bench: Workbench) -> None:
    beginning.welcome(bench)
    views = {
        "Begin a year": lambda: beginning.first_year(bench),
        "Replay a past year": lambda: replaying.show(bench, bench.state),
    }
    widgets.tabs(views, "no-year-tab")


def desk(bench: Workbench) -> None:
    heading = st.container()
    searching, state = answer.search(bench)
    if opened := case.opened(bench, state):
        case.show(bench, state, opened)
        return
    with heading:
        answer.show(bench, state, searching)
        record_file.warnings(bench, state)
    views = {
        navigation.WORKLIST: partial(worklist.show, bench, state),
        navigation.ARRIVALS: partial(arrivals.show, bench, state),
        "Quotas": partial(quotas.show, bench, state),
        "Map": partial(locality_map.of_plan, bench, state, state.current),
        "History": partial(history.show, state),
        navigation.NEXT_YEAR: partial(next_year.show, bench, state),
        navigation.SETTINGS: partial(settings.show, bench, state),
    }
    if not geography.has_map(state.tables):
        del views["Map"]
    if not state.has_cases:
        bench.memory.choices.setdefault(navigation.TAB, navigation.ARRIVALS)
    widgets.tabs(views, navigation.TAB)
    record_file.whereabouts(state)


bench = open_page("Year")
(before_a_year if bench.state.year is None else desk)(bench)
