"""The sentence along a slider: at each frame its wording, and the numbers that go in it.

Between two frames the browser takes the nearer one's wording, and interpolates each number that
follows the same words in both. It leaves out a number that changes too fast for that.
"""

import re
from functools import lru_cache
from itertools import chain, pairwise, zip_longest
from typing import Any, NamedTuple

import numpy as np

from layouts.page import Page
from layouts.settings.form import Scene
from layouts.text import brief, rich
from model.arrays import Floats, Integers
from model.sampling import cubic_errors

TOLERANCE = 0.006  # of a number, as `cubic_errors` foretells it
SMALLEST = 0.03  # of the most that a number reaches: below this its error may be larger
FINEST = 0.01  # of the slider, so that the wording changes within two pixels of the right place
_NUMBER = re.compile(r"([−\d](?<![\w.].)[\d,]*(?<=\d)(?:\.\d+)?(?:e−?\d+)?)")
_GAP = "\N{OBJECT REPLACEMENT CHARACTER}"


class _Frame(NamedTuple):
    words: tuple[str, ...]  # before, between and after the numbers
    numbers: list[str]
    slider: float


class SentenceFrames:
    def __init__(self, page: Page, scene: Scene) -> None:
        self.page = page
        self.frames = self._write(scene)

    def _write(self, scene: Scene) -> list[_Frame]:
        assert scene.along
        split = map(_NUMBER.split, self.page.summary.sentence(scene))
        return [
            _Frame(tuple(parts[::2]), parts[1::2], value)
            for parts, value in zip(split, scene.along[1].tolist(), strict=True)
        ]

    def add(self, scene: Scene, order: Integers) -> None:
        """Write more frames, and put all of them in `order`."""
        frames = self.frames + self._write(scene)
        self.frames = [frames[i] for i in order.tolist()]

    def urgency(self, positions: Floats) -> Floats:
        """Return more than 1 for each stretch with a change of wording, or a number's bend."""
        changes = [one.words != other.words for one, other in pairwise(self.frames)]
        # A change of wording may shift the numbers. That shows as a bend, and is refined anyway.
        columns = zip_longest(*[frame.numbers for frame in self.frames], fillvalue="nan")
        moving = [column for column in columns if column.count(column[0]) < len(column)]
        read = np.fromiter(chain.from_iterable(map(_read, chain(*moving))), np.float64)
        values, sizes = read.reshape(len(moving), len(positions), 2).T.copy()
        sizes = np.maximum(sizes, SMALLEST * np.fmax.reduce(sizes))
        errors = cubic_errors(positions, values, sizes) / TOLERANCE
        return np.where(changes, 20, errors) * (positions[1:] - positions[:-1] > FINEST)

    def to_json(self) -> dict[str, Any]:
        """Return the wordings, and for each frame the index of its wording and its numbers."""
        wordings: dict[tuple[str, ...], list[_Frame]] = {}
        for frame in self.frames:
            wordings.setdefault(frame.words, []).append(frame)
        index = {words: i for i, words in enumerate(wordings)}
        return {
            "wordings": [
                {"words": str(rich(_GAP.join(words))).split(_GAP), "echoes": _echoes(frames)}
                for words, frames in wordings.items()
            ],
            "frames": [[index[frame.words], *frame.numbers] for frame in self.frames],
        }


@lru_cache(4096)
def _read(text: str) -> tuple[float, float]:
    """Return a number, and a size beside which its rounding cannot pass for a bend."""
    value = float(text.replace(",", "").replace("−", "-"))
    last_digit = 0.1 * abs(value) if "e" in text else 10.0 ** -len(text.partition(".")[2])
    return value, max(abs(value), 0.25 * last_digit / TOLERANCE)


def _echoes(frames: list[_Frame]) -> list[int]:
    """Return which numbers of one wording only repeat the slider's value."""
    places = list(range(len(frames[0].numbers))) if len(frames) > 1 else []
    for frame in frames:
        if places:
            places = [i for i in places if frame.numbers[i] == brief(frame.slider)]
    return places
