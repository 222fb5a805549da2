"""The frames of the sentence: its wording and its numbers at each position along a slider.

Between two frames the browser takes the nearer one's wording, and interpolates each number that
follows the same words in both. It leaves out a number that changes too fast for that, and greys the
sentence if the two wordings differ.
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

TOLERANCE = 0.006  # The relative error allowed in a number, in the estimate from `cubic_errors`.
# When a number is below this share of its largest value, its error is judged against that share and
# not against the number itself.
SMALLEST = 0.03
# An interval is split only if it is wider than this share of the slider. Unless the frames run out,
# the wording then changes within two pixels of the right place.
FINEST = 0.01
_NUMBER = re.compile(r"([−\d](?<![\w.].)[\d,]*(?<=\d)(?:\.\d+)?(?:e−?\d+)?)")
_PLACEHOLDER = "\N{OBJECT REPLACEMENT CHARACTER}"


class _Frame(NamedTuple):
    words: tuple[str, ...]  # The text before, between and after the numbers.
    numbers: list[str]
    # The slider's value in this frame.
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
        """Write and append the frames of `scene`, then sort all frames by the indices `order`."""
        frames = self.frames + self._write(scene)
        self.frames = [frames[i] for i in order.tolist()]

    def error_ratios(self, positions: Floats) -> Floats:
        """Return the estimated interpolation error in each interval, divided by the tolerance.

        An interval in which the wording changes gets a large ratio, so that it is split. One that
        is already narrow enough gets 0.
        """
        changes = [one.words != other.words for one, other in pairwise(self.frames)]
        # A change of wording may move a number to another column. That looks like a large error,
        # which is harmless because the interval is split anyway.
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
                {
                    "words": str(rich(_PLACEHOLDER.join(words))).split(_PLACEHOLDER),
                    "echoes": _slider_value_indices(frames),
                }
                for words, frames in wordings.items()
            ],
            "frames": [[index[frame.words], *frame.numbers] for frame in self.frames],
        }


@lru_cache(4096)
def _read(text: str) -> tuple[float, float]:
    """Return a number's value, and the size that its error is divided by.

    The size is large enough that rounding to the last digit is not mistaken for curvature.
    """
    value = float(text.replace(",", "").replace("−", "-"))
    last_digit = 0.1 * abs(value) if "e" in text else 10.0 ** -len(text.partition(".")[2])
    return value, max(abs(value), 0.25 * last_digit / TOLERANCE)


def _slider_value_indices(frames: list[_Frame]) -> list[int]:
    """Return the indices of the numbers that equal the slider's value in all these frames."""
    places = list(range(len(frames[0].numbers))) if len(frames) > 1 else []
    for frame in frames:
        if places:
            places = [i for i in places if frame.numbers[i] == brief(frame.slider)]
    return places
