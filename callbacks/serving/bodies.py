"""A bound on the memory that the bodies of requests take in one worker."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

SLIGHT = 16_000  # bytes. A slider's request is less, and is never refused


@dataclass(eq=False)
class Body:
    content: bytearray = field(default_factory=bytearray)
    size: int = 0
    is_whole: bool = False
    is_refused: bool = False  # there was no room for it, and its content has been thrown away


class Bodies:
    def __init__(self, most_bytes: int) -> None:
        self._most_bytes = most_bytes
        self._held: dict[Body, int] = {}  # sizes, with the body that grew last at the end

    @contextmanager
    def new(self) -> Iterator[Body]:
        """Count a body until the block ends."""
        body = Body()
        try:
            yield body
        finally:
            self._held.pop(body, None)

    def add(self, body: Body, part: bytes) -> None:
        """Keep a part. To make room, refuse the uploads that have been quiet for longest."""
        body.size += len(part)
        if body.is_refused:
            return
        body.content += part
        if body.size <= SLIGHT:
            return
        self._held.pop(body, None)
        self._held[body] = body.size
        while sum(self._held.values()) > self._most_bytes:
            quietest = next(each for each in self._held if not each.is_whole)
            del self._held[quietest]
            quietest.content, quietest.is_refused = bytearray(), True
