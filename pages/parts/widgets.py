"""Widgets whose values live in the workbench, and so survive a page switch and a refresh."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from pages.parts.page import problems_shown
from pages.parts.session import workbench


def bound(
    widget: Callable[..., Any],
    label: str,
    *,
    key: str,
    current: Any,
    store: Callable[[Any], object],
    **options: Any,
) -> Any:
    """A widget that shows `current`, and calls `store` with the value that the user chooses."""
    # Only on a difference: writing every time would pull a slider back from under the hand.
    if key not in st.session_state or st.session_state[key] != current:
        st.session_state[key] = current
    on_change = action(lambda: store(st.session_state[key]))
    return widget(label, key=key, on_change=on_change, **options)


def remembered(
    widget: Callable[..., Any], label: str, *, key: str, default: Any, **options: Any
) -> Any:
    """A widget that keeps its own value, for as long as that is among its options."""
    memory = workbench().memory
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


def action(function: Callable[..., object], *arguments: object) -> Callable[[], None]:
    """A callback whose refusal or failure is shown as a message."""

    def callback() -> None:
        with problems_shown():
            function(*arguments)

    return callback
