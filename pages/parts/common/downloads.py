"""A download that fails says why, beside its button. Streamlit would only say that it failed."""

import asyncio

from streamlit import runtime
from streamlit.proto.BackMsg_pb2 import BackendOperationRequest
from streamlit.proto.ForwardMsg_pb2 import BackendOperationResponse
from streamlit.runtime.backend_operation_handler import DeferredFileHandler
from streamlit.runtime.media_file_storage import MediaFileStorageError

from engine.support.faults import explain

_OUT_OF_DATE = "The page changed just then. Press the button again."


def explain_failed_downloads() -> None:
    DeferredFileHandler.handle = _make_file  # type: ignore[method-assign]


async def _make_file(
    self: DeferredFileHandler, request: BackendOperationRequest, session_id: str
) -> BackendOperationResponse:
    response = BackendOperationResponse(request_id=request.request_id)
    make = runtime.get_instance().media_file_mgr.execute_deferred
    try:
        response.deferred_file.url = await asyncio.to_thread(make, request.deferred_file.file_id)
    except MediaFileStorageError as error:
        cause = error.__cause__
        response.error_msg = (
            " ".join(explain(cause)) if isinstance(cause, Exception) else _OUT_OF_DATE
        )
    return response
