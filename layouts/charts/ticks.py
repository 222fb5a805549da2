"""The ticks and labels along an axis. `ticks.js` does the same for an axis that is moving."""

import math
from functools import lru_cache
from typing import NamedTuple

from layouts.charts.chart import Axis, Chart, Range, round_values
from layouts.text import brief, rich

MOST_STEPS = (8, 7)  # The most intervals between ticks, on the x axis and on the y axis.
# On an x axis that spans less than this, labels have three decimals or more, so only half as many
# fit.
SMALL_SPAN = 0.04
# The left margin always has space for labels of this length, so that the plot seldom shifts.
FEWEST_CHARACTERS = 3


class Ruler(NamedTuple):
    """The ticks of one axis: their places along it, and their labels."""

    kind: str  # "number", "percent", or "named" where the ticks do not depend on the range
    places: tuple[float, ...]
    labels: tuple[str, ...]  # as HTML

    @property
    def has_zero(self) -> bool:
        """Whether the place 0 gets a darker line. On a log axis it does not if it is labelled 1."""
        return (0, "1") not in zip(self.places, self.labels, strict=True)


def rulers(chart: Chart, ranges: tuple[Range, Range]) -> tuple[Ruler, Ruler]:
    most_x_steps = MOST_STEPS[0] // 2 if ranges[0][1] - ranges[0][0] < SMALL_SPAN else MOST_STEPS[0]
    return _ruler(chart.x, ranges[0], most_x_steps), _ruler(chart.y, ranges[1], MOST_STEPS[1])


def label_characters(y_ruler: Ruler) -> int:
    """Return how many characters the left margin must hold."""
    return max(FEWEST_CHARACTERS, *map(len, y_ruler.labels))


def _ruler(axis: Axis, ends: Range, most: int) -> Ruler:
    if axis.ticks is not None:
        return _named(axis.scale, tuple(axis.ticks.items()))
    if axis.scale != "linear":
        return _named(axis.scale, tuple((value, brief(value)) for value in round_values(axis)))
    return even_ruler(*ends, most, axis.percent)


@lru_cache(64)
def _named(scale: str, ticks: tuple[tuple[float, str], ...]) -> Ruler:
    places = Axis("", scale).place([value for value, _ in ticks]).tolist()
    return Ruler("named", tuple(places), tuple(str(rich(text)) for _, text in ticks))


@lru_cache(256)
def even_ruler(low: float, high: float, most: int, percent: bool) -> Ruler:
    """Return evenly spaced ticks that divide the range into fewer than about `most` intervals.

    The interval is 1, 2 or 5 times a power of ten.
    """
    rough = (high - low) / most
    power = math.floor(math.log10(rough))
    step = next((size for size in (2, 5) if size * 10.0**power > rough), 10)
    unit = step * 10.0**power
    counts = range(math.ceil(low / unit - 1e-9), math.floor(high / unit + 1e-9) + 1)
    label_power, suffix = (power + 2, "%") if percent else (power, "")
    labels = [_label(count * step, label_power) + suffix for count in counts]
    kind = "percent" if percent else "number"
    return Ruler(kind, tuple(count * unit for count in counts), tuple(labels))


def _label(digits: int, power: int) -> str:
    """Write digits·10^power in few characters."""
    if digits == 0:
        return "0"
    if not -6 < power < 9:
        return f"{digits}e{power}".replace("-", "−")
    suffix, shift = ("M", 6) if power >= 6 else ("k", 3) if power >= 3 else ("", 0)
    text = f"{digits * 10.0 ** (power - shift):.5f}".rstrip("0").removesuffix(".")
    return text.replace("-", "−") + suffix
