"""The fit page's CSV files. Each row carries the settings and the seed that made it."""

from typing import Any

import htpy as h
import numpy as np

from layouts.page import Columns
from layouts.pages.fit import progress, sources
from layouts.pages.fit.arenas import Design, grid, levels
from layouts.pages.fit.estimates import estimates
from layouts.settings.fields import Choice
from layouts.settings.form import Scene
from model import fitting
from model.arrays import Floats
from model.fitting import Fit
from model.fitting.covariates import column_of
from model.fitting.resumable import Analysis
from model.trials.record import Trials

EXPORTS = {"table=estimates": "Estimates", "table=curves": "Curves", "table=trials": "Trials"}
TABLE = Choice(
    "table", "Table", "estimates", {q.split("=")[1]: n for q, n in EXPORTS.items()}, view=True
)
SAVE_REPORT = h.p[
    h.a("#save-report.button", href="./export/fit.html", data_export="")["Save a report"]
]
# The time that an export may spend on the analysis when the request brings no results with it.
EXTRA_SECONDS = 0.6

# A table for the user to fill in, with the numbers offered but no counts.
TEMPLATE: Columns = {"offered": [2, 2, 5, 5, 10, 10, 20, 20, 40, 40]} | {
    name: [value] * 10
    for name, value in (
        ("eaten", ""),
        ("eggs_laid", ""),
        ("duration_h", 24),
        ("predators", 1),
        ("area_cm2", 1),
        ("group", ""),
    )
}


def with_results(scene: Scene) -> Scene:
    """Return the scene with its analysis, or raise ValueError if nothing is fitted yet."""
    scene = scene._replace(work=progress.work(scene).state)
    analysis: Analysis = scene.work.analysis
    if not scene.data.get("results"):
        analysis.advance(EXTRA_SECONDS)
    if analysis.fit is None:
        raise ValueError("Nothing is fitted yet. Continue the fit, then download.")
    return scene


def numbers(scene: Scene, density: Floats | None) -> Columns:
    """Return the columns of the chosen table: the estimates, the curves or the trials."""
    scene = with_results(scene)
    analysis = scene.work.analysis
    if scene.settings["table"] == "trials":
        columns = trial_columns(analysis.trials)
    elif scene.settings["table"] == "curves" or density is not None:
        columns = _curves(scene.work, grid(analysis.trials) if density is None else density)
    else:
        columns = _estimates(scene.work)
    settings = {
        "origin": sources.describe(scene),
        "fitted_group": scene.work.group or "",
        "replaced": "yes" if analysis.trials.replaced else "no",
        "time_unit": analysis.trials.time_unit,
        "likelihood": analysis.fit.likelihood,
        "allows_for": " and ".join(analysis.options.extras),
        "resampled_model": analysis.model,
        "resamples": len(analysis.draws),
        "seed": analysis.seed,
    }
    rows = len(next(iter(columns.values())))
    return columns | {name: [value] * rows for name, value in settings.items()}


def _estimates(work: progress.Work) -> Columns:
    analysis, group = work.analysis, work.group or ""
    ranking = fitting.rank(analysis.fits)
    fits: list[Any] = [(group, analysis.fits[r.model], r.score, r.weight) for r in ranking.rows]
    if not work.source.can_rank:
        fits = [(group, fit, np.nan, np.nan) for fit in analysis.fits.values()]
    fits += [
        (g, fit, np.nan, np.nan) for g, fit in zip(analysis.groups, analysis.by_group, strict=False)
    ]
    rows = [
        {
            "model": fit.model,
            "group": name,
            "parameter": each.name,
            "estimate": each.value,
            "unit": work.source.unit(each.quantity),
            "se": fit.standard_errors.get(each.name, np.nan),
            "low": each.low,
            "high": each.high,
            "log_likelihood": fit.log_likelihood,
            "criterion": ranking.criterion,
            "score": score,
            "weight": weight,
            "dispersion": fit.dispersion,
            "notes": " ".join(fit.notes),
            "interval_se": each.se,
            "n": fit.arenas,
        }
        for name, fit, score, weight in fits
        for each in estimates(analysis, fit)
    ]
    return {column: [row[column] for row in rows] for column in rows[0]}


def _curves(work: progress.Work, density: Floats) -> Columns:
    """Return the fitted curves at each density.

    With a covariate there is a block of rows for each of its levels. Otherwise, with interference,
    there is one for each number of predators.
    """
    analysis = work.analysis
    has_levels = work.by or "interference" in analysis.options.extras
    found = levels(analysis.trials, work.by) if has_levels else []
    designs = [each.design for each in found] or [Design.of(analysis.trials)]
    blocks = [_curve_block(analysis, design, density) for design in designs]
    return {name: np.concatenate([block[name] for block in blocks]) for name in blocks[0]}


def _band(
    analysis: Analysis, fit: Fit | None, design: Design, density: Floats
) -> tuple[Floats, Floats]:
    draws = analysis.draws_of(fit)
    if fit is None or draws is None:
        return np.full(len(density), np.nan), np.full(len(density), np.nan)
    return design.band(fit, draws, density)


def _group_curves(analysis: Analysis, design: Design, density: Floats) -> Columns:
    columns: Columns = {}
    for i, (name, fit) in enumerate(zip(analysis.groups, analysis.by_group, strict=False), 1):
        low, high = _band(analysis, fit, design, density)
        own = {
            "": design.eaten(fit, density),
            "_low": low,
            "_high": high,
            "_name": [name] * len(density),
        }
        columns |= {f"group_{i}{ending}": values for ending, values in own.items()}
    return columns


def _curve_block(analysis: Analysis, design: Design, density: Floats) -> Columns:
    low, high = _band(analysis, analysis.fit, design, density)
    arena: dict[str, Any] = {
        "exposure": design.exposure,
        "area": design.area,
        "predators": design.predators,
    }
    for column, value in design.covariates.items():
        arena |= {"covariate": column, "covariate_value": value}
    return {
        "density": density,
        **{name: design.eaten(fit, density) for name, fit in analysis.fits.items()},
        "low": low,
        "high": high,
        **{name: np.full(len(density), value) for name, value in arena.items()},
        **_group_curves(analysis, design, density),
    }


def trial_columns(trials: Trials) -> Columns:
    """Return the trials, and after them their controls."""
    names = (
        "offered",
        "eaten",
        "se",
        "n",
        "eggs",
        "eggs_se",
        "predators",
        "area",
        "group",
        "individual",
    )

    def column(name: str) -> list[Any]:
        own, extra = getattr(trials, name), getattr(trials.controls, name, None)
        return [*own, *([""] * len(trials.controls or ()) if extra is None else extra)]

    columns = {name: column(name) for name in names if getattr(trials, name) is not None}
    columns[f"duration_{trials.time_unit}s"] = column("duration")
    parts = [trials, trials.controls] if trials.controls else [trials]
    for name in trials.covariates:
        values = np.concatenate([column_of(part, name) for part in parts])
        columns.setdefault(name, values.tolist())  # a covariate may also be the duration, say
    return columns
