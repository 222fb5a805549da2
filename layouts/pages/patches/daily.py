"""A day's work against the mean density of thrips, and the curves that describe it."""

from dataclasses import replace

import htpy as h
import numpy as np

from layouts.charts.chart import Axis, Chart, Mark, band, curve
from layouts.page import Columns
from layouts.pages.handling.curves import TYPES
from layouts.pages.patches.settings import bug
from layouts.settings.form import Scene, once_per_scene
from layouts.text import brief, number, percent, prose, table
from model.arrays import Floats
from model.data.hemerik_yano import INJURY_LEVEL, MOST_BUGS_SEEN
from model.patches import renewal
from model.patches.greenhouse import bugs_per_leaf, response
from model.patches.types import TypeFit, fit_types

TABLED = (0.1, 0.3, INJURY_LEVEL, 1.0, 1.5, 2.0, 3.0)
DRAWN = tuple(sorted((*TABLED, 0.03, 0.2, 0.42, 0.75, 1.25, 1.75, 2.5)))
_TABLED = [DRAWN.index(density) for density in TABLED]
AXIS_END = 3.05
AXIS = Axis("Second-instar thrips per leaf", limits=(0, AXIS_END))
USUAL_BUGS = (0.001, 1)  # per leaf: their axis spans these, and more powers of ten if it must


@once_per_scene
def _visit(scene: Scene) -> renewal.Visit:
    return renewal.visit(np.array([bug(frame.settings) for frame in scene.frames()]))


@once_per_scene
def moments(scene: Scene) -> Floats:
    """Return the moments of a day's catch, by frame and by the densities DRAWN."""
    return renewal.catch_moments(_visit(scene), scene.settings["clumping"], DRAWN)


def fraction_eaten(scene: Scene, density: tuple[float, ...]) -> Floats:
    return renewal.fraction_eaten(_visit(scene), scene.settings["clumping"], density)


def _shown(scene: Scene, rows: Floats) -> Floats:
    """Return a row for each frame of a drag, or else the only one."""
    return rows if scene.along else rows[0]


def _chart(y: Axis, marks: list[Mark], note: str = "") -> Chart:
    """Return a chart with the economic injury level marked."""
    ends = [1e-6 if y.scale == "log" else 0, 1000]
    level = Mark("line", "Economic injury level", [INJURY_LEVEL] * 2, ends, "ink", "dot", 1.2)
    return Chart(AXIS, y, [*marks, replace(level, fit=False, labels=[level.name] * 2)], note)


def eaten_chart(scene: Scene) -> Chart:
    values = np.concatenate([moments(scene)[:1], renewal.middle_95(moments(scene))])
    mean, low, high = (_shown(scene, np.insert(rows, 0, 0, axis=1)) for rows in values)
    x = np.array([0, *DRAWN])
    marks = [
        curve("Model, mean", x, mean, "predation"),
        band("About 95% of days", x, low, high, "predation", live=True),
    ]
    return _chart(Axis("Thrips eaten per day"), marks)


def fraction_chart(scene: Scene) -> Chart:
    marks = [curve("Model, mean", DRAWN, _shown(scene, fraction_eaten(scene, DRAWN)), "variance")]
    return _chart(Axis("Share eaten on visited leaves", limits=(0, 1), percent=True), marks)


def control_chart(scene: Scene) -> Chart:
    bugs = bugs_per_leaf(np.array(DRAWN), moments(scene)[0])
    ours = curve("Ours, from the model's catch", DRAWN, _shown(scene, bugs), "oviposition")
    labels = [f"{number(y)} at {brief(at)}" for at, y in zip(DRAWN, bugs[0].tolist(), strict=True)]
    seen = f"Most counted in greenhouses, {MOST_BUGS_SEEN}"
    # Without labels of their own, hovering would show the logarithms.
    marks = [
        replace(ours, labels=labels),
        Mark("line", seen, [0, AXIS_END], [MOST_BUGS_SEEN] * 2, "muted", "dash", labels=[seen] * 2),
    ]
    powers = np.log10([*USUAL_BUGS, bugs.min(), bugs.max()])
    limits = 10 ** np.floor(np.nanmin(powers)), 10 ** np.ceil(np.nanmax(powers))
    y = Axis("Bugs per leaf (log scale)", "log", limits)
    return _chart(y, marks, "With fewer bugs than our curve, thrips increase.")


def numbers(scene: Scene, density: Floats | None) -> Columns:
    """Return the means of simulated days, and then the calculated ones that the page shows."""
    s, x = scene.settings, (0.0, *TABLED) if density is None else tuple(density.tolist())
    r = response(bug(s), s["clumping"], x, days=s["runs"], seed=s["seed"])
    eaten = renewal.catch_moments(_visit(scene), s["clumping"], x)[0, 0]
    names = ("density", "eaten", "fraction_eaten", "eaten_sd", "eaten_low", "eaten_high")
    return {name: getattr(r, name) for name in names} | {
        "bugs_per_leaf": bugs_per_leaf(r.density, r.eaten),
        "runs": [r.days] * len(x),
        "seed": [r.seed] * len(x),
        "calculated_eaten": eaten,
        "calculated_fraction_eaten": fraction_eaten(scene, x)[0],
        "calculated_bugs_per_leaf": bugs_per_leaf(r.density, eaten),
    }


def number_table(scene: Scene) -> h.Node:
    tabled = moments(scene)[:, 0, _TABLED]
    bugs = bugs_per_leaf(np.array(TABLED), tabled[0])
    columns = TABLED, tabled[0], *renewal.middle_95(tabled), fraction_eaten(scene, TABLED)[0], bugs
    rows = [
        [brief(density), number(eaten), f"{low:.0f} to {high:.0f}", percent(share), number(needed)]
        for density, eaten, low, high, share, needed in np.array(columns).T.tolist()
    ]
    header = ["Thrips per leaf", "Eaten per day", "About 95% of days", "Fraction eaten"]
    return table("The model's averages", [*header, "Bugs per leaf to match growth"], rows)


@once_per_scene
def _fits(scene: Scene) -> list[TypeFit]:
    return fit_types(np.array(TABLED), moments(scene)[0, 0, _TABLED])


def types_chart(scene: Scene) -> Chart:
    x = np.linspace(0, 3, 61)
    marks = [replace(TYPES[fit.name].mark(x, fit.at(x)), live=False) for fit in _fits(scene)]
    marks.append(Mark("points", "Model, mean", TABLED, moments(scene)[0, 0, _TABLED], "predation"))
    return Chart(AXIS, Axis("Thrips eaten per day"), marks)


def types_table(scene: Scene) -> h.Node:
    fits = _fits(scene)
    rows = [
        [
            TYPES[f.name].name,
            f"{f.aic:.1f}",
            f"{f.aic - fits[0].aic:.1f}",
            *((f.scale, "–") if f.name == "type1" else ("–", f.scale)),
            f.half_saturation,
        ]
        for f in fits
    ]
    header = ["Curve", "AIC", "Above the best", "Slope", "Most per day", "Density at half of that"]
    return [
        table("Least-squares fits to the model's means; the lowest AIC is best", header, rows),
        prose("The paper found type II best, by a wide margin, under both kinds of clumping."),
    ]
