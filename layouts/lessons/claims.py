"""The language in which a lesson states what the model gives.

A claim is about a cell of the page's CSV before or after the reveal, or the ratio of two:

    predation at 4 after / predation at 4 before is 1.76
    predation at 4 after with c=1 is 20 to 25
    risk at 1 after is above risk at 100 after

A single number holds if the model's value rounds to it. A final % makes it a percentage.
"""

import math
import re
from typing import NamedTuple

_NUMBER = r"-?\d+(?:\.\d+)?"
_CELL = re.compile(r"(\w+) at (\S+) (before|after)(?: with (\S+=\S*))?")
_RANGE = re.compile(rf"({_NUMBER})(?: to ({_NUMBER}))?(%?)")
_BOUND = re.compile(rf"({_NUMBER})(%?)")
# Matches a number in prose, but not the digit in a name such as cm2 or w_1. A comma separates
# thousands if three digits follow it.
_IN_WORDS = re.compile(r"(?<![\w.{])([-−]?)(\d{1,3}(?:,\d{3})+(?!\d)|\d+(?:[.,]\d+)?)( ?%)?")
_THOUSANDS = re.compile(r"[1-9]\d{0,2}(,\d{3})+")


class Cell(NamedTuple):
    """One cell of a page's CSV file, before or after a step's reveal."""

    column: str
    row: str  # A density, or a name such as a prey stage.
    moment: str  # "before" or "after"
    changes: str  # Further settings, as a query, for a case that the step does not show.


Quantity = tuple[Cell, ...]  # one cell, or the ratio of two


class Claim(NamedTuple):
    """The claim that a quantity lies between `low` and `high`.

    If the claim compares two quantities, the bounds apply to `quantity` minus `reference`.
    """

    quantity: Quantity
    low: float
    high: float
    is_percent: bool = False
    reference: Quantity = ()

    @property
    def is_comparison(self) -> bool:
        return math.isinf(self.high - self.low)

    def allows(self, value: float) -> bool:
        """Return whether `value` satisfies the claim. A tie is neither above nor below."""
        if self.is_comparison:
            return self.low < value < self.high
        # This allows for the rounding error in converting a percentage.
        tolerance = 1e-12 * abs(value)
        return self.low - tolerance <= value <= self.high + tolerance

    def states(self, number: float) -> bool:
        """Say whether `number` is the claim's value or bound, or a density that it names."""
        rows = (cell.row for cell in (*self.quantity, *self.reference))
        if any(number in numbers_in(row) for row in rows):
            return True
        if self.is_comparison:
            return not self.reference and number in (self.low, self.high)
        return self.allows(number)


def read_claim(text: str) -> Claim:
    """Read a claim, or raise ValueError with an example of one."""
    left, _, right = " ".join(text.split()).partition(" is ")
    side, _, bound = right.partition(" ")
    quantity = _quantity(left)
    if quantity and (match := _RANGE.fullmatch(right)):
        tolerance = 0 if match[2] else 0.5 * 10.0 ** -len(match[1].partition(".")[2])
        low, high = float(match[1]) - tolerance, float(match[2] or match[1]) + tolerance
        scale = 100 if match[3] else 1
        return Claim(quantity, low / scale, high / scale, bool(match[3]))
    match, reference = _BOUND.fullmatch(bound), _quantity(bound)
    if quantity and side in ("above", "below") and (match or reference):
        is_percent = bool(match and match[2])
        threshold = float(match[1]) / (100 if is_percent else 1) if match else 0.0
        low, high = (threshold, math.inf) if side == "above" else (-math.inf, threshold)
        return Claim(quantity, low, high, is_percent, reference)
    raise ValueError(f"write “{text}” like “predation at 4 after is 5.97”.")


def _quantity(text: str) -> Quantity:
    parts = text.split(" / ")
    cells = [Cell(*match.groups("")) for match in map(_CELL.fullmatch, parts) if match]
    return tuple(cells) if len(cells) == len(parts) <= 2 else ()


def numbers_in(words: str) -> dict[float, str]:
    """Return the value of each number in `words`, with its text. A percentage becomes a share."""
    found = {}
    for match in _IN_WORDS.finditer(words):
        sign, digits, percent = match.groups()
        value = float(digits.replace(",", "" if _THOUSANDS.fullmatch(digits) else "."))
        found[(-value if sign else value) / (100 if percent else 1)] = match[0]
    return found
