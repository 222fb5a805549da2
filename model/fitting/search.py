"""The search for the best point, with no starting values and a bounded amount of work."""

import numpy as np

from model.arrays import Floats
from model.fitting.descent import descend
from model.fitting.likelihood import links, loss
from model.fitting.problem import Problem

TOLERANCE = 1e-9  # in log-likelihood
SURVEY_CELLS, DRAFT_CELLS = 200, 2000
STAGE_WORK = 2_400_000  # values of the curve that the last stage may compute
MOST_STEPS = 200


def best_point(problem: Problem) -> tuple[Floats, bool]:
    """Return the maximum of the likelihood, and whether the search settled on it.

    Starts from a grid are refined on a sample of the cells. The winner is refined on a larger
    sample, and only then on all cells.
    """
    survey = _sample(problem.cells, SURVEY_CELLS)
    starts = _starts(problem, survey)
    points = starts.copy()
    for point in points:
        descend(problem.setting, point, problem.limits, survey, 40, TOLERANCE)
    # A sample may miss the few rows where prey were eaten, so the starts stay in the running.
    draft = _sample(problem.cells, DRAFT_CELLS)
    points = np.vstack([points, starts])
    point = points[np.argmin(_losses(problem, points, draft))].copy()
    if draft.shape != problem.cells.shape:
        descend(problem.setting, point, problem.limits, draft, 30, 1e-3)
    steps = min(MOST_STEPS, STAGE_WORK // (problem.cells.shape[1] * (problem.count + 1)))
    tolerance = TOLERANCE * problem.cells.shape[1]
    _, settled = descend(problem.setting, point, problem.limits, problem.cells, steps, tolerance)
    return point, settled


def _sample(cells: Floats, most: int) -> Floats:
    count = cells.shape[1]
    return np.ascontiguousarray(cells[:, np.linspace(0, count - 1, min(count, most), dtype=int)])


def _losses(problem: Problem, points: Floats, cells: Floats) -> Floats:
    each = (links(problem.setting, point, cells) for point in points)
    return np.array([loss(problem.likelihood, link, cells[3], cells[4]) for link in each])


def _starts(problem: Problem, cells: Floats) -> Floats:
    """Return the best points of a grid: two for each shape, or four with a single shape.

    A curve that can empty an arena has a local maximum between each two densities, so the grid
    over a lone parameter is fine.
    """
    if problem.count == 1:
        rates, times = [-30, -15, -8, -4, *np.arange(-2, 4, 0.02), 6, 10], [0.0]
    else:
        rates, times = [-20, -6, -3, *np.arange(-1, 3, 0.5), 4, 7], [0, 0.2, 0.5, 0.9]
    starts = []
    for shape in problem.model.shapes:
        grid = np.array([[[rate, time, shape] for rate in rates] for time in times])
        losses = np.array([_losses(problem, line, cells) for line in grid])
        around = np.pad(losses, [(0, 0), (1, 1)], constant_values=np.inf)
        dips = (losses < around[:, :-2]) & (losses <= around[:, 2:])
        starts.append(grid[dips][np.argsort(losses[dips])[: 2 if problem.count == 3 else 4]])
    return np.vstack(starts)
