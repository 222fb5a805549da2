"""The frames of a drag: every live mark, at positions along one slider.

The browser interpolates between frames, so a drag needs no request. Frames are added where that
interpolation would be visibly wrong.
"""

import heapq
from collections.abc import Callable
from itertools import pairwise
from typing import Any

import numpy as np

from callbacks.messages import SweepRequest
from layouts.controls import POSITIONS
from layouts.links import read_link
from layouts.page import Graph, Scene
from model.arrays import Floats

FIRST_FRAMES = 17
# A stretch is split while its middle frame is further than this share of the plot from the mean of
# its ends. Keeping that middle frame leaves a quarter of the error on a bend, more on a kink.
TOLERANCE = 0.008
FAR = 20.0  # plot heights; a mark beyond this is drawn as if it were here


def sweep(request: SweepRequest) -> dict[str, Any]:
    """Return slider positions, and each mark's place at them as shares of the plot's size."""
    page = request.page
    slider, settings = page.sliders[request.key], read_link(page, request.link).settings
    graphs = [
        (item, held)
        for item in page.shown(settings)
        if isinstance(item, Graph) and item.live and (held := request.held(item.id))
    ]
    # One entry for each coordinate of each live mark: graph, mark, axis, and that axis's range.
    columns: list[tuple[str, str, str, float, float, int]] = []

    def frame(position: float) -> Floats:
        scene = Scene(settings | {slider.key: slider.at(position)}, request.data, draft=True)
        parts, is_first = [np.empty(0)], not columns
        for graph, (x_range, y_range) in graphs:
            chart = graph.draw(scene)
            for mark in chart.marks:
                if mark.live:
                    parts += chart.x.place(mark.x), chart.y.place(mark.y)
                    if is_first:
                        columns.append((graph.id, mark.uid, "x", *x_range, len(parts[-1])))
                        columns.append((graph.id, mark.uid, "y", *y_range, len(parts[-1])))
        return np.concatenate(parts)

    here = slider.position(settings[slider.key])
    frames = {here: frame(here)}
    if not columns:
        return {"positions": [], "graphs": {}}
    sizes = [column[5] for column in columns]
    low, high = (np.repeat([column[end] for column in columns], sizes) for end in (3, 4))
    _fill(frames, frame, low, high, page.most_frames)

    positions = sorted(frames)
    shares = np.clip((np.array([frames[p] for p in positions]) - low) / (high - low), -FAR, FAR)
    shares = shares.round(3).astype(np.float32)
    marks: dict[str, dict[str, dict[str, Any]]] = {}
    for (graph_id, uid, axis, *_), rows in zip(
        columns, np.split(shares, np.cumsum(sizes)[:-1], axis=1), strict=True
    ):
        rows = rows[:1] if (rows == rows[0]).all() else rows
        marks.setdefault(graph_id, {}).setdefault(uid, {})[axis] = np.ascontiguousarray(rows)
    return {"positions": positions, "graphs": marks}


def _fill(
    frames: dict[float, Floats],
    frame: Callable[[float], Floats],
    low: Floats,
    high: Floats,
    most: int,
) -> None:
    """Add evenly spaced frames, then split the worst stretch until none is too far off."""
    worst: list[tuple[float, float, float]] = []

    def split(start: float, end: float) -> None:
        middle = (start + end) / 2
        frames[middle] = frame(middle)
        guess = np.clip((frames[start] + frames[end]) / 2, low, high)
        errors = np.abs(np.clip(frames[middle], low, high) - guess) / (high - low)
        error = float(np.fmax.reduce(errors, initial=0))
        if error > TOLERANCE and end - start > 2 / POSITIONS:
            heapq.heappush(worst, (-error, start, middle))
            heapq.heappush(worst, (-error, middle, end))

    ends = np.linspace(0, 1, min(most, FIRST_FRAMES) // 2 + 1).tolist()
    frames.update({position: frame(position) for position in ends})
    for start, end in pairwise(ends):
        split(start, end)
    while worst and len(frames) < most:
        split(*heapq.heappop(worst)[1:])
