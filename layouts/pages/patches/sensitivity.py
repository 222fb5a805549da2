"""The effect of changing each parameter by ±50%, beside the paper's Tables 2 and 3."""

import math

import htpy as h
import numpy as np

from layouts.charts.chart import Axis, Chart, Mark, categories, points
from layouts.pages.patches.settings import bug
from layouts.settings.form import Scene, once_per_scene
from layouts.text import prose, rich, table
from model.arrays import Floats
from model.data.hemerik_yano import SENSITIVITY, SENSITIVITY_DENSITIES
from model.patches.greenhouse import BEHAVIOUR, sensitivity

# NAMES and SYMBOLS are in the order of BEHAVIOUR.
NAMES = [
    "Leaving rate",
    "Encounter rate",
    "Handling rate",
    "Travel rate",
    "Effect of prey",
    "Impatience",
]
SYMBOLS = ["*h*_{0}", "*r*_{enc}", "*r*_{h}", "*r*_{travel}", "β_{pres}", "β_{time}"]


@once_per_scene
def _changes(scene: Scene) -> tuple[Floats, Floats]:
    """Return our percentage changes in the response, and the paper's.

    Each has a row for each parameter, and columns for −50% and +50%. The paper's are NaN where it
    gives none.
    """
    s, level = scene.settings, float(scene.settings["level"])
    ours = sensitivity(bug(s), s["clumping"], level)
    printed, row = SENSITIVITY[s["response"]], SENSITIVITY_DENSITIES.index(level)
    paper = [printed[name][row] if name in printed else (np.nan, np.nan) for name in BEHAVIOUR]
    return ours[s["response"]], np.array(paper, dtype=np.float64)


def chart(scene: Scene) -> Chart:
    ours, paper = _changes(scene)
    places = np.arange(len(BEHAVIOUR))[:, None] + [-0.17, 0.17]
    marks = [
        Mark(
            "bars",
            name,
            places[:, i],
            ours[:, i] / 100,
            "predation",
            width=0.3,
            pattern=pattern,
        )
        for i, (name, pattern) in enumerate((("−50%", "/"), ("+50%", "")))
    ]
    name = "The paper's simulation, late crop"
    marks.append(points(name, places.ravel(), paper.ravel() / 100, "diamond"))
    response = "number" if scene.settings["response"] == "eaten" else "fraction"
    y = Axis(f"Change in the {response} eaten", least=(-0.1, 0.1), percent=True)
    return Chart(categories(NAMES, SYMBOLS), y, marks)


def _signed(change: float) -> str:
    if math.isnan(change):
        return "–"
    return f"{change:+.0f}".replace("-", "−") if round(change) else "0"


def comparison(scene: Scene) -> h.Node:
    ours, paper = _changes(scene)
    rows = [
        [
            rich(f"{name} {symbol}"),
            *map(_signed, values),
        ]
        for name, symbol, values in zip(NAMES, SYMBOLS, np.hstack([ours, paper]), strict=True)
    ]
    return [
        table("Percent change", ["Parameter", "−50%", "+50%", "Paper, −50%", "Paper, +50%"], rows),
        prose(
            "As in the paper, it is the rates that change, and a rate is 1 over a slider's time; "
            "each β is changed as it stands. The paper's values do not follow the sliders. They "
            "rest on 1,000 simulated days each, so even with its late crop and its own parameters "
            "ours differ by up to about 10 points."
        ),
    ]
