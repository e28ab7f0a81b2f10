"""The left side of the Plan page: what the planner can change."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
import streamlit as st

from engine.aims.catalogue import FLOORS
from engine.models import MODELS
from engine.problem.errors import InputError
from engine.problem.instance import NOWHERE
from engine.solvers import ALGORITHMS
from engine.workbench import deciding
from engine.workbench.bench import Workbench
from engine.workbench.scenarios import scaled_capacity
from engine.workbench.state import FEW_MOVES_COST, State
from pages.parts.aims.panel import panel
from pages.parts.common import refusals, text, widgets

_SLIDERS_A_PAGE = 20
_SLIDERS_WITHOUT_SCROLLING = 5


def controls(bench: Workbench, state: State, searching: bool) -> None:
    with st.container(horizontal=True):
        st.button(
            "Run",
            type="primary",
            icon=":material/play_arrow:",
            width="stretch",
            disabled=state.unplannable is not None,
            on_click=widgets.action(bench.plan),
        )
        st.button(
            "Stop",
            icon=":material/stop:",
            disabled=not searching,
            on_click=widgets.action(bench.stop),
        )
    has_chances = state.instance.has_chances
    least_gain = f"{FEW_MOVES_COST} of a person in work" if has_chances else "a little"
    if has_chances:
        _method(bench, state)
    panel(bench, state)
    _capacities(bench, state)
    widgets.bound(
        st.toggle,
        "Move as few cases as possible",
        key="few-moves",
        current=state.settings.move_cost > 0,
        store=lambda few: bench.configure(move_cost=FEW_MOVES_COST * few),
        help=f"After a change, move a case only where that gains more than {least_gain}.",
    )
    if state.instance.jobs is not None and state.instance.professions and has_chances:
        with st.expander("Jobs"):
            _jobs(bench, state)
    if locked := np.flatnonzero((state.instance.locked_to != NOWHERE) & ~state.confirmed).tolist():
        with st.expander("Locks"):
            _locks(bench, state, locked)
    with st.expander("Advanced"):
        _advanced(bench, state)


def _method(bench: Workbench, state: State) -> None:
    def choose(name: str, current: str, choices: Mapping[str, Any]) -> None:
        widgets.bound(
            st.selectbox,
            name.capitalize(),
            key=name,
            current=current,
            store=partial(_configure, bench, name),
            options=list(choices),
            format_func=lambda choice: choices[choice].label,
            help="\n\n".join(f"**{one.label}**: {one.description}" for one in choices.values()),
        )

    left, right = st.columns(2)
    with left:
        models = MODELS if state.instance.jobs is not None else {state.model: MODELS[state.model]}
        choose("model", state.model, models)
    with right:
        choose("algorithm", state.settings.algorithm, ALGORITHMS)


def _capacities(bench: Workbench, state: State) -> None:
    instance, tables = state.instance, state.tables
    st.markdown(f"**Capacity**: {instance.capacity.sum():,} places for {instance.people:,} people")
    with st.container(horizontal=True, gap="xsmall"):
        for percent in (-10, 10):
            scale = widgets.action(_scale, bench, percent)
            st.button(f"All {percent:+}%", key=f"repeatable {percent}", on_click=scale)
        st.button("Reset", disabled=not state.what_ifs, on_click=widgets.action(bench.reset))
    many = len(instance.localities) > _SLIDERS_WITHOUT_SCROLLING
    shown = _found_localities(instance.localities) if many else range(len(instance.localities))
    with st.container(height=380 if many else "content", border=True, gap="xsmall"):
        for name, places in instance.rules.region_capacities.items():
            loaded = tables.rules.region_capacities.get(name) or 0
            store = partial(bench.set_region_capacity, name)
            widgets.capacity_slider(f"Region {name}", loaded, places, f"region-{name}", store)
        for locality in shown:
            widgets.capacity_slider(
                instance.localities[locality],
                int(tables.capacity[locality]),
                int(instance.capacity[locality]),
                f"capacity-{locality}",
                partial(bench.set_capacity, locality),
                int(state.rules.minimum[locality]),
            )
        if not shown:
            st.caption("No locality has that in its name.")


def _scale(bench: Workbench, percent: int) -> None:
    """From the capacities at the click, since a slider's move can arrive together with it."""
    bench.set_capacities(scaled_capacity(bench.instance, 100 + percent))


def _found_localities(names: tuple[str, ...]) -> list[int]:
    wanted = widgets.remembered(
        st.text_input,
        "Find a locality",
        key="find-locality",
        default="",
        placeholder="Find a locality",
        label_visibility="collapsed",
        icon=":material/search:",
    )
    wanted = wanted.strip().casefold()
    found = [number for number, name in enumerate(names) if wanted in name.casefold()]
    return found[widgets.page_of(len(found), _SLIDERS_A_PAGE, "slider-page")]


def _jobs(bench: Workbench, state: State) -> None:
    instance = state.instance
    assert instance.jobs is not None and state.tables.jobs is not None
    locality = widgets.choice("Locality", instance.localities, "jobs-locality")
    profession = widgets.choice("Profession", instance.professions, "jobs-profession")
    widgets.bound(
        st.number_input,
        "Open jobs",
        key=f"jobs-{locality}-{profession}",
        current=int(instance.jobs[locality, profession]),
        store=partial(bench.set_jobs, locality, profession),
        min_value=0,
        max_value=max(10**6, int(instance.jobs.max())),
    )
    for there, kind in np.argwhere(instance.jobs != state.tables.jobs)[:10]:
        change = instance.jobs[there, kind] - state.tables.jobs[there, kind]
        names = f"{instance.professions[kind]} in {instance.localities[there]}"
        st.caption(f"{text.markdown(names)}: {change:+,}")


def _locks(bench: Workbench, state: State, locked: list[int]) -> None:
    """Here as well as on Results, because a lock can be the reason that there is no plan."""
    instance = state.instance
    case = locked[widgets.choice("Locked case", [instance.cases[one] for one in locked], "locked")]
    st.caption(f"Locked to {text.markdown(instance.localities[instance.locked_to[case]])}.")

    def unlock() -> None:
        deciding.release(bench, state, case)
        bench.replan_unless_searching()

    key = f"unlock {instance.cases[case]} {instance.locked_to[case]}"
    st.button("Unlock and re-plan", key=key, on_click=widgets.action(unlock, at="locks"))
    refusals.show("locks")


def _advanced(bench: Workbench, state: State) -> None:
    def setting(widget: Any, label: str, name: str, **options: Any) -> None:
        current, store = getattr(state.settings, name), partial(_configure, bench, name)
        widgets.bound(widget, label, key=name, current=current, store=store, **options)

    def optional(label: str, name: str, zero: float, **options: Any) -> None:
        widgets.bound(
            st.number_input,
            label,
            key=name,
            current=zero + (getattr(state.settings, name) or 0),
            store=lambda value: _configure(bench, name, value or None),
            min_value=zero,
            **options,
        )

    if state.instance.has_chances or state.settings.without_chances:
        about = "Plan by the rules, priority and wishes, and then by each locality's share."
        setting(st.toggle, "Plan without chances", "without_chances", help=about)
    if state.instance.has_chances:
        about = "Maximise employment alone. People who add none may then be left unplaced."
        setting(st.toggle, "Allow empty places", "allow_unplaced", help=about)
    st.caption("These apply to **Run**. A limit or size of 0 leaves the choice to the algorithm.")
    optional("Time limit in seconds", "seconds", 0.0, step=1.0, format="%g")
    optional("Evaluations", "evaluations", 0, step=100_000)
    setting(st.number_input, "Seed", "seed", min_value=0)
    optional(
        "Plain simulations a pool",
        "samples",
        0,
        step=100,
        help="Search with the paper's noisier estimator.",
    )
    setting(
        st.slider,
        "Mutation probability",
        "mutation_probability",
        min_value=0.0,
        max_value=1.0,
        help="How often GSEMO-S and GSEMO-SR flip bits instead of swapping.",
    )
    optional("Population size", "population_size", 0, help="For NSGA-II and MOEA/D.")


def _configure(bench: Workbench, name: str, value: object) -> None:
    if name == "population_size" and value == 1:
        raise InputError("Give a population size of at least 2, or 0 for the algorithm's own.")
    dropped = dict.fromkeys(FLOORS) if name == "without_chances" and value else {}
    bench.configure(**{name: value}, **dropped)
