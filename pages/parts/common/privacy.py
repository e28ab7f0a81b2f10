"""Two ways in which the server would leave personal data behind, and no option prevents."""

import logging
import sys
import threading
from typing import Any

from starlette.formparsers import MultiPartParser
from streamlit import config

from engine.support.faults import anonymous_traceback


def keep_uploads_off_disk() -> None:
    """Uploads above 1 MB would pass through a temporary file. Their size is limited elsewhere."""
    MultiPartParser.spool_max_size = sys.maxsize


def keep_names_out_of_logs() -> None:
    """Streamlit logs the exceptions that it catches, and their messages can quote a cell."""
    make_record = logging.getLogRecordFactory()

    def make_anonymous_record(*args: Any, **kwargs: Any) -> logging.LogRecord:
        record = make_record(*args, **kwargs)
        if record.exc_info and record.exc_info[1] is not None:
            record.exc_text = anonymous_traceback(record.exc_info[1])
            record.exc_info = None  # Or a handler could format it again, whole.
        return record

    logging.setLogRecordFactory(make_anonymous_record)
    # Two ways round the log: rich, where it is installed, and a thread that dies.
    config.set_option("logger.enableRich", False)
    threading.excepthook = _log_dead_thread


def _log_dead_thread(death: threading.ExceptHookArgs) -> None:
    if not isinstance(death.exc_value, SystemExit):
        logging.getLogger(__name__).error("A thread failed", exc_info=death.exc_value)
