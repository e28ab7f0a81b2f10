"""The dashboard: `streamlit run app.py`."""

from pages.parts.page import run_current_page

run_current_page()
