"""A class at work on loopback: the requests of real gestures, replayed with each student's values.

Chromium records a first load and a drag of each of the explorer's sliders. Students then replay
them on their own clocks, whether or not the server keeps up, so a queue shows in the times. The
load generator shares the machine with the server.
"""

import asyncio
import gzip
import json
import random
import threading
import time
from typing import Any, NamedTuple
from urllib.parse import urlsplit

import numpy as np
from playwright.sync_api import Request

from benchmarks import stolen
from benchmarks.worst_case import ask, large_trials
from layouts.pages import PAGES
from tests.harness import LAPTOP, chromium, serving, settle, thumb

KEYS = ("a", "b", "c", "z", "w_p", "psi", "omega")
GESTURE = ["sweep-answer.data", "view-answer.data"]
PERIOD, DRAG_SECONDS, RUN_SECONDS = 5.0, 1.0, 30.0


class Recorded(NamedTuple):
    target: str
    body: dict[str, Any] | None


def record(url: str) -> tuple[list[Recorded], dict[str, list[Recorded]]]:
    """Return the requests of a first load, and those of a drag of each slider."""
    seen: list[Recorded] = []

    def note(request: Request) -> None:
        seen.append(Recorded(request.url.removeprefix(url), request.post_data_json))

    with chromium() as browser:
        page = browser.new_page(viewport=LAPTOP)
        page.on("request", note)
        page.goto(f"{url}/")
        settle(page)
        first_load, drags = seen.copy(), {}
        for key in KEYS:
            seen.clear()
            x, y, _ = thumb(page, key)
            page.mouse.move(x, y)
            page.mouse.down()
            page.mouse.move(x + 8, y, steps=20)
            page.mouse.up()
            settle(page)
            drags[key] = [request for request in seen if request.body]  # the rest is cached
            assert [request.body and request.body["output"] for request in drags[key]] == GESTURE
    return first_load, drags


class Student:
    def __init__(self, url: str, times: list[float], errors: list[str]) -> None:
        self.port, self.times, self.errors = urlsplit(url).port, times, errors

    async def send(self, target: str, body: dict[str, Any] | None) -> bytes:
        """Make one request. A browser's idle connection has closed by its next gesture."""
        payload, start = b"" if body is None else json.dumps(body).encode(), time.perf_counter()
        head = (
            f"{'POST' if payload else 'GET'} {target} HTTP/1.1\r\nHost: class\r\nConnection: "
            "close\r\nAccept-Encoding: gzip\r\nContent-Type: application/json\r\nContent-Length: "
            f"{len(payload)}\r\n\r\n"
        )
        try:
            async with asyncio.timeout(30):
                reader, writer = await asyncio.open_connection("127.0.0.1", self.port)
                writer.write(head.encode() + payload)
                response = await reader.read()
                writer.close()
        except OSError as error:
            response = repr(error).encode()
        self.times.append(time.perf_counter() - start)
        if not response.startswith(b"HTTP/1.1 200"):
            self.errors.append(response[:40].decode())
            return b""
        return response.partition(b"\r\n\r\n")[2]

    async def drag_sliders(self, drags: dict[str, list[Recorded]], luck: random.Random) -> None:
        sliders = PAGES["explore"].sliders
        state = {
            "link": f"a={luck.uniform(1, 5):.5f}",
            "ranges": _question(drags["a"][0])["ranges"],
        }
        start = time.perf_counter() + luck.uniform(0, PERIOD)
        for due in np.arange(0, RUN_SECONDS, PERIOD):
            key = luck.choice(KEYS)
            sweep, release = drags[key]
            await asyncio.sleep(start + due - time.perf_counter())
            await self.send(sweep.target, _with(sweep, state))
            await asyncio.sleep(start + due + DRAG_SECONDS - time.perf_counter())
            change = {"changes": [[key, f"{sliders[key].at(luck.random()):.4g}"]]}
            if body := await self.send(release.target, _with(release, state | change)):
                view = json.loads(gzip.decompress(body))["response"]["view-answer"]["data"]
                state = {name: view[name] for name in state}

    async def arrive(self, first_load: list[Recorded], delay: float, totals: list[float]) -> None:
        await asyncio.sleep(delay)
        start = time.perf_counter()
        for request in first_load:
            await self.send(*request)
        totals.append(time.perf_counter() - start)


def _question(request: Recorded) -> dict[str, Any]:
    assert request.body
    return request.body["inputs"][0]["value"]


def _with(request: Recorded, values: dict[str, Any]) -> dict[str, Any]:
    assert request.body
    return request.body | {
        "inputs": [request.body["inputs"][0] | {"value": _question(request) | values}]
    }


def report(label: str, times: list[float], errors: list[str]) -> float:
    middle, high = 1000 * np.percentile(times, [50, 95])
    spread = f"median {middle:.0f} ms, 95th percentile {high:.0f} ms"
    print(f"{label}: {spread}, {len(errors)} errors ({stolen()})")
    return high


async def lesson(url: str, drags: dict[str, list[Recorded]], count: int, label: str = "") -> float:
    student = Student(url, [], [])
    await asyncio.gather(
        *(student.drag_sliders(drags, random.Random(f"{label}{count} {i}")) for i in range(count))
    )
    return report(f"{count} dragging{label}", student.times, student.errors)


async def arrival(url: str, first_load: list[Recorded]) -> None:
    student, totals = Student(url, [], []), []
    await asyncio.gather(
        *(student.arrive(first_load, random.uniform(0, 55), totals) for _ in range(300))
    )
    report(f"300 first loads of {len(first_load)} requests, in a minute", totals, student.errors)


def keep_fitting(url: str, trials: dict[str, Any], stop: threading.Event) -> None:
    results: dict[str, Any] = {}
    while not stop.is_set():
        data = {"trials": trials, "results": results}
        results = ask(url, "view", name="fit", link="model=sss", data=data)[1]["work"]["results"]


def main() -> None:
    with serving() as server:
        first_load, drags = record(server.url)
        for count in (20, 300):
            asyncio.run(lesson(server.url, drags, count))
        stop = threading.Event()
        fitter = threading.Thread(
            target=keep_fitting, args=(server.url, large_trials(server.url)[1], stop)
        )
        fitter.start()
        asyncio.run(lesson(server.url, drags, 300, ", beside a fit of 50,000 trials"))
        stop.set()
        fitter.join()
        asyncio.run(arrival(server.url, first_load))
        for count in range(400, 1001, 100):
            if asyncio.run(lesson(server.url, drags, count)) > 250:
                break


if __name__ == "__main__":
    main()
