"""The frames of a drag: every live mark, and the sentence, at positions along one slider.

The browser interpolates between frames with cubics, so a drag needs no further request. The frames
start evenly spaced, and an interval is subdivided wherever the interpolation would be visibly
wrong. `marks` estimates that error for a graph, and `words` for the sentence. A position along the
slider runs from 0 to 1.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from callbacks.frames.marks import Coordinates, GraphFrames
from callbacks.frames.words import SentenceFrames
from callbacks.messages import FramesRequest
from layouts.frame.controls import POSITIONS
from layouts.page import Graph, shows_step
from layouts.settings.form import Scene
from layouts.settings.links import read_link
from model.arrays import Floats

FIRST_POSITIONS = np.linspace(0, 1, 13)
# The most parts into which an interval is split in one round.
MOST_PARTS = 4
# No interval is made narrower than one step of the slider.
FINEST = 1 / POSITIONS

FrameSeries = GraphFrames | SentenceFrames


def drag_frames(request: FramesRequest) -> dict[str, Any]:
    """Return the frames along the slider `request.key`, for the sentence and visible graphs."""
    page = request.page
    slider, settings = page.sliders[request.key], read_link(page, request.link).settings
    if page.work:
        raise ValueError("long work has no frames")

    def scene(positions: Floats) -> Scene:
        values = np.array([slider.at(position) for position in positions.tolist()])
        return Scene(settings, request.data, is_preview=True, along=(slider.key, values))

    first = scene(FIRST_POSITIONS)
    all_series: dict[str, FrameSeries] = {
        item.id: GraphFrames(item, held, first)
        for item in page.shown(settings)
        if isinstance(item, Graph) and item.live and (held := request.held(item.id))
    }
    if not shows_step(settings):
        all_series["sentence"] = SentenceFrames(page, first)
    # The lead graphs come from one solution of the model, so they share their frames.
    lead = [graph.id for graph in page.lead if graph.id in all_series]
    answer: dict[str, Any] = {}
    coordinates = Coordinates()
    for names in filter(None, (lead, *([name] for name in all_series if name not in lead))):
        most = page.graphs.get(names[0], page.summary).most_frames
        positions = _refine([all_series[name] for name in names], scene, most)
        for name in names:
            series = all_series[name]
            frames = (
                series.to_json(coordinates) if isinstance(series, GraphFrames) else series.to_json()
            )
            answer[name] = frames | {"positions": positions}
    sentence = answer.pop("sentence", None)
    return {"sentence": sentence, "graphs": answer, "coordinates": coordinates.to_json()}


def _refine(all_series: list[FrameSeries], scene: Callable[[Floats], Scene], most: int) -> Floats:
    """Add frames until every series is within its tolerance, or there are `most` frames.

    `scene` gives the scene for an array of positions. Return the positions of all the frames.
    """
    positions = FIRST_POSITIONS
    while remaining := most - len(positions):
        error_ratios = np.maximum.reduce([series.error_ratios(positions) for series in all_series])
        if not len(added := _subdivide(positions, error_ratios)[:remaining]):
            break
        positions, more = np.concatenate([positions, added]), scene(added)
        order = positions.argsort()
        positions = positions[order]
        for series in all_series:
            series.add(more, order)
    return positions


def _subdivide(positions: Floats, error_ratios: Floats) -> Floats:
    """Return new positions that split each interval whose error ratio is above 1, the worst first.

    An error ratio is the estimated error divided by the tolerance. A cubic's error is proportional
    to the fourth power of the interval's width, so the fourth root of the ratio gives the number of
    parts.
    """
    added, at, ratios = [], positions.tolist(), error_ratios.tolist()
    for i in sorted(
        np.flatnonzero(error_ratios > 1).tolist(), key=ratios.__getitem__, reverse=True
    ):
        width = at[i + 1] - at[i]
        parts = int(min(1.3 + ratios[i] ** 0.25, MOST_PARTS, width / FINEST))
        added += [at[i] + width * part / parts for part in range(1, parts)]
    return np.array(added)
