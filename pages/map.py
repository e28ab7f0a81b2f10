"""The feasibility map: what the space of plans looks like to a search."""

from dataclasses import replace

import streamlit as st

from engine.landscape.survey import search_ends, survey
from engine.samples import load_sample
from pages.parts import live, map_view, widgets
from pages.parts.page import open_page

EXAMPLE, OWN = "The paper's example: 6 migrants, 2 localities", "Your data"

bench = open_page("Map")
source = widgets.remembered(
    st.radio,
    "Map of",
    key="map-source",
    default=EXAMPLE,
    options=[EXAMPLE, OWN],
    horizontal=True,
    label_visibility="collapsed",
)
st.markdown(
    "Each dot is one way to assign people, and similar ways lie close together. Most break a "
    "rule, and good plans sit among those, which is why a search that can swap and repair finds "
    "plans that small safe steps miss."
)
state = bench.state
if source == EXAMPLE:
    instance = load_sample("six")
    model = instance.default_model
else:
    instance, model = state.instance, state.model

# Capacities only recolour a map, so they are no part of what it is made from.
inputs = replace(instance, capacity=0 * instance.capacity).fingerprint, model
run = bench.keep_running(f"map {source}", inputs, lambda run: survey(run, instance, model))
landscape = live.result(run, "Preparing the map")
if landscape is None:
    st.stop()

picture, side = st.columns([2.3, 1], gap="large")
with side:
    capacity = map_view.capacities(bench, instance)
    ends_run = bench.keep_running(
        "map ends",
        (landscape, capacity.tobytes()),
        lambda run: search_ends(landscape, capacity, run.should_stop),
    )
    ends = live.result(ends_run, "Running greedy and GSEMO-SR") or {}
with picture:
    clicked = map_view.picture(landscape, capacity, ends)
with side:
    map_view.solution(landscape, capacity, ends, clicked)
