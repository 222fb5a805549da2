"""Drags in headless Chromium with 80 ms of network delay, and the size of the first load.

A redraw is an animation frame in which the live graphs on the screen have changed. All are drawn
in the same frame, but along some parts of a slider one of them does not change. The baseline is
the same gesture on a bare slider with no graphs, which shows how fast this machine delivers mouse
events.
"""

import math
import time
from statistics import median

from playwright.sync_api import Page

from benchmarks import steal_time
from tests.harness import LAPTOP, chromium, serving, settle, thumb

DELAY_MS, SECONDS = 80, 2.0
DRAGS = (
    *(("/", key) for key in ("a", "c", "w_p")),
    ("/?overlays=zero,small,large,metz,mean&pin1=c:0.9&preset=barkeri-2", "a"),
    ("/?trial=1&hunger=starved", "a"),
    ("/variance", "a"),
    ("/variance?b=200000&at=1000&predators=20000", "a"),
    ("/mixtures", "temperature"),
    ("/handling", "digestion_time"),
    ("/patches", "encounter_time"),
    ("/patches?tab=sensitivity", "encounter_time"),
    ("/dynamics", "mortality"),
    ("/dynamics?lookalike=1", "growth"),
)
COUNT_REDRAWS = """() => {
    const graphs = [...document.querySelectorAll(".graph[data-live]")]
        .filter((graph) => graph.offsetHeight)
        .filter((graph) => graph.querySelector(".plot").getBoundingClientRect().top < innerHeight);
    const shape = (graph) => [...graph.querySelectorAll("path")]
        .map((path) => path.getAttribute("d")).join();
    let last = graphs.map(shape);
    window.counts = { redraws: 0 };
    (function tick() {
        const now = graphs.map(shape);
        counts.redraws += now.some((text, i) => text !== last[i]);
        counts.allGraphs += now.every((text, i) => text !== last[i]);
        last = now;
        requestAnimationFrame(tick);
    })();
    addEventListener("pointerup", () => (window.released = performance.now()), true);
    addEventListener("settled", () =>
        requestAnimationFrame(() => (window.exact = performance.now())));
}"""


BARE_SLIDER = """<p id="slider-bare"><input type="range" max="1000" style="width: 270px"
oninput="counts.redraws++"></p>
<script>window.counts = {}</script>"""


def move_to_and_fro(page: Page, key: str) -> float:
    """Take hold of a slider and move it to and fro. Return redraws a second."""
    x, y, x_at = thumb(page, key)
    page.mouse.move(x, y)
    page.mouse.down()
    page.evaluate("counts.redraws = counts.allGraphs = 0")
    start = time.monotonic()  # The time includes the wait for the slider's frames.
    while (elapsed := time.monotonic() - start) < SECONDS:
        page.mouse.move(x_at(0.4 + 0.25 * math.sin(3 * elapsed + start)), y)
    return page.evaluate("window.exact = 0, counts.redraws") / elapsed


def drag(page: Page, key: str) -> tuple[float, float, float]:
    """Return redraws a second, the share that changed every graph, and the wait after release."""
    redraws = move_to_and_fro(page, key)
    share_of_all_graphs = page.evaluate("counts.allGraphs / counts.redraws")
    page.mouse.up()
    page.wait_for_function("() => window.exact")
    page.mouse.move(0, 0)
    return redraws, share_of_all_graphs, page.evaluate("exact - released")


def main() -> None:
    with serving() as server, chromium() as browser:
        page = browser.new_page(viewport=LAPTOP)
        network, response_sizes = page.context.new_cdp_session(page), []
        network.send("Network.enable")
        network.on(
            "Network.loadingFinished",
            lambda event: response_sizes.append(event["encodedDataLength"]),
        )
        limits = {"offline": False, "downloadThroughput": -1, "uploadThroughput": -1}
        network.send("Network.emulateNetworkConditions", {"latency": DELAY_MS, **limits})
        page.goto(server.url)
        settle(page)
        print(f"first load: {sum(response_sizes) / 1e6:.2f} MB in {len(response_sizes)} requests")
        for path, key in DRAGS:
            results = []
            for _ in range(3):
                page.goto("about:blank")
                page.set_content(BARE_SLIDER)
                bare = move_to_and_fro(page, "bare")
                page.mouse.up()
                page.goto(server.url + path)
                settle(page)
                page.evaluate(COUNT_REDRAWS)
                page.wait_for_timeout(500)
                results.append((*drag(page, key), bare))
            redraws, share_of_all_graphs, wait, bare = map(median, zip(*results, strict=True))
            print(
                f"{redraws:3.0f} redraws/s ({redraws / bare:.2f} of bare; "
                f"{share_of_all_graphs:.0%} changed every graph), exact after "
                f"{wait - DELAY_MS:3.0f} ms plus the delay ({steal_time()}): {key} on {path}"
            )


if __name__ == "__main__":
    main()
