"""How far a dragged curve on the populations page lies from the exact one.

Each slider of the default mite is put at even places along its length. The distance is the
Hausdorff distance between the two lines, as a share of the plot that the exact line would need.
"""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from callbacks.frames import drag_frames
from callbacks.messages import FramesRequest, ViewRequest
from callbacks.view import view
from layouts.charts.chart import Range
from layouts.pages.dynamics import PAGE
from model.arrays import Floats
from tests.preview import hausdorff, previewed

PLACES = (np.arange(24) + 0.5) / 24
LINES = {"phase": "Path", "time": "Prey", "capacity": "Prey"}  # the main line of each graph


def distances(
    key: str, ranges: dict[str, tuple[Range, Range]]
) -> Iterator[tuple[str, float, float]]:
    """Yield each graph's name, a place along the slider `key`, and the distance there.

    `ranges` are those of each graph's axes when the drag begins.
    """
    drag = drag_frames(FramesRequest(name=PAGE.name, link="", ranges=ranges, key=key))
    for place in PLACES.tolist():
        change = key, repr(PAGE.sliders[key].at(place))
        figures = view(ViewRequest(name=PAGE.name, link="", changes=[change]))["figures"]
        for graph, name in LINES.items():
            trace = next(each for each in figures[graph]["data"] if each["name"] == name)
            if trace["uid"] not in drag["graphs"][graph]["marks"]:
                continue  # this slider does not move the line
            low, high = np.transpose(ranges[graph])
            exact = (np.column_stack([trace["x"], trace["y"]]) - low) / (high - low)
            # The axes of the graph against capacity are fixed. The others grow to hold the line.
            size: Floats = np.ones(2) if graph == "capacity" else exact.max(axis=0).clip(1)
            lines = exact, previewed(drag, graph, trace["uid"], place)
            yield graph, place, hausdorff(*((line / size).clip(0, 1) for line in lines))


def main() -> None:
    found = defaultdict(list)
    first = view(ViewRequest(name=PAGE.name, link=""))
    for key in sorted(PAGE.sliders.keys() - first["hidden"]):
        for graph, place, distance in distances(key, first["ranges"]):
            found[graph].append((distance, key, place))
    for graph, rows in found.items():
        (worst, key, place), usual = max(rows), np.quantile([row[0] for row in rows], 0.95)
        print(f"{graph}: {usual:.1%} at 95% of places; at worst {worst:.0%}, {key} at {place:.2f}")


if __name__ == "__main__":
    main()
