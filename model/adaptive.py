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

FEWEST_FOR_ESTIMATE = 5  # the samples needed for a fourth divided difference
# A value may be 0, so an offset is added before its logarithm is taken. The offset is this share of
# `Sampling.floor` times the curve's greatest value.
OFFSET = 0.03

Mask = NDArray[np.bool_]


class Sampling(NamedTuple):
    """How densely `adaptive_curves` samples."""

    first_intervals: int  # the number of intervals in ln x to begin with
    tolerance: float  # the greatest error allowed, as `cubic_errors` estimates it
    # Errors are relative to the value, or to this share of the curve's top if that is greater.
    floor: float | tuple[float, ...]  # for all quantities, or for each


def adaptive_curves(
    solve: Callable[[Integers, Integers], Floats], x: Floats, at: Floats, sampling: Sampling
) -> Floats:
    """Return several quantities along each of several curves, by quantity, curve and point.

    `x` has a row for each curve, with the values at which it can be solved. They are 0 or more,
    never fall, and may repeat. `at` holds the values that are wanted, which must be among those, in
    any order. `solve` takes the row and column indices of some entries of `x`, and returns a row of
    results, each 0 or more, for each quantity.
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
    """Mark the first entries to solve: 0, the least and greatest positive x, and some between.

    Those between are about evenly spaced in ln x.
    """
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
    """Return one curve's samples on logarithmic axes, leaving out any at x = 0.

    The results are the columns that have been solved, ln x in them, ln(value + offset) by sample
    and quantity, and each quantity's offset.
    """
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
    """Mark the entry nearest to the middle, in ln x, of each interval whose error is too large.

    Only curves that gained a sample in the last round, which `latest` marks, are examined.
    """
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
    """Return the curves at `at`, by Lagrange interpolation on logarithmic axes.

    Each cubic passes through the four nearest samples. Between two samples of 0 the result is 0.
    """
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
                numerator = denominator = 1.0
                for q in range(order):
                    if q != p:
                        numerator *= log_place - log_x[first + q]
                        denominator *= log_x[first + p] - log_x[first + q]
                weights[p] = numerator / denominator
            for k in range(len(offsets)):
                if values[row, column, k] == values[row, columns[max(after - 1, 0)], k] == 0:
                    continue
                log = 0.0
                for p in range(order):
                    log += weights[p] * logs[first + p, k]
                found[k, row, j] = max(0.0, math.exp(log) - offsets[k])
    return found
