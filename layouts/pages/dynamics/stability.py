"""The two graphs that explain why the populations cycle.

One is the bifurcation diagram, which shows the long-run peaks and troughs at each carrying
capacity. The other shows the functional response and its slope at the equilibrium. Densities and
capacities are per cm².
"""

import math
from dataclasses import replace
from functools import lru_cache

import numpy as np

from layouts.charts.chart import Axis, Chart, Mark, band, spread
from layouts.pages.dynamics import styles
from layouts.pages.dynamics.settings import CAPACITY, EXTINCT, fitted_at, start, systems
from layouts.pages.dynamics.styles import (
    LOOKALIKE_COLOUR,
    LOOKALIKE_NAME,
    PREDATORS,
    PREY,
    dot,
    guide,
    line,
)
from layouts.settings.fields import Settings
from layouts.settings.form import Scene
from layouts.text import brief, number
from model.arrays import Floats
from model.populations.cycles import log_extremes, rough_log_extremes
from model.populations.poincare import Search
from model.populations.system import System

CAPACITY_LIMITS = (CAPACITY.low, CAPACITY.high)
# The highest capacity that is solved. One line draws the peaks and then turns back to draw the
# troughs, so the turn is put outside the plot.
HIGHEST_CAPACITY = 1.2 * CAPACITY.high
# The number of capacities up to and including the onset of cycles, and the number above it.
STEADY_COUNT, CYCLING_COUNT = 12, 20
SEARCH = Search(tolerance=3e-7, stride=1.4, last_step=3e-4)
# A trough whose natural logarithm is below this lies off the plot, so it need not be accurate.
LOG_FLOOR = math.log(EXTINCT / 100)
# Where the capacities lie below and above the onset of cycles, from 0 to 1 on a logarithmic scale.
_STEADY_SPACING = np.linspace(0, 1, STEADY_COUNT - 1) ** 3
_CYCLING_SPACING = np.linspace(0, 1, CYCLING_COUNT + 1)[1:] ** 2.5
_CAPACITY_TICKS = {10.0**power: brief(10.0**power) for power in range(-2, 3)}
_DENSITIES = np.append(0, np.geomspace(1e-4, 1e4, 120))

# The capacities, and four rows of densities at those capacities: the prey's troughs, the prey's
# peaks, the predators' troughs and the predators' peaks. During a drag the capacities and each of
# the four may have a row for each frame.
Branches = tuple[Floats, Floats]


def _branches(populations: System) -> Branches:
    """Return the long-run troughs and peaks over the whole range of capacities.

    The system's own capacity plays no part, so it is set to a fixed value that lets the result be
    cached. If several systems remain, as in the frames of a drag, only a few cycles of each are
    solved and the rest are interpolated.
    """
    populations = replace(populations, capacity=1.0)
    if len(populations.rates) > 1:
        capacities = _capacities(populations)
        return capacities, np.exp(
            rough_log_extremes(populations, capacities, STEADY_COUNT, LOG_FLOOR)
        )
    return _exact_branches(populations)


@lru_cache(32)
def _exact_branches(populations: System) -> Branches:
    """Return the branches of a single system, solving for the long run at every capacity."""
    capacities = _capacities(populations)
    return capacities[0], np.exp(log_extremes(populations, capacities, SEARCH, LOG_FLOOR)[:4, 0])


def _capacities(populations: System) -> Floats:
    """Return the capacities at which to solve, in a rising row for each system.

    The diagram has two corners. Predators can persist once the capacity exceeds the prey's
    equilibrium density (a transcritical bifurcation), and cycles begin at a higher capacity (a Hopf
    bifurcation). The capacities are closest together just above each of these.
    """
    balance = populations.balance
    persistence, onset = (
        np.reshape(x, (-1, 1)).clip(CAPACITY_LIMITS[0], HIGHEST_CAPACITY)
        for x in (balance.prey, balance.cycling_capacity)
    )
    steady = persistence * (onset / persistence) ** _STEADY_SPACING
    cycling = onset * (HIGHEST_CAPACITY / onset) ** _CYCLING_SPACING
    return np.hstack([0 * onset + CAPACITY_LIMITS[0], steady[:, :-1], onset, cycling])


def _bifurcation_line(
    name: str, scene: Scene, branches: Branches, row: int, colour: str, dash: str
) -> Mark:
    """Return one population's branches of the bifurcation diagram as a single line.

    The line follows the equilibrium up to the onset of cycles, goes on along the peaks, and returns
    along the troughs. `row` is the population's row of troughs in `branches`: 0 for the prey and 2
    for the predators.
    """
    (capacities, rows), back = branches, slice(None, STEADY_COUNT - 2, -1)
    x = np.concatenate([capacities, capacities[..., back]], axis=-1)
    y = np.concatenate([rows[row + 1], rows[row][..., back]], axis=-1)
    mark = line(name, x, styles.drawable(y), colour, dash)
    # Troughs soon fall below any plot, and the axes should not follow them there.
    mark.fit = bool(y.min() > EXTINCT)
    if not scene.is_preview:
        template = f"{name}: %{{customdata[0]:.3g}} at a capacity of %{{customdata[1]:.3g}}"
        mark.hover = template, np.column_stack([mark.y, x])
    return mark


def capacity_chart(scene: Scene) -> Chart:
    """Draw the bifurcation diagram, with the onset of cycles and the present capacity marked."""
    main, lookalike = systems(scene)
    branches, (prey, _, _, onset) = _branches(main), main.balance
    troughs, peaks = styles.drawable(branches[1][:2, ..., STEADY_COUNT - 1 :])
    prey_range = band(
        "Swing", branches[0][..., STEADY_COUNT - 1 :], troughs, peaks, PREY, live=True
    )
    prey_range.legend = prey_range.fit = False
    marks = [
        prey_range,
        _bifurcation_line("Prey", scene, branches, 0, PREY, "solid"),
        _bifurcation_line("Predators", scene, branches, 2, PREDATORS, "dash"),
    ]
    marks[1].width, marks[1].pinned = 3, True
    if lookalike:
        marks.append(
            _bifurcation_line(
                "Prey of the look-alike", scene, _branches(lookalike), 0, LOOKALIKE_COLOUR, "dot"
            )
        )
    is_on_plot = (CAPACITY_LIMITS[0] <= onset) & (onset <= CAPACITY_LIMITS[1])
    onset_point = dot("Cycles begin", np.where(is_on_plot, onset, math.inf), prey)
    if not scene.is_preview:
        onset_point.labels = [f"Cycles begin at a capacity of {number(onset)}"]
    is_limited = not scene.settings["unlimited"]
    full_height = [1 / styles.OFF_PLOT, styles.OFF_PLOT]
    capacity = main.capacity * np.ones(2)
    marks += [
        onset_point,
        guide("This capacity", capacity, full_height, "ink", "dashdot", width=1, legend=is_limited),
    ]
    axis = Axis("Capacity (prey per cm², log scale)", "log", CAPACITY_LIMITS, ticks=_CAPACITY_TICKS)
    note = "" if is_limited else "As if food were limited: this run has no capacity."
    return Chart(axis, styles.log_axis(), [*marks, styles.extinction(CAPACITY_LIMITS)], note)


def _fitted_range(settings: Settings, top: float) -> Mark:
    """Shade the range of densities at which the look-alike is fitted.

    `top` is the highest rate on the plot, and the shading reaches far above it.
    """
    ends = np.array(fitted_at(settings))[[0, -1]]
    name = f"Fitted at {brief(ends[0])} to {brief(ends[1])}"
    shading = band(name, ends, np.zeros(2), np.full(2, 100 * top), LOOKALIKE_COLOUR)
    return replace(shading, fit=False, opacity=0.1)


def response_chart(scene: Scene) -> Chart:
    """Draw the kills per predator per day against prey density, with the equilibrium marked.

    The tangent at the equilibrium N* is F(N*)·(1 + ε·(N/N* − 1)), where ε is the elasticity of the
    functional response F there.
    """
    s, (main, lookalike) = scene.settings, systems(scene)
    prey, kills, elasticity, _ = main.balance
    has_balance = not scene.is_preview and math.isfinite(prey)
    if lookalike:  # use the explorer's square-root axis, over the densities of the look-alike's fit
        x_max = 1.15 * fitted_at(s)[-1]
        x_axis = Axis("Prey per cm² (√ scale)", "sqrt", (0, x_max))
        x = spread(x_axis)
    else:
        x_max = 3 * (prey if has_balance else start(s)[0])
        x_axis, x = Axis("Prey per cm²", least=(0, x_max)), _DENSITIES
    top = float(main.response.kills(np.array([x_max])).max())
    marks = [
        line(
            "Kills",
            x,
            main.response.kills(x),
            "predation",
            width=3,
            pinned=True,
            fit=False,
            legend=False,
        )
    ]
    if lookalike:
        lookalike_line = guide(
            LOOKALIKE_NAME, x, lookalike.response.kills(x), LOOKALIKE_COLOUR, "dot"
        )
        marks = [_fitted_range(s, top), replace(marks[0], legend=True, fit=True), lookalike_line]
    relative_prey = np.linspace(0.25, 2.5, 10)
    tangent = kills * (1 + elasticity * (relative_prey - 1))
    marks += [
        guide("Slope", prey * relative_prey, tangent, "ink", "dash", legend=has_balance),
        dot("Balance", prey, kills, symbol="diamond"),
    ]
    note = (
        f"At the balance, 1% more prey means {elasticity:.2f}% more kills." if has_balance else ""
    )
    return Chart(x_axis, Axis("Kills per day", least=(0, top)), marks, note)
