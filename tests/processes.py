"""For tests that need the program in a process of its own."""

import os
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
RESETTLE = (sys.executable, "-m", "engine")
# Generous, because a first run compiles. Tests wait on conditions, so it costs nothing.
PATIENCE = 240

needs_signals = pytest.mark.skipif(
    os.name == "nt", reason="Windows cannot aim Ctrl-C at one process."
)


@contextmanager
def started(*command, log, cwd=ROOT):
    """Both of the process's streams go to the file `log`."""
    with log.open("wb") as output:
        process = subprocess.Popen(list(map(str, command)), cwd=cwd, stdout=output, stderr=output)
    try:
        yield process
    finally:
        process.kill()
        process.wait()


def wait_until(condition, process):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert process.poll() is None, "The process ended first."
        assert time.monotonic() < deadline
        time.sleep(0.02)


def text_of(path):
    return path.read_text(encoding="utf-8", errors="replace") if path.exists() else ""


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]
