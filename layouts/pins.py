"""Pinned settings: their labels, and the ghosts that they leave on a graph."""

from dataclasses import replace

import htpy as h
import numpy as np
from markupsafe import Markup

from layouts.chart import Mark
from layouts.fields import Settings
from layouts.figure import swatch
from layouts.links import PIN_KEYS, model_only, preset_values
from layouts.page import Graph, Page, Scene
from layouts.text import rich

DASHES = dict(zip(PIN_KEYS, ("solid", "dash", "dot"), strict=True))
SYMBOLS = dict(zip(PIN_KEYS, ("line-ew", "x-thin", "square-open"), strict=True))
MOST_BARS = 10  # more than this are a histogram, and its ghost is a line


def pinned_scene(page: Page, scene: Scene, pin: Settings) -> Scene:
    """Return the pin's model, seen through the current axes."""
    model = {key: value for key, value in pin.items() if not page.fields[key].view}
    return scene._replace(settings=scene.settings | model)


def label(page: Page, pin: Settings) -> str:
    """Name a pin by its preset, or as its page prefers, and add whatever that name leaves out."""
    preset = preset_values(page, pin["preset"])
    name, told = page.name_pin(pin) if page.name_pin else (page.presets[pin["preset"]].label, ())
    changed = [
        page.fields[key].describe(value)
        for key, value in model_only(page, pin).items()
        if value != preset[key] and key not in told
    ]
    return ", ".join([name, *changed])


def ghosts(page: Page, graph: Graph, scene: Scene, pins: dict[str, Settings]) -> list[Mark]:
    """Return grey copies of the graph's main marks, as each pin would draw them."""
    marks = []
    for key, pin in pins.items():
        letter = PIN_KEYS[key]
        name = Markup("{}: {}").format(letter, rich(label(page, pin)))
        main = [mark for mark in graph.draw(pinned_scene(page, scene, pin)).marks if mark.pinned]
        for i, mark in enumerate(main):
            ghost = replace(mark, name=name, colour="ghost", live=False, legend=i == 0, error=None)
            if mark.kind == "line" or np.size(mark.x) > MOST_BARS:
                marks.append(replace(ghost, kind="line", dash=DASHES[key], width=1.6, tag=letter))
            else:
                marks.append(replace(ghost, kind="points", symbol=SYMBOLS[key], size=10))
    return marks


def pin_list(page: Page, pins: dict[str, Settings]) -> h.Node:
    return [
        h.li[
            swatch(Mark("line", "", [], [], "ghost", DASHES[key])),
            h.span[h.b[PIN_KEYS[key]], " ", rich(label(page, pin))],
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
