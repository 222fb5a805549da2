"""The ratio of the variance of the catch to its mean, in the model and in the papers' data."""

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

# The number of trials that are simulated at each density, which gives a ratio to about 3%.
TRIALS = 2000
# The density axis is lengthened by this factor, so that a point at the highest density is not cut
# off.
AXIS_MARGIN = 1.1
_TICKS = {value: brief(value) for value in (0.001, 0.01, 0.1, 0.5, 1, 3, 10, 100, 1000)}
# The two presets that have the same predator and prey as Metz et al.
_METZS_MITE = ("metz", "occidentalis-eggs")
# The ratios that Metz et al. quote, each with its name, value, colour and dash.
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
    """The ratio of variance to mean of the number killed in Sabelis's trials, at each density."""

    hours: float  # the length of a trial
    density: Floats
    ratio: Floats
    # The limits of a 95% chi-squared interval, which treats the counts as normally distributed and
    # their mean as known.
    low: Floats
    high: Floats


def measured(preset: str) -> Ratios | None:
    """Return the ratios that Sabelis measured for this preset, or None if he measured none.

    Each is n·SE²/mean, from the counts per trial. The counts must not be converted to rates per
    day, because that would change the ratio.
    """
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
    """Return the model's ratio at each density of `data`, in equally long simulated trials."""
    s = scene.settings
    return [
        _ratio(parameters(s), x, data.hours / 24, s["cv"], s["seed"])
        for x in effective_density(s, data.density).tolist()
    ]


@lru_cache(16)
def _ratio(p: Parameters, density: float, days: float, cv: float, seed: int) -> float:
    """Return the sample variance over the mean of simulated catches, or NaN if it is undefined."""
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
    axis = density_axis(scene.settings | {"x_max": AXIS_MARGIN * scene.settings["x_max"]})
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
    if not scene.is_preview and (data := measured(preset)):
        marks += _trial_marks(scene, data)
    y = Axis("Variance ÷ mean (log scale)", "log", least=(0.1, 1.5), ticks=_TICKS)
    return Chart(axis, y, marks)


def _trial_marks(scene: Scene, data: Ratios) -> list[Mark]:
    """Return the measured ratios with their intervals, and the simulated ratios beside them."""
    trials, gaps = f"{data.hours:g}-hour trials", data.density * np.nan
    x = np.column_stack([data.density, data.density, gaps]).ravel()
    y = np.column_stack([data.low, data.high, gaps]).ravel()
    model = points(f"Model, simulated {trials}", data.density, simulated(scene, data), "square")
    return [
        Mark("line", "", x, y, "ink", width=1.3, legend=False),
        replace(model, colour="variance", fades=True),
        points(
            f"Sabelis 1990: measured in {trials}, 95% interval", data.density, data.ratio, "circle"
        ),
    ]


def comparison(scene: Scene) -> h.Node:
    """Return a table of the measured and the simulated ratios, and the text that explains it."""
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
        conditions if preset == "metz" else "",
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
    (Graph("ratio", "How much real catches vary", chart, wide=True), Slot("ratios", comparison)),
)
