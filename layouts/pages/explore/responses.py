"""Predation and oviposition against density, with the approximations laid over them."""

from dataclasses import replace

import htpy as h
import numpy as np

from layouts.charts.chart import Axis, Chart, Mark, curve, round_values, spread
from layouts.charts.overlays import Overlay
from layouts.page import Columns
from layouts.pages.explore import observations, trial
from layouts.pages.mites import (
    axis_note,
    batch,
    density_axis,
    export_densities,
    parameters,
    state_at,
)
from layouts.settings.fields import Settings
from layouts.settings.form import Scene
from layouts.text import brief, percent, table
from model.arrays import Floats
from model.satiation.steady import approximations
from model.satiation.steady.preview import preview_curves
from model.satiation.steady.solver import SteadyState, wasted_share
from model.satiation.transient.trial import EXACT

TITLES = {"predation": "Prey killed per day", "oviposition": "Eggs laid per day"}


# fmt: off
OVERLAYS = {
    "zero": Overlay(
        "Zero satiation", "zero_satiation", "muted", "dashdot", (r"F = bcx,\quad R = 0",),
        "Holds only where prey are so scarce that her gut is always empty (Eq. 11)."),
    "small": Overlay(
        "Small prey", "small_prey", "amber", "dash",
        (r"w_p\,x\,g(\hat s) = a\hat s", r"F = x\,g(\hat s),\quad R = \omega(\hat s - \psi)"),
        "Holds when each prey is a small part of a gutful and none is wasted, so that satiation "
        "stays near one level, *ŝ*. For *z* = 0 it has the shape of Holling's disc equation "
        "(Eq. 13)."),
    "large": Overlay(
        "Large prey", "large_prey", "sky", "longdash",
        (r"(1 - \hat s)\,x\,g(\hat s) = a\hat s",
         r"F = x\,g(\hat s),\quad R = \omega(\hat s - \psi)"),
        "Holds roughly when every prey fills the gut. It ignores the swings of satiation, and in "
        "the paper's example overstates predation by 10 to 25% (Eq. A10)."),
    "metz": Overlay(
        "Metz's", "metz", "ink", "dot",
        (r"F = \frac{a}{\sqrt{a\pi/(2b\text{′}cx)} - \ln c}",
         r"R = \omega\left(\frac{F}{a}(1 - e^{-a/F}) - \psi\right)"),
        "Holds when prey are so common that she strikes just below *c* and fills up each time; "
        "*b*′ = *b*/(1 + *zc*), which Metz calls *b* (Eqs. 15 and 19)."),
    "mean": Overlay(
        "Eggs from mean satiation", "mean_satiation", "satiation", "sparse",
        (r"R = \omega(\bar s - \psi)",),
        "For eggs only. Exact if her satiation never falls below ψ (Eq. 8c)."),
}
# fmt: on


def approximate(scene: Scene, state: SteadyState, response: str) -> dict[str, Floats]:
    """Return the rate of `response` per day by each approximation that is switched on.

    The result is keyed as OVERLAYS is, and has a value at each density of `state`. The
    approximation "mean" applies only to oviposition.
    """
    p, values = parameters(scene.settings), {}
    for key in scene.settings["overlays"]:
        form = state if key == "mean" else approximations.FORMS[key](p, state.density)
        if response == "oviposition":
            values[key] = approximations.oviposition(p, form.satiation)
        elif key != "mean":
            values[key] = form.predation
    return values


def response_chart(response: str, scene: Scene) -> Chart:
    """Draw "predation" or "oviposition" against density, with any trial, overlays and data."""
    axis = density_axis(scene.settings)
    x = spread(axis)
    if scene.along:
        state = preview_curves(*batch(scene, x))
        overlays = _approximate_frames(scene, state, response)
    else:
        state = state_at(scene, x)
        overlays = approximate(scene, state, response)
    marks = [curve("Model", x, getattr(state, response), response)]
    if in_trial := trial.curves(scene):
        density, rates = in_trial
        steady = replace(marks[0], name="Steady state", width=2, dash="dash", pinned=False)
        marks = [steady, curve("In the trial", density, getattr(rates, response), "variance")]
        marks[1].is_approximate = trial.is_approximate(scene)
    marks += [OVERLAYS[key].mark(x, y) for key, y in overlays.items()]
    if not scene.is_preview:
        marks += observations.marks(scene, response, axis)
    note = axis_note(scene.settings) if response == "predation" else ""
    return Chart(axis, Axis(TITLES[response]), marks, note, observations.credit(scene, response))


def _approximate_frames(scene: Scene, states: SteadyState, response: str) -> dict[str, Floats]:
    """Return what `approximate` does, but with a row for each frame of a drag."""
    if not scene.settings["overlays"]:
        return {}
    rows = [approximate(one, states.row(i), response) for i, one in enumerate(scene.frames())]
    return {key: np.array([row[key] for row in rows]) for key in rows[0]}


def _with_overlays(scene: Scene, keys: tuple[str, ...]) -> Scene:
    return scene._replace(settings=scene.settings | {"overlays": keys})


def error_chart(response: str, scene: Scene) -> Chart:
    """Draw the relative errors of the ticked approximations, or of all if none is ticked."""
    axis = density_axis(scene.settings)
    x = spread(axis)
    state = state_at(scene, x)
    full = getattr(state, response)
    # A relative error means little where the full model's rate is almost 0.
    full = np.where(full > 1e-4 * full.max(), full, np.nan)
    shown = _with_overlays(scene, scene.settings["overlays"] or tuple(OVERLAYS))
    marks = [Mark("line", "Full model", x, 0 * x, response)] + [
        OVERLAYS[key].mark(x, y / full - 1)
        for key, y in approximate(shown, state, response).items()
    ]
    errors = Axis("Error against the full model", limits=(-1.05, 1.05), percent=True)
    return Chart(axis, errors, marks)


def error_table(scene: Scene) -> h.Node:
    """Return a table of every approximation's relative error at the low and the high density."""
    x = np.array([scene.settings["low"], scene.settings["high"]], dtype=np.float64)
    everything = _with_overlays(scene, tuple(OVERLAYS))
    state = state_at(scene, x)
    rows: dict[str, list[str]] = {key: [] for key in OVERLAYS}
    for response in TITLES:
        full, values = getattr(state, response), approximate(everything, state, response)
        for key, row in rows.items():
            errors = values.get(key, np.nan) / np.where(full > 1e-9, full, np.nan) - 1
            row += [f"{e:+,.1%}".replace("-", "−") if e == e else "–" for e in errors]
    header = [f"{name.title()} at {brief(density)}" for name in TITLES for density in x]
    return table(
        "Each approximation's error against the full model",
        ["Approximation", *header],
        [[OVERLAYS[key].name, *row] for key, row in rows.items()],
    )


def _table_densities(settings: Settings) -> Floats:
    """Return the densities of the table: round values along the axis, and those of the bars."""
    densities = [*round_values(density_axis(settings)), settings["low"], settings["high"]]
    return np.unique(np.array(densities, dtype=np.float64))


def numbers(scene: Scene, density: Floats | None) -> Columns:
    """Return the CSV's columns, at these densities or else at those of the graph and the table."""
    x = (
        export_densities(scene.settings, _table_densities(scene.settings))
        if density is None
        else density
    )
    state = state_at(scene, x, variance=True)
    columns = {name: getattr(state, name) for name in (*TITLES, "satiation", "variance")}
    columns["wasted_share"] = wasted_share(parameters(scene.settings), state)
    for response in TITLES:
        for key, values in approximate(scene, state, response).items():
            columns[f"{response}_{OVERLAYS[key].column}"] = values
    if trial_design := trial.design(scene):
        accuracy = trial.accuracy_at(scene, trial_design, x)
        for name, rates in trial.rates(scene, trial_design, x, accuracy)._asdict().items():
            columns[f"trial_{name}"] = rates
        columns["trial_accuracy"] = np.full(len(x), "exact" if accuracy is EXACT else "approximate")
    return {"density": x} | columns


def number_table(scene: Scene) -> h.Node:
    settings = scene.settings
    x = _table_densities(settings)
    state = state_at(scene, x)
    wasted = wasted_share(parameters(settings), state)
    trial_design = trial.design(scene)
    in_trial = trial_design and table(
        "The model's averages, in the trial",
        ["Prey per cm² at first", "Prey killed", *TITLES.values()],
        [
            [brief(density), round(killed * hours / 24, 6), round(killed, 6), round(eggs, 6)]
            for density, hours, killed, eggs in np.array(
                [x, trial_design.at(x)[0], *trial.rates(scene, trial_design, x)]
            ).T.tolist()
        ],
    )
    steady = table(
        "The model's averages, in the long run",
        ["Prey per cm²", *TITLES.values(), "Gut fullness", "Share of prey food wasted"],
        zip(
            map(brief, x),
            state.predation.tolist(),
            state.oviposition.tolist(),
            map(percent, state.satiation),
            map(percent, wasted),
            strict=True,
        ),
    )
    return [in_trial, steady] if in_trial else steady
