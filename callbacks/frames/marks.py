"""A graph's live marks along a slider, as shares of the plot's width and height."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from layouts.charts.chart import Axis, Chart, Mark, Range
from layouts.page import Graph
from layouts.settings.form import Scene
from model.arrays import Floats, Integers
from model.sampling import cubic_errors

TOLERANCE = 0.0006  # of the plot, as `cubic_errors` foretells it; the true error stays under 1%
FAR = 3.0  # times the most room that an axis will make; a mark beyond is drawn as if it were here


class Coordinates:
    """The rows of a whole answer, which marks refer to by number.

    Rows that differ only by a factor, as one quantity does on two graphs, are sent once.
    """

    def __init__(self) -> None:
        self._rows: list[Floats] = []

    def add(self, rows: Floats) -> int:
        self._rows.append(rows)
        return len(self._rows) - 1

    def to_json(self) -> list[dict[str, Any]]:
        """Encode the largest of each set of proportional rows, and refer the others to it."""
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
    """Encode shares of the plot as thousandths, differenced along the frames and the points.

    What is left are small numbers, which compress well. `gaps` lists the flat indices of NaN.
    """
    gaps = np.flatnonzero(np.isnan(rows))
    padded = np.zeros((len(rows) + 1, rows.shape[1] + 1), np.int64)
    padded[1:, 1:] = np.rint(1000 * (np.nan_to_num(rows) if len(gaps) else rows))
    by_frame = padded[1:] - padded[:-1]
    return {"differences": by_frame[:, 1:] - by_frame[:, :-1], "gaps": gaps}


@dataclass(slots=True)
class _Part:
    """One coordinate of one mark, with a row for each frame, or one row if it stands still."""

    mark: int
    name: str  # x, y or progress
    axis: Axis
    ends: Range
    fit: bool
    rows: Floats

    def shares(self, marks: list[Mark]) -> Floats:
        low, high = self.ends
        return (self.axis.place(getattr(marks[self.mark], self.name)) - low) / (high - low)


class GraphFrames:
    def __init__(self, graph: Graph, held: tuple[Range, Range], scene: Scene) -> None:
        self.graph, chart = graph, _draw(graph, scene)
        self.marks = chart.marks
        self.parts = [
            _Part(i, name, axis, ends, mark.fit and not axis.limits, np.empty(0))
            for i, mark in enumerate(chart.marks)
            for name, axis, ends in zip("xy", (chart.x, chart.y), held, strict=True)
        ]
        self.progress = {
            i: _Part(i, "progress", Axis(""), (0, 1), False, np.empty(0))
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
        """Draw more frames, and put all of them in `order`."""
        marks = _draw(self.graph, scene).marks if self.moving else []
        for part in self.moving:
            old, new = part.rows, part.shares(marks)
            rows = np.empty((len(order), max(old.shape[1], new.shape[-1])))
            for place, values in ((rows[: len(old)], old), (rows[len(old) :], new)):
                # A line with fewer points than in other frames repeats its last.
                place[:, : values.shape[-1]], place[:, values.shape[-1] :] = (
                    values,
                    values[..., -1:],
                )
            part.rows, part.fit = rows[order], part.fit and marks[part.mark].fit

    def _sizes(self, part: _Part) -> Floats:
        """Return 1 for each point of a part, or infinity if it lies beyond the end of its line."""
        if part.mark not in self.progress:
            return np.ones(part.rows.shape)
        return np.where(self.progress[part.mark].rows <= 1, 1, np.inf)

    def urgency(self, positions: Floats) -> Floats:
        """Return the error on each stretch between two positions, over the tolerance."""
        errors = np.zeros(len(positions) - 1)
        for name in "xy":
            if parts := [part for part in self.moving if part.name == name]:
                values = np.concatenate([part.rows for part in parts], axis=1)
                sizes = np.concatenate([self._sizes(part) for part in parts], axis=1)
                if any(part.fit for part in parts):
                    low, high = self._needs(name)
                    sizes *= (high - low)[:, None]
                if not all(part.fit for part in parts):
                    # A point is seen only on a plot with room for it, and some never are.
                    widest = np.diff(self._room(name))[0]
                    values = values.clip(-FAR * widest, FAR * widest)
                    sizes = np.maximum(sizes, np.abs(values))
                    sizes[sizes > 1.5 * widest] = np.inf
                errors = np.maximum(errors, cubic_errors(positions, values, sizes))
        return errors / TOLERANCE

    def _needs(self, name: str) -> tuple[Floats, Floats]:
        """Return the least and the most that an axis must show, by frame."""
        rows = [part.rows for part in self.moving if part.fit and part.name == name]
        values = np.concatenate(rows, axis=1) if rows else np.zeros((1, 0))
        return np.fmin.reduce(values, 1, initial=0), np.fmax.reduce(values, 1, initial=1)

    def _room(self, name: str) -> Range:
        if not any(part.fit and part.name == name for part in self.moving):
            return 0, 1
        low, high = self._needs(name)
        return min(low.tolist()), max(high.tolist())

    def to_json(self, coordinates: Coordinates) -> dict[str, Any]:
        """Return the moving marks, the axes that fit each, and the most room."""
        room = {name: self._room(name) for name in "xy"}
        spans = {name: high - low for name, (low, high) in room.items()} | {"progress": 1}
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
            mark["fit"] += part.name * part.fit
        return {"marks": marks, "room": list(room.values())}


def _needed_points(progress: Floats) -> Integers:
    """Return each frame's flat indices of points, repeating the last that a cubic there draws."""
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
    x, y = np.array([mark.x for mark in same]), np.array([mark.y for mark in same])
    return replace(same[0], x=x, y=y, fit=all(mark.fit for mark in same))
