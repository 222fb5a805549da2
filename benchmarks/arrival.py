"""A phone's first visit on slow 4G (1.6 Mbit/s, 150 ms), with an empty cache and no Brotli.

In the output, "picture" is the time at which the curves and the sentence are first painted. The
user then drags a slider at once, and "move" is the time at which the sentence first changes. With
`--slow-cpu N`, the processor is N times slower than this machine's.
"""

import argparse
from statistics import median
from typing import Any

from playwright.sync_api import Browser

from benchmarks import steal_time
from benchmarks.worst_case import HEAVY
from tests.harness import chromium, serving, settle, thumb

SLOW_4G = {"latency": 150, "downloadThroughput": 200_000, "uploadThroughput": 93_750}
VISITS = (
    ("/", "a"),
    ("/?preset=persimilis-eggs&overlays=small,metz&pin1=c:0.9", "c"),
    ("/variance", "a"),
    ("/mixtures", "egg"),
    ("/handling", "digestion_time"),
    ("/patches", "encounter_time"),
    ("/dynamics", "capacity"),
    ("/fit?a=3", "a"),
    (f"/patches?{HEAVY['patches']}&tab=sensitivity", "encounter_time"),
)
RECORD_TIMES = """
    window.times = { shift: 0 };
    const shape = () => [...document.querySelectorAll(".lead-graphs .line[data-live] path")]
        .map((path) => path.getAttribute("d")).join();
    let first;
    (function tick() {
        if (document.querySelector(".sentence b") && shape()) {
            requestAnimationFrame(() => (times.picture ??= performance.now()));
            if ((first ??= document.querySelector(".sentence").innerText)
                !== document.querySelector(".sentence").innerText) times.move ??= performance.now();
        }
        if (window.Plotly) times.plotly ??= performance.now();
        requestAnimationFrame(tick);
    })();
    new PerformanceObserver((list) => list.getEntries().forEach((entry) => {
        if (!times.move) times.shift += entry.value;
    })).observe({ type: "layout-shift", buffered: true });
"""


def visit(browser: Browser, url: str, key: str, slowdown: float) -> dict[str, Any]:
    """Load a page and drag the slider `key`. Return the times in ms and the bytes received."""
    context = browser.new_context(
        viewport={"width": 390, "height": 844}, extra_http_headers={"Accept-Encoding": "gzip"}
    )
    page, response_sizes = context.new_page(), []
    network = context.new_cdp_session(page)
    network.send("Network.enable")
    network.send("Network.emulateNetworkConditions", {"offline": False, **SLOW_4G})
    network.send("Emulation.setCPUThrottlingRate", {"rate": slowdown})
    network.on(
        "Network.loadingFinished", lambda event: response_sizes.append(event["encodedDataLength"])
    )
    page.add_init_script(RECORD_TIMES)
    page.goto(url, wait_until="commit")
    page.wait_for_function("() => window.times?.picture")
    x, y, x_at = thumb(page, key)
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x_at(0.3), y)
    if "/fit" in url:  # The fit page updates its graphs only on release.
        page.mouse.up()
    page.wait_for_function("() => times.move")
    bytes_before_move = sum(response_sizes)
    page.mouse.up()
    settle(page)
    times = page.evaluate("times") | {"before": bytes_before_move, "all": sum(response_sizes)}
    context.close()
    return times


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--slow-cpu", type=float, default=1)
    slowdown = parser.parse_args().slow_cpu
    with serving() as server, chromium() as browser:
        for path, key in VISITS:
            # Each visit has a seed of its own, so that no cache has its simulation.
            seeds = [f"{'&' if '?' in path else '?'}seed={i + 2}" for i in range(3)]
            seeds = seeds if path.startswith(("/variance", "/patches", "/fit")) else [""] * 3
            runs = [visit(browser, server.url + path + seed, key, slowdown) for seed in seeds]
            medians = {name: median(run[name] for run in runs) for name in runs[0]}
            print(
                f"picture {medians['picture'] / 1000:.2f} s, move {medians['move'] / 1000:.2f} s "
                f"({medians['before'] / 1e6:.2f} MB), Plotly {medians['plotly'] / 1000:.1f} s "
                f"({medians['all'] / 1e6:.2f} MB), layout shift {medians['shift']:.3f} "
                f"({steal_time()}): {path[:50]}"
            )


if __name__ == "__main__":
    main()
