"""Widgets whose values live in the workbench, and so survive a page switch and a refresh."""

import inspect
import math
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from engine.record import DoubtError
from engine.support.faults import explain
from engine.workbench.people import SHARES
from pages.parts.common import refusals, text
from pages.parts.common.problems import problems_shown
from pages.parts.common.session import workbench

_ROW_HEIGHT = 30
_MOST_CASES_LISTED = 2000


def bound(
    widget: Callable[..., Any],
    label: str | list[str],
    *,
    key: str,
    current: Any,
    store: Callable[[Any], object],
    **options: Any,
) -> Any:
    """A widget that shows `current`, and calls `store` with the value that the user chooses."""
    # A value changed by the program gets a new widget. If it were pushed into the old one, a poll
    # already on its way would bring the old value back, as if the user had chosen it.
    edition, shown = st.session_state.get(f"{key} shown", (0, current))
    edition += shown != current
    st.session_state[f"{key} shown"] = edition, current
    own_key = f"{key} {edition}" if edition else key

    latest = current

    def changed() -> None:
        nonlocal latest
        # Streamlit forgets a widget that was replaced, and takes its value in a late poll for news.
        chosen = st.session_state.get(own_key, latest)
        if chosen == latest:
            return
        latest = chosen
        if st.session_state[f"{key} shown"][0] == edition:
            st.session_state[f"{key} shown"] = edition, chosen
        store(chosen)

    options = _start(widget, current, options) | options
    return widget(label, key=own_key, on_change=action(changed), **options)


def _start(widget: Callable[..., Any], current: Any, options: dict[str, Any]) -> dict[str, Any]:
    """The argument that makes a widget begin at this value."""
    parameters = inspect.signature(widget).parameters
    if "index" in parameters:
        return {"index": None if current is None else list(options["options"]).index(current)}
    return {"default" if "default" in parameters else "value": current}


def remembered(
    widget: Callable[..., Any], label: str, *, key: str, default: Any, **options: Any
) -> Any:
    """A widget that keeps its own value, for as long as that is among its options."""
    memory = workbench().memory.choices
    current = memory.get(key, default)
    if "options" in options:
        if isinstance(current, list):
            current = [choice for choice in current if choice in options["options"]]
        elif current not in options["options"]:
            current = default
    elif current is not None and not (
        options.get("min_value", current) <= current <= options.get("max_value", current)
    ):
        current = default
    return bound(
        widget,
        label,
        key=key,
        current=current,
        store=lambda value: memory.update({key: value}),
        **options,
    )


def action(
    function: Callable[..., object], *arguments: object, at: str | None = None
) -> Callable[[], None]:
    """A callback whose refusal is shown at `refusals.show(at)`, or else under the page's title.

    If it raises `DoubtError`, a button offers to call it again with `anyway=True`.
    """

    def callback() -> None:
        refusals.clear()
        try:
            function(*arguments)
        except DoubtError as error:
            again = action(partial(function, *arguments, anyway=True), at=at)
            refusals.keep(error.problems, at, again)
        except Exception as error:
            refusals.keep(explain(error), at)

    return callback


def tabs(views: Mapping[str, Callable[[], None]], key: str) -> None:
    """Tabs of which only the open one is computed."""
    memory, labels = workbench().memory.choices, list(views)
    containers = bound(
        st.tabs,
        labels,
        key=key,
        current=memory[key] if memory.get(key) in labels else labels[0],
        store=lambda label: memory.update({key: label}),
    )
    for container, view in zip(containers, views.values(), strict=True):
        if container.open:
            with container, problems_shown():
                view()


def page_of(count: int, per_page: int, key: str) -> slice:
    """Which of `count` things to show, with page buttons if they do not fit on one."""
    pages = math.ceil(count / per_page)
    page = st.pagination(pages, key=f"{key}-{count}", max_visible_pages=7) if pages > 1 else 1
    return slice((page - 1) * per_page, page * per_page)


def download(label: str, make: Callable[[], bytes | str], file_name: str, **options: Any) -> None:
    """The file is made only on a click, and only in memory."""
    options.setdefault("icon", ":material/download:")
    st.download_button(label, make, file_name, on_click="ignore", **options)


def table(frame: pd.DataFrame, most_rows: int = 10) -> None:
    """A sortable grid, whose cells are plain text."""
    formats = {
        str(name): st.column_config.ProgressColumn(
            format="percent", min_value=0, max_value=1, step=0.01, color="blue"
        )
        if name in SHARES and not (frame[name] > 1).any()
        else st.column_config.NumberColumn(format="%,.2f")
        for name in frame.select_dtypes("float")
    }
    formats |= {
        str(name): st.column_config.NumberColumn(format="%,d")
        for name in frame.select_dtypes("integer")
    }
    height = _ROW_HEIGHT * (min(len(frame), most_rows) + 1) + 7
    st.dataframe(
        frame,
        height=height,
        row_height=_ROW_HEIGHT,
        hide_index=True,
        column_config=formats,
        placeholder="",
        alt=f"Table of {', '.join(map(str, frame.columns))}",
    )


def choice(label: str, names: Sequence[str], key: str, default: int = 0) -> int:
    """The number of the chosen name. A select box shows its options as plain text."""
    chosen = remembered(st.selectbox, label, key=key, default=names[default], options=names)
    return names.index(chosen)


def found_among(names: Sequence[str], key: str) -> list[str]:
    """All the cases' names, or if a select box could not hold them, those found by a search."""
    if len(names) <= _MOST_CASES_LISTED:
        return list(names)
    wanted = remembered(st.text_input, "Find a case", key=key, default="").strip().casefold()
    found = [name for name in names if wanted in name.casefold()]
    return sorted(found, key=lambda name: name.casefold() != wanted)[:_MOST_CASES_LISTED]


def capacity_slider(
    name: str, loaded: int, now: int, key: str, store: Callable[[int], None], minimum: int = 0
) -> None:
    most = max(2 * loaded, loaded + 5, minimum)
    while most <= now:  # A slider that reaches its end grows.
        most *= 2
    changed = f" ({now - loaded:+,})" if now != loaded else ""
    bound(
        st.slider,
        text.markdown(name) + changed,
        key=f"{key}-{most}",
        current=now,
        store=store,
        min_value=0,
        max_value=most,
    )
