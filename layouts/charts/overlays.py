"""Simpler curves that a user can lay over a model, each with its equation and when it holds."""

from collections.abc import Mapping
from typing import NamedTuple

from layouts.charts.chart import Mark
from layouts.settings.fields import Several
from layouts.text import equation, prose
from model.arrays import Floats


class Overlay(NamedTuple):
    name: str
    column: str  # Its heading in a CSV file.
    colour: str
    dash: str
    latex: tuple[str, ...]
    # Prose that says under what conditions the curve holds.
    holds: str

    def mark(self, x: Floats, y: Floats) -> Mark:
        """Return its line. The axes do not grow to fit it, so it may run off the plot."""
        return Mark("line", self.name, x, y, self.colour, self.dash, live=True, fit=False)


def overlay_field(overlays: Mapping[str, Overlay]) -> Several:
    names = {key: form.name for key, form in overlays.items()}
    notes = {
        key: [[equation(latex) for latex in form.latex], prose(form.holds)]
        for key, form in overlays.items()
    }
    return Several("overlays", "Lay over the curves", (), names, notes=notes, view=True)
