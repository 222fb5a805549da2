"""Find the maximum of a likelihood, with no starting values and a bounded amount of work."""

import numpy as np

from model.arrays import Floats
from model.curves.compiled import EXPOSURE, LOG_RATE, SHAPE, SLOTS, TIME
from model.fitting.likelihood import NORMAL, losses
from model.fitting.scoring import fisher_scoring
from model.fitting.surface import Surface

TOLERANCE = 1e-9  # in log-likelihood
COARSE_CELLS, MEDIUM_CELLS = 200, 2000  # the sizes of the two samples of cells
FINAL_WORK = 2_400_000  # the evaluations of the curve that the search on all cells may use
MORTALITY_WORK = 3  # how many of those an evaluation with depletion and mortality counts as
FEWEST_STEPS, MOST_STEPS = 2, 200
# The logarithm of a scaled attack rate so high that almost only the time per prey limits feeding.
HIGH_LOG_RATE = 7.0


def maximise(
    surface: Surface, hint: Floats | None = None, effort: float = 1
) -> tuple[Floats, bool]:
    """Return the point of maximum likelihood, and whether the search converged.

    This is a multi-start search. The best points of a grid, and any `hint`, are refined by Fisher
    scoring on a small sample of the cells. The best result is refined on a larger sample, and only
    then on all cells. `effort` scales the number of steps that this last search may take. If the
    likelihood has a variance to estimate, the surface is left weighted by that estimate.
    """
    coarse_cells = _sample(surface.cells, COARSE_CELLS)
    starts = np.vstack([*_starts(surface, coarse_cells), *([] if hint is None else [hint])])
    points = np.vstack([starts, *_high_rate_starts(surface, coarse_cells)])
    for point in points:
        fisher_scoring(surface.specification, point, surface.limits, coarse_cells, 40, TOLERANCE)
    # The small sample may miss the few rows where prey were eaten, so the unrefined starts remain
    # candidates.
    medium_cells = _sample(surface.cells, MEDIUM_CELLS)
    points = np.vstack([starts, points])
    found = losses(surface.specification, points, medium_cells)
    found[2 * len(starts) :] += 1e-6  # a tie goes to the lower attack rate
    point = points[np.argmin(found)].copy()
    if medium_cells.shape != surface.cells.shape:
        fisher_scoring(surface.specification, point, surface.limits, medium_cells, 30, 1e-3)
    cells = surface.cells.shape[1]
    has_mortality = "mortality" in surface.model.places and not surface.specification[1]
    work = cells * (surface.count + 1) * (MORTALITY_WORK if has_mortality else 1)
    steps = int(np.clip(effort * FINAL_WORK / work, FEWEST_STEPS, MOST_STEPS))
    estimate_sigma(surface, point)
    _, converged = fisher_scoring(
        surface.specification, point, surface.limits, surface.cells, steps, TOLERANCE * cells
    )
    estimate_sigma(surface, point)
    return point, converged


def estimate_sigma(surface: Surface, point: Floats) -> None:
    """For a normal or lognormal likelihood, weight the surface by the residual SD at `point`."""
    if surface.likelihood >= NORMAL:
        freedom = max(len(surface.eaten) - surface.count, 1)
        surface.set_sigma(float(np.sqrt(surface.squares(surface.links(point)) / freedom)))


def _sample(cells: Floats, most: int) -> Floats:
    """Return up to `most` evenly spaced cells of trials, and a quarter as many of controls.

    Controls are few, so one sample of all cells might miss them.
    """

    def spread(among: Floats, most: int) -> Floats:
        count = among.shape[1]
        return among if count <= most else among[:, np.linspace(0, count - 1, most, dtype=int)]

    is_control = cells[EXPOSURE] == 0
    parts = spread(cells[:, ~is_control], most), spread(cells[:, is_control], most // 4)
    return np.ascontiguousarray(np.hstack(parts))


def _grid(surface: Surface, rates: Floats, times: Floats, shape: float) -> Floats:
    """Return a point for each time and rate. Extras start at 1, and slopes at 0."""
    grid = np.ones((len(times), len(rates), surface.limits.shape[1]))
    grid[..., LOG_RATE], grid[..., TIME], grid[..., SHAPE] = rates, times[:, None], shape
    grid[..., SLOTS:] = 0
    return np.clip(grid, surface.limits[0], surface.limits[1])


def _local_minima(surface: Surface, lines: Floats, cells: Floats, most: int) -> Floats:
    """Return up to `most` local minima of the loss along lines of a grid, lowest first.

    The axes of `lines` are the line, the position along it, and the coordinate of the point.
    """
    flat = np.ascontiguousarray(lines.reshape(-1, lines.shape[2]))
    found = losses(surface.specification, flat, cells).reshape(lines.shape[:2])
    beyond = np.full((len(found), 1), np.inf)
    around = np.concatenate([beyond, found, beyond], axis=1)
    is_minimum = (found < around[:, :-2]) & (found <= around[:, 2:])
    return np.asarray(lines[is_minimum][np.argsort(found[is_minimum])[:most]])


def _starts(surface: Surface, cells: Floats) -> list[Floats]:
    """Return the best points of a grid: two for each shape, or four with a single shape.

    A curve that can empty an arena has a local maximum of the likelihood between each two
    densities, so a curve with only one parameter gets a closely spaced grid.
    """
    own = len(surface.model.own)
    if own == 1:
        rates, times = [-30, -15, -8, -4, *np.arange(-2, 4, 0.02), 6, 10], [0.0]
    else:
        rates, times = [-20, -6, -3, *np.arange(-1, 3, 0.5), 4, HIGH_LOG_RATE], [0, 0.2, 0.5, 0.9]
    grids = (_grid(surface, np.array(rates), np.array(times), q) for q in surface.model.shapes)
    return [_local_minima(surface, grid, cells, 2 if own == 3 else 4) for grid in grids]


def _high_rate_starts(surface: Surface, cells: Floats) -> list[Floats]:
    """Return starts with a high attack rate, at which the arenas with few prey are emptied.

    The likelihood then also has a local maximum between each two densities, but along the time per
    prey. Curves with no time per prey, and trials with replacement, need no such starts.
    """
    if len(surface.model.own) == 1 or surface.specification[1]:
        return []
    rates, times = np.array([3, HIGH_LOG_RATE]), np.geomspace(0.1, 4, 32)
    lines = _grid(surface, rates, times, surface.model.shapes[0]).swapaxes(0, 1)
    return [_local_minima(surface, lines, cells, 3)]
