"""A figure for a thesis: means ± SE, and lines that can be told apart without colour."""

from dataclasses import replace
from itertools import cycle

import numpy as np

from layouts.charts.chart import DASHES, Chart, Mark
from layouts.pages.fit import charts, points
from layouts.pages.fit.arenas import exposures, is_uniform
from layouts.settings.fields import Text
from layouts.settings.form import Scene
from layouts.text import brief, verbatim
from model.trials.record import DAYS_PER_UNIT, Trials
from model.trials.summary import summarise

MOST_MEANS = 15  # a series with more densities than this has neighbouring ones pooled
LONGEST_TITLE = 80


def _check_title(text: str) -> None:
    if len(text) > LONGEST_TITLE:
        raise ValueError(f"use up to {LONGEST_TITLE} characters")


X_TITLE = Text("x_title", "Your title for the x axis", "", _check_title, view=True)
Y_TITLE = Text("y_title", "Your title for the y axis", "", _check_title, view=True)


def _means(trials: Trials, series: points.Series, factor: float) -> tuple[Mark, bool]:
    """Return a series' mean rates times `factor`, and whether any densities were pooled."""
    means = summarise(trials.where(series.rows), most=MOST_MEANS)
    y, se = factor * means.predation, factor * means.predation_se
    labels = [
        f"{series.name}: mean {brief(mean)}, n = {n:g}" for mean, n in zip(y, means.n, strict=True)
    ]
    mark = Mark("points", series.name, means.density, y, series.colour, symbol=series.symbol)
    return replace(mark, size=6.5, ringed=False, error=se, labels=labels), means.binned


def print_chart(scene: Scene) -> Chart:
    work, chart = scene.work, charts.fit_chart(scene, may_cross=False)
    trials = work.analysis.trials
    factor = DAYS_PER_UNIT[trials.time_unit] * (exposures(trials)[0] if is_uniform(trials) else 1)
    found = [_means(trials, each, factor) for each in points.series(work) if each.rows.any()]
    dots = [mark for mark, _ in found]
    for mark in dots:
        needs_label = work.source.is_simulated and "simulated" not in mark.name.lower()
        mark.name += ", simulated mean ± SE" if needs_label else ", mean ± SE"
    lines = [m for m in chart.marks if m.kind == "line" and np.size(m.x) > 1]
    lines = [
        replace(line, dash=dash, width=1.6, legend=True, live=False)
        for line, dash in zip(lines, cycle(DASHES), strict=False)
    ]
    bands = [mark for mark in chart.marks if mark.kind == "band"]
    titles = (verbatim(scene.settings[field.key]) for field in (X_TITLE, Y_TITLE))
    axes = zip((chart.x, replace(chart.y, least=(0, 0))), titles, strict=True)
    x_axis, y_axis = (replace(axis, title=title or axis.title) for axis, title in axes)
    notes = {
        "Neighbouring densities are pooled.": any(is_binned for _, is_binned in found),
        "Curves hold other covariates at their means.": bool(work.analysis.options.slopes),
        "Bands are bootstrap intervals at each density.": bool(bands),
    }
    note = " ".join(text for text, holds in notes.items() if holds)
    return Chart(x_axis, y_axis, [*dots, *lines, *bands], note)
