"""The frames of a graph: its live marks at each position along a slider.

Coordinates are shares of the plot's width and height, with the axes as the browser now has them: 0
is the lower end of an axis, and 1 the upper end.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from layouts.charts.chart import Axis, Chart, Mark, Range
from layouts.page import Graph
from layouts.settings.form import Scene
from model.arrays import Floats, Integers
from model.sampling import cubic_errors

# The error allowed, as a share of the plot, in the estimate from `cubic_errors`. The true error
# then stays under 1%.
TOLERANCE = 0.0006
# A mark that the axes do not grow to fit is clipped at this many times the widest span that the
# axis will have.
FAR = 3.0


class Coordinates:
    """All the arrays of coordinates in one answer. Marks refer to them by index.

    Arrays that differ only by a factor, as one quantity does on two graphs, are sent once.
    """

    def __init__(self) -> None:
        self._rows: list[Floats] = []

    def add(self, rows: Floats) -> int:
        """Store an array that has a row for each frame, and return its index."""
        self._rows.append(rows)
        return len(self._rows) - 1

    def to_json(self) -> list[dict[str, Any]]:
        """Encode the largest of each set of proportional arrays, and the rest as its multiples."""
        sizes = [float(np.fmax.reduce(np.abs(rows), None, initial=1e-300)) for rows in self._rows]
        encoded: dict[int, dict[str, Any]] = {}
        numbers: dict[tuple[int, bytes], int] = {}
        for i in sorted(range(len(sizes)), key=sizes.__getitem__, reverse=True):
            rows = self._rows[i]
            first = numbers.setdefault((len(rows), (rows / sizes[i]).astype("f4").tobytes()), i)
            factor = sizes[i] / sizes[first]
            encoded[i] = _differenced(rows) if first == i else {"of": first, "times": factor}
        return [encoded[i] for i in range(len(sizes))]


def _differenced(rows: Floats) -> dict[str, Any]:
    """Delta-encode an array of shares of the plot, which has a row for each frame.

    The shares are rounded to thousandths, and then differenced along both the frames and the
    points. That leaves small integers, which compress well. `gaps` lists the flat indices of NaN.
    `frames.js` decodes the result.
    """
    gaps = np.flatnonzero(np.isnan(rows))
    padded = np.zeros((len(rows) + 1, rows.shape[1] + 1), np.int64)
    padded[1:, 1:] = np.rint(1000 * (np.nan_to_num(rows) if len(gaps) else rows))
    by_frame = padded[1:] - padded[:-1]
    return {"differences": by_frame[:, 1:] - by_frame[:, :-1], "gaps": gaps}


@dataclass(slots=True)
class _Coordinate:
    """One coordinate of one mark, with a row for each frame, or a single row if it never moves."""

    # The mark's index among the chart's live marks.
    mark: int
    name: str  # "x", "y" or "progress"
    axis: Axis
    # The axis's present range.
    ends: Range
    # Whether the axis grows to include this coordinate.
    fit: bool
    rows: Floats

    def shares(self, marks: list[Mark]) -> Floats:
        low, high = self.ends
        return (self.axis.place(getattr(marks[self.mark], self.name)) - low) / (high - low)


class GraphFrames:
    """The frames of one graph. `held` gives the present ranges of its x and y axes."""

    def __init__(self, graph: Graph, held: tuple[Range, Range], scene: Scene) -> None:
        self.graph, chart = graph, _draw(graph, scene)
        self.marks = chart.marks
        self.parts = [
            _Coordinate(i, name, axis, ends, mark.fit and not axis.limits, np.empty(0))
            for i, mark in enumerate(chart.marks)
            for name, axis, ends in zip("xy", (chart.x, chart.y), held, strict=True)
        ]
        self.progress = {
            i: _Coordinate(i, "progress", Axis(""), (0, 1), False, np.empty(0))
            for i, mark in enumerate(chart.marks)
            if mark.progress is not None
        }
        self.parts += self.progress.values()
        self.moving = []
        for part in self.parts:
            rows = part.shares(chart.marks)
            if rows.ndim == 2 and (rows != rows[0]).any():
                self.moving.append(part)
                part.rows = rows
            else:
                part.rows = rows[:1] if rows.ndim == 2 else rows[None]

    def add(self, scene: Scene, order: Integers) -> None:
        """Draw and append the frames of `scene`, then sort all frames by the indices `order`."""
        marks = _draw(self.graph, scene).marks if self.moving else []
        for part in self.moving:
            old, new = part.rows, part.shares(marks)
            rows = np.empty((len(order), max(old.shape[1], new.shape[-1])))
            for place, values in ((rows[: len(old)], old), (rows[len(old) :], new)):
                # A line with fewer points than it has in other frames repeats its last point.
                place[:, : values.shape[-1]], place[:, values.shape[-1] :] = (
                    values,
                    values[..., -1:],
                )
            part.rows, part.fit = rows[order], part.fit and marks[part.mark].fit

    def _error_scales(self, part: _Coordinate) -> Floats:
        """Return the size that each point's error is divided by.

        It is 1, or infinity for a point beyond the end of its line, whose error does not matter.
        """
        if part.mark not in self.progress:
            return np.ones(part.rows.shape)
        return np.where(self.progress[part.mark].rows <= 1, 1, np.inf)

    def error_ratios(self, positions: Floats) -> Floats:
        """Return the estimated interpolation error in each interval, divided by the tolerance."""
        errors = np.zeros(len(positions) - 1)
        for name in "xy":
            if parts := [part for part in self.moving if part.name == name]:
                values = np.concatenate([part.rows for part in parts], axis=1)
                sizes = np.concatenate([self._error_scales(part) for part in parts], axis=1)
                if any(part.fit for part in parts):
                    low, high = self._extent_by_frame(name)
                    # An axis that has grown makes the same error look smaller.
                    sizes *= (high - low)[:, None]
                if not all(part.fit for part in parts):
                    # A point that the axis does not grow for is seen only if the axis is long
                    # enough anyway. Its error is judged against that length, and ignored if it is
                    # always well off the plot.
                    widest = np.diff(self._full_extent(name))[0]
                    values = values.clip(-FAR * widest, FAR * widest)
                    sizes = np.maximum(sizes, np.abs(values))
                    sizes[sizes > 1.5 * widest] = np.inf
                errors = np.maximum(errors, cubic_errors(positions, values, sizes))
        return errors / TOLERANCE

    def _extent_by_frame(self, name: str) -> tuple[Floats, Floats]:
        """Return the lowest and highest share that an axis must show in each frame.

        They always include the present range, from 0 to 1.
        """
        rows = [part.rows for part in self.moving if part.fit and part.name == name]
        values = np.concatenate(rows, axis=1) if rows else np.zeros((1, 0))
        return np.fmin.reduce(values, 1, initial=0), np.fmax.reduce(values, 1, initial=1)

    def _full_extent(self, name: str) -> Range:
        """Return the lowest and highest share that an axis must show in any frame."""
        if not any(part.fit and part.name == name for part in self.moving):
            return 0, 1
        low, high = self._extent_by_frame(name)
        return min(low.tolist()), max(high.tolist())

    def to_json(self, coordinates: Coordinates) -> dict[str, Any]:
        """Return the moving marks, and as "room" the widest range that each axis will need.

        Each mark has the indices of its arrays in `coordinates`, and as "fit" the names of the axes
        that grow to include it.
        """
        extents = {name: self._full_extent(name) for name in "xy"}
        spans = {name: high - low for name, (low, high) in extents.items()} | {"progress": 1}
        marks: dict[str, dict[str, Any]] = {}
        needed = {mark: _needed_points(part.rows) for mark, part in self.progress.items()}
        moving = {part.mark for part in self.moving}
        for part in (part for part in self.parts if part.mark in moving):
            mark = marks.setdefault(self.marks[part.mark].uid, {"fit": []})
            rows, far = part.rows, FAR * spans[part.name]
            if part.mark in needed:
                rows = rows.take(needed[part.mark])
            if not part.fit:
                rows = np.minimum(np.maximum(rows, -far), far)
            mark[part.name] = coordinates.add(rows)
            if part.fit:
                mark["fit"].append(part.name)
        return {"marks": marks, "room": list(extents.values())}


def _needed_points(progress: Floats) -> Integers:
    """Return the flat indices of the points worth sending, with a row for each frame.

    A line ends where its `progress` reaches 1. Interpolation uses the two frames on either side, so
    a frame keeps its points up to the furthest end among those. It then repeats its last index, so
    that all rows have the same length.
    """
    frames, points = progress.shape
    nearby = np.clip(np.arange(frames)[:, None] + np.arange(-2, 3), 0, frames - 1)
    last = np.minimum((progress < 1).sum(axis=1)[nearby].max(axis=1, keepdims=True), points - 1)
    return np.minimum(np.arange(last.max() + 1), last) + points * np.arange(frames)[:, None]


def _draw(graph: Graph, scene: Scene) -> Chart:
    """Return the live marks, with a row of coordinates for each frame unless they are shared."""
    charts = [graph.draw(one) for one in ([scene] if graph.batched else scene.frames())]
    lives = [[mark for mark in chart.marks if mark.live] for chart in charts]
    marks = lives[0] if graph.batched else [_stacked(same) for same in zip(*lives, strict=True)]
    return Chart(charts[0].x, charts[0].y, marks)


def _stacked(same: tuple[Mark, ...]) -> Mark:
    """Combine the same mark from every frame into one mark with a row for each frame."""
    x, y = np.array([mark.x for mark in same]), np.array([mark.y for mark in same])
    return replace(same[0], x=x, y=y, fit=all(mark.fit for mark in same))
