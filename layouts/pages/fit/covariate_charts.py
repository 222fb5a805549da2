"""A parameter against the chosen covariate, with its band."""

from itertools import cycle

import numpy as np

from layouts.charts.chart import DASHES, Axis, Chart, Mark, band
from layouts.pages.fit import covariates, estimates, points
from layouts.settings.form import Scene
from layouts.text import verbatim
from model.curves.parameters import EXTRAS
from model.fitting.covariates import column_of
from model.fitting.groups import group_part
from model.fitting.resampling import parameter_band
from model.fitting.resumable import Analysis

# The axis extends to show a band only up to this many times the curve's highest value.
HIGHEST_BAND = 2.5


def parameter_chart(parameter: str, scene: Scene) -> Chart:
    """Return the chart of a parameter against the chosen covariate.

    If the covariate does not act on the parameter, the chart has no marks and is not shown.
    """
    analysis: Analysis = scene.work.analysis
    trials, pooled, column = analysis.trials, analysis.fit, scene.work.by
    name = pooled and pooled.curve.counterpart(parameter)
    slopes = pooled.curve.slopes.values() if pooled else ()
    if not (
        pooled and name and (name, column) in {(o, pooled.covariates[t].column) for o, t in slopes}
    ):
        return Chart(Axis(""), Axis(""), [], "No covariate acts on this parameter.")
    series = [("Fit", trials, pooled, "predation")]
    own = estimates.differing(analysis)
    if points.shows_groups(analysis) and any(name not in fit.held for fit in own.values()):
        pairs = zip(own.items(), points.GROUP_COLOURS, strict=False)
        series = [(group, group_part(trials, group), fit, colour) for (group, fit), colour in pairs]
    marks, top = [], 0.0
    for (label, part, fit, colour), dash in zip(series, cycle(DASHES), strict=False):
        values = column_of(part, column)[part.has_prey]
        if name in fit.unidentified or np.isnan(values).all():
            continue
        x = np.linspace(np.nanmin(values), np.nanmax(values), 41)
        y, low, high = parameter_band(fit, analysis.draws_of(fit), name, {column: x})
        top = max(top, float(np.fmin(np.fmax(high, y).max(), HIGHEST_BAND * y.max())))
        marks.append(Mark("line", label, x, y, colour, dash, width=2.5))
        if np.isfinite(high).all():
            marks.append(band("95% band", x, low, np.minimum(high, 1e3 * y.max()), colour))
            marks[-1].fit, marks[-1].legend = False, len(marks) == 2
    values, quantity = column_of(trials, column)[trials.has_prey], pooled.curve.quantities[name]
    ends = np.nanmin(values), np.nanmax(values)
    x_axis = Axis(verbatim(column), limits=tuple(ends + 0.02 * np.ptp(ends) * np.array([-1, 1])))
    title = name.title() if name in EXTRAS else quantity.label
    y_axis = Axis(f"{title} ({scene.work.source.unit(quantity)})", least=(0, top / 1.15))
    meanings = covariates.meanings(trials, pooled, estimates.intervals(analysis, pooled))
    notes = [f"It {m.text}." for m in meanings if m[:2] == (name, column) and len(series) == 1]
    return Chart(x_axis, y_axis, marks, verbatim(" ".join(notes)))
