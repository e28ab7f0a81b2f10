"""The dashboard: `streamlit run app.py`."""

from pages.parts.common.page import run_current_page

run_current_page()
