"""The mean and the variance of the catch against density."""

from dataclasses import replace

import htpy as h
import numpy as np

from layouts.charts.chart import Axis, Chart, Mark, curve, round_values, spread
from layouts.charts.overlays import Overlay
from layouts.page import Columns, framewise
from layouts.pages.mites import (
    axis_note,
    batch,
    density_axis,
    export_densities,
    parameters,
    state_at,
)
from layouts.pages.variance.day import chosen_density
from layouts.settings.fields import Settings
from layouts.settings.form import Scene
from layouts.text import brief, number, percent, table
from model.arrays import Floats
from model.satiation.steady.approximations import FORMS
from model.satiation.steady.preview import preview_curves
from model.satiation.steady.solver import SteadyState

# A variance within this share of the mean is called about the same as the mean.
ALIKE = 0.05

# fmt: off
OVERLAYS = {
    "zero": Overlay(
        "Zero satiation", "zero_satiation", "muted", "dashdot", (r"F = v = g(0)\,x",),
        "With an always empty gut, captures are pure chance (Eqs. 6 and 15)."),
    "small": Overlay(
        "Small prey", "small_prey", "amber", "dash",
        (r"F = x\,g(\hat s) = a\hat s/w_p",
         r"v = F\left(\frac{a}{a - x\,w_p\,g\text{′}(\hat s)}\right)^2"),
        "Many small meals and no waste, so satiation stays near one level, *ŝ* (Eqs. 8 and 16)."),
    "metz": Overlay(
        "Full meals", "metz", "ink", "dot",
        (r"F = \frac{a}{\sqrt{a\pi/(2b\text{′}cx)} - \ln c}",
         r"v = \frac{2(1 - \pi/4)F^3}{a\,b\text{′}cx}"),
        "Prey are common, and each one fills the gut; *b*′ = −*g*′(*c*), which the paper calls "
        "*b* (Eqs. 9 and 17)."),
    "root": Overlay(
        "Square-root law", "square_root", "sky", "longdash",
        (r"F = \sqrt{2ab\text{′}cx/\pi}", r"v = (4/\pi - 1)\,F"),
        "Full meals with *c* = 1: there is no plateau (Eqs. 10 and 18)."),
}
# fmt: on


def _table_densities(settings: Settings) -> Floats:
    """Return the densities of the table: round values above 0, and the chosen density."""
    x = np.unique(np.array([*round_values(density_axis(settings)), settings["at"]], np.float64))
    return x[x > 0]


def numbers(scene: Scene, density: Floats | None) -> Columns:
    """Return the CSV's columns, at these densities or else at those of the graph and the table.

    "predation" is the mean catch per day, F, and "variance" is the long-run variance per day, v.
    "variance_with_differences" is v + (CV·F)², where CV is the coefficient of variation of the
    expected catch among trials (Metz's Eq. 22).
    """
    x = (
        export_densities(scene.settings, _table_densities(scene.settings))
        if density is None
        else density
    )
    state = state_at(scene, x, variance=True)
    columns = {
        "density": x,
        "predation": state.predation,
        "variance": state.variance,
        "variance_with_differences": state.variance + (scene.settings["cv"] * state.predation) ** 2,
        "satiation": state.satiation,
    }
    return columns | _overlays(scene, state)


def _overlays(scene: Scene, state: SteadyState) -> Columns:
    """Return the mean and the variance by each approximation that is switched on."""
    columns: Columns = {}
    for key in scene.settings["overlays"]:
        form = FORMS[key](parameters(scene.settings), state.density)
        columns[f"predation_{OVERLAYS[key].column}"] = form.predation
        columns[f"variance_{OVERLAYS[key].column}"] = form.variance
    return columns


def _numbers_by_frame(scene: Scene, x: Floats) -> Columns:
    """Return the columns of `numbers` that the graph draws, with a row for each frame of a drag."""
    state = preview_curves(*batch(scene, x), variance=True)
    differences = (scene.by_frame()["cv"] * state.predation) ** 2
    rows = [_overlays(one, state.row(i)) for i, one in enumerate(scene.frames())]
    return {name: np.array([row[name] for row in rows]) for name in rows[0]} | {
        "predation": state.predation,
        "variance_with_differences": state.variance + differences,
    }


def chart(scene: Scene) -> Chart:
    axis = density_axis(scene.settings)
    x = spread(axis)
    values = _numbers_by_frame(scene, x) if scene.along else numbers(scene, x)
    variance = curve("Variance", x, values["variance_with_differences"], "variance")
    marks = [
        curve("Mean (= Poisson variance)", x, values["predation"], "predation"),
        replace(variance, dash="longdash"),
    ]
    at = scene.by_frame()["at"] * np.ones(2)
    marks.append(Mark("line", "This density", at, [0, 1e9], "ghost", width=1, live=True, fit=False))
    for key in scene.settings["overlays"]:
        form = OVERLAYS[key]
        thin = form.mark(x, values[f"variance_{form.column}"])
        marks.append(form.mark(x, values[f"predation_{form.column}"]))
        marks.append(replace(thin, name=f"{form.name}, variance", width=1.1, legend=False))
    note = "Thin lines are variances. " if scene.settings["overlays"] else ""
    note += axis_note(scene.settings)
    return Chart(axis, Axis("Prey caught per day"), marks, note.strip())


@framewise
def sentence(scene: Scene) -> str:
    settings, values = scene.settings, numbers(scene, chosen_density(scene))
    mean, variance = values["predation"][0], values["variance_with_differences"][0]
    ratio, chance = variance / mean, "wholly random captures would give"
    against = (
        "less than" if ratio < 1 - ALIKE else "more than" if ratio > 1 + ALIKE else "about what"
    )
    if settings["cv"]:
        share = _share_text(1 - values["variance"][0] / variance)
        reason = f"Differences between trials make {share} of it; in all it is {against} {chance}."
    elif ratio < 1 - ALIKE:
        reason = (
            f"That is {_share_text(ratio)} of what {chance}, because each meal puts off the next."
        )
    elif ratio > 1 + ALIKE:  # possible only if the capture function rises before it falls
        reason = f"That is {against} {chance}, because a starved mite hunts better after a meal."
    else:
        reason = f"That is {against} {chance}."
    return (
        f"At {brief(settings['at'])} prey per cm² a predator catches **{number(mean)}** a day "
        f"on average, with a long-run variance of **{number(variance)}**. {reason}"
    )


def _share_text(share: float) -> str:
    """Return a share as a bold percentage, which is never rounded to 0% or to 100%."""
    if share < 0.01:
        return "under **1%**"
    return "over **99%**" if share > 0.99 else f"**{percent(share)}**"


def cautions(scene: Scene) -> list[h.Node]:
    is_capped = bool(scene.settings["overlays"]) and parameters(scene.settings).is_capped
    return [is_capped and "The approximations ignore this preset's cap on capture."]


def number_table(scene: Scene) -> h.Node:
    x = _table_densities(scene.settings)
    values = numbers(scene, x)
    mean, variance = values["predation"], values["variance"]
    columns = [mean, variance, variance / mean, values["variance_with_differences"]]
    return table(
        "The catch per day, in the long run",
        [
            "Prey per cm²",
            "Mean",
            "Variance from luck",
            "That over the mean",
            "Variance with differences",
        ],
        zip(map(brief, x), *columns, strict=True),
    )
