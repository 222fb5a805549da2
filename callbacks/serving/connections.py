"""Uvicorn's HTTP protocol, with a timeout for clients that fall silent or stop reading."""

import asyncio
import socket
import struct
import sys
import time
from contextlib import suppress
from functools import cache
from typing import Any

from uvicorn.protocols.http.httptools_impl import HttpToolsProtocol

TIMEOUT = 30.0  # A connection is closed after this many seconds without progress.
CROWDED_TIMEOUT = 1.0  # The timeout for an idle connection while there are too many connections.
CHECK_INTERVAL = 1.0
MOST_CONNECTIONS = 2000  # in one worker
# The most bytes in a request's address and headers. The parser sets no limit of its own.
LONGEST_UNPARSED = 100_000
SPARE_FILES = 64  # File descriptors that are kept for listeners, pipes, logs and lessons.


class Connection(HttpToolsProtocol):
    """One client's connection.

    The bridge finds it in the ASGI scope, as `scope["state"]["connection"]`, and sets its flags.
    """

    has_request = False
    # If true, its request is complete and not yet answered, so the client's silence is expected.
    awaits_server = False
    is_quick = False  # If true, its last request was a callback that took little work.
    _head_bytes: int | None = 0  # None while a body is being read

    def __init__(self, *, app_state: dict[str, Any], **others: Any) -> None:
        super().__init__(app_state=app_state | {"connection": self}, **others)

    def connection_made(self, transport: asyncio.Transport) -> None:  # type: ignore[override]
        super().connection_made(transport)
        self.note_progress()
        self._timer = self.loop.call_later(CHECK_INTERVAL, self._close_if_stalled)

    def connection_lost(self, exc: Exception | None) -> None:
        self._timer.cancel()
        super().connection_lost(exc)

    def data_received(self, data: bytes) -> None:
        self.note_progress()
        if self._head_bytes is not None:
            self._head_bytes += len(data)
        super().data_received(data)
        if self._head_bytes is not None and self._head_bytes > LONGEST_UNPARSED:
            self.transport.abort()

    def on_headers_complete(self) -> None:
        self._head_bytes = None
        super().on_headers_complete()

    def on_message_complete(self) -> None:
        self._head_bytes = 0
        super().on_message_complete()

    def note_progress(self) -> None:
        self._progressed = time.monotonic()

    def _close_if_stalled(self) -> None:
        has_unsent = self.transport.get_write_buffer_size() > 0
        is_idle = not (self.has_request or has_unsent)
        is_spare = is_idle and len(self.connections) > most_connections()
        timeout = CROWDED_TIMEOUT if is_spare else TIMEOUT
        if self.awaits_server:
            self.note_progress()
        if time.monotonic() - self._progressed > timeout:
            # A linger time of 0 makes the operating system discard its buffered part of the answer
            # too.
            if has_unsent:
                with suppress(OSError):
                    sock = self.transport.get_extra_info("socket")
                    sock.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
            self.transport.abort()
        else:
            self._timer = self.loop.call_later(CHECK_INTERVAL, self._close_if_stalled)


@cache
def most_connections() -> int:
    """Return how many connections may be open before idle ones are closed early.

    The first call also raises the limit on open files, as far as is needed and allowed.
    """
    if sys.platform == "win32":
        return MOST_CONNECTIONS
    import resource

    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    wanted = 4 * MOST_CONNECTIONS  # This allows for a burst of new connections.
    if hard != resource.RLIM_INFINITY:
        wanted = min(wanted, hard)
    if soft != resource.RLIM_INFINITY and soft < wanted:
        resource.setrlimit(resource.RLIMIT_NOFILE, (wanted, hard))
    return min(MOST_CONNECTIONS, wanted - SPARE_FILES)


# Settings for uvicorn, with gunicorn or without.
UVICORN: dict[str, Any] = {
    "http": Connection,
    "loop": "asyncio",
    "ws": "none",
    "lifespan": "off",
    "server_header": False,
    "timeout_graceful_shutdown": 3,
}
