"""What we use of numba and Streamlit beyond their documented interfaces.

Overriding a method that has been renamed raises nothing, and would quietly undo a safeguard. Before
raising a cap in requirements.txt, mend what fails here and run tests/native and tests/browser.
"""

import ast
import inspect
import pkgutil
from importlib.metadata import version

import pytest
from packaging.requirements import Requirement

from tests.processes import ROOT
from tests.test_layers import imported_by

CACHE = "numba.core.caching"
RUNNER = "streamlit.runtime.scriptrunner.script_runner"
REQUESTS = "streamlit.runtime.scriptrunner_utils.script_requests:ScriptRequests"
# A function of the library, and what we rely on it to call or read.
HOOKS = {
    "numba.core.dispatcher:Dispatcher.compile": [
        "self._cache.load_overload(sig, self.targetctx)",
        "self._cache.save_overload(sig, cres)",
        '"numba:compile"',
    ],
    "numba.core.compiler_lock:_CompilerLock": ['"numba:compiler_lock"'],
    f"{CACHE}:Cache._load_overload": ["self._cache_file.load(key)", "target_context.codegen()"],
    f"{CACHE}:Cache._save_overload": ["self._cache_file.save(key, data)", "data.codegen"],
    f"{CACHE}:IndexDataCacheFile.__init__": ["(self, cache_path, filename_base, source_stamp)"],
    "numba.core.codegen:CPUCodegen": ["def magic_tuple(self)"],
    "numba.core.codegen:JITCodeLibrary": ["def get_pointer_to_function(self, name)"],
    "numba.core.types.abstract:Type.__eq__": ["self.key == other.key"],
    "numba.core.extending:_Intrinsic.__init__": ["update_wrapper(self, defn)"],
    "starlette.formparsers:MultiPartParser": ["max_size=self.spool_max_size"],
    "streamlit.error_util:_log_uncaught_app_exception": ['"logger.enableRich"', "exc_info=ex"],
    "streamlit.runtime.app_session:AppSession.request_rerun": ['"runner.fastReruns"'],
    "streamlit.runtime.scriptrunner.exec_code:exec_func_with_error_handling": [
        "context_dg_stack.set(get_default_dg_stack_value())"
    ],
    f"{RUNNER}:ScriptRunner": [
        "self._requests = ScriptRequests()",
        "self._requests.on_scriptrunner_yield()",
        "self._requests.on_scriptrunner_ready()",
    ],
    f"{REQUESTS}.request_rerun": ["self._request_rerun_locked("],
    f"{REQUESTS}.request_rerun_batch": ["self._request_rerun_locked("],
    f"{REQUESTS}._request_rerun_locked": ["self._state", "self._rerun_data.fragment_id_queue"],
    "streamlit.runtime.backend_operation_handler:DeferredFileHandler.handle": ["execute_deferred"],
    "streamlit.runtime.media_file_manager:MediaFileManager.execute_deferred": [") from e"],
    "streamlit.runtime.runtime:Runtime": ["def is_active_session(self, session_id"],
    "streamlit.web.bootstrap:run": ["_set_up_signal_handler(server)"],
    "streamlit.web.bootstrap:_set_up_signal_handler": ["signal.signal(signal.SIGINT"],
}


@pytest.mark.parametrize("name", HOOKS)
def test_the_hook_has_not_moved(name):
    module, _, path = name.partition(":")
    source = inspect.getsource(pkgutil.resolve_name(module))
    tree = ast.parse(source)
    # From the text, since the dashboard's tests replace some of these in this process.
    for part in path.split("."):
        tree = next(node for node in tree.body if getattr(node, "name", None) == part)
    code = ast.get_source_segment(source, tree)
    assert [use for use in HOOKS[name] if use not in code] == []


@pytest.mark.parametrize("library", ["numba", "streamlit"])
def test_no_later_series_can_be_installed(library):
    lines = (ROOT / "requirements.txt").read_text(encoding="utf-8").splitlines()
    (allowed,) = (Requirement(line).specifier for line in lines if line.startswith(library))
    major, minor = map(int, version(library).split(".")[:2])
    assert version(library) in allowed
    assert f"{major}.{minor + 1}.0" not in allowed


def test_numba_and_llvm_stay_inside_native():
    outside = [
        (path.relative_to(ROOT).as_posix(), name)
        for folder in ("engine", "pages")
        for path in (ROOT / folder).rglob("*.py")
        if path.parent != ROOT / "engine" / "native"
        for name in imported_by(path)
        if name.partition(".")[0] in ("numba", "llvmlite")
        or name == "engine.native.compiling.intrinsic"
    ]
    assert outside == []
