"""Curves that are costly to solve, by adaptive sampling and cubic interpolation.

A functional response is nearly straight on logarithmic axes. Each curve is therefore solved at a
few densities that are evenly spaced in ln x, and then in the middle of each interval where the
estimated error of a cubic is too large. All other densities are interpolated.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from model.arrays import Floats, Integers
from model.jit import brief_kernel
from model.sampling import cubic_errors

FEWEST_FOR_ESTIMATE = 5  # samples, for a fourth divided difference
OFFSET = 0.03  # of the least value that counts: added before taking logarithms, as a value may be 0

Mask = NDArray[np.bool_]


class Sampling(NamedTuple):
    first_intervals: int
    tolerance: float  # of the interpolation error that `cubic_errors` estimates
    # Errors are relative to the value, or to this share of the curve's top if that is greater.
    floor: float | tuple[float, ...]  # for all quantities, or for each


def adaptive_curves(
    solve: Callable[[Integers, Integers], Floats], x: Floats, at: Floats, sampling: Sampling
) -> Floats:
    """Return several quantities along each of several curves, by quantity, curve and place.

    `x` has a row for each curve, with the places where it can be solved. They are 0 or more, never
    fall, and may repeat. `at` holds any of those places, in any order. `solve` takes the rows and
    the columns of some entries of `x`, and returns a row of values, 0 or more, for each quantity.
    """
    x, at = np.array(x, order="C"), np.array(at, order="C")
    wanted = _first_samples(x, sampling.first_intervals)
    is_solved, values = wanted.copy(), np.empty(0)
    while len((entries := wanted.nonzero())[0]):
        found = solve(*entries)
        if not values.size:
            values, floor = np.zeros((*x.shape, len(found))), np.full(len(found), sampling.floor)
        values[entries] = found.T
        is_solved |= wanted
        wanted = _further_samples(x, values, is_solved, wanted, sampling.tolerance, floor)
    return _interpolate(x, values, is_solved, at, floor)


@brief_kernel
def _first_samples(x: Floats, intervals: int) -> Mask:
    """Choose 0, both ends of the positive places, and places evenly spaced in ln x between them."""
    wanted = np.zeros(x.shape, np.bool_)
    for row in range(len(x)):
        last, ratio, top = 0.0, 1.0, x[row, -1]
        for i in range(x.shape[1]):
            here = x[row, i]
            if i and here == x[row, i - 1]:
                continue
            if here > 0 and last == 0:
                ratio = (top / here) ** (1 / intervals)
            elif 0 < here < min(last * ratio, top):
                continue
            wanted[row, i], last = True, here
    return wanted


@brief_kernel
def _logarithms(
    x: Floats, values: Floats, is_solved: Mask, floor: Floats
) -> tuple[Integers, Floats, Floats, Floats]:
    """Return one curve's solved columns above 0, their ln x and ln(value + offset), and offsets."""
    columns, offsets, count = np.empty(len(x), np.int64), np.zeros(values.shape[1]), 0
    for i in range(len(x)):
        if is_solved[i] and x[i] > 0:
            columns[count], count = i, count + 1
            for k in range(len(offsets)):
                offsets[k] = max(offsets[k], OFFSET * floor[k] * values[i, k], 1e-12)
    log_x, logs = np.empty(count), np.empty((count, len(offsets)))
    for n in range(count):
        log_x[n] = math.log(x[columns[n]])
        for k in range(len(offsets)):
            logs[n, k] = math.log(values[columns[n], k] + offsets[k])
    return columns[:count], log_x, logs, offsets


@brief_kernel
def _further_samples(
    x: Floats, values: Floats, is_solved: Mask, latest: Mask, tolerance: float, floor: Floats
) -> Mask:
    """Choose the middle of each interval whose error is too large, on curves that just changed."""
    wanted = np.zeros(x.shape, np.bool_)
    for row in range(len(x)):
        is_changed = False
        for i in range(x.shape[1]):
            is_changed |= latest[row, i]
        if not is_changed:
            continue
        columns, log_x, logs, offsets = _logarithms(x[row], values[row], is_solved[row], floor)
        sizes = np.empty(logs.shape)
        for n in range(len(columns)):
            for k in range(len(offsets)):
                sizes[n, k] = max(
                    1.0, offsets[k] / OFFSET / (values[row, columns[n], k] + offsets[k])
                )
        is_estimated = len(columns) >= FEWEST_FOR_ESTIMATE
        errors = cubic_errors(log_x, logs, sizes) if is_estimated else log_x
        for n in range(len(columns) - 1):
            if is_estimated and errors[n] <= tolerance:
                continue
            middle, best, least = math.exp((log_x[n] + log_x[n + 1]) / 2), 0, math.inf
            for i in range(columns[n] + 1, columns[n + 1]):
                distance = max(x[row, i] / middle, middle / x[row, i])
                if x[row, i] > x[row, i - 1] and distance < least:
                    best, least = i, distance
            if best:
                wanted[row, best] = True
    return wanted


@brief_kernel
def _interpolate(x: Floats, values: Floats, is_solved: Mask, at: Floats, floor: Floats) -> Floats:
    """Evaluate Lagrange's polynomial through the four nearest samples, on logarithmic axes."""
    found, weights = np.zeros((values.shape[2], len(x), at.shape[1])), np.empty(4)
    for row in range(len(x)):
        columns, log_x, logs, offsets = _logarithms(x[row], values[row], is_solved[row], floor)
        order, after = min(4, len(columns)), 0
        for j in range(at.shape[1]):
            place = at[row, j]
            if j and place < at[row, j - 1]:
                after = 0
            while place > 0 and after < len(columns) - 1 and x[row, columns[after]] < place:
                after += 1
            column = columns[after] if place > 0 else 0
            if place == x[row, column]:
                for k in range(len(offsets)):
                    found[k, row, j] = values[row, column, k]
                continue
            first, log_place = min(max(after - 2, 0), len(columns) - order), math.log(place)
            for p in range(order):
                above = below = 1.0
                for q in range(order):
                    if q != p:
                        above *= log_place - log_x[first + q]
                        below *= log_x[first + p] - log_x[first + q]
                weights[p] = above / below
            for k in range(len(offsets)):
                if values[row, column, k] == values[row, columns[max(after - 1, 0)], k] == 0:
                    continue
                log = 0.0
                for p in range(order):
                    log += weights[p] * logs[first + p, k]
                found[k, row, j] = max(0.0, math.exp(log) - offsets[k])
    return found
