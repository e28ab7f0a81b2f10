"""Find this browser's workbench, also after a refresh."""

import atexit
import logging
from typing import Any

import streamlit as st
from streamlit import runtime
from streamlit.runtime.scriptrunner import get_script_run_ctx

from engine.faults import anonymous_traceback
from engine.runs import Runner
from engine.samples import SAMPLES, load_sample
from engine.sessions import Sessions
from engine.workbench.bench import Workbench

_OPENING_SAMPLE = "agency"
_TOKEN = "session"


def workbench() -> Workbench:
    context = get_script_run_ctx()
    assert context is not None
    # A page switch clears the address, and a refresh clears the session state: use both.
    asked = st.session_state.get(_TOKEN) or st.query_params.get(_TOKEN)
    token, bench = _sessions().attach(asked, context.session_id)
    if asked and asked != token:
        st.toast("The work at this address is no longer in memory. Open a saved project in Data.")
    st.session_state[_TOKEN] = token
    if st.query_params.get(_TOKEN) != token:
        st.query_params[_TOKEN] = token
    return bench


@st.cache_resource(show_spinner=False)
def _sessions() -> Sessions[Workbench]:
    """Made once for the whole server."""
    _keep_names_out_of_logs()
    runner = Runner()
    atexit.register(runner.shut_down)
    sample = load_sample(_OPENING_SAMPLE)
    sessions = Sessions(
        lambda: Workbench(runner, sample, SAMPLES[_OPENING_SAMPLE].title),
        lambda viewer: runtime.exists() and runtime.get_instance().is_active_session(viewer),
    )
    sessions.sweep_in_background()
    return sessions


def _keep_names_out_of_logs() -> None:
    """Streamlit logs the exceptions that it catches, and their messages can quote a cell."""
    make_record = logging.getLogRecordFactory()

    def make_anonymous_record(*args: Any, **kwargs: Any) -> logging.LogRecord:
        record = make_record(*args, **kwargs)
        if record.exc_info and record.exc_info[1] is not None:
            record.exc_text = anonymous_traceback(record.exc_info[1])
        return record

    logging.setLogRecordFactory(make_anonymous_record)
