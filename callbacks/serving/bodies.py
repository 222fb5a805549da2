"""A bound on the memory that the bodies of requests take in one worker."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

# A body up to this size is not counted, and so is never refused. A slider's request is smaller.
UNCOUNTED_BYTES = 16_000


@dataclass(eq=False)
class Body:
    content: bytearray = field(default_factory=bytearray)
    size: int = 0
    is_whole: bool = False
    # If true, there was no memory for it and its content has been discarded.
    is_refused: bool = False


class Bodies:
    def __init__(self, most_bytes: int) -> None:
        self._most_bytes = most_bytes
        # The size of each counted body, ordered so that the one that grew most recently is last.
        self._held: dict[Body, int] = {}

    @contextmanager
    def new(self) -> Iterator[Body]:
        """Yield a new body, which counts towards the limit until the block ends."""
        body = Body()
        try:
            yield body
        finally:
            self._held.pop(body, None)

    def add(self, body: Body, part: bytes) -> None:
        """Append `part` to a body.

        If that exceeds the limit, refuse the unfinished uploads that have been silent for longest.
        """
        body.size += len(part)
        if body.is_refused:
            return
        body.content += part
        if body.size <= UNCOUNTED_BYTES:
            return
        self._held.pop(body, None)
        self._held[body] = body.size
        while sum(self._held.values()) > self._most_bytes:
            quietest = next(each for each in self._held if not each.is_whole)
            del self._held[quietest]
            quietest.content, quietest.is_refused = bytearray(), True
