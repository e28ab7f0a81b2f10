"""Where the planner states rules from the agency's own columns. Nothing binds until Apply."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import pandas as pd
import streamlit as st

from engine.problem.placement_rules import DATE_ORDERS, KM_IN, PlacementRules, Region, Requirement
from engine.problem.text import tidy
from engine.rules.statements import in_words
from engine.tables.readers.rules import own_headers
from engine.workbench import rules as offers
from engine.workbench.bench import Workbench
from engine.workbench.state import State
from pages.parts.common import refusals, summary, text, widgets
from pages.parts.common.problems import problems_shown

_MOST_DOUBTS = 5
_SAYS, _MUST_SAY, _DRAWN = "Says", "Must say", "rules of the form"


def show(bench: Workbench, state: State) -> None:
    rules = state.tables.rules
    if stated := in_words(rules):
        st.markdown("\n".join(f"- {text.markdown(one[0].upper() + one[1:])}." for one in stated))
    else:
        st.markdown("No rule goes by your own columns yet.")
    with st.container():
        summary.warn(*offers.doubts(state)[:_MOST_DOUBTS])
    if widgets.remembered(st.toggle, "Change the rules", key="change-rules", default=False):
        with st.container(border=True), problems_shown():
            _Form(bench, state).show()
    else:
        st.session_state.pop(_DRAWN, None)


class _Form:
    def __init__(self, bench: Workbench, state: State) -> None:
        self._bench, self._state, self._tables = bench, state, state.tables
        self._rules, self._headers = state.tables.rules, own_headers(state.tables)
        # Fresh fields once other rules are in force, and not when a colleague adds a case.
        self._key = f"rules {id(state.record)} {hash(self._rules)}"
        self._chosen: dict[str, Any] = {}
        self._places: list[Sequence[Any]] = []

    def show(self) -> None:
        if not any(self._headers.values()):
            st.markdown("These rules go by further columns of your own, and the tables have none.")
            return
        self._tell_if_overtaken()
        st.markdown("**Cases that go together**")
        with st.container(horizontal=True):
            self._column("with_case", "migrants", "Column that names linked cases")
        self._distance()
        self._requirements()
        self._months()
        self._regions()
        if st.button("Apply the rules", type="primary", key=f"{self._key} apply"):
            widgets.action(self._apply, at="rules")()
            st.rerun()
        st.caption("They hold for all cases that wait, and for later weeks. Placed cases stay.")
        refusals.show("rules")

    def _tell_if_overtaken(self) -> None:
        first = st.session_state.setdefault(
            _DRAWN, (self._state.record, self._key, self._bench.own_changes)
        )
        is_overtaken = first[1] != self._key and first[::2] == (
            self._state.record,
            self._bench.own_changes,
        )
        if not is_overtaken:
            st.session_state[_DRAWN] = self._state.record, self._key, self._bench.own_changes
        with st.container():
            summary.warn(
                "Someone else has changed the rules, and the form now shows theirs. Whatever you "
                "had not applied is not in force." * is_overtaken
            )

    def _apply(self) -> None:
        rules = PlacementRules(**self._chosen, places=offers.places_from(self._places))
        offers.put_in_force(self._bench, self._state, rules)

    def _select(
        self,
        label: str,
        options: Sequence[str],
        current: str,
        key: str,
        none: str = "(none)",
        *,
        typed: bool = False,
    ) -> str:
        """With `typed`, a value that no case has had yet can be typed in."""
        options = list(dict.fromkeys(["", *options, current]))
        chosen = st.selectbox(
            label,
            options,
            options.index(current),
            format_func=lambda one: one or none,
            key=f"{self._key} {key}",
            width=250,
            accept_new_options=typed,
            help="Choose one, or type another and press Enter." if typed else None,
        )
        return tidy(chosen or "")

    def _column(self, field: str, table: str, label: str, current: str | None = None) -> str:
        current = getattr(self._rules, field) if current is None else current
        self._chosen[field] = chosen = self._select(label, self._headers[table], current, field)
        return chosen

    def _distance(self) -> None:
        st.markdown("**Near a place**")
        rules, self._places = self._rules, list(self._rules.places)
        with st.container(horizontal=True):
            if not (near := self._column("near", "migrants", "Column that names the place")):
                return
            self._chosen["distance"] = _emptiable(
                "Within",
                rules.distance,
                f"{self._key} distance",
                0.0,
                step=10.0,
                format="%g",
                width=130,
            )
            units = list(KM_IN)
            self._chosen["unit"] = st.selectbox(
                "Unit", units, units.index(rules.unit), key=f"{self._key} unit", width=120
            )
            self._column("within", "migrants", "Or each case's own distance")
        with st.container(horizontal=True):
            likely = offers.with_likely_coordinates(self._tables, rules)
            self._column("latitude", "localities", "Localities' latitude", likely.latitude)
            self._column("longitude", "localities", "Localities' longitude", likely.longitude)
        st.caption("Places that are no locality need coordinates. Type them, or paste them in.")
        rows = offers.place_rows(self._tables, replace(rules, near=near))
        kinds = {"Place": "string", "Latitude": "Float64", "Longitude": "Float64"}
        frame = pd.DataFrame([list(row) for row in rows], columns=list(kinds)).astype(kinds)
        key = f"{self._key} places {near} {len(rows)}"
        edited = st.data_editor(frame, key=key, hide_index=True, width=620, num_rows="dynamic")
        cells = edited.to_numpy(object)
        self._places = [[None if pd.isna(cell) else cell for cell in row] for row in cells]

    def _requirements(self) -> None:
        st.markdown("**What a locality must offer**")
        found: list[Requirement] = []
        row = 0
        while True:
            known = self._rules.requirements[row : row + 1]
            one = self._requirement(row + 1, known[0] if known else Requirement("", ""))
            found, row = found + [one] * bool(one.column), row + 1
            if not (one.column or known):
                break
        self._chosen["requirements"] = tuple(found)

    def _requirement(self, number: int, known: Requirement) -> Requirement:
        def select(label: str, options: Sequence[str], current: str, none: str = "(none)") -> str:
            typed = label in (_SAYS, _MUST_SAY)
            return self._select(
                f"{label} ({number})", options, current, f"{label} {number}", none, typed=typed
            )

        with st.container(horizontal=True):
            column = select("If this column", self._headers["migrants"], known.column)
            if not column:
                return Requirement("", "")
            values = offers.values_in(self._tables, "migrants", column)
            value = select(_SAYS, values, known.value, "(anything)")
            theirs = select(
                "The locality's column", self._headers["localities"], known.locality_column
            )
            if not value:
                select("Must", [], "", "List the same")
                return Requirement(column, theirs)
            answers = offers.values_in(self._tables, "localities", theirs)
            return Requirement(
                column, theirs, value, select(_MUST_SAY, answers, known.accepted, "Yes")
            )

    def _months(self) -> None:
        st.markdown("**A limit for each month**")
        with st.container(horizontal=True):
            arrival = self._column("arrival", "migrants", "Column of the day of arrival")
            self._column("monthly_capacity", "localities", "Localities' limit a month")
            if arrival:
                self._chosen["date_order"] = self._select(
                    "Dates have the", DATE_ORDERS, self._rules.date_order, "order", "(detect)"
                )

    def _regions(self) -> None:
        st.markdown("**Limits for regions**")
        with st.container(horizontal=True):
            column = self._column("region", "localities", "Column that names the region")
        if column:
            rows = offers.region_rows(self._tables, replace(self._rules, region=column))
            self._chosen["regions"] = tuple(
                one for one in map(self._region, rows) if one.capacity is not None or one.minimum
            )

    def _region(self, region: Region) -> Region:
        name = text.markdown(region.name)
        with st.container(horizontal=True):
            most, least = (
                _emptiable(
                    f"{name}: at {end}",
                    value,
                    f"{self._key} {end} {region.name}",
                    0,
                    placeholder="No limit",
                    width=250,
                )
                for end, value in (("most", region.capacity), ("least", region.minimum or None))
            )
        return Region(region.name, most, least or 0)


def _emptiable(label: str, value: float | None, key: str, least: float, **options: Any) -> Any:
    """Streamlit lets a number be emptied only if it has no default."""
    st.session_state.setdefault(key, value)
    return st.number_input(label, least, value=None, key=key, **options)
