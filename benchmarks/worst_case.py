"""The longest that one request holds a process, and the server's memory after 10,000 settings."""

import base64
import json
import time
import urllib.request
from typing import Any

import numpy as np

from benchmarks.usage import Memory
from layouts.pages import PAGES
from tests.harness import callback_body, fetch, serving

MANY_KILLS = "a=10&b=200000&c=1&z=-0.95&w_p=0.01"
MANY_LEAF_VISITS = "leaving_time=60&encounter_time=60&handling_time=20&travel_time=10&day_length=24"
FAST_CYCLES = f"{MANY_KILLS}&growth=2&mortality=1&recruitment=1&capacity=0.01"
MEANS = ",".join(
    f"{x:.4g}:{40 * x**0.5:.4g}:1:9:{x**0.1:.4g}:1:9" for x in np.geomspace(0.01, 900, 40)
)


def with_pins(link: str, key: str) -> str:
    """Add three pins to a link. Each has its settings, with a different value of `key`."""
    pin = link.replace("=", ":").replace("&", ",")
    return link + "".join(f"&pin{i}={pin},{key}:0.0{i}1" for i in (1, 2, 3))


TRIAL = f"{with_pins('trial=1&hours=48&a=2&b=3000&c=0.9&w_p=0.01&area=100', 'psi')}&data={MEANS}"
HEAVY = {
    "explore": f"{with_pins('a=0.1&b=30&c=1&w_p=0.01', 'psi')}&overlays=small,metz&data={MEANS}",
    "variance": f"{with_pins(MANY_KILLS, 'cv')}&at=1000&predators=20000&cv=1",
    "mixtures": f"{with_pins('preset=occidentalis-egg40&unit=0.05&egg=900&larva=900', 'male')}",
    "patches": f"{with_pins(MANY_LEAF_VISITS, 'beta_time')}&runs=100000",
    "dynamics": f"{with_pins(FAST_CYCLES, 'psi')}&days=2000&lookalike=1",
    "fit": (
        f"{MANY_KILLS}&densities={'1000,' * 11}1&hours=96&replicates=100&resamples=4999&model=sss"
    ),
}


def ask(url: str, channel: str, **question: Any) -> tuple[float, dict[str, Any]]:
    """Send a question to a callback. Return the seconds that it took, and the answer."""
    body = json.dumps(callback_body(channel, question)).encode()
    request = urllib.request.Request(
        f"{url}/_dash-update-component", body, {"Content-Type": "application/json"}
    )
    start = time.perf_counter()
    answer = json.loads(fetch(request))["response"][f"{channel}-answer"]["data"]
    return time.perf_counter() - start, answer


def heavy_links(url: str) -> None:
    for name, link in [*HEAVY.items(), ("explore", TRIAL)]:
        page, times = PAGES[name], {}
        for tab in page.tabs:
            question = {
                "name": name,
                "link": f"{link}&tab={tab.id}" + ("&seed=2" if "seed" in page.fields else ""),
            }
            times[f"view of {tab.id}"], view = ask(url, "view", **question)
            assert not view["notices"], view["notices"]
            for key in () if page.work else page.sliders:
                times[f"frames of {key}"], _ = ask(
                    url, "frames", key=key, ranges=view["ranges"], **question
                )
        if name == "explore":
            link += "&free=a,b,c,z,w_p,psi,omega"
            times["fit"], _ = ask(url, "view", name=name, link=link, changes=[["fit", ""]])
        density = (
            "" if name == "mixtures" else "&density=" + ",".join(["3"] * page.export.most_rows)
        )
        start = time.perf_counter()
        fetch(f"{url}/export/{name}.csv?{link}{density}")
        times["export"] = time.perf_counter() - start
        slowest = max(times, key=times.__getitem__)
        print(f"{name}: {times[slowest]:.2f} s ({slowest})")


def large_table(width: int = 0) -> bytes:
    """Return 50,000 trials, nearly all of different designs, in rows padded to `width` bytes."""
    rng = np.random.default_rng(1)
    offered = rng.integers(5, 900, 50_000)
    rows = zip(
        offered,
        rng.binomial(offered, 0.6 / (1 + 0.02 * offered)),
        rng.uniform(1, 2, 50_000),
        strict=True,
    )
    lines = [f"{n},{e},{t:.4f},g{n % 5}" for n, e, t in rows]
    extra_columns = range((width - 18) // 6)  # The reader must skip these.
    extra = rng.integers(10_000, 100_000, (len(lines), len(extra_columns))).astype(str).tolist()
    heading = ",".join(["offered,eaten,days,group", *(f"note {i}" for i in extra_columns)])
    body = (",".join([line, *cells]) for line, cells in zip(lines, extra, strict=True))
    return "\n".join([heading, *body]).encode()


def large_trials(url: str) -> tuple[float, dict[str, Any]]:
    """Have the server read the large table."""
    content = base64.b64encode(large_table()).decode()
    seconds, answer = ask(url, "read", content=content, replaced=False)
    return seconds, answer["trials"]


def large_fit(url: str) -> None:
    seconds, trials = large_trials(url)
    times, work = [], {"done": 0, "results": {}}
    while work["done"] < 1 and len(times) < 100:
        took, view = ask(
            url, "view", name="fit", link="", data={"trials": trials, "results": work["results"]}
        )
        times, work = [*times, took], view["work"]
    print(
        f"50,000 trials: read in {seconds:.2f} s; fitted in {len(times)} requests of up to "
        f"{max(times):.2f} s"
    )


def memory() -> None:
    with serving("--port=0", "--workers=1") as server:
        rng, sizes = np.random.default_rng(1), []
        for i in range(10_001):
            link = "&".join(
                f"{k}={s.at(rng.random())}" for k, s in PAGES["explore"].sliders.items()
            )
            ask(server.url, "view", name="explore", link=link)
            if i % 5000 == 0:
                sizes.append(f"{Memory().measure(server).pss:.0f}")
        print(f"the server after 1, 5,000 and 10,000 settings: {', '.join(sizes)} MB of PSS")


if __name__ == "__main__":
    with serving("--port=0", "--workers=1") as running:
        heavy_links(running.url)
        large_fit(running.url)
    memory()
