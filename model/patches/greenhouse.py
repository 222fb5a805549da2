"""A bug's daily catch over many simulated days, and its sensitivity to the bug's behaviour."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from model.arrays import Floats
from model.data.hemerik_yano import THRIPS_GROWTH
from model.patches.foraging import Bug, forage, prey_per_leaf
from model.patches.renewal import catch_moments, fraction_eaten, visit

# The cap on the work for one result, about 0.25 s. A leaf counts as one event and a meal as three.
MOST_EVENTS = 20_000_000
MOST_LEAVES = 2000  # that are recorded for one day
BEHAVIOUR = Bug._fields[:6]  # the parameters that `sensitivity` varies
CHANGES = (0.5, 1.5)  # the factors by which it varies them
NO_RECORD = np.empty((0, 4))


@dataclass(frozen=True, eq=False)
class Response:
    """Means over simulated days, with one value for each mean density."""

    seed: int
    days: int  # simulated at each density, which may be fewer than were asked for
    density: Floats  # prey per leaf
    eaten: Floats
    eaten_sd: Floats
    eaten_low: Floats  # the middle 95% of single days
    eaten_high: Floats
    fraction_eaten: Floats  # NaN where no bug met a leaf with prey
    fraction_se: Floats


def bugs_per_leaf(density: Floats | float, eaten: Floats) -> Floats:
    """Return how many bugs a leaf needs to eat as many thrips as the population adds.

    This is our arithmetic, not the paper's. Where the result rises with density, the equilibrium is
    unstable: that number of bugs cannot hold back any larger number of thrips.
    """
    return THRIPS_GROWTH * density / np.where(eaten > 0, eaten, np.nan)


def _affordable_days(bug: Bug, wanted: int, batches: int) -> int:
    """Return how many days each of `batches` simulations may run within the cap on work."""
    leaves = bug.day_length / (bug.leaving_time + bug.travel_time)
    meals = bug.day_length / (bug.encounter_time + bug.handling_time)
    return max(2, min(wanted, int(MOST_EVENTS / (batches * (1 + leaves + 3 * meals)))))


@lru_cache(64)
def response(
    bug: Bug, clumping: str, density: tuple[float, ...], *, days: int, seed: int
) -> Response:
    """Simulate up to `days` foraging days at each mean density."""
    days = _affordable_days(bug, days, len(density))
    rows = []
    for mean in density:
        eaten, prey_visited = forage(
            bug, prey_per_leaf(mean, clumping), days if mean else 2, seed, NO_RECORD
        )
        share = eaten[prey_visited > 0] / prey_visited[prey_visited > 0]
        fraction = (
            (share.mean(), share.std() / np.sqrt(len(share))) if len(share) else (np.nan,) * 2
        )
        rows.append((eaten.mean(), eaten.std(ddof=1), *_middle_95(eaten), *fraction))
    return Response(seed, days, np.array(density), *np.array(rows).T)


def _middle_95(counts: Floats) -> Floats:
    """Return the 2.5% and 97.5% points, spreading each whole count over ±½ to keep them smooth."""
    below = np.concatenate([[0], np.cumsum(np.bincount(counts.astype(np.int64)))]) / len(counts)
    points = np.interp([0.025, 0.975], below, np.arange(len(below)) - 0.5)
    return np.clip(points, 0, counts.max())


def one_day(bug: Bug, clumping: str, density: float, *, seed: int) -> Floats:
    """Return the first bug's leaves as rows of arrival, departure, prey and prey eaten."""
    record = np.full((MOST_LEAVES, 4), np.nan)
    forage(bug, prey_per_leaf(density, clumping), 1, seed, record)
    return record[~np.isnan(record[:, 0])]


def sensitivity(bug: Bug, clumping: str, density: float) -> dict[str, Floats]:
    """Return each response's percent change, with rows for BEHAVIOUR and columns for CHANGES.

    As in Tables 2 and 3 it is the rates that change, so a mean time is divided by the factor.
    """

    def vary(name: str, factor: float) -> Bug:
        value = getattr(bug, name)
        return bug._replace(**{name: value * factor if "beta" in name else value / factor})

    visits = visit(np.array([bug, *(vary(name, by) for name in BEHAVIOUR for by in CHANGES)]))
    responses = {
        "eaten": catch_moments(visits, clumping, (density,))[0],
        "fraction_eaten": fraction_eaten(visits, clumping, (density,)),
    }
    return {
        name: 100 * (values[1:] / values[0] - 1).reshape(len(BEHAVIOUR), len(CHANGES))
        for name, values in responses.items()
    }
