"""The frames of a drag: every live mark, and the sentence, at positions along one slider.

The browser interpolates between frames with cubics, so a drag needs no request. Frames are added
where that would be visibly wrong: `marks` knows where for a graph, and `words` for the sentence.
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
MOST_PARTS = 4
FINEST = 1 / POSITIONS

Track = GraphFrames | SentenceFrames


def drag_frames(request: FramesRequest) -> dict[str, Any]:
    page = request.page
    slider, settings = page.sliders[request.key], read_link(page, request.link).settings
    if page.work:
        raise ValueError("long work has no frames")

    def scene(positions: Floats) -> Scene:
        values = np.array([slider.at(position) for position in positions.tolist()])
        return Scene(settings, request.data, draft=True, along=(slider.key, values))

    first = scene(FIRST_POSITIONS)
    tracks: dict[str, Track] = {
        item.id: GraphFrames(item, held, first)
        for item in page.shown(settings)
        if isinstance(item, Graph) and item.live and (held := request.held(item.id))
    }
    if not shows_step(settings):
        tracks["sentence"] = SentenceFrames(page, first)
    # The lead graphs come from one solution of the model, so they share their frames.
    lead = [graph.id for graph in page.lead if graph.id in tracks]
    answer: dict[str, Any] = {}
    coordinates = Coordinates()
    for names in filter(None, (lead, *([name] for name in tracks if name not in lead))):
        most = page.graphs.get(names[0], page.summary).most_frames
        positions = _refine([tracks[name] for name in names], scene, most)
        for name in names:
            track = tracks[name]
            frames = (
                track.to_json(coordinates) if isinstance(track, GraphFrames) else track.to_json()
            )
            answer[name] = frames | {"positions": positions}
    sentence = answer.pop("sentence", None)
    return {"sentence": sentence, "graphs": answer, "coordinates": coordinates.to_json()}


def _refine(tracks: list[Track], scene: Callable[[Floats], Scene], most: int) -> Floats:
    """Add frames to the tracks until none asks for more. Return the positions of all."""
    positions = FIRST_POSITIONS
    while room := most - len(positions):
        urgency = np.maximum.reduce([track.urgency(positions) for track in tracks])
        if not len(added := _between(positions, urgency)[:room]):
            break
        positions, more = np.concatenate([positions, added]), scene(added)
        order = positions.argsort()
        positions = positions[order]
        for track in tracks:
            track.add(more, order)
    return positions


def _between(positions: Floats, urgency: Floats) -> Floats:
    """Split each stretch whose urgency is above 1, the worst first.

    A cubic's error goes as the fourth power of the stretch, which tells how many parts it needs.
    """
    added, at, bad = [], positions.tolist(), urgency.tolist()
    for i in sorted(np.flatnonzero(urgency > 1).tolist(), key=bad.__getitem__, reverse=True):
        width = at[i + 1] - at[i]
        parts = int(min(1.3 + bad[i] ** 0.25, MOST_PARTS, width / FINEST))
        added += [at[i] + width * part / parts for part in range(1, parts)]
    return np.array(added)
