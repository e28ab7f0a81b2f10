import signal
import socket
import sys
from http.client import HTTPConnection

import psutil
import pytest

from engine.cli import launcher
from tests.processes import (
    PATIENCE,
    RESETTLE,
    free_port,
    needs_signals,
    started,
    text_of,
    wait_until,
)


@needs_signals
def test_it_serves_on_loopback_only_and_ends_on_ctrl_c(tmp_path, monkeypatch):
    monkeypatch.setenv("STREAMLIT_SERVER_ADDRESS", "127.0.0.2")
    port, log = free_port(), tmp_path / "log"
    with started(*RESETTLE, "--port", port, "--no-browser", log=log) as process:
        wait_until(lambda: f"http://127.0.0.1:{port}" in text_of(log), process)
        sockets = psutil.Process(process.pid).net_connections()
        assert {s.laddr for s in sockets if s.status == "LISTEN"} == {("127.0.0.1", port)}
        connection = HTTPConnection("127.0.0.1", port)
        connection.request("GET", "/")
        assert connection.getresponse().status == 200
        connection.close()
        process.send_signal(signal.SIGINT)
        assert process.wait(PATIENCE) == 0
    assert "Traceback" not in text_of(log)


NEVER_ENDING = """
import threading
from concurrent.futures import ThreadPoolExecutor
from engine.cli import main

ThreadPoolExecutor().submit(threading.Event().wait)
main()
"""


@needs_signals
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_it_closes_without_waiting_for_work_that_cannot_be_stopped(tmp_path, number):
    port, log = free_port(), tmp_path / "log"
    command = sys.executable, "-c", NEVER_ENDING, "--port", port, "--no-browser"
    with started(*command, log=log) as process:
        wait_until(lambda: f"http://127.0.0.1:{port}" in text_of(log), process)
        process.send_signal(number)
        assert process.wait(PATIENCE) == 0


def test_a_port_in_use_is_refused_if_asked_for_and_otherwise_passed_over(resettle, monkeypatch):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port, spare = taken.getsockname()[1], free_port()
        ran = resettle("--port", port, "--no-browser")
        monkeypatch.setattr(launcher, "_USUAL_PORTS", [port, spare])
        assert launcher.choose_port(None) == spare
    assert ran.code == 2
    assert f"Port {port} is in use" in ran.err
