"""Why they cycle: the long run at each capacity, and the functional response at the balance."""

import math
from dataclasses import replace
from functools import lru_cache

import numpy as np

from layouts.charts.chart import Axis, Chart, Mark, band, spread
from layouts.pages.dynamics import styles
from layouts.pages.dynamics.settings import CAPACITY, EXTINCT, fitted_at, start, systems
from layouts.pages.dynamics.styles import PREDATORS, PREY, RIVAL, RIVAL_NAME, dot, guide, line
from layouts.settings.fields import Settings
from layouts.settings.form import Scene
from layouts.text import brief, number
from model.arrays import Floats
from model.populations.cycles import Search, log_extremes, rough_log_extremes
from model.populations.system import System

ENDS = (CAPACITY.low, CAPACITY.high)
BEYOND = 1.2 * CAPACITY.high  # where the peaks' line turns back as the troughs', off the plot
STEADY, CYCLING = 12, 20  # capacities on either side of the one where cycles begin
SEARCH = Search(tolerance=3e-7, stride=1.4)
FLOOR = math.log(EXTINCT / 100)  # a trough below this is off the plot
_STEADY = np.linspace(0, 1, STEADY - 1) ** 3
_CYCLING = np.linspace(0, 1, CYCLING + 1)[1:] ** 2.5
_DECADES = {10.0**power: brief(10.0**power) for power in range(-2, 3)}
_DENSITIES = np.append(0, np.geomspace(1e-4, 1e4, 120))

Branches = tuple[Floats, Floats]  # capacities, and the troughs and peaks of prey and of predators


def _branches(populations: System) -> Branches:
    """Return the long run at capacities that are closest together just after each corner."""
    populations = replace(populations, capacity=1.0)
    if len(populations.rates) > 1:
        capacities = _capacities(populations)
        return capacities, np.exp(rough_log_extremes(populations, capacities, STEADY, FLOOR))
    return _exact_branches(populations)


@lru_cache(32)
def _exact_branches(populations: System) -> Branches:
    capacities = _capacities(populations)
    return capacities[0], np.exp(log_extremes(populations, capacities, SEARCH, FLOOR)[:4, 0])


def _capacities(populations: System) -> Floats:
    balance = populations.balance
    corner, onset = (
        np.reshape(x, (-1, 1)).clip(ENDS[0], BEYOND)
        for x in (balance.prey, balance.cycling_capacity)
    )
    steady, cycling = corner * (onset / corner) ** _STEADY, onset * (BEYOND / onset) ** _CYCLING
    return np.hstack([0 * onset + ENDS[0], steady[:, :-1], onset, cycling])


def _fork(name: str, scene: Scene, branches: Branches, row: int, colour: str, dash: str) -> Mark:
    """Return one line: along the balance, out along the peaks, and back along the troughs."""
    (capacities, rows), back = branches, slice(None, STEADY - 2, -1)
    x = np.concatenate([capacities, capacities[..., back]], axis=-1)
    y = np.concatenate([rows[row + 1], rows[row][..., back]], axis=-1)
    mark = line(name, x, styles.drawable(y), colour, dash)
    mark.fit = bool(y.min() > EXTINCT)  # troughs soon run off any plot
    if not scene.draft:
        template = f"{name}: %{{customdata[0]:.3g}} at a capacity of %{{customdata[1]:.3g}}"
        mark.hover = template, np.column_stack([mark.y, x])
    return mark


def capacity_chart(scene: Scene) -> Chart:
    own, other = systems(scene)
    branches, (prey, _, _, onset) = _branches(own), own.balance
    troughs, peaks = styles.drawable(branches[1][:2, ..., STEADY - 1 :])
    swing = band("Swing", branches[0][..., STEADY - 1 :], troughs, peaks, PREY, live=True)
    swing.legend = swing.fit = False
    marks = [
        swing,
        _fork("Prey", scene, branches, 0, PREY, "solid"),
        _fork("Predators", scene, branches, 2, PREDATORS, "dash"),
    ]
    marks[1].width, marks[1].pinned = 3, True
    if other:
        marks.append(_fork("Prey of the look-alike", scene, _branches(other), 0, RIVAL, "dot"))
    is_on_plot = (ENDS[0] <= onset) & (onset <= ENDS[1])
    begins = dot("Cycles begin", np.where(is_on_plot, onset, math.inf), prey)
    if not scene.draft:
        begins.labels = [f"Cycles begin at a capacity of {number(onset)}"]
    is_limited, upright = not scene.settings["unlimited"], [1 / styles.FAR, styles.FAR]
    now = own.capacity * np.ones(2)
    marks += [
        begins,
        guide("This capacity", now, upright, "ink", "dashdot", width=1, legend=is_limited),
    ]
    axis = Axis("Capacity (prey per cm², log scale)", "log", ENDS, ticks=_DECADES)
    note = "" if is_limited else "As if food were limited: this run has no capacity."
    return Chart(axis, styles.log_axis(), [*marks, styles.extinction(ENDS)], note)


def _fitted_range(settings: Settings, top: float) -> Mark:
    """Shade the densities of the look-alike's fit, to well above a plot that reaches `top`."""
    ends = np.array(fitted_at(settings))[[0, -1]]
    name = f"Fitted at {brief(ends[0])} to {brief(ends[1])}"
    shading = band(name, ends, np.zeros(2), np.full(2, 100 * top), RIVAL)
    return replace(shading, fit=False, opacity=0.1)


def response_chart(scene: Scene) -> Chart:
    s, (own, other) = scene.settings, systems(scene)
    prey, kills, elasticity, _ = own.balance
    has_balance = not scene.draft and math.isfinite(prey)
    if other:  # as the explorer shows it, over the densities of the fit
        reach = 1.15 * fitted_at(s)[-1]
        across = Axis("Prey per cm² (√ scale)", "sqrt", (0, reach))
        x = spread(across)
    else:
        reach = 3 * (prey if has_balance else start(s)[0])
        across, x = Axis("Prey per cm²", least=(0, reach)), _DENSITIES
    top = float(own.response.kills(np.array([reach])).max())
    marks = [
        line(
            "Kills",
            x,
            own.response.kills(x),
            "predation",
            width=3,
            pinned=True,
            fit=False,
            legend=False,
        )
    ]
    if other:
        lookalike = guide(RIVAL_NAME, x, other.response.kills(x), RIVAL, "dot")
        marks = [_fitted_range(s, top), replace(marks[0], legend=True, fit=True), lookalike]
    near = np.linspace(0.25, 2.5, 10)
    tangent = kills * (1 + elasticity * (near - 1))
    marks += [
        guide("Slope", prey * near, tangent, "ink", "dash", legend=has_balance),
        dot("Balance", prey, kills, symbol="diamond"),
    ]
    note = (
        f"At the balance, 1% more prey means {elasticity:.2f}% more kills." if has_balance else ""
    )
    return Chart(across, Axis("Kills per day", least=(0, top)), marks, note)
