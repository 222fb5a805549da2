"""The sensitivity bars of van Rijn's Fig. 5: the effect of halving and doubling each parameter."""

from functools import cache

import htpy as h
import numpy as np

from layouts.charts.chart import Axis, Chart, Mark, categories
from layouts.pages.explore import trial
from layouts.pages.mites import CAPTURE, EGGS, batch
from layouts.settings.fields import Choice, Number
from layouts.settings.form import Scene
from layouts.text import brief, rich, table
from model.arrays import Floats
from model.satiation.steady.sensitivity import Sensitivity, sensitivity

CONTROLS = (
    Choice(
        "response",
        "Effect on",
        "predation",
        {"predation": "Prey", "oviposition": "Eggs"},
        view=True,
    ),
    Number("low", "Low density", 0.1, 0.001, 1000, slider=False, view=True),
    Number("high", "High density", 4, 0.001, 1000, slider=False, view=True),
)
SYMBOLS = {f.key: f"*{f.symbol}*" for f in (*CAPTURE, *EGGS)} | {"c": "1 − *c*", "z": "1 + *z*"}
NAMES = {f.key: f.name for f in (*CAPTURE, *EGGS)} | {"c": "Gut room", "z": "Shape"}
# The height of a bar is log₂ of the ratio of two rates. It is cut off at this many doublings or
# halvings, which is eight times the rate or an eighth of it.
MOST_DOUBLINGS = 3
TICKS = {-3.0: "≤ ×⅛", -2.0: "×¼", -1.0: "×½", 0.0: "×1", 1.0: "×2", 2.0: "×4", 3.0: "≥ ×8"}
AXIS_TITLES = {"predation": "Change in kills", "oviposition": "Change in eggs"}
BAR_WIDTH = 0.17


def _solve(scene: Scene) -> Sensitivity:
    settings = scene.settings
    density = np.array([settings["low"], settings["high"]], dtype=np.float64)
    return sensitivity(*batch(scene, density), settings["response"], is_preview=scene.is_preview)


@cache
def _axis(names: tuple[str, ...]) -> Axis:
    full = [f"{NAMES[name]} {SYMBOLS[name]}" for name in names]
    return categories(full, [SYMBOLS[name] for name in names])


@cache
def _bar_positions(count: int, density: int, factor: int) -> Floats:
    """Return the x of one bar in each of `count` groups, with a group for each parameter.

    `density` is 0 for the low density and 1 for the high one. `factor` is 0 for the halved
    parameter and 1 for the doubled one.
    """
    offset = (2 * density + factor - 1.5) * (BAR_WIDTH + 0.01) + (density - 0.5) * 0.04
    return np.arange(count, dtype=np.float64) + offset


def chart(scene: Scene) -> Chart:
    settings, result = scene.settings, _solve(scene)
    heights = np.log2(result.ratios.clip(2.0**-MOST_DOUBLINGS, 2.0**MOST_DOUBLINGS))
    heights[np.isnan(heights)] = 0
    heights = heights if scene.along else heights[0]
    marks = []
    for d, level in enumerate(("low", "high")):
        for f, change in enumerate(("Halved", "Doubled")):
            name = f"{change}, at {brief(settings[level])} per cm²"
            x = _bar_positions(len(result.names), d, f)
            if level == "high" and settings["low"] == settings["high"]:
                name += " too"  # no two marks may have the same name
            colour = settings["response"] if d else f"{settings['response']}-soft"
            mark = Mark(
                "bars", name, x, heights[..., f, d], colour, width=BAR_WIDTH, live=True, pinned=True
            )
            if not scene.is_preview:
                mark.pattern = "" if f else "/"
                mark.labels = [
                    f"{change}, at {brief(settings[level])} per cm²: ×{ratio:.4f}"
                    if ratio == ratio
                    else "No rate to compare with"
                    for ratio in result.ratios[0, :, f, d].tolist()
                ]
            marks.append(mark)
    y = Axis(AXIS_TITLES[settings["response"]], least=(-1.1, 1.1), ticks=TICKS)
    return Chart(_axis(result.names), y, marks, "" if scene.is_preview else _note(scene, result))


def _note(scene: Scene, result: Sensitivity) -> str:
    settings = scene.settings
    notes = [
        f"The rate is 0 at the {level} density, so it has no bars."
        for level, rate in zip(("low", "high"), result.default[0], strict=True)
        if rate == 0
    ]
    if settings["c"] <= 0.5:
        notes.append("Doubling 1 − *c* stops all capture.")
    if settings["c"] == 1:
        notes.append("With *c* = 1, halving or doubling 1 − *c* changes nothing.")
    if settings["w_p"] > 0.5:
        notes.append("A doubled *w*_{p} above 1 acts as 1.")
    if trial.design(scene):
        notes.append("Bars are of the steady state.")
    return " ".join(notes)


def ratio_table(scene: Scene) -> h.Node:
    settings, result = scene.settings, _solve(scene)
    header = [
        f"{change}, at {brief(settings[level])}"
        for level in ("low", "high")
        for change in ("Halved", "Doubled")
    ]
    rows = result.ratios[0].transpose(0, 2, 1).reshape(len(result.names), -1).tolist()
    return table(
        f"The bars: {settings['response']} over its present value",
        ["Parameter", *header],
        [[rich(SYMBOLS[name]), *row] for name, row in zip(result.names, rows, strict=True)],
    )
