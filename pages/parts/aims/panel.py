"""Where the planner sets aims beyond employment, each with what it costs."""

from functools import partial
from typing import Any

import streamlit as st

from engine.aims.priority import words_to_order
from engine.aims.statements import AIM_LABELS, cost_in_words
from engine.workbench.aims import grouping_columns
from engine.workbench.bench import Workbench
from engine.workbench.state import State
from pages.parts.common import text, widgets

TAB = "Aims"
_UNORDERED, _ORDER = "priority to order", "priority order"


def panel(bench: Workbench, state: State) -> None:
    with st.expander("Aims"):
        fields(bench, state)
    if aims := state.settings.aims:
        st.caption(f"Aims set: {'; '.join(AIM_LABELS[aim].lower() for aim in aims)}.")


def fields(bench: Workbench, state: State) -> None:
    has_chances = state.instance.has_chances
    if has_chances:
        st.caption("Beyond employment. Each cost is on top of the aims above it.")
    form = _Form(bench, state)
    form.priority()
    form.percentage(
        "balance",
        "Least part of its share (%)",
        80,
        100,
        "Each locality gets at least this part of its share, by capacity, of the people placed.",
    )
    if not has_chances:
        st.caption("Without chances, families' wishes count whenever they are given.")
        return
    form.percentage(
        "least_chance",
        "Least chance of work (%)",
        20,
        100,
        "As few cases as possible are left below this. A family's chances are added up.",
    )
    form.fairness()
    form.wishes()


class _Form:
    def __init__(self, bench: Workbench, state: State) -> None:
        self._bench, self._state, self._settings = bench, state, state.settings
        self._choices = bench.memory.choices
        result = state.current and state.current.result
        self._costs = result.aim_costs if result else {}

    def priority(self) -> None:
        instance, choices = self._state.instance, self._choices
        waiting = choices.get(_UNORDERED)
        column = self._settings.priority or (waiting if waiting in self._columns() else None)

        def choose(column: str | None) -> None:
            needs_order = column is not None and bool(words_to_order(instance, column))
            choices.update({_UNORDERED: column if needs_order else None, _ORDER: []})
            self._set(priority=None if needs_order else column, priority_order=())

        help_text = "When places are short, priority 1 is placed first, then 2. Empty comes last."
        self._column("priority", column, choose, help_text)
        if column in self._columns() and (words := words_to_order(instance, column)):
            self._order(column, words)
        self._cost("priority")

    def _order(self, column: str, words: tuple[str, ...]) -> None:
        def put_in_order(order: list[str]) -> None:
            self._choices.update({_UNORDERED: column, _ORDER: order})
            is_whole = set(order) >= set(words)
            self._set(
                priority=column if is_whole else None, priority_order=order if is_whole else ()
            )

        order = list(self._settings.priority_order or self._choices.get(_ORDER, ()))
        widgets.bound(
            st.multiselect,
            "Its values, most urgent first",
            key=f"aim-order-{column}",
            current=order,
            store=put_in_order,
            options=list(dict.fromkeys([*words, *order])),
        )
        if self._settings.priority is None:
            st.caption("Pick every value in turn. The aim is off until then.")

    def fairness(self) -> None:
        help_text = "Each group of this column gets at least the share in work that it would if "
        help_text += "places were drawn at random, within the rules."
        self._column("fair_by", self._settings.fair_by, partial(self._store, "fair_by"), help_text)
        self._cost("fair_by")

    def wishes(self) -> None:
        instance = self._state.instance
        help_text = "As many wishes as possible are met, for at most this part of employment."
        is_able = instance.ranks is not None or self._settings.wishes is not None
        self.percentage("wishes", "Employment to give up, at most (%)", 2, 1, help_text, is_able)
        if instance.preference_problems:
            st.caption(text.markdown(instance.preference_problems[0]))
        elif instance.ranks is None:
            st.caption("Add a “preferences” table on **Data** to use this.")

    def percentage(
        self, aim: str, label: str, usual: int, per_unit: int, help_text: str, is_able: bool = True
    ) -> None:
        """`per_unit` is 100 for a setting from 0 to 1, and 1 for one in percent."""
        value = getattr(self._settings, aim)
        widgets.bound(
            st.toggle,
            AIM_LABELS[aim],
            key=f"aim-{aim}",
            current=value is not None,
            store=lambda is_on: self._store(aim, usual / per_unit if is_on else None),
            help=help_text,
            disabled=not is_able,
        )
        if value is not None:
            shown = round(float(value * per_unit), 6)
            widgets.bound(
                st.number_input,
                label,
                key=f"aim-{aim}-value",
                current=shown,
                store=lambda chosen: self._store(aim, chosen / per_unit),
                min_value=0.0,
                max_value=max(100.0, shown),
                step=1.0 if per_unit == 1 else 5.0,
                format="%g",
            )
            self._cost(aim)

    def _columns(self) -> list[str]:
        return grouping_columns(self._state.instance)

    def _column(self, aim: str, current: str | None, store: Any, help_text: str) -> None:
        columns = list(dict.fromkeys(filter(None, [*self._columns(), current])))
        widgets.bound(
            st.selectbox,
            AIM_LABELS[aim],
            key=f"aim-{aim}",
            current=current or "",
            store=lambda column: store(column or None),
            options=["", *columns],
            format_func=lambda column: f"By {column}" if column else "Off",
            help=help_text,
            disabled=not columns,
        )
        if not columns:
            st.caption("This needs a column of your own in the migrants table.")

    def _cost(self, aim: str) -> None:
        if aim in self._costs:
            st.caption(cost_in_words(self._costs[aim]))
        elif (
            aim in self._settings.aims
            and self._state.instance.has_chances
            and not self._bench.searching
        ):
            st.caption("The next plan will show what it costs.")

    def _store(self, aim: str, value: object) -> None:
        self._set(**{aim: value})

    def _set(self, **settings: Any) -> None:
        self._choices["plan-tab"] = TAB
        self._bench.configure(**settings)
