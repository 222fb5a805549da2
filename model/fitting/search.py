"""Find the peak of a likelihood surface, with no starting values and a bounded amount of work."""

import numpy as np

from model.arrays import Floats
from model.curves.compiled import EXPOSURE, LOG_RATE, SHAPE, SLOTS, TIME
from model.fitting.likelihood import NORMAL, losses
from model.fitting.scoring import fisher_scoring
from model.fitting.surface import Surface

TOLERANCE = 1e-9  # in log-likelihood
COARSE_CELLS, DRAFT_CELLS = 200, 2000
STAGE_WORK = 2_400_000  # values of the curve that the last stage may compute
DYING_WORK = 3  # such values that one costs where prey also run down by dying
FEWEST_STEPS, MOST_STEPS = 2, 200
SWIFT = 7.0  # the ln attack rate of a predator that is all but limited by its time per prey


def maximise(
    surface: Surface, hint: Floats | None = None, effort: float = 1
) -> tuple[Floats, bool]:
    """Return the maximum of the likelihood, and whether the search settled on it.

    Starts from a grid, and any `hint`, are refined on a sample of the cells. The winner is refined
    on a larger sample, and only then on all cells, with that share of the usual `effort`. Where the
    variance is estimated, the surface is left weighed by it.
    """
    coarse_cells = _sample(surface.cells, COARSE_CELLS)
    starts = np.vstack([*_starts(surface, coarse_cells), *([] if hint is None else [hint])])
    points = np.vstack([starts, *_swift_starts(surface, coarse_cells)])
    for point in points:
        fisher_scoring(surface.setting, point, surface.limits, coarse_cells, 40, TOLERANCE)
    # A sample may miss the few rows where prey were eaten, so the starts stay in the running.
    draft = _sample(surface.cells, DRAFT_CELLS)
    points = np.vstack([starts, points])
    found = losses(surface.setting, points, draft)
    found[2 * len(starts) :] += 1e-6  # a tie goes to the lower attack rate
    point = points[np.argmin(found)].copy()
    if draft.shape != surface.cells.shape:
        fisher_scoring(surface.setting, point, surface.limits, draft, 30, 1e-3)
    cells = surface.cells.shape[1]
    is_dying = "mortality" in surface.model.places and not surface.setting[1]
    work = cells * (surface.count + 1) * (DYING_WORK if is_dying else 1)
    steps = int(np.clip(effort * STAGE_WORK / work, FEWEST_STEPS, MOST_STEPS))
    estimate_sigma(surface, point)
    _, settled = fisher_scoring(
        surface.setting, point, surface.limits, surface.cells, steps, TOLERANCE * cells
    )
    estimate_sigma(surface, point)
    return point, settled


def estimate_sigma(surface: Surface, point: Floats) -> None:
    if surface.likelihood >= NORMAL:
        freedom = max(len(surface.eaten) - surface.count, 1)
        surface.weigh(float(np.sqrt(surface.squares(surface.links(point)) / freedom)))


def _sample(cells: Floats, most: int) -> Floats:
    """Return evenly spread cells. Controls are few, so they are sampled apart."""

    def spread(among: Floats, most: int) -> Floats:
        count = among.shape[1]
        return among[:, np.linspace(0, count - 1, min(count, most), dtype=int)]

    is_control = cells[EXPOSURE] == 0
    parts = spread(cells[:, ~is_control], most), spread(cells[:, is_control], most // 4)
    return np.ascontiguousarray(np.hstack(parts))


def _grid(surface: Surface, rates: Floats, times: Floats, shape: float) -> Floats:
    """Return a point for each time and rate. Extras start at 1, and slopes at 0."""
    grid = np.ones((len(times), len(rates), surface.limits.shape[1]))
    grid[..., LOG_RATE], grid[..., TIME], grid[..., SHAPE] = rates, times[:, None], shape
    grid[..., SLOTS:] = 0
    return np.clip(grid, surface.limits[0], surface.limits[1])


def _dips(surface: Surface, lines: Floats, cells: Floats, most: int) -> Floats:
    """Return the lowest of the points that are lower than their neighbours along a line."""
    flat = np.ascontiguousarray(lines.reshape(-1, lines.shape[2]))
    found = losses(surface.setting, flat, cells).reshape(lines.shape[:2])
    around = np.pad(found, [(0, 0), (1, 1)], constant_values=np.inf)
    dips = (found < around[:, :-2]) & (found <= around[:, 2:])
    return np.asarray(lines[dips][np.argsort(found[dips])[:most]])


def _starts(surface: Surface, cells: Floats) -> list[Floats]:
    """Return the best points of a grid: two for each shape, or four with a single shape.

    A curve that can empty an arena has a local maximum between each two densities, so the grid
    over a lone parameter is fine.
    """
    own = len(surface.model.own)
    if own == 1:
        rates, times = [-30, -15, -8, -4, *np.arange(-2, 4, 0.02), 6, 10], [0.0]
    else:
        rates, times = [-20, -6, -3, *np.arange(-1, 3, 0.5), 4, SWIFT], [0, 0.2, 0.5, 0.9]
    grids = (_grid(surface, np.array(rates), np.array(times), q) for q in surface.model.shapes)
    return [_dips(surface, grid, cells, 2 if own == 3 else 4) for grid in grids]


def _swift_starts(surface: Surface, cells: Floats) -> list[Floats]:
    """Return starts for a predator that empties the sparser arenas.

    There too is a local maximum between each two densities, now along the time per prey.
    """
    if len(surface.model.own) == 1 or surface.setting[1]:
        return []
    rates, times = np.array([3, SWIFT]), np.geomspace(0.1, 4, 32)
    lines = _grid(surface, rates, times, surface.model.shapes[0]).swapaxes(0, 1)
    return [_dips(surface, lines, cells, 3)]
