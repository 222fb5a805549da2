"""The likelihood near its maximum: the information matrix, SEs, and the linearised regression."""

from itertools import combinations
from typing import NamedTuple

import numpy as np

from model.arrays import Floats
from model.curves.compiled import INTERFERENCE, LOG_RATE, MORTALITY, SHAPE, TIME
from model.curves.families import SSS
from model.fitting.likelihood import LEAST_SQUARES, SIZE, moments
from model.fitting.scatter import Regression
from model.fitting.surface import Surface

DIFFERENCE_STEP = 1e-4  # the step of the central differences, in the coordinates of a point
# With more cells than this, a fit with extras or slopes uses the expected information. The second
# differences for the observed information would take too long, and would change almost nothing.
MANY_CELLS = 5000
# An eigenvalue below this counts as 0, once the information is scaled to a unit diagonal.
FLAT = 1e-9
# A parameter is unidentified if its SE is more than this many times its size.
MOST_RELATIVE_SE = 5.0


class Curvature(NamedTuple):
    """The derivatives of the likelihood at a point, in the coordinates that are estimated."""

    # The derivative of each cell's link (columns) in each coordinate (rows).
    jacobian: Floats
    # The observed information for counts at a strict maximum inside the bounds, and otherwise the
    # expected information.
    information: Floats
    expected: Floats  # the expected (Fisher) information


def _central_differences(surface: Surface, point: Floats) -> tuple[Floats, Floats, Floats, Floats]:
    """Evaluate the links for central differences in each free coordinate.

    Return the centre, the step in each coordinate (one a row), and the links one step ahead of the
    centre and one step behind it. The centre is the point itself, unless that is within a step of a
    bound. It is then moved just far enough inside.
    """
    steps = DIFFERENCE_STEP * np.eye(len(point))[surface.free]
    low, high = surface.limits + np.outer([1, -1], steps.sum(axis=0))
    centre = np.clip(point, low, high)
    ahead = np.array([surface.links(centre + step) for step in steps])
    behind = np.array([surface.links(centre - step) for step in steps])
    return centre, steps, ahead, behind


def regression_at(surface: Surface, point: Floats, jacobian: Floats | None = None) -> Regression:
    """Linearise the fit at a point, as a weighted regression on its free coordinates.

    Pass the derivatives of the links from a `Curvature`, if they are known, to save computing them.
    """
    if jacobian is None:
        *_, ahead, behind = _central_differences(surface, point)
        jacobian = (ahead - behind) / (2 * DIFFERENCE_STEP)
    link = surface.links(point)
    weights = np.sqrt(surface.size * moments(surface.likelihood, link)[1, surface.cell])
    return Regression(
        jacobian.T[surface.cell] * weights[:, None],
        surface.residuals(link),
        weights,
        surface.individuals(),
        1 + len(surface.covariates),
        mean_freedom(surface) if surface.likelihood == LEAST_SQUARES else None,
    )


def mean_freedom(surface: Surface) -> Floats:
    """Return the degrees of freedom of each mean's SE.

    They are n − 1, but at least 3, since Student's t has no finite variance with fewer.
    """
    return np.maximum(surface.n - 1, 3)


def curvature_at(surface: Surface, point: Floats) -> Curvature:
    """Return the derivatives of the links, and the information, by central differences.

    With η the link of a cell, the expected information is Σ size·variance·η′·η′ᵀ. The observed
    information is that less Σ (total − size·mean)·η″.
    """
    count, (centre, steps, ahead, behind) = surface.count, _central_differences(surface, point)
    link = surface.links(centre)
    jacobian = (ahead - behind) / (2 * DIFFERENCE_STEP)
    mean, variance = moments(surface.likelihood, link)
    size, total = surface.cells[SIZE:]
    expected = np.einsum("ic,jc,c->ij", jacobian, jacobian, size * variance)
    is_large = count > len(surface.model.own) and len(link) > MANY_CELLS
    if surface.likelihood >= LEAST_SQUARES or is_large or (centre != point).any():
        return Curvature(jacobian, expected, expected)

    residuals, second_differences = total - size * mean, ahead + behind - 2 * link
    correction = np.diag((second_differences * residuals).sum(axis=1))
    for i, j in combinations(range(count), 2):
        both = steps[i] + steps[j]
        along_both = surface.links(centre + both) + surface.links(centre - both) - 2 * link
        correction[i, j] = correction[j, i] = (
            (along_both - second_differences[i] - second_differences[j]) * residuals
        ).sum() / 2
    observed = expected - correction / DIFFERENCE_STEP**2
    is_maximum = min(_scaled_eigensystem(matrix)[0][0] for matrix in (observed, expected)) > FLAT
    return Curvature(jacobian, observed if is_maximum else expected, expected)


def _scaled_eigensystem(information: Floats) -> tuple[Floats, Floats, Floats]:
    """Return the eigenvalues and eigenvectors after scaling to a unit diagonal, and the scales."""
    scales = np.sqrt(np.maximum(np.abs(np.diag(information)), 1e-40))
    values, vectors = np.linalg.eigh(information / np.outer(scales, scales))
    return values, vectors, scales


def _delta_method(information: Floats, gradients: Floats) -> Floats:
    """Return the SEs of functions of the point by the delta method, √(gᵀ·information⁻¹·g).

    `gradients` has a row g for each function. An SE is infinite if its function changes along a
    direction in which the likelihood is flat.
    """
    values, vectors, scales = _scaled_eigensystem(information)
    squared_components = (gradients / scales @ vectors) ** 2
    flat = values <= FLAT
    variance = (squared_components[:, ~flat] / values[~flat]).sum(axis=1)
    is_undetermined = squared_components[:, flat].sum(axis=1) > 1e-8 * squared_components.sum(
        axis=1
    )
    return np.where(is_undetermined, np.inf, np.sqrt(variance))


def on_boundary(surface: Surface, point: Floats) -> list[str]:
    """Name the parameters that sit at an end of their range."""
    model = surface.model
    at_end = (point == surface.limits).any(axis=0)
    if surface.model.family == SSS:
        at_end[SHAPE] |= at_end[TIME]
        at_end[TIME] |= point[SHAPE] == 1
    at_end[LOG_RATE] = False
    return [name for name, at in model.places.items() if at in surface.free and at_end[at]]


class Errors(NamedTuple):
    """The SEs by parameter. They are NaN if it is on a boundary, unidentified or held."""

    plain: dict[str, float]  # from the information, for a dispersion of 1
    robust: dict[str, float]  # the sandwich estimate, from the residuals
    freedom: dict[str, float]  # the degrees of freedom of the robust SE
    unidentified: list[str]


def standard_errors(surface: Surface, point: Floats) -> Errors:
    """Return the SEs of the parameters in the trials' units, and which are unidentified.

    Each SE allows for the uncertainty in all other estimates, including any that are on a boundary.
    """
    model, free = surface.model, surface.free
    steps = 1e-6 * np.eye(len(point))[free]
    steps[point[free] + 1e-6 > surface.limits[1, free]] *= -1
    here = surface.values_at(point[None])[0]
    size = _sizes(surface, point, here)
    gradients = ((surface.values_at(point + steps) - here) / size).T / steps.sum(axis=1)
    # Where the two times are equal, only their sum has a finite derivative.
    if model.family == SSS and point[SHAPE] == 1:
        gradients[:, free.index(SHAPE)] = 0
    curvature = curvature_at(surface, point)
    relative = _delta_method(curvature.information, gradients)
    # Where the likelihood only flattens out, the observed information overstates what is known.
    too_uncertain = (
        np.maximum(relative, _delta_method(curvature.expected, gradients)) > MOST_RELATIVE_SE
    )
    unidentified = [
        name
        for name, is_uncertain in zip(model.parameters, too_uncertain, strict=True)
        if is_uncertain
    ]
    robust, freedom = regression_at(surface, point, curvature.jacobian).errors(gradients)
    none = dict.fromkeys([*unidentified, *on_boundary(surface, point), *surface.held], np.nan)

    def named(values: Floats) -> dict[str, float]:
        return dict(zip(model.parameters, values.tolist(), strict=True)) | none

    return Errors(named(relative * size), named(robust * size), named(freedom), unidentified)


def _sizes(surface: Surface, point: Floats, values: Floats) -> Floats:
    """Return the size with which each parameter's SE is compared, in the trials' units.

    For the rate this is its value. For a time or an extra it is the value, but at least the unit in
    `Surface.units`. For the exponent q it is 1, and for a slope it is that unit.
    """
    model, sizes = surface.model, surface.units.copy()
    sizes[LOG_RATE] = values[0]
    sizes[TIME] *= max(point[TIME], 1.0)
    sizes[SHAPE] = sizes[TIME] if model.family == SSS else 1.0
    sizes[INTERFERENCE] *= max(np.expm1(point[INTERFERENCE]), 1.0)
    sizes[MORTALITY] *= max(point[MORTALITY], 1.0)
    return sizes[list(model.places.values())]
