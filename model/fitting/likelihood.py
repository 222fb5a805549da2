"""The likelihoods, computed on cells. A cell is a set of rows that share one design.

As in a generalised linear model, each likelihood is written in terms of its canonical link η
(logit, log or identity). The data of a cell then reduce to two sufficient statistics, its `size`
and its `total`. With η′ the gradient of the link in the parameters, the score is
Σ (total − size·mean)·η′ and the expected information is Σ size·variance·η′·η′ᵀ.

The array `cells` has a column for each cell. Its rows are those of a design (see
`model.curves.compiled`), followed by the number offered, the size and the total.

| likelihood    | size      | total             |
| ------------- | --------- | ----------------- |
| BINOMIAL      | Σ offered | Σ eaten           |
| POISSON       | rows      | Σ eaten           |
| LEAST_SQUARES | Σ 1/SE²   | Σ eaten/SE²       |
| NORMAL        | Σ n/σ²    | Σ n·eaten/σ²      |
| LOGNORMAL     | Σ n/σ²    | Σ n·ln(eaten)/σ²  |
"""

from math import exp, expm1, log, log1p

import numpy as np

from model.arrays import Floats, Integers
from model.curves.compiled import INTERFERENCE, LOG_RATE, shares
from model.jit import kernel

BINOMIAL, POISSON, LEAST_SQUARES, NORMAL, LOGNORMAL = range(5)
NAMES = ("binomial", "Poisson", "weighted least squares", "normal", "lognormal")
UNITLESS = NAMES[NORMAL:]  # these estimate a variance, so the unit of the values does not matter
OFFERED, SIZE, TOTAL = -3, -2, -1  # the rows of `cells` that follow those of a design
# The fewest prey expected to be left, so that an emptied arena leaves the likelihood finite.
FEWEST_LEFT = 1e-6

# The curve's family, whether prey are replaced, the likelihood, and the slot of the parameter that
# each slope acts on.
Specification = tuple[int, bool, int, Integers]


@kernel
def outcome(specification: Specification, point: Floats, cells: Floats) -> Floats:
    """Return two rows, with a column for each cell: the share of prey dead, and the share left.

    The search uses two coordinates that differ from those of `shares`. Its rate is the attack rate
    in the presence of the mean number of other predators, which is scaled to 1 in `cells`, and its
    interference is ln(1 + interference). The estimates of these two are almost uncorrelated. They
    are converted back here.
    """
    if point[INTERFERENCE]:
        point = point.copy()
        point[LOG_RATE] += point[INTERFERENCE]
        point[INTERFERENCE] = expm1(point[INTERFERENCE])
    return shares(specification[0], specification[1], point, specification[3], cells)


@kernel
def links(specification: Specification, point: Floats, cells: Floats) -> Floats:
    """Return the link η of each cell.

    This is the logit of the share dead for the binomial likelihood, the logarithm of the number
    dead for the Poisson and the lognormal, and the number itself for the others.
    """
    likelihood, both = specification[2], outcome(specification, point, cells)
    link = both[0]
    for i in range(len(link)):
        eaten, offered = max(both[0, i], 1e-200), cells[OFFERED, i]
        if likelihood == BINOMIAL:
            link[i] = log(eaten / max(both[1, i], FEWEST_LEFT / max(offered, 1.0)))
        elif likelihood in (POISSON, LOGNORMAL):
            link[i] = log(eaten * offered)
        else:
            link[i] = eaten * offered
    return link


@kernel
def loss(likelihood: int, link: Floats, size: Floats, total: Floats) -> float:
    """Return the negative log-likelihood, without the terms that do not depend on the links."""
    result = 0.0
    for i in range(len(link)):
        eta = link[i]
        if likelihood == BINOMIAL:
            result += size[i] * log1p(exp(-abs(eta)))
            result += (size[i] - total[i]) * eta if eta > 0 else -total[i] * eta
        elif likelihood == POISSON:
            result += size[i] * exp(eta) - total[i] * eta
        else:
            residual = eta - total[i] / size[i]
            result += size[i] * residual * residual / 2
    return result


@kernel
def moments(likelihood: int, link: Floats) -> Floats:
    """Return each cell's mean and variance per unit of size, as two rows."""
    out = np.empty((2, len(link)))
    for i in range(len(link)):
        if likelihood == BINOMIAL:
            odds = exp(link[i])
            out[0, i] = odds / (1 + odds)
            out[1, i] = out[0, i] / (1 + odds)
        elif likelihood == POISSON:
            out[0, i] = out[1, i] = exp(link[i])
        else:
            out[0, i], out[1, i] = link[i], 1.0
    return out


@kernel
def losses(specification: Specification, points: Floats, cells: Floats) -> Floats:
    """Return the loss at each of some points."""
    result = np.empty(len(points))
    for i in range(len(points)):
        result[i] = loss(
            specification[2], links(specification, points[i], cells), cells[SIZE], cells[TOTAL]
        )
    return result
