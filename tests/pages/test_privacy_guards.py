import asyncio
import logging
import tempfile
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from starlette.datastructures import Headers
from starlette.formparsers import MultiPartParser
from streamlit import config, error_util

from pages.parts.common import privacy


def test_a_large_upload_stays_in_memory(monkeypatch):
    content = b"x" * 3_000_000

    async def body():
        yield b'--b\r\nContent-Disposition: form-data; name="f"; filename="a.csv"\r\n\r\n'
        yield content + b"\r\n--b--\r\n"

    async def upload():
        headers = Headers({"Content-Type": "multipart/form-data; boundary=b"})
        form = await MultiPartParser(headers, body()).parse()
        return await form["f"].read()

    monkeypatch.setattr(MultiPartParser, "spool_max_size", 1024)
    monkeypatch.delattr(tempfile, "TemporaryFile")
    privacy.keep_uploads_off_disk()
    # In a thread, because Playwright keeps an event loop running in this one.
    with ThreadPoolExecutor() as pool:
        assert pool.submit(asyncio.run, upload()).result() == content


NAME = "Amal Haddad"


@pytest.fixture
def guarded_log(monkeypatch, caplog):
    """As if rich were installed, and printing what it is given."""
    factory = logging.getLogRecordFactory()
    monkeypatch.setattr(threading, "excepthook", threading.excepthook)
    monkeypatch.setattr(error_util, "_print_rich_exception", print)
    monkeypatch.setattr(error_util._LOGGER, "propagate", True)
    config.set_option("logger.enableRich", True)
    privacy.keep_names_out_of_logs()
    yield caplog
    logging.setLogRecordFactory(factory)


def in_a_library():
    try:
        float(NAME)
    except ValueError:
        logging.getLogger("library").exception("Caught")


def in_a_page():
    try:
        float(NAME)
    except ValueError as error:
        error_util._log_uncaught_app_exception(error)


def in_a_thread():
    thread = threading.Thread(target=float, args=(NAME,))
    thread.start()
    thread.join()


@pytest.mark.parametrize("fail", [in_a_library, in_a_page, in_a_thread])
def test_exceptions_are_logged_without_their_message(guarded_log, capsys, fail):
    fail()
    assert "ValueError" in guarded_log.text
    assert NAME not in guarded_log.text + "".join(capsys.readouterr())
