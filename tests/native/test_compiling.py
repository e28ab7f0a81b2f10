"""The disk cache, in a copy of the package and in fresh processes."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import engine

CALLEE = """from engine.native.compiling import subroutine
@subroutine
def answer():
    return {}
"""
CALLER = """from engine.native.callee import answer
from engine.native.compiling import kernel
@kernel
def ask():
    return answer()
"""
SCRIPT = "from engine.native.caller import ask; print(ask(), len(ask.stats.cache_hits))"


@pytest.fixture
def native(tmp_path):
    folder = tmp_path / "engine" / "native"
    folder.mkdir(parents=True)
    (folder.parent / "__init__.py").touch()
    shutil.copy(Path(engine.__file__).parent / "native" / "compiling.py", folder)
    (folder / "caller.py").write_text(CALLER)
    (folder / "callee.py").write_text(CALLEE.format(1))
    return folder


def run(native, **variables):
    root = native.parents[1]
    environment = os.environ | {"PYTHONPATH": str(root), "NUMBA_CACHE_DIR": ""} | variables
    command = [sys.executable, "-B", "-c", SCRIPT]
    return subprocess.check_output(command, cwd=root, env=environment, text=True).split()


def test_the_cache_is_used_until_a_callee_in_another_file_changes(native):
    assert run(native) == ["1", "0"]
    assert run(native) == ["1", "1"]
    (native / "callee.py").write_text(CALLEE.format(22))
    assert run(native) == ["22", "0"]


def test_kernels_run_where_no_cache_can_be_written(native):
    blocked = native / "__pycache__"
    blocked.touch()
    assert run(native, XDG_CACHE_HOME=str(blocked), HOME=str(blocked)) == ["1", "0"]
