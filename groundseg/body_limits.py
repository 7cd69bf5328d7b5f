"""Refuses a request that is too large before Django, which first stores every body whole, sees it."""

import json
import re
from typing import Any

from channels.db import database_sync_to_async

from missions.callers import headers_of, visitor_of
from missions.refusals import error_body
from telemetry.imports.audio import MAX_PUBLIC_RECORDING_BYTES, MAX_RECORDING_BYTES
from telemetry.imports.files import MAX_IMPORT_BYTES

MAX_PUBLIC_BYTES = 2_500_000
MAX_TEXT_BYTES = 64_000_000
_FORM_BYTES = 100_000
_RECORDINGS = re.compile(r"/api/v1/satellites/[^/]+/recordings/|/satellites/[^/]+/listen/send/")


class BodyLimits:
    def __init__(self, application: Any) -> None:
        self._application = application

    async def __call__(self, scope: dict[str, Any], receive: Any, send: Any) -> None:
        headers = headers_of(scope)
        declared = int(headers.get("content-length", 0))
        if declared <= MAX_PUBLIC_BYTES and "transfer-encoding" not in headers:
            return await self._application(scope, receive, send)  # type: ignore[no-any-return]
        limit, received = await database_sync_to_async(_limit)(scope["path"], headers), 0
        if declared > limit:
            return await _refuse(send, limit)

        async def counted() -> Any:
            nonlocal received
            message = await receive()
            received += len(message.get("body", b""))
            if received <= limit:
                return message
            await _refuse(send, limit)
            return {"type": "http.disconnect"}

        return await self._application(scope, counted, send)  # type: ignore[no-any-return]


def _limit(path: str, headers: dict[str, str]) -> int:
    visitor = visitor_of(headers)
    known = visitor is not None and visitor.is_authenticated
    if not headers.get("content-type", "").startswith("multipart/form-data"):
        return MAX_TEXT_BYTES if known else MAX_PUBLIC_BYTES
    if _RECORDINGS.fullmatch(path):
        return _FORM_BYTES + (MAX_RECORDING_BYTES if known else MAX_PUBLIC_RECORDING_BYTES)
    return _FORM_BYTES + MAX_IMPORT_BYTES if known else MAX_PUBLIC_BYTES


async def _refuse(send: Any, limit: int) -> None:
    detail = f"The request is over {limit:,} bytes, which is the most that you may send here."
    body = json.dumps(error_body("too_large", detail)).encode()
    headers = [(b"content-type", b"application/json"), (b"content-length", b"%d" % len(body))]
    await send({"type": "http.response.start", "status": 413, "headers": headers})
    await send({"type": "http.response.body", "body": body})
