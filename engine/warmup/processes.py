"""Compiles the kernels in processes of their own, which leave them on disk."""

import os
import subprocess
import sys
import threading
import time
from pathlib import Path

# Functions of `exercises`. They share few kernels, so little is compiled twice.
GROUPS = ("models", "searches")


def compile_kernels(*, politely: bool = False) -> bool:
    """Whether all went well. `politely` leaves the processors to any other work."""
    # A checkout need not be installed.
    path = [str(Path(__file__).parents[2]), *filter(None, [os.environ.get("PYTHONPATH")])]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(path)}
    command = [sys.executable, "-P", "-m", "engine.warmup", *["--politely"] * politely]
    try:
        children = [subprocess.Popen([*command, group], env=environment) for group in GROUPS]
    except OSError:
        return False
    return not any([child.wait() for child in children])  # noqa: C419 (It waits for all.)


def run_group(group: str, *, politely: bool) -> None:
    """What each of those processes does."""
    threading.Thread(target=_end_with_parent, args=(os.getppid(),), daemon=True).start()
    if politely and hasattr(os, "nice"):
        os.nice(10)
    from engine.warmup import exercises

    for exercise in getattr(exercises, group)():
        exercise()


def _end_with_parent(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(0.2)
    os._exit(1)
