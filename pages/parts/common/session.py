"""Find this browser's workbench, also after a refresh."""

import atexit

import streamlit as st
from streamlit import runtime
from streamlit.runtime.scriptrunner import get_script_run_ctx

from engine.invented.samples import SAMPLES, load_sample
from engine.support.runs import Runner
from engine.support.threads import exit_promptly_with
from engine.warmup import warm_up_in_background
from engine.workbench.bench import Workbench
from engine.workbench.sessions import Sessions
from pages.parts.common import downloads, privacy, reruns

_OPENING_SAMPLE = "agency"
_TOKEN = "session"


def workbench() -> Workbench:
    context = get_script_run_ctx()
    assert context is not None
    # A page switch clears the address, and a refresh clears the session state: use both.
    asked = st.session_state.get(_TOKEN) or st.query_params.get(_TOKEN)
    token, bench = _sessions().attach(asked, context.session_id)
    if asked and asked != token:
        st.toast(
            "The work at this address is no longer in memory. A year's record keeps every "
            "decision, and a saved project can be opened in Data."
        )
    st.session_state[_TOKEN] = token
    if st.query_params.get(_TOKEN) != token:
        st.query_params[_TOKEN] = token
    return bench


@st.cache_resource(show_spinner=False)
def _sessions() -> Sessions[Workbench]:
    """Made once for the whole server."""
    privacy.keep_names_out_of_logs()
    privacy.keep_uploads_off_disk()
    reruns.finish_every_run()
    downloads.explain_failed_downloads()
    warm_up_in_background()  # For `streamlit run`, which goes round the launcher.
    runner = Runner()
    atexit.register(_close, runner)
    sample = load_sample(_OPENING_SAMPLE)
    sessions = Sessions(
        lambda: Workbench(runner, sample, SAMPLES[_OPENING_SAMPLE].title, invented=True),
        lambda viewer: runtime.exists() and runtime.get_instance().is_active_session(viewer),
    )
    sessions.sweep_in_background()
    return sessions


def _close(runner: Runner) -> None:
    runner.shut_down()
    if runtime.exists():  # The process is Streamlit's server, not a program that drew a page.
        exit_promptly_with(0)
