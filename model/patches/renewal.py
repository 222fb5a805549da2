"""A day's catch with no simulation, as a renewal-reward process in which each leaf is a cycle.

1. On a leaf, the time since arrival sets the rate of giving up. The distribution of that time is
   carried from one meal to the next on a grid. It does not depend on how many prey the leaf holds.
2. That gives the Laplace transforms of the times at which the bug meets each prey, and leaves.
3. The renewal equation turns those into the transforms of the moments of the day's catch.
4. These are inverted numerically at the day's length, which allows for both ends of the day.

Times are in seconds, and s is the variable of the Laplace transform. The first axis of an array
runs over bugs, and the last over mean densities of prey.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial import Polynomial, laguerre
from numpy.typing import NDArray
from scipy import special

from model.arrays import Floats
from model.patches.foraging import prey_per_leaf

Complexes = NDArray[np.complex128]

NODES = 32  # points in the grid of times since arrival
MOST_MEALS = 1024  # on one leaf
NEGLIGIBLE = 1e-5  # no further meals are counted once only this share of bugs is still on a leaf
# A Gauss–Laguerre rule for an exponential wait. Its points must be close together beside the day's
# length, even where a wait takes much of the day. It therefore has the order 40, without the points
# after the 18th, whose weights sum to less than 1e-9.
WAITS, WAIT_WEIGHTS = (each[:18] for each in laguerre.laggauss(40))
# `fraction_eaten` integrates over θ by the trapezoidal rule in ln θ, with this step and these
# nodes. It uses the identity 1/n = ∫exp(−θ·n)dθ.
LOG_STEP = 0.9
THETAS = np.exp(np.arange(-11, 3, LOG_STEP))


def _inversion_rule(order: int) -> tuple[Complexes, Complexes]:
    """Return poles p and weights w such that f(t) ≈ Re Σ w·F(p/t)/t, if F is f's transform.

    This is Vlach's method, with the Padé approximant to exp(z) of degrees order − 2 and order.
    """

    def coefficients(degree: int) -> list[float]:
        return [math.comb(degree, k) / math.perm(2 * order - 2, k) for k in range(degree + 1)]

    numerator = Polynomial(coefficients(order - 2))
    denominator = Polynomial(coefficients(order) * (-1.0) ** np.arange(order + 1))
    roots = denominator.roots().astype(np.complex128)
    poles = roots[roots.imag > 0]
    return poles, -2 * numerator(poles) / denominator.deriv()(poles)


POLES, WEIGHTS = _inversion_rule(8)


class Visit(NamedTuple):
    """Laplace transforms of the times from arrival on a leaf to three events.

    Each is indexed by bug, pole of the inversion and number of meals so far. A time of leaving
    includes the walk to the next leaf.
    """

    meeting: Complexes  # meeting the next prey, if one is left
    giving_up: Complexes  # leaving, although a prey is left
    leaving_emptied: Complexes  # leaving when none is left; with 0 meals, the leaf had none


def visit(bugs: Floats) -> Visit:
    """Return the transforms for a visit to a leaf. Each row of `bugs` holds a `Bug`'s fields."""
    leaving, encounter, handling, travel, beta_presence, beta_time, day = bugs.T[..., None]
    # The grid ends where the bug is almost sure to give up, or well after the day does.
    e_folds = np.log(np.maximum(leaving / encounter, 1)) - beta_presence + 4.5
    spacing = np.minimum(60 * e_folds / np.maximum(beta_time, 1e-9), 1.6 * day) / (NODES - 1)
    times = spacing * np.arange(NODES)
    hazard = np.exp(beta_presence + beta_time * times / 60) / leaving  # Eq. 1
    ending = hazard + 1 / encounter  # the rate at which a search ends, either way

    # `step` is the transition matrix from the start of one search to the start of the next: a
    # search that ends in meeting a prey, and then its handling.
    step = _after_waiting(1 / (ending * spacing)) @ _after_waiting(handling / spacing + 0 * times)
    step *= 1 / (encounter * ending)[..., None]
    # The distribution of the time at which each search begins, by bug, meals so far and node. Each
    # pass of the loop doubles the number of meals, by squaring `step`.
    searching = np.zeros((len(bugs), 1, NODES))
    searching[..., 0] = 1
    while searching.shape[1] < MOST_MEALS and searching[:, -1, :-1].sum(-1).max() > NEGLIGIBLE:
        searching, step = np.concatenate([searching, searching @ step], axis=1), step @ step

    s = POLES / day
    s, discount = s[..., None], np.exp(-s[..., None] * times[:, None])
    walk, hazard, ending = 1 / (1 + s * travel[..., None]), hazard[:, None], ending[:, None]
    ends = [1 / (encounter[..., None] * (ending + s)), hazard / (ending + s), hazard / (hazard + s)]
    by_time = np.array([discount, *(discount * each for each in ends)])
    begun, meeting, giving_up, emptied = by_time @ searching.transpose(0, 2, 1)
    # The transform of each meal's end is known exactly. The part of it that is missing from the
    # grid belongs to bugs beyond the last node, which are taken to give up at once.
    beyond = np.zeros_like(begun)
    beyond[..., 1:] = meeting[..., :-1] / (1 + s * handling[..., None]) - begun[..., 1:]
    emptied[..., :1] = 1 / (1 + s * leaving[..., None])
    return Visit(meeting, walk * (giving_up + beyond), walk * (emptied + beyond))


def _after_waiting(mean: Floats) -> Floats:
    """Return the transition matrix for an exponential wait, whose `mean` is in grid spacings.

    The wait is represented by Gauss–Laguerre points. Each is divided among its four nearest nodes
    with the weights of cubic Lagrange interpolation, which preserves the first three moments of the
    time. Probability that would pass the last node stays there.
    """
    at = np.minimum(np.arange(NODES)[:, None] + mean[..., None] * WAITS, NODES - 1)
    first = np.clip(at.astype(np.int64) - 1, 0, NODES - 4)
    t = at - first
    low, high = t * (t - 1), (t - 2) * (t - 3)
    shares = np.array([high * (1 - t) / 6, high * t / 2, low * (3 - t) / 2, low * (t - 2) / 6])
    rows = NODES * np.arange(mean.size).reshape(*mean.shape, 1)
    cells = rows + first + np.arange(4).reshape(4, 1, 1, 1)
    matrix = np.bincount(cells.ravel(), (shares * WAIT_WEIGHTS).ravel(), mean.size * NODES)
    return matrix.reshape(*mean.shape, NODES).astype(np.float64, copy=False)


@lru_cache(64)
def _prey_chances(
    clumping: str, density: tuple[float, ...], meals: int, *, weighted: bool
) -> Floats:
    """Return P(a leaf holds exactly n prey) and P(more than n), by n and density.

    No visit goes beyond the last n, so that one stands for all greater numbers too. If `weighted`,
    each chance is multiplied by exp(−θ·prey), and the densities are repeated for each θ.
    """
    thetas = THETAS if weighted else np.zeros(1)
    found = np.zeros((2, meals, len(thetas), len(density)))
    for i, mean in enumerate(density):
        cumulative = prey_per_leaf(mean, clumping)
        chances = np.append(np.diff(cumulative[:-1], prepend=0, append=1), np.zeros(meals))
        chances = chances[:, None] * np.exp(-np.outer(np.arange(len(chances)), thetas))
        at_least = chances[::-1].cumsum(axis=0)[::-1]
        found[0, ..., i], found[0, -1, :, i] = chances[:meals], at_least[meals - 1]
        found[1, :-1, :, i] = at_least[1:meals]
    return found.reshape(2, meals, -1)


def _invert(cumulated: Complexes) -> Floats:
    """Return f at the day's end, from s·F(s) at the poles, where F is f's Laplace transform."""
    return ((WEIGHTS / POLES) @ cumulated).real


def _sum_over_meals(transforms: Complexes, chances: Floats) -> Complexes:
    """Return the matrix product of `transforms` and `chances`, which sums over the meals so far.

    It is done as two real products, which take half the time of a complex one.
    """
    flat = transforms.reshape(-1, transforms.shape[-1])
    parts = np.concatenate([flat.real, flat.imag]) @ chances
    return (parts[: len(flat)] + 1j * parts[len(flat) :]).reshape(*transforms.shape[:-1], -1)


def catch_moments(visits: Visit, clumping: str, density: tuple[float, ...]) -> Floats:
    """Return the mean, the variance and the third central moment of a day's catch N.

    Let R(z) and G(z) be the transforms of meeting a prey and of leaving, with a factor z for each
    meal so far. By the renewal equation, the transform of the generating function E[z^N] is

        (1 + (z − 1)·R/(1 − G))/s

    The coefficients of its series in z − 1 are the binomial moments E[C(N, k)], which give the
    ordinary ones.
    """
    meals = np.arange(visits.meeting.shape[-1])
    exactly, more = _prey_chances(clumping, density, len(meals), weighted=False)
    choose = np.array([meals**0, meals, meals * (meals - 1) / 2]).reshape(3, 1, 1, -1)
    r = _sum_over_meals(choose * visits.meeting, more)
    g = _sum_over_meals(choose * visits.giving_up, more) + _sum_over_meals(
        choose * visits.leaving_emptied, exactly
    )
    q0 = r[0] / (1 - g[0])
    q1 = (r[1] + g[1] * q0) / (1 - g[0])
    q2 = (r[2] + g[1] * q1 + g[2] * q0) / (1 - g[0])
    mean, pairs, triples = map(_invert, (q0, q1, q2))
    square, cube = 2 * pairs + mean, 6 * triples + 6 * pairs + mean
    variance = np.maximum(square - mean**2, 0)
    return np.array([mean, variance, cube - 3 * mean * variance - mean**3])


def fraction_eaten(visits: Visit, clumping: str, density: tuple[float, ...]) -> Floats:
    """Return the mean of N/B over the bugs that met any prey, B being the prey on their leaves.

    E[N/B] = ∫E[N·exp(−θ·B)]dθ, whose transform follows from the same renewal equation. With no
    prey the result is NaN.
    """
    meals = np.arange(visits.meeting.shape[-1])
    exactly, more = _prey_chances(clumping, density, len(meals), weighted=True)
    choose = np.array([meals**0, meals]).reshape(2, 1, 1, -1)
    g, dg = _sum_over_meals(choose * visits.giving_up, more) + _sum_over_meals(
        choose * visits.leaving_emptied, exactly
    )
    arriving = exactly.sum(axis=0)
    weighted = _invert(
        (_sum_over_meals(visits.meeting, more) + dg * (arriving - 1) / (1 - g)) / (1 - g)
    )
    widths = LOG_STEP * THETAS
    widths[0] /= -math.expm1(-LOG_STEP)  # below the first θ the integrand is level
    total = widths @ weighted.reshape(len(weighted), len(THETAS), -1)
    empty = _prey_chances(clumping, density, len(meals), weighted=False)[0, 0]
    meets_any = _invert((1 - empty) / (1 - empty * visits.leaving_emptied[..., :1]))
    return total / np.where(empty < 1, meets_any, np.nan)


def middle_95(moments: Floats) -> Floats:
    """Return the 2.5% and 97.5% points of the shifted gamma distribution with these moments.

    `moments` comes from `catch_moments`. Each whole count is spread over ±½, as it is for simulated
    days, which adds 1/12 to the variance.
    """
    mean, variance, third = moments
    sd = np.sqrt(variance + 1 / 12)
    skew = np.copysign(np.maximum(np.abs(third) / sd**3, 0.01), third)
    shape, tails = 4 / skew**2, 0.5 + 0.475 * np.sign([-skew, skew])
    standard = skew / 2 * (special.gammaincinv(shape, tails) - shape)
    return np.maximum(mean + sd * standard, 0)
