"""One run, drawn over time and on the phase plane."""

from functools import lru_cache, reduce

import numpy as np

from layouts.charts.chart import HEADROOM, Axis, Chart, Mark
from layouts.pages.dynamics import styles
from layouts.pages.dynamics.settings import start, systems
from layouts.pages.dynamics.styles import PREDATORS, PREY, RIVAL, RIVAL_NAME, dot, guide, line
from layouts.settings.form import Scene, once_per_scene
from layouts.text import number
from model.arrays import Floats
from model.populations.cycles import DRAFT, EXACT, long_run, long_runs
from model.populations.phases import at_phases
from model.populations.stepping import CEILING
from model.populations.system import System, Values
from model.populations.trajectory import Rows, Start, solve_trajectory

RUNAWAY = 30  # times the start or the balance: prey that nothing holds are drawn this far
ARROWS = (8, 6)  # across and upright
ASPECT = 1.7  # of the plot, roughly, so that an arrow's head is even
FEWEST_POINTS = 14  # to a cycle, for it to look smooth
_NEAR, _BEYOND = np.linspace(0.01, 1, 36) ** 2, np.arange(1, 13) / 12


@once_per_scene
def _paths(scene: Scene) -> list[Rows]:
    """Return the run, and the look-alike's if it is shown, for a plot with linear axes."""
    return [_path(scene, each, is_log=False) for each in systems(scene) if each]


def _path(scene: Scene, populations: System, *, is_log: bool) -> Rows:
    begin, days = start(scene.settings), scene.settings["days"]
    count, ceiling = round(200 + 0.3 * days), np.array([[CEILING]])
    if scene.settings["unlimited"] and not is_log:
        ends = long_runs(populations, begin, DRAFT if scene.along else EXACT)
        balance = np.nan_to_num(populations.balance.prey, posinf=0)
        is_runaway = [[end.fate in ("escape", "widen")] for end in ends]
        ceiling = np.where(is_runaway, RUNAWAY * np.maximum(begin[0], balance), CEILING)
    if not scene.along:
        return _outline(populations, begin, days, ceiling.item(), count)
    return _drawable(at_phases(populations, begin, days, ceiling, 3 * count, is_log=is_log))


@lru_cache(8)
def _outline(populations: System, begin: Start, days: float, ceiling: float, count: int) -> Rows:
    return _drawable(solve_trajectory(populations, begin, days, ceiling).outline(count))


def _progress(scene: Scene, rows: Rows) -> Floats | None:
    """Return the `Mark.progress` of a run, whose frames in a drag go on beyond the last day."""
    return rows.day / scene.settings["days"] if scene.along else None


def _drawable(rows: Rows) -> Rows:
    return Rows(rows.day, styles.drawable(rows.prey), styles.drawable(rows.predators))


def time_chart(scene: Scene) -> Chart:
    s, is_log = scene.settings, scene.settings["scale"] == "log"
    times = 1 if is_log else int(s["scale"])
    if is_log:
        own, *other = [_path(scene, each, is_log=True) for each in systems(scene) if each]
    else:
        own, *other = _paths(scene)

    def series(name: str, rows: Rows, values: Floats, colour: str, dash: str, by: int = 1) -> Mark:
        mark = line(f"{name} × {by}" if by > 1 else name, rows.day, by * values, colour, dash)
        value = "y" if by == 1 and not is_log else "customdata"
        mark.hover = f"{name}: %{{{value}:.3g}} on day %{{x:.0f}}", () if value == "y" else values
        mark.progress = _progress(scene, rows)
        return mark

    marks = [
        series("Prey", own, own.prey, PREY, "solid"),
        series("Predators", own, own.predators, PREDATORS, "dash", times),
        *(series("Prey of the look-alike", rows, rows.prey, RIVAL, "dot") for rows in other),
    ]
    marks[0].width, marks[0].pinned = 3, True
    if is_log:
        marks.append(styles.extinction((0, s["days"])))
    upright = styles.log_axis() if is_log else Axis("Animals per cm²")
    note = "" if scene.draft else _time_note(scene, own)
    return Chart(Axis("Days", limits=(0, s["days"])), upright, marks, note)


def _time_note(scene: Scene, rows: Rows) -> str:
    s = scene.settings
    if rows.day[-1] < 0.999 * s["days"]:
        return f"Drawn until day {number(rows.day[-1])}, as the prey run away."
    period = long_run(systems(scene)[0], start(s)).period
    is_crowded = 0 < period * len(rows.day) / s["days"] < FEWEST_POINTS
    return "Too many cycles to draw well: show fewer days." if is_crowded else ""


def phase_chart(scene: Scene) -> Chart:
    own, path_styles = systems(scene)[0], (("Path", "ink", "solid"), (RIVAL_NAME, RIVAL, "dot"))
    paths = []
    for rows, (name, colour, dash) in zip(_paths(scene), path_styles, strict=False):
        paths.append(line(name, rows.prey, rows.predators, colour, dash))
        paths[-1].hover = f"{name}: %{{x:.3g}} prey and %{{y:.3g}} predators", ()
        paths[-1].progress = _progress(scene, rows)
    paths[0].pinned = True
    dots = [
        dot("Balance", *own.steady, symbol="diamond"),
        dot("Start", *start(scene.settings), "accent", "circle-open", 11),
    ]
    widest, tallest = (_greatest([*paths, *dots], axis) for axis in "xy")
    x, level = _along_isocline(widest, own.capacity), np.minimum(own.balance.prey, styles.FAR)
    is_there = bool(np.all(level < styles.FAR))
    isoclines = [
        guide("Prey steady", x, own.holding(x), PREY, "solid"),
        guide(
            "Predators steady",
            level * np.ones(2),
            [0, styles.FAR],
            PREDATORS,
            "dash",
            legend=is_there,
        ),
    ]
    arrows = [] if scene.draft else [_arrows(own, HEADROOM * widest[0], HEADROOM * tallest[0])]
    marks = [*arrows, *isoclines, *paths, *dots]
    backdrop = (lambda across, upright: _arrows(own, across[1], upright[1])) if arrows else None
    return Chart(Axis("Prey per cm²"), Axis("Predators per cm²"), marks, backdrop=backdrop)


def _greatest(marks: list[Mark], axis: str) -> Floats:
    """Return the greatest coordinate that the axes make room for, as a column by frame."""
    tops = [getattr(mark, axis).max(axis=-1, keepdims=True) for mark in marks if mark.fit]
    return reduce(np.maximum, tops)


def _along_isocline(widest: Floats, capacity: Values) -> Floats:
    """Return densities that are close together on the plot, and go on far beyond it."""
    near, far = np.minimum(capacity, 1.5 * widest), np.minimum(capacity, 1000 * widest)
    return np.concatenate([near * _NEAR, near * (far / near) ** _BEYOND], axis=-1)


def _arrows(populations: System, width: float, height: float) -> Mark:
    """Return arrows of one length, as one line with gaps. Places on the plot are complex."""
    across, upright = np.meshgrid(*[(np.arange(count) + 0.5) / count for count in ARROWS])
    prey, predators = populations.change(width * across.ravel(), height * upright.ravel())
    heading = np.exp(1j * np.arctan2(predators / height, ASPECT * prey / width))
    outline = 0.036 * np.array([-1, 1, 0.35 + 0.4j, 1, 0.35 - 0.4j, np.nan])
    at = ((ASPECT * across + 1j * upright).reshape(-1, 1) + heading[:, None] * outline).ravel()
    x, y = width * at.real / ASPECT, height * at.imag
    return Mark("line", "", x, y, "ghost", width=1, opacity=0.6, passing=True, fit=False,
                legend=False)  # fmt: skip
