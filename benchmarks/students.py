"""Students who replay the requests that Chromium made, with values of their own."""

import asyncio
import random
import re
import time
from collections.abc import Sequence
from typing import Any, NamedTuple
from urllib.parse import parse_qsl, urlencode, urlsplit

import numpy as np
import orjson
from isal import igzip
from playwright.sync_api import Page, Request

from benchmarks import steal_time
from layouts.pages import PAGES, mites
from tests.harness import callback_body, chromium, settle, thumb

DRAG_OUTPUTS = ["frames-answer.data", "view-answer.data"]
PERIOD, DRAG_SECONDS = 5.0, 1.0
CONNECTIONS = 6  # A browser opens this many connections to one server.
CALLBACK = "/_dash-update-component"


class RecordedRequest(NamedTuple):
    target: str
    body: dict[str, Any] | None


class Recording(NamedTuple):
    first_load: list[RecordedRequest]
    # The requests of a drag, by slider. It is empty on a page whose graphs update only on release.
    drags: dict[str, list[RecordedRequest]]


def record(url: str, screen: dict[str, int], links: Sequence[str]) -> dict[str, Recording]:
    """Return, for each link, the requests of a first load and of a drag of each slider."""
    with chromium() as browser:
        return {link: _record(browser.new_page(viewport=screen), url, link) for link in links}


def _record(page: Page, url: str, link: str) -> Recording:
    seen: list[RecordedRequest] = []

    def note(request: Request) -> None:
        if request.url.startswith(url) and not request.redirected_to:
            seen.append(RecordedRequest(request.url.removeprefix(url), request.post_data_json))

    page.on("requestfinished", note)
    page.goto(url + link)
    settle(page)
    first_load, drags = seen.copy(), {}
    page.evaluate("document.querySelectorAll('.controls details').forEach((d) => (d.open = true))")
    sliders = page.locator(".slider [type=range]:visible")
    for key in [slider.get_attribute("name") or "" for slider in sliders.all()]:
        if not page.locator(".graph[data-live]").count():
            break
        page.locator(f"#slider-{key}").evaluate("(s) => s.scrollIntoView({block: 'nearest'})")
        x, y, x_at = thumb(page, key)
        page.mouse.move(x, y)
        page.mouse.down()
        page.mouse.move(x + (8 if x < x_at(0.5) else -8), y, steps=5)
        page.wait_for_timeout(100)
        page.mouse.up()
        settle(page)
        # The page may have asked for a slider's frames before it was touched, as it does on hover.
        asked = {each.body["output"]: each for each in seen if each.body and _concerns(each, key)}
        drags[key] = [asked[output] for output in DRAG_OUTPUTS]
    page.close()
    return Recording(first_load, drags)


def _concerns(request: RecordedRequest, key: str) -> bool:
    """Say whether a request asks for the frames of the slider `key`, or changes its value."""
    question = _question(request)
    return question.get("key") == key or key in dict(question.get("changes", []))


def head(target: str, size: int = 0, extra_headers: str = "") -> bytes:
    """Return the request line and headers of a GET, or of a POST if `size` is not 0."""
    return (
        f"{'POST' if size else 'GET'} {target} HTTP/1.1\r\nHost: class\r\nAccept-Encoding: gzip\r\n"
        f"{extra_headers}Content-Type: application/json\r\nContent-Length: {size}\r\n\r\n"
    ).encode()


class Log(NamedTuple):
    times: list[float]
    errors: list[str]
    sizes: list[int]  # of the answers, in bytes

    @classmethod
    def empty(cls) -> "Log":
        return cls([], [], [])

    def report(self, label: str, details: str = "") -> float:
        """Print the times and errors, and return the 95th percentile in milliseconds."""
        median, percentile_95 = 1000 * np.percentile(self.times, [50, 95])
        times = f"median {median:.0f} ms, 95th percentile {percentile_95:.0f} ms"
        errors = f"{len(self.errors)} errors" + "".join(f" [{e}]" for e in set(self.errors))
        print(f"  {label}: {times}, {errors}{details} ({steal_time()})", flush=True)
        return percentile_95


class Student:
    """A browser: it keeps its connections, and asks again if the server had closed one."""

    def __init__(self, url: str, log: Log, timeout: float = 30.0) -> None:
        self.port, self.log, self.timeout = urlsplit(url).port, log, timeout
        self.idle: list[tuple[asyncio.StreamReader, asyncio.StreamWriter]] = []

    async def send(
        self, target: str, body: dict[str, Any] | None = None, headers: str = ""
    ) -> bytes:
        payload, start = b"" if body is None else orjson.dumps(body), time.perf_counter()
        try:
            async with asyncio.timeout(self.timeout):
                status, content = await self._exchange(
                    head(target, len(payload), headers) + payload
                )
        except (OSError, EOFError) as error:
            status, content = type(error).__name__, b""
        self.log.times.append(time.perf_counter() - start)
        self.log.sizes.append(len(content))
        if status != "200":
            self.log.errors.append(status)
        return content if status == "200" else b""

    async def _exchange(self, request: bytes) -> tuple[str, bytes]:
        while True:
            is_reused = bool(self.idle)
            reader, writer = (
                self.idle.pop()
                if is_reused
                else await asyncio.open_connection("127.0.0.1", self.port, limit=2**21)
            )
            try:
                writer.write(request)
                headers = (await reader.readuntil(b"\r\n\r\n")).decode()
                content = await reader.readexactly(
                    int(re.findall(r"(?i)length: (\d+)", headers)[0])
                )
            except BaseException as error:
                writer.close()
                if not (is_reused and isinstance(error, (ConnectionError, EOFError))):
                    raise
            else:
                self.idle.append((reader, writer))
                return headers[9:12], content

    def disconnect(self) -> None:
        while self.idle:
            self.idle.pop()[1].close()

    async def work(self, recording: Recording, rng: random.Random, seconds: float) -> int:
        """Make a gesture every few seconds, and return how many.

        Each moves some slider to anywhere along it, so the settings drift far from the preset.
        On the fit page it is a slider of the virtual predator, whose new trials are then fitted.
        """
        start, times = time.perf_counter() + rng.uniform(0, PERIOD), np.arange(0, seconds, PERIOD)
        state = first_state(recording, rng) if recording.drags else {"source": "virtual"}
        for due in times:
            await asyncio.sleep(start + due - time.perf_counter())
            if recording.drags:
                key = rng.choice([*recording.drags])
                state = await self.drag(recording, key, state, rng, DRAG_SECONDS)
            else:
                slider = rng.choice(mites.CAPTURE)
                state[slider.key] = f"{slider.at(rng.random()):.4g}"
                await self.fit(urlencode(state))
        return len(times)

    async def drag(
        self,
        recording: Recording,
        key: str,
        state: dict[str, Any],
        rng: random.Random,
        seconds: float,
    ) -> dict[str, Any]:
        """Take hold of a slider, release it anywhere after `seconds`, and return the new state."""
        released = time.perf_counter() + seconds
        frames, release = recording.drags[key]
        ranges = {graph: state["ranges"][graph] for graph in _question(frames)["ranges"]}
        await self.send(frames.target, _body_with(frames, state | {"ranges": ranges}))
        await asyncio.sleep(released - time.perf_counter())
        value = PAGES[_question(frames)["name"]].sliders[key].at(rng.random())
        change = {"changes": [[key, f"{value:.4g}"]]}
        if body := await self.send(release.target, _body_with(release, state | change)):
            view = _view_answer(body)
            return {name: view[name] for name in state}
        return state

    async def load(self, recording: Recording) -> None:
        """Fetch the page, and then all else over several connections."""
        page, *rest = recording.first_load

        async def fetch_some() -> None:
            while rest:
                await self.send(*rest.pop(0))

        await self.send(*page)
        await asyncio.gather(*(fetch_some() for _ in range(CONNECTIONS)))

    async def fit(self, link: str) -> None:
        """Take a fit of simulated trials to its end, asking again when told to, as a page does."""
        work: dict[str, Any] = {"done": 0, "results": {}}
        for _ in range(30):
            question = {"name": "fit", "link": link, "data": {"results": work["results"]}}
            if body := await self.send(CALLBACK, callback_body("view", question)):
                work = _view_answer(body)["work"]
            if work["done"] >= 1:
                return
        self.log.errors.append("unfinished")


def first_state(recording: Recording, rng: random.Random, dragged: str = "") -> dict[str, Any]:
    """Return the link, ranges and fingerprints with which a student begins.

    A slider other than `dragged` is moved slightly at random, so that no cache has the answer.
    """
    key = next(key for key in recording.drags if key != dragged)
    release = recording.drags[key][1]
    asked, first = _question(release), _question(next(iter(recording.drags.values()))[1])
    slider = PAGES[asked["name"]].sliders[key]
    position = slider.position(float(asked["changes"][0][1])) * rng.uniform(0.97, 1)
    link = urlencode(dict(parse_qsl(first["link"])) | {key: f"{slider.at(position):.6g}"})
    return {"link": link, "ranges": first["ranges"], "fingerprints": first["fingerprints"]}


def _view_answer(body: bytes) -> dict[str, Any]:
    return orjson.loads(igzip.decompress(body))["response"]["view-answer"]["data"]


def _question(request: RecordedRequest) -> dict[str, Any]:
    assert request.body
    return request.body["inputs"][0]["value"]


def _body_with(request: RecordedRequest, values: dict[str, Any]) -> dict[str, Any]:
    """Return a recorded request's body, with `values` replacing those in its question."""
    assert request.body
    return request.body | {
        "inputs": [request.body["inputs"][0] | {"value": _question(request) | values}]
    }
