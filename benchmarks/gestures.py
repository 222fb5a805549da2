"""The server's CPU time and the bytes sent for one drag of a slider, on each model page.

A drag is two requests: the preview's frames, and the exact view on release. Each drag starts from
settings that no cache has seen, and ends at a random place on the slider. The pages take turns, so
that a change in the machine's load affects them all alike. The explorer is the baseline.
"""

import argparse
import gzip
import random
import time
from collections import defaultdict
from statistics import mean
from typing import Any, NamedTuple
from urllib.parse import urlsplit

import orjson

import app
from layouts.page import Graph, Page
from layouts.pages import BY_PATH
from tests.harness import callback_body

BASELINE = "/"
LINKS = (
    BASELINE,
    "/?trial=1",
    "/?trial=1&hunger=starved&replaced=0",
    "/variance",
    "/mixtures",
    "/handling",
    "/patches",
    "/patches?tab=sensitivity",
    "/dynamics",
    "/dynamics?lookalike=1",
)


class Cost(NamedTuple):
    seconds: float
    sent: int  # bytes, with gzip


def _ask(channel: str, **question: object) -> tuple[dict[str, Any], Cost]:
    client, body = app.server.test_client(), orjson.dumps(callback_body(channel, question))
    headers = {"Content-Type": "application/json", "Accept-Encoding": "gzip"}
    start = time.process_time()
    response = client.post("/_dash-update-component", data=body, headers=headers)
    cost = Cost(time.process_time() - start, len(response.data))
    assert response.status_code == 200, response.text
    content = gzip.decompress(response.data) if response.content_encoding else response.data
    return orjson.loads(content)["response"][f"{channel}-answer"]["data"], cost


def _graphs_on_screen(page: Page, query: str) -> set[str]:
    """Return the graphs above the tabs, and those of a tab that the link opens."""
    tabs = [tab for tab in page.tabs if f"tab={tab.id}" not in query]
    return page.graphs.keys() - {i.id for tab in tabs for i in tab.items if isinstance(i, Graph)}


def _model_sliders(page: Page, query: str) -> list[str]:
    """Return the sliders that are in use and that change the model."""
    hidden = _ask("view", name=page.name, link=query)[0]["hidden"]
    return [key for key, slider in page.sliders.items() if not slider.view and key not in hidden]


def drag(page: Page, query: str, key: str, other: str, luck: random.Random) -> Cost:
    """Drag the slider `key`, after a slight move of the slider `other` that defeats the caches."""
    usual = float(_ask("view", name=page.name, link=query)[0]["values"][other])
    slider = page.sliders[other]
    nudged = min(max(usual * luck.uniform(0.97, 1.03), slider.low), slider.high)
    view = _ask("view", name=page.name, link=query, changes=[[other, f"{nudged:.6g}"]])[0]
    state = {name: view[name] for name in ("link", "ranges", "fingerprints")}
    shown = _graphs_on_screen(page, query)
    ranges = {graph: ends for graph, ends in view["ranges"].items() if graph in shown}
    frames = _ask("sweep", name=page.name, key=key, **state | {"ranges": ranges})[1]
    value = page.sliders[key].at(luck.random())
    release = _ask("view", name=page.name, changes=[[key, f"{value:.4g}"]], **state)[1]
    return Cost(frames.seconds + release.seconds, frames.sent + release.sent)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("links", nargs="*", default=LINKS, help="default: every model page")
    parser.add_argument("--rounds", type=int, default=8, help="drags of each slider (default: 8)")
    parser.add_argument("--sliders", action="store_true", help="give each slider's cost too")
    arguments, luck = parser.parse_args(), random.Random(1)
    costs: dict[str, dict[str, list[Cost]]] = {
        link: defaultdict(list) for link in (BASELINE, *arguments.links)
    }
    for _ in range(arguments.rounds):
        for link, by_slider in costs.items():
            page, query = BY_PATH[urlsplit(link).path], urlsplit(link).query
            keys = _model_sliders(page, query)
            continuous = [key for key in keys if not page.sliders[key].whole]
            for key in keys:
                other = next(other for other in continuous if other != key)
                by_slider[key].append(drag(page, query, key, other, luck))
    baseline = mean(cost.seconds for each in costs[BASELINE].values() for cost in each)

    def report(label: str, measured: list[Cost]) -> None:
        seconds, sent = map(mean, zip(*measured, strict=True))
        most = max(cost.sent for cost in measured)
        print(
            f"{1000 * seconds:6.1f} ms, {seconds / baseline:5.2f} of the explorer's; "
            f"{sent / 1000:5.1f} kB, at most {most / 1000:5.1f}: {label}"
        )

    for link, by_slider in costs.items():
        report(link, [cost for each in by_slider.values() for cost in each])
        for key, measured in by_slider.items() if arguments.sliders else ():
            report(f"    {key}", measured)


if __name__ == "__main__":
    main()
