"""The variance of the catch over its mean: the model's, beside what the papers hold."""

from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import htpy as h
import numpy as np
from scipy import special

from layouts.charts.chart import Axis, Chart, Mark, curve, points, spread
from layouts.page import Graph, Section, Slot
from layouts.pages.mites import density_axis, effective_density, parameters
from layouts.pages.variance.moments import numbers
from layouts.settings.form import Scene
from layouts.text import brief, number, percent, prose, table
from model.arrays import Floats
from model.data import metz, sabelis
from model.satiation.parameters import Parameters
from model.satiation.simulated.simulation import MOST_CAPTURES, simulate

TRIALS = 2000  # simulated at each density, which gives a ratio to about 3%
ROOM = 1.1  # on the density axis, so that a trial at the highest density is drawn whole
_TICKS = {value: brief(value) for value in (0.001, 0.01, 0.1, 0.5, 1, 3, 10, 100, 1000)}
_METZS_MITE = ("metz", "occidentalis-eggs")  # the same predator and prey
_QUOTED = (
    (f"Sabelis 1981: about {metz.RATIO_WITH_WEB:g}", metz.RATIO_WITH_WEB, "amber", "dash"),
    (
        f"Kuchlein: up to {metz.RATIO_WITHOUT_WEB:g}",
        metz.RATIO_WITHOUT_WEB,
        "sky",
        "dashdot",
    ),
)


class Ratios(NamedTuple):
    """Variance over mean of the number killed in one of Sabelis's trials, by density."""

    hours: float
    density: Floats
    ratio: Floats
    low: Floats  # of a 95% interval, which takes the counts as normal and their mean as known
    high: Floats


def measured(preset: str) -> Ratios | None:
    """Return n·SE²/mean for counts per trial. As rates per day they would give another ratio."""
    preset = "occidentalis-eggs" if preset in _METZS_MITE else preset
    if preset not in sabelis.DERIVED:
        return None
    predator, stage = preset.removesuffix("s").split("-")
    experiments = sabelis.single_stage(predator, stage)
    density, mean, se, _ = np.array([e.results[stage] for e in experiments], dtype=np.float64).T
    ratio, df = sabelis.REPLICATES * se**2 / mean, sabelis.REPLICATES - 1
    low, high = (ratio * df / special.chdtri(df, tail) for tail in (0.025, 0.975))
    return Ratios(experiments[0].hours, density, ratio, low, high)


def simulated(scene: Scene, data: Ratios) -> list[float]:
    """Return the model's ratio in trials as short as those behind `data`."""
    s = scene.settings
    return [
        _ratio(parameters(s), x, data.hours / 24, s["cv"], s["seed"])
        for x in effective_density(s, data.density).tolist()
    ]


@lru_cache(16)
def _ratio(p: Parameters, density: float, days: float, cv: float, seed: int) -> float:
    catches = simulate(
        p, density, predators=TRIALS, days=days, seed=seed, cv=cv, most_captures=MOST_CAPTURES // 4
    ).catches
    return (
        float(catches.var(ddof=1) / catches.mean())
        if len(catches) > 1 and catches.any()
        else np.nan
    )


def chart(scene: Scene) -> Chart:
    preset = scene.settings["preset"]
    axis = density_axis(scene.settings | {"x_max": ROOM * scene.settings["x_max"]})
    x = spread(axis)
    values = numbers(scene, x)
    mean, ends = values["predation"], x[[0, -1]]
    ratio = np.divide(values["variance_with_differences"], mean, np.ones(len(x)), where=mean > 0)
    marks = [
        Mark("line", "Wholly random", ends, [1, 1], "muted", "dot", width=1.3),
        curve("Model, in the long run", x, ratio, "variance"),
    ]
    if preset in _METZS_MITE:
        marks += [
            Mark("line", f"{name}, quoted by Metz", ends, [level] * 2, colour, dash)
            for name, level, colour, dash in _QUOTED
        ]
    if not scene.draft and (data := measured(preset)):
        marks += _trial_marks(scene, data)
    y = Axis("Variance ÷ mean (log scale)", "log", least=(0.1, 1.5), ticks=_TICKS)
    return Chart(axis, y, marks)


def _trial_marks(scene: Scene, data: Ratios) -> list[Mark]:
    trials, gaps = f"{data.hours:g}-hour trials", data.density * np.nan
    x = np.column_stack([data.density, data.density, gaps]).ravel()
    y = np.column_stack([data.low, data.high, gaps]).ravel()
    model = points(f"Model, simulated {trials}", data.density, simulated(scene, data), "square")
    return [
        Mark("line", "", x, y, "ink", width=1.3, legend=False),
        replace(model, colour="variance", passing=True),
        points(
            f"Sabelis 1990: measured in {trials}, 95% interval", data.density, data.ratio, "circle"
        ),
    ]


def evidence(scene: Scene) -> h.Node:
    preset = scene.settings["preset"]
    data = measured(preset)
    if data is None:
        return prose(
            "The papers give no such ratios for this mite. Choose Metz's mite, or a preset on "
            "spider mites."
        )
    rows = [
        [brief(x), number(ratio, 2), f"{number(low, 2)} to {number(high, 2)}", number(model, 2)]
        for x, ratio, low, high, model in zip(*data[1:], simulated(scene, data), strict=True)
    ]
    return [
        table(
            f"Variance ÷ mean of the number killed in {data.hours:g} hours",
            ["Prey per cm²", "Measured", "Rough 95% interval", "Model, simulated"],
            rows,
        ),
        prose(
            "We worked out the measured ratios from the standard errors in Sabelis (1990), as "
            f"{sabelis.REPLICATES} replicates × SE² ÷ mean. A short trial can vary quite unlike "
            "the long run, so compare them with the simulated trials, not with the curve.",
            *(_what_metz_quotes(preset) if preset in _METZS_MITE else ()),
        ),
    ]


def _what_metz_quotes(preset: str) -> list[str]:
    conditions = (
        "His trials were at 21 °C in the silk web that spider mites spin, while this preset "
        "describes a bare leaf."
    )
    return [
        conditions * (preset == "metz"),
        f"Metz et al. quote ratios of about {metz.RATIO_WITH_WEB:g} from Sabelis's earlier trials "
        f"in a web, and of up to {metz.RATIO_WITHOUT_WEB:g} from Kuchlein's without one. They give "
        "no densities for these, so we draw levels. Even the first is about twice what their "
        "model predicts.",
        "A gut that slows her after each meal cannot give a ratio above 1. The authors put "
        "Kuchlein's excess down to differences among replicates, and suggest mites that tried to "
        "escape, changing technicians, and genetic change over 18 months. Their "
        f"{percent(metz.INFERRED_CV)} for those differences was fitted to these same variances, so "
        "it is neither a test nor a measure of how much mites differ.",
    ]


TAB = Section(
    "real",
    "Real mites",
    (Graph("ratio", "How much real catches vary", chart, wide=True), Slot("ratios", evidence)),
)
