"""The trajectory from one starting point, drawn over time and on the phase plane."""

from functools import lru_cache, reduce

import numpy as np

from layouts.charts.chart import HEADROOM, Axis, Chart, Mark
from layouts.pages.dynamics import styles
from layouts.pages.dynamics.settings import start, systems
from layouts.pages.dynamics.styles import (
    LOOKALIKE_COLOUR,
    LOOKALIKE_NAME,
    PREDATORS,
    PREY,
    dot,
    guide,
    line,
)
from layouts.settings.form import Scene, once_per_scene
from layouts.text import number
from model.arrays import Floats
from model.populations.cycles import EXACT, PREVIEW, long_run, long_runs
from model.populations.phases import at_phases
from model.populations.stepping import CEILING
from model.populations.system import System, Values
from model.populations.trajectory import Rows, Start, solve_trajectory

# Prey that grow without limit are drawn up to this multiple of their starting density or of their
# equilibrium density, whichever is greater.
RUNAWAY_FACTOR = 30
# The number of columns and of rows of arrows on the phase plane.
ARROW_GRID = (8, 6)
# The plot's approximate width divided by its height, which is needed to draw symmetrical
# arrowheads.
ASPECT = 1.7
# A cycle needs at least this many points to appear smooth.
FEWEST_POINTS = 14
# The spacing of the points of the prey's isocline, on the plot and beyond it.
_NEAR, _BEYOND = np.linspace(0.01, 1, 36) ** 2, np.arange(1, 13) / 12


@once_per_scene
def _trajectories(scene: Scene) -> list[Rows]:
    """Return the trajectory, and the look-alike's if that is shown, for a plot with linear axes."""
    return [_trajectory(scene, each, is_log=False) for each in systems(scene) if each]


def _trajectory(scene: Scene, populations: System, *, is_log: bool) -> Rows:
    """Return the points to draw of one system's trajectory, with a row for each frame of a drag.

    `is_log` says whether the plot has a logarithmic axis of density. On a linear axis, prey that
    grow without limit would flatten everything else, so their trajectory is cut off at a ceiling.
    """
    begin, days = start(scene.settings), scene.settings["days"]
    count, ceiling = round(200 + 0.3 * days), np.array([[CEILING]])
    if scene.settings["unlimited"] and not is_log:
        long_terms = long_runs(populations, begin, PREVIEW if scene.along else EXACT)
        balance = np.nan_to_num(populations.balance.prey, posinf=0)
        is_runaway = [[long_term.outcome in ("escape", "widen")] for long_term in long_terms]
        ceiling = np.where(is_runaway, RUNAWAY_FACTOR * np.maximum(begin[0], balance), CEILING)
    if not scene.along:
        return _cached_trajectory(populations, begin, days, ceiling.item(), count)
    return _drawable(at_phases(populations, begin, days, ceiling, 3 * count, is_log=is_log))


@lru_cache(8)
def _cached_trajectory(
    populations: System, begin: Start, days: float, ceiling: float, count: int
) -> Rows:
    """Return `count` points of one trajectory, closest together where it changes fastest."""
    return _drawable(solve_trajectory(populations, begin, days, ceiling).outline(count))


def _progress(scene: Scene, rows: Rows) -> Floats | None:
    """Return each point's day as a share of the days shown, or None outside a drag.

    The trajectories in the frames of a drag go on beyond the last day. The browser uses this, as
    `Mark.progress`, to find where each line should end.
    """
    return rows.day / scene.settings["days"] if scene.along else None


def _drawable(rows: Rows) -> Rows:
    return Rows(rows.day, styles.drawable(rows.prey), styles.drawable(rows.predators))


def time_chart(scene: Scene) -> Chart:
    """Draw both populations against time. The predators may be magnified to make them visible."""
    s, is_log = scene.settings, scene.settings["scale"] == "log"
    magnification = 1 if is_log else int(s["scale"])
    if is_log:
        main, *lookalikes = [
            _trajectory(scene, each, is_log=True) for each in systems(scene) if each
        ]
    else:
        main, *lookalikes = _trajectories(scene)

    def series(
        name: str, rows: Rows, values: Floats, colour: str, dash: str, factor: int = 1
    ) -> Mark:
        mark = line(
            f"{name} × {factor}" if factor > 1 else name, rows.day, factor * values, colour, dash
        )
        value = "y" if factor == 1 and not is_log else "customdata"
        mark.hover = f"{name}: %{{{value}:.3g}} on day %{{x:.0f}}", () if value == "y" else values
        mark.progress = _progress(scene, rows)
        return mark

    marks = [
        series("Prey", main, main.prey, PREY, "solid"),
        series("Predators", main, main.predators, PREDATORS, "dash", magnification),
        *(
            series("Prey of the look-alike", rows, rows.prey, LOOKALIKE_COLOUR, "dot")
            for rows in lookalikes
        ),
    ]
    marks[0].width, marks[0].pinned = 3, True
    if is_log:
        marks.append(styles.extinction((0, s["days"])))
    y_axis = styles.log_axis() if is_log else Axis("Animals per cm²")
    note = "" if scene.is_preview else _time_note(scene, main)
    return Chart(Axis("Days", limits=(0, s["days"])), y_axis, marks, note)


def _time_note(scene: Scene, rows: Rows) -> str:
    """Return a note if the trajectory is cut off early, or has too many cycles to draw smoothly."""
    s = scene.settings
    if rows.day[-1] < 0.999 * s["days"]:
        return f"Drawn until day {number(rows.day[-1])}, as the prey run away."
    period = long_run(systems(scene)[0], start(s)).period
    is_crowded = 0 < period * len(rows.day) / s["days"] < FEWEST_POINTS
    return "Too many cycles to draw well: show fewer days." if is_crowded else ""


def phase_chart(scene: Scene) -> Chart:
    """Draw predators against prey, with the isoclines, the equilibrium and the direction field."""
    main = systems(scene)[0]
    path_styles = (("Path", "ink", "solid"), (LOOKALIKE_NAME, LOOKALIKE_COLOUR, "dot"))
    paths = []
    for rows, (name, colour, dash) in zip(_trajectories(scene), path_styles, strict=False):
        paths.append(line(name, rows.prey, rows.predators, colour, dash))
        paths[-1].hover = f"{name}: %{{x:.3g}} prey and %{{y:.3g}} predators", ()
        paths[-1].progress = _progress(scene, rows)
    paths[0].pinned = True
    dots = [
        dot("Balance", *main.steady, symbol="diamond"),
        dot("Start", *start(scene.settings), "accent", "circle-open", 11),
    ]
    most_prey, most_predators = (_greatest([*paths, *dots], axis) for axis in "xy")
    x = _isocline_densities(most_prey, main.capacity)
    balance_prey = np.minimum(main.balance.prey, styles.OFF_PLOT)
    has_balance = bool(np.all(balance_prey < styles.OFF_PLOT))
    isoclines = [
        guide("Prey steady", x, main.prey_isocline(x), PREY, "solid"),
        guide(
            "Predators steady",
            balance_prey * np.ones(2),
            [0, styles.OFF_PLOT],
            PREDATORS,
            "dash",
            legend=has_balance,
        ),
    ]
    arrows = (
        []
        if scene.is_preview
        else [_direction_field(main, HEADROOM * most_prey[0], HEADROOM * most_predators[0])]
    )
    marks = [*arrows, *isoclines, *paths, *dots]
    backdrop = (
        (lambda x_range, y_range: _direction_field(main, x_range[1], y_range[1]))
        if arrows
        else None
    )
    return Chart(Axis("Prey per cm²"), Axis("Predators per cm²"), marks, backdrop=backdrop)


def _greatest(marks: list[Mark], axis: str) -> Floats:
    """Return the greatest "x" or "y" of the marks that set the ranges of the axes.

    During a drag the result is a column, with a value for each frame.
    """
    tops = [getattr(mark, axis).max(axis=-1, keepdims=True) for mark in marks if mark.fit]
    return reduce(np.maximum, tops)


def _isocline_densities(most_prey: Floats, capacity: Values) -> Floats:
    """Return the prey densities at which to draw the prey's isocline.

    They are close together up to 1.5 times the highest density on the plot, `most_prey`, and go on
    geometrically to 1000 times that density. None exceeds the capacity.
    """
    near, far = np.minimum(capacity, 1.5 * most_prey), np.minimum(capacity, 1000 * most_prey)
    return np.concatenate([near * _NEAR, near * (far / near) ** _BEYOND], axis=-1)


def _direction_field(populations: System, width: float, height: float) -> Mark:
    """Return the direction field: a grid of arrows of equal length, as one line with gaps.

    `width` and `height` are the densities of prey and of predators that the plot spans. Each arrow
    points along (dN/dt, dP/dt) as it appears on the screen. Positions on the screen are held as
    complex numbers, so that multiplying an arrow's outline by its heading rotates it.
    """
    grid_x, grid_y = np.meshgrid(*[(np.arange(count) + 0.5) / count for count in ARROW_GRID])
    prey_change, predator_change = populations.change(
        width * grid_x.ravel(), height * grid_y.ravel()
    )
    heading = np.exp(1j * np.arctan2(predator_change / height, ASPECT * prey_change / width))
    outline = 0.036 * np.array([-1, 1, 0.35 + 0.4j, 1, 0.35 - 0.4j, np.nan])
    vertices = ((ASPECT * grid_x + 1j * grid_y).reshape(-1, 1) + heading[:, None] * outline).ravel()
    x, y = width * vertices.real / ASPECT, height * vertices.imag
    return Mark("line", "", x, y, "ghost", width=1, opacity=0.6, fades=True, fit=False,
                legend=False)  # fmt: skip
