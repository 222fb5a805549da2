"""Piecewise cubic interpolation of a smooth function's samples, and estimates of its error."""

import numpy as np

from model.arrays import Floats
from model.jit import brief_kernel


@brief_kernel
def cubic_errors(positions: Floats, values: Floats, sizes: Floats) -> Floats:
    """Estimate the error of cubic interpolation in the middle of each interval between positions.

    `values` and `sizes` have a row for each of five or more `positions`, and a column for each
    quantity. The estimate is the remainder term of polynomial interpolation, with the larger of the
    fourth divided differences on either side. It is divided by the size there, and the largest of
    any column is returned. It is accurate where the function is smooth, but at a kink the true
    error is up to fifteen times as large. A column with NaN nearby is ignored.
    """
    rows, columns = values.shape
    differences = np.zeros((rows - 4, columns))
    for first in range(rows - 4):
        for i in range(first, first + 5):
            weight = 1.0
            for j in range(first, first + 5):
                weight *= positions[i] - positions[j] if j != i else 1.0
            weight = 1 / weight
            for column in range(columns):
                differences[first, column] += weight * values[i, column]
    errors = np.zeros(rows - 1)
    for i in range(rows - 1):
        left, right = min(max(i - 2, 0), rows - 5), min(max(i - 1, 0), rows - 5)
        for column in range(columns):
            size = min(sizes[i, column], sizes[i + 1, column])
            for difference in (abs(differences[left, column]), abs(differences[right, column])):
                if difference > errors[i] * size:
                    errors[i] = difference / size
        first = min(max(i - 1, 0), rows - 4)
        for j in range(first, first + 4):
            errors[i] *= abs((positions[i] + positions[i + 1]) / 2 - positions[j])
    return errors


@brief_kernel
def monotone_cubic(knots: Floats, values: Floats, places: Floats) -> Floats:
    """Return each row of `values`, given at the rising `knots`, interpolated at `places`.

    The method is monotone cubic Hermite interpolation, which overshoots no sample. The slope at a
    knot is Fritsch and Butland's weighted harmonic mean of the secants on either side. Beyond the
    knots a row stays level.
    """
    interpolated, last = np.empty((len(values), len(places))), len(knots) - 1
    widths, secants, slopes = np.empty(last), np.empty(last), np.zeros(len(knots))
    for row in range(len(values)):
        y = values[row]
        for i in range(last):
            widths[i] = knots[i + 1] - knots[i]
            secants[i] = (y[i + 1] - y[i]) / widths[i]
        for i in range(len(knots) if last else 0):
            left, right = max(i - 1, 0), min(i, last - 1)
            weight = (1 + widths[right] / (widths[left] + widths[right])) / 3
            product = secants[left] * secants[right]
            slopes[i] = (
                product / (weight * secants[right] + (1 - weight) * secants[left])
                if product > 0
                else 0
            )
        for j in range(len(places)):
            i = min(np.searchsorted(knots, places[j]), last)
            if i == 0:
                interpolated[row, j] = y[0]
                continue
            t = min((places[j] - knots[i - 1]) / widths[i - 1], 1.0)
            bulge = (1 - t) * (slopes[i - 1] - secants[i - 1]) - t * (slopes[i] - secants[i - 1])
            interpolated[row, j] = y[i - 1] + t * widths[i - 1] * (secants[i - 1] + (1 - t) * bulge)
    return interpolated
