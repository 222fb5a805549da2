"""A bug's daily catch against the mean density of thrips, and Holling's types fitted to it.

The graphs are calculated as a renewal-reward process, by `model.patches.renewal`. Only the CSV also
has simulated days. Densities are mean numbers of thrips per leaf.
"""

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

# The densities in the table, and the larger set at which the graphs are drawn.
TABLE_DENSITIES = (0.1, 0.3, INJURY_LEVEL, 1.0, 1.5, 2.0, 3.0)
GRAPH_DENSITIES = tuple(sorted((*TABLE_DENSITIES, 0.03, 0.2, 0.42, 0.75, 1.25, 1.75, 2.5)))
_TABLE_COLUMNS = [GRAPH_DENSITIES.index(density) for density in TABLE_DENSITIES]
AXIS_END = 3.05
AXIS = Axis("Second-instar thrips per leaf", limits=(0, AXIS_END))
# The axis of bugs per leaf always spans this range, and grows by powers of ten if it must.
USUAL_BUGS = (0.001, 1)


@once_per_scene
def _visit(scene: Scene) -> renewal.Visit:
    """Return the solution for a visit to one leaf, in each frame. It holds for every density."""
    return renewal.visit(np.array([bug(frame.settings) for frame in scene.frames()]))


@once_per_scene
def moments(scene: Scene) -> Floats:
    """Return the mean, the variance and the third central moment of a day's catch.

    The array is indexed by moment, by frame and by GRAPH_DENSITIES.
    """
    return renewal.catch_moments(_visit(scene), scene.settings["clumping"], GRAPH_DENSITIES)


def fraction_eaten(scene: Scene, density: tuple[float, ...]) -> Floats:
    """Return the mean share of the prey on visited leaves that is eaten, by frame and density."""
    return renewal.fraction_eaten(_visit(scene), scene.settings["clumping"], density)


def _shown(scene: Scene, rows: Floats) -> Floats:
    """Return all the rows during a drag, one for each frame, and otherwise the single row."""
    return rows if scene.along else rows[0]


def _chart(y: Axis, marks: list[Mark], note: str = "") -> Chart:
    """Return a chart with the economic injury level marked."""
    ends = [1e-6 if y.scale == "log" else 0, 1000]
    level = Mark("line", "Economic injury level", [INJURY_LEVEL] * 2, ends, "ink", "dot", 1.2)
    return Chart(AXIS, y, [*marks, replace(level, fit=False, labels=[level.name] * 2)], note)


def eaten_chart(scene: Scene) -> Chart:
    """Draw the mean daily catch, and a band that holds about 95% of days. Both start at 0."""
    values = np.concatenate([moments(scene)[:1], renewal.middle_95(moments(scene))])
    mean, low, high = (_shown(scene, np.insert(rows, 0, 0, axis=1)) for rows in values)
    x = np.array([0, *GRAPH_DENSITIES])
    marks = [
        curve("Model, mean", x, mean, "predation"),
        band("About 95% of days", x, low, high, "predation", live=True),
    ]
    return _chart(Axis("Thrips eaten per day"), marks)


def fraction_chart(scene: Scene) -> Chart:
    marks = [
        curve(
            "Model, mean",
            GRAPH_DENSITIES,
            _shown(scene, fraction_eaten(scene, GRAPH_DENSITIES)),
            "variance",
        )
    ]
    return _chart(Axis("Share eaten on visited leaves", limits=(0, 1), percent=True), marks)


def control_chart(scene: Scene) -> Chart:
    """Draw the number of bugs per leaf that eat thrips just as fast as the thrips multiply."""
    bugs = bugs_per_leaf(np.array(GRAPH_DENSITIES), moments(scene)[0])
    ours = curve(
        "Ours, from the model's catch", GRAPH_DENSITIES, _shown(scene, bugs), "oviposition"
    )
    labels = [
        f"{number(y)} at {brief(at)}"
        for at, y in zip(GRAPH_DENSITIES, bugs[0].tolist(), strict=True)
    ]
    seen = f"Most counted in greenhouses, {MOST_BUGS_SEEN}"
    # The marks need their own labels, or hovering would show the logarithms of the values.
    marks = [
        replace(ours, labels=labels),
        Mark("line", seen, [0, AXIS_END], [MOST_BUGS_SEEN] * 2, "muted", "dash", labels=[seen] * 2),
    ]
    powers = np.log10([*USUAL_BUGS, bugs.min(), bugs.max()])
    limits = 10 ** np.floor(np.nanmin(powers)), 10 ** np.ceil(np.nanmax(powers))
    y = Axis("Bugs per leaf (log scale)", "log", limits)
    return _chart(y, marks, "With fewer bugs than our curve, thrips increase.")


def numbers(scene: Scene, density: Floats | None) -> Columns:
    """Return the CSV's columns: the results of simulated days, then the page's calculated ones."""
    s, x = scene.settings, (0.0, *TABLE_DENSITIES) if density is None else tuple(density.tolist())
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
    tabled = moments(scene)[:, 0, _TABLE_COLUMNS]
    bugs = bugs_per_leaf(np.array(TABLE_DENSITIES), tabled[0])
    columns = (
        TABLE_DENSITIES,
        tabled[0],
        *renewal.middle_95(tabled),
        fraction_eaten(scene, TABLE_DENSITIES)[0],
        bugs,
    )
    rows = [
        [brief(density), number(eaten), f"{low:.0f} to {high:.0f}", percent(share), number(needed)]
        for density, eaten, low, high, share, needed in np.array(columns).T.tolist()
    ]
    header = ["Thrips per leaf", "Eaten per day", "About 95% of days", "Fraction eaten"]
    return table("The model's averages", [*header, "Bugs per leaf to match growth"], rows)


@once_per_scene
def _fits(scene: Scene) -> list[TypeFit]:
    """Return least-squares fits of Holling's three types to the mean catch, lowest AIC first."""
    return fit_types(np.array(TABLE_DENSITIES), moments(scene)[0, 0, _TABLE_COLUMNS])


def types_chart(scene: Scene) -> Chart:
    x = np.linspace(0, 3, 61)
    marks = [replace(TYPES[fit.name].mark(x, fit.at(x)), live=False) for fit in _fits(scene)]
    marks.append(
        Mark(
            "points",
            "Model, mean",
            TABLE_DENSITIES,
            moments(scene)[0, 0, _TABLE_COLUMNS],
            "predation",
        )
    )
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
