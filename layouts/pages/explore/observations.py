"""The measured and quoted values, as marks on the explorer's graphs."""

from dataclasses import replace

import numpy as np

from layouts.charts.chart import Axis, Mark, points
from layouts.pages.explore.goodness_of_fit import measured, quoted
from layouts.settings.form import Scene
from layouts.text import brief, number
from model.data import sabelis, van_rijn


def marks(scene: Scene, response: str, axis: Axis) -> list[Mark]:
    """Return the marks for every observation of `response`, each kind in its own style."""
    is_derived = scene.settings["preset"] in sabelis.DERIVED
    plateau_name = (
        "With ample prey: from Sabelis's rates"
        if is_derived
        else "Real plateau: approximate, quoted"
    )
    # The plateaus from other studies are hidden during the animation or a trial, because they say
    # nothing about one predator's days or about one design of trial.
    is_long_run = not (scene.settings["hunt"] or scene.settings["trial"])
    values = [value for value in quoted(scene, response) if value.own_study or is_long_run]
    found = _quoted_marks(values, axis, plateau_name)
    data = measured(scene)
    if data and response in data.observed:
        o = data.observed[response]
        if data.sabelis_prediction is not None:
            prediction = points(
                "Sabelis's prediction", o.density, data.sabelis_prediction, "x-thin"
            )
            found.append(replace(prediction, colour="muted"))
        labels = [
            f"{data.name}: {number(mean)} a day at {brief(x)} (n = {n:g})"
            for x, mean, n in zip(o.density, o.mean, o.n, strict=True)
        ]
        name = data.name + (", 95% interval" if np.isfinite(o.margin).any() else "")
        found.append(Mark("points", name, o.density, o.mean, "ink", error=o.margin, labels=labels))
    return found


def credit(scene: Scene, response: str) -> str:
    """Return the credit line of the hosted data set whose points are on this graph, if any."""
    data = None if scene.is_preview else measured(scene)
    return data.credit if data and response in data.observed else ""


def _quoted_marks(values: list[van_rijn.Quoted], axis: Axis, plateau_name: str) -> list[Mark]:
    """Return the marks for values that the papers quote.

    A value with a density is a point. A plateau has no density, so it is a short horizontal line at
    the right-hand end of the axis. `plateau_name` is the legend's name for the plateaus of the
    paper's own study.
    """
    assert axis.limits
    start, end = axis.place(axis.limits)
    line_start = end - 0.13 * (end - start)
    line_ends = [
        {"sqrt": line_start**2, "linear": line_start}.get(axis.scale) or 10**line_start,
        axis.limits[1],
    ]
    found = []
    if with_density := [value for value in values if value.density is not None]:
        x = [value.density or 0 for value in with_density]
        y = [value.value for value in with_density]
        mark = points("Real mites: approximate, quoted", x, y, "diamond-open", 11)
        found.append(replace(mark, labels=[*map(_label, with_density)]))
    styles = {
        True: (plateau_name, "ink", "dash"),
        False: ("Plateaus in other studies", "muted", "dot"),
    }
    for is_own, (name, colour, dash) in styles.items():
        if plateaus := [v for v in values if v.density is None and v.own_study == is_own]:
            y = [height for v in plateaus for height in (v.value, v.value, np.nan)]
            labels = [_label(value) for value in plateaus for _ in range(3)]
            x = [*line_ends, np.nan] * len(plateaus)
            found.append(Mark("line", name, x, y, colour, dash, labels=labels))
    return found


def _label(value: van_rijn.Quoted) -> str:
    return f"About {value.value:g} a day: {value.source}"
