"""Ghosts, which are grey copies of a chart's main marks at pinned settings, and the pin list."""

from collections.abc import Callable
from dataclasses import replace

import htpy as h
import numpy as np
from markupsafe import Markup

from layouts.charts.chart import Chart, Mark
from layouts.charts.legend import swatch
from layouts.settings.fields import Settings
from layouts.settings.form import Form, Scene
from layouts.settings.links import PIN_KEYS
from layouts.settings.pins import label, pinned_scene
from layouts.text import rich

DASHES = dict(zip(PIN_KEYS, ("solid", "dash", "dot"), strict=True))
SYMBOLS = dict(zip(PIN_KEYS, ("line-ew", "x-thin", "square-open"), strict=True))
MOST_BARS = 10  # More bars than this are taken to be a histogram, whose ghost is a line.

Draw = Callable[[Scene], Chart]
Pins = dict[str, Settings]


def add_ghosts(chart: Chart, form: Form, draw: Draw, scene: Scene, pins: Pins) -> None:
    """Add each pin's ghosts to `chart`, beneath its main marks. `draw` draws the pin's chart."""
    first = next((i for i, mark in enumerate(chart.marks) if mark.pinned), None)
    if first is None:
        return
    marks = []
    for key, pin in pins.items():
        letter = PIN_KEYS[key]
        name = Markup("{}: {}").format(letter, rich(label(form, pin)))
        main = [mark for mark in draw(pinned_scene(form, scene, pin)).marks if mark.pinned]
        for i, mark in enumerate(main):
            ghost = replace(mark, name=name, colour="ghost", live=False, legend=i == 0, error=None)
            if mark.kind == "line" or np.size(mark.x) > MOST_BARS:
                marks.append(replace(ghost, kind="line", dash=DASHES[key], width=1.6, tag=letter))
            else:
                marks.append(replace(ghost, kind="points", symbol=SYMBOLS[key], size=10))
    chart.marks[first:first] = marks


def pin_list(form: Form, pins: Pins) -> h.Node:
    return [
        h.li[
            swatch(Mark("line", "", [], [], "ghost", DASHES[key])),
            h.span[h.b[PIN_KEYS[key]], " ", rich(label(form, pin))],
            h.button(
                ".icon",
                type="button",
                data_change="unpin",
                value=key,
                aria_label=f"Remove pin {PIN_KEYS[key]}",
            )["×"],
        ]
        for key, pin in sorted(pins.items())
    ]
