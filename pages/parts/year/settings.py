"""What an agency sets once, or once a year."""

from functools import partial

import streamlit as st

from engine.workbench.bench import Workbench
from engine.workbench.state import State
from pages.parts.common import column_choice, widgets
from pages.parts.rules import form as rules_form
from pages.parts.year import aims, erasing, forecast, navigation, record_file, replaying


def show(bench: Workbench, state: State) -> None:
    views = {
        "Rules": rules_form.show,
        navigation.COLUMNS: column_choice.show,
        "Aims": aims.show,
        "Forecast": forecast.show,
        "Replay a past year": replaying.show,
        "Backups and erasure": _backups_and_erasure,
    }
    widgets.tabs(
        {name: partial(view, bench, state) for name, view in views.items()}, navigation.SETTING
    )


def _backups_and_erasure(bench: Workbench, state: State) -> None:
    with st.container():
        record_file.backups_and_others(bench, state)
    erasing.show(bench, state)
