import asyncio
import logging
import tempfile
from concurrent.futures import ThreadPoolExecutor

from starlette.datastructures import Headers
from starlette.formparsers import MultiPartParser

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


def test_exceptions_that_streamlit_logs_lose_their_message(caplog):
    factory, name = logging.getLogRecordFactory(), "Amal Haddad"
    privacy.keep_names_out_of_logs()
    try:
        float(name)
    except ValueError:
        logging.getLogger("library").exception("Caught")
    finally:
        logging.setLogRecordFactory(factory)
    assert "ValueError" in caplog.text and name not in caplog.text
