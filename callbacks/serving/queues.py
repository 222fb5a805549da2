"""Which requests a worker answers itself, and which queue for a process of lower priority."""

from typing import NamedTuple

import orjson

from callbacks.serving.wsgi import Answer, refusal

LARGE_BODY = 500_000  # bytes; a small fit with all its resamples is less
LARGE_FILE = 100_000


class Queue(NamedTuple):
    niceness: int
    longest: int  # the requests that may wait in one worker
    refusal: Answer  # a browser sends a request again after a 503, and shows the text of a 429


# Against a busy worker, a niceness of 5 still gets a quarter of a core, and one of 15 a thirtieth.
SMALL = Queue(5, 400, refusal(503, "The server is busy. Try again in a few seconds."))
LARGE = Queue(
    15, 20, refusal(429, "The server is busy with other large files. Try again in a minute.")
)


def uses_database(path: str) -> bool:
    """Say whether a request is for a class. Only a worker's own threads may open the database."""
    return path.startswith("/class/") or path == "/export/class.csv"


def queue_for(path: str, body: bytes) -> Queue | None:
    """Return the queue of a read, a fit, an export or a large body, and None for all else."""
    # Gunicorn reads this module with its settings, before app.py has prepared for numpy.
    from layouts.pages import BY_PATH, PAGES

    if len(body) > LARGE_BODY:
        return LARGE
    if path.startswith(("/export/", "/disc/")) or (path in BY_PATH and BY_PATH[path].work):
        return SMALL
    if not body:
        return None
    try:
        call = orjson.loads(body)
        channel, question = call["output"].partition("-")[0], call["inputs"][0]["value"]
        if channel == "read":
            return LARGE if len(body) > LARGE_FILE else SMALL
        page, changes = PAGES[question["name"]], question.get("changes", ())
        is_long = page.work or any(key in page.rules.actions for key, _ in changes)
        return SMALL if channel == "view" and is_long else None
    except (ValueError, LookupError, TypeError, AttributeError):
        return SMALL  # not what our scripts send, so there is no telling how long it takes
