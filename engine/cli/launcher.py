"""Starts the dashboard, for this machine only."""

import errno
import os
import socket
import threading
import time
import webbrowser
from collections.abc import Callable
from pathlib import Path

from engine.cli.closing import close_promptly
from engine.problem.errors import InputError
from engine.warmup import warm_up_in_background

_LOOPBACK = "127.0.0.1"
_USUAL_PORTS = range(8501, 8601)


def launch(
    port: int | None,
    *,
    open_browser: bool,
    on_ready: Callable[[str], None],
    projects: Path | None = None,
) -> None:
    """Serve until Ctrl-C. Without a port, take the first free one from 8501.

    `projects` is the folder in which planners may choose to keep their work.
    """
    port = choose_port(port)
    if projects is not None:
        os.environ["RESETTLE_PROJECTS"] = str(projects.expanduser().resolve())
    from streamlit.web import bootstrap, cli

    warm_up_in_background()
    closable = close_promptly(bootstrap)

    def announce() -> None:
        closable.wait()
        while not _answers(port):
            time.sleep(0.1)
        url = f"http://{_LOOPBACK}:{port}"
        on_ready(url)
        if open_browser:
            webbrowser.open(url)

    threading.Thread(target=announce, daemon=True).start()
    # Flags outrank any Streamlit settings that the user keeps for other apps.
    flags = {
        "server.address": _LOOPBACK,
        "server.port": port,
        "server.headless": "true",
        "browser.gatherUsageStats": "false",
    }
    arguments = [f"--{name}={value}" for name, value in flags.items()]
    cli.main(["run", str(_app()), *arguments], prog_name="streamlit", standalone_mode=False)


def choose_port(wanted: int | None) -> int:
    for port in _USUAL_PORTS if wanted is None else [wanted]:
        try:
            _try_binding(port)
        except OSError as error:
            in_use = error.errno == errno.EADDRINUSE
            cause = "is in use, perhaps by another dashboard" if in_use else "is not open to you"
        else:
            return port
    raise InputError(f"Port {port} {cause}. Choose another with --port.")


def _app() -> Path:
    package = Path(__file__).resolve().parents[1]
    in_wheel = package / "dashboard" / "app.py"
    return in_wheel if in_wheel.exists() else package.parent / "app.py"


def _try_binding(port: int) -> None:
    with socket.socket() as probe:
        # This lets a dashboard restart at once. On Windows it would take a port that is in use.
        if os.name != "nt":
            probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        probe.bind((_LOOPBACK, port))


def _answers(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex((_LOOPBACK, port)) == 0
