"""The search space: what the space of plans looks like to a search."""

from dataclasses import replace

import streamlit as st

from engine.invented.samples import load_sample
from engine.workbench.landscape.survey import survey
from pages.parts.common import live, summary, widgets
from pages.parts.common.page import open_page
from pages.parts.map import view as map_view

EXAMPLE, OWN = "The paper's example: 6 migrants, 2 localities", "Your data"

bench = open_page("Search space")
source = widgets.remembered(
    st.radio,
    "Search space of",
    key="map-source",
    default=EXAMPLE,
    options=[EXAMPLE, OWN],
    horizontal=True,
    label_visibility="collapsed",
)
st.markdown(
    "Each dot is one way to assign people, and similar ways lie close together. Many break a "
    "rule, and good plans sit among those, which is why a search that can swap and repair finds "
    "plans that small safe steps miss."
)
state = bench.state
if source == EXAMPLE:
    instance = load_sample("six")
    model = instance.default_model
elif summary.lacks_chances(state):
    st.stop()
else:
    instance, model = state.rules, state.model
    if state.settings.aims:
        st.caption("This picture shows employment alone. Your other aims play no part in it.")

# Capacities only recolour a map, so they are no part of what it is made from.
inputs = replace(instance, capacity=0 * instance.capacity).fingerprint, model
run = bench.background.cached(f"map {source}", inputs, lambda run: survey(run, instance, model))
if landscape := live.result(run, "Preparing the map"):
    map_view.show(bench, instance, landscape)
