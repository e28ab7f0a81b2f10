"""Tables that hold sentences. A grid would cut them off; these wrap."""

import pandas as pd
import streamlit as st

from engine.workbench.people import cell_text
from pages.parts.common import text, widgets

_ROWS_A_PAGE = 15


def page(frame: pd.DataFrame, key: str) -> pd.DataFrame:
    """The rows to show, under page buttons if there are more."""
    return frame.iloc[widgets.page_of(len(frame), _ROWS_A_PAGE, key)]


def table(frame: pd.DataFrame) -> None:
    cells = {
        name: [text.markdown(cell_text(name, value)) for value in frame[name].tolist()]
        for name in frame.columns
    }
    st.table(pd.DataFrame(cells), hide_index=True, border="horizontal")
