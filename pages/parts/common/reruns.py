"""Every click reaches the page, however soon the next message from the browser follows it.

Streamlit answers a new message by abandoning the script's run, and a click that the run had yet to
act on goes with it. Here a run always ends first. Messages that arrive meanwhile are merged, which
keeps their clicks, and make one further run.
"""

from streamlit import config
from streamlit.delta_generator_singletons import context_dg_stack, get_default_dg_stack_value
from streamlit.runtime.scriptrunner import get_script_run_ctx, script_runner
from streamlit.runtime.scriptrunner_utils.script_requests import (
    RerunData,
    ScriptRequest,
    ScriptRequests,
    ScriptRequestType,
)


def finish_every_run() -> None:
    # With fast reruns two threads share a session, and the older one clears the newer one's click.
    config.set_option("runner.fastReruns", False)
    script_runner.ScriptRequests = _PatientRequests  # type: ignore[misc]


class _PatientRequests(ScriptRequests):
    """Only the script itself can cut a run short, as with `st.rerun()`."""

    _script_asked = False

    def on_scriptrunner_yield(self) -> ScriptRequest | None:
        if self._state == ScriptRequestType.RERUN and not self._script_asked:
            return None
        self._script_asked = False
        return super().on_scriptrunner_yield()

    def on_scriptrunner_ready(self) -> ScriptRequest:
        self._script_asked = False
        # A fragment that runs to its end leaves its container open, for the next run to draw in.
        context_dg_stack.set(get_default_dg_stack_value())
        return super().on_scriptrunner_ready()

    def _request_rerun_locked(self, new_data: RerunData) -> bool:
        script = get_script_run_ctx(suppress_warning=True)
        self._script_asked |= script is not None
        only_redraws = new_data.is_auto_rerun or (
            script is not None and new_data.page_script_hash == script.page_script_hash
        )
        # In a merge the newer request chooses the page, which would undo a click on a link.
        if only_redraws and self._whole_run_waits():
            return True
        return super()._request_rerun_locked(new_data)

    def _whole_run_waits(self) -> bool:
        return self._state == ScriptRequestType.RERUN and not self._rerun_data.fragment_id_queue
