"""Robust standard errors and tests, which allow for the scatter that the data show.

Every verdict on a fit uses these. Near its maximum, a likelihood is equivalent to a weighted linear
regression of the Pearson residuals on the derivatives of the link. Counts may scatter more than
their likelihood assumes, or far less, as those of a gut-limited predator do at high densities only.
The variance is therefore estimated from the residuals, one cluster at a time. A cluster is a single
row, or all the rows of one predator where predators were used repeatedly.
"""

from dataclasses import dataclass, replace
from typing import Any, Literal, NamedTuple

import numpy as np
from scipy.special import betainc, chdtrc, fdtrc

from model.arrays import Floats, Integers

SIGNIFICANT = 0.05
NOTABLE = 1.2  # a dispersion within this factor of 1 changes no conclusion, however certain it is
TAIL = 0.025  # the tail of χ² in which a dispersion counts as significantly different from 1
# The informative rows that a robust test needs for each term. With fewer, an F test is made, which
# estimates one variance for all rows.
ROWS_PER_TERM = 5
# A column counts as collinear with others if less than this share of its sum of squares is left.
NEGLIGIBLE = 1e-10


def is_overdispersed(chi_square: float, freedom: float) -> bool:
    """Say whether Pearson's χ² is both notably and significantly too large."""
    return bool(0 < NOTABLE * freedom < chi_square and chdtrc(freedom, chi_square) < TAIL)


class Test(NamedTuple):
    """The result of adding terms to a fit. P is 1 where there are too few rows for a test."""

    p_value: float
    terms: int  # the number of added terms that are not collinear with those of the fit
    method: Literal["robust score test", "F test", "none"]
    is_positive: bool = False  # whether the coefficient of a single term is positive
    is_matched: bool = False  # whether any arenas differed only in what is tested


@dataclass(frozen=True, eq=False)
class Regression:
    """A fit as a weighted regression. Each array has an entry or a row for each observation."""

    jacobian: Floats  # the derivatives of the link in each parameter, times the weight
    residuals: Floats  # Pearson's
    weights: Floats  # the square root of the information about the link
    clusters: Integers | None = None  # each row's predator, numbered from 0, if rows share them
    # The intercept and the covariates, each of which takes one degree of freedom from the
    # predators.
    cluster_terms: int = 1
    # For means, whose variances are known from their own SEs: the degrees of freedom of each SE.
    error_freedom: Floats | None = None

    def rows(self, kept: Integers) -> "Regression":
        """Return some of the rows."""
        arrays: dict[str, Any] = {
            name: v[kept] for name, v in vars(self).items() if isinstance(v, np.ndarray)
        }
        if self.clusters is not None:
            arrays["clusters"] = np.unique(self.clusters[kept], return_inverse=True)[1]
        return replace(self, **arrays)

    def errors(self, gradients: Floats) -> tuple[Floats, Floats]:
        """Return the robust SEs of functions of the parameters, and their degrees of freedom.

        `gradients` has a row for each function. This is the sandwich estimator: HC2 for single
        rows, and the cluster-robust form, with scores summed within each predator, where rows share
        one. Means use their own SEs instead (see `_of_means`). The degrees of freedom are
        Satterthwaite's.
        """
        basis, transform = _orthonormal(self.jacobian, _norms(self.jacobian))
        influence = basis @ (gradients @ transform).T
        count, freedom = self._sample_size(basis.shape[1])
        shares = self._by_cluster(influence**2)
        if freedom < 1:
            return np.full(len(gradients), np.nan), np.full(len(gradients), np.nan)
        if self.error_freedom is not None and self.clusters is None:
            chi_square = float(self.residuals @ self.residuals)
            dispersion, freedoms = self._of_means(shares, chi_square, freedom)
            return np.sqrt(dispersion * shares.sum(axis=0)), freedoms
        inflation: Floats | float = count / freedom
        if self.clusters is None:
            inflation = 1 / np.maximum(1 - (basis**2).sum(axis=1), 1e-6)
        scores = self._by_cluster(influence * (self.residuals * np.sqrt(inflation))[:, None])
        effective = shares.sum(axis=0) ** 2 / np.maximum((shares**2).sum(axis=0), 1e-300)
        return np.sqrt((scores**2).sum(axis=0)), np.maximum(effective * freedom / count, 1)

    def test(self, added: Floats, strata: Integers, tested: Integers) -> Test:
        """Make a score test of the `added` terms, which are columns like those of `jacobian`.

        `strata` gives the same number to rows whose arenas are alike apart from what is tested, and
        `tested` numbers the values of what is tested, such as the group. Each stratum that holds
        more than one such value gets an intercept of its own. A misfit of the curve that the whole
        stratum shares then counts neither as an effect nor as noise.

        The test is the robust score test of `_sign_flip_test`. For means, or with few informative
        rows, it is an F test instead, unless the rows are clustered by predator.
        """
        columns = np.column_stack([self.residuals, self.jacobian, added])
        sizes, first = _norms(columns), 1 + self.jacobian.shape[1]
        intercepts = _centre_strata(columns, self.weights, strata, tested)
        basis = _orthonormal(columns[:, 1:first], sizes[1:first])[0]
        columns -= basis @ (basis.T @ columns)
        residuals, new = columns[:, 0], _orthonormal(columns[:, first:], sizes[first:])[0]
        terms, (count, freedom) = new.shape[1], self._sample_size(basis.shape[1] + intercepts)
        if not 0 < terms < freedom:
            return Test(1.0, terms, "none")
        explained = float(((new.T @ residuals) ** 2).sum())
        is_positive = bool(columns[:, first] @ residuals > 0)
        leverage = (new**2).sum(axis=1)
        is_few = min(freedom, terms**2 / (leverage @ leverage)) < ROWS_PER_TERM * (terms + 1)
        if self.clusters is None and (is_few or self.error_freedom is not None):
            unexplained_squares, residual_freedom = (
                float(residuals @ residuals) - explained,
                freedom - terms,
            )
            dispersion, degrees = unexplained_squares / residual_freedom, residual_freedom
            if self.error_freedom is not None:
                [dispersion], [degrees] = self._of_means(
                    leverage[:, None], unexplained_squares, residual_freedom
                )
            p_value = float(fdtrc(terms, degrees, explained / terms / max(dispersion, 1e-9)))
            return Test(p_value, terms, "F test", is_positive, intercepts > 0)
        scores = self._by_cluster(new * residuals[:, None])
        return Test(
            _sign_flip_test(scores, count, freedom),
            terms,
            "robust score test",
            is_positive,
            intercepts > 0,
        )

    def _sample_size(self, estimated: int) -> tuple[int, int]:
        """Return the number of clusters, and the degrees of freedom after `estimated` terms."""
        rows = len(self.residuals)
        if self.clusters is None:
            return rows, rows - estimated
        count = int(self.clusters.max()) + 1
        return count, min(count - self.cluster_terms, rows - estimated)

    def _by_cluster(self, values: Floats) -> Floats:
        return values if self.clusters is None else _sums(values, self.clusters)

    def _of_means(self, shares: Floats, chi_square: float, freedom: int) -> tuple[Floats, Floats]:
        """Return the dispersion of means and its degrees of freedom, for each column of `shares`.

        A column holds each mean's contribution to the variance of one estimate. If the means are
        overdispersed around the curve, the dispersion is χ² per degree of freedom. Otherwise their
        SEs are taken as correct, and the dispersion is only a little above 1, because the weights
        are estimates too (Kackar and Harville's correction).
        """
        assert self.error_freedom is not None
        if is_overdispersed(chi_square, freedom):
            ones = np.ones(shares.shape[1])
            return ones * chi_square / freedom, ones * freedom
        shares = shares / np.maximum(shares.sum(axis=0), 1e-300)
        inverse_freedom = 1 / self.error_freedom
        inflation = 1 + 2 * freedom / len(shares) * (inverse_freedom @ shares)
        return inflation, 1 / np.maximum(inverse_freedom @ shares**2, 1e-300)


def _sign_flip_test(scores: Floats, count: int, freedom: int) -> float:
    """Return the P value of the robust score statistic UᵀV⁻¹U.

    `scores` has a row for each of `count` clusters. U is the sum of the rows, and V is their
    empirical variance. The statistic equals `count` times the R² of a regression of ones on the
    scores. That R² is compared with the beta distribution that has the mean and variance which R²
    would have if the sign of each cluster's score were random. For scores of equal spread this is
    Hotelling's T² test.
    """
    basis = _orthonormal(scores, np.ones(scores.shape[1]))[0]
    terms, leverage = basis.shape[1], (basis**2).sum(axis=1)
    mean = terms / freedom
    variance = 2 * (terms - leverage @ leverage * (count + 2) / (freedom + 2)) / freedom**2
    if variance <= 0:
        return 1.0
    size = mean * (1 - mean) / variance - 1
    unexplained = max(1 - (basis.sum(axis=0) ** 2).sum() / count, 0)
    return float(betainc((1 - mean) * size, mean * size, unexplained))


def _centre_strata(columns: Floats, weights: Floats, strata: Integers, tested: Integers) -> int:
    """Subtract, in place, the weighted mean of each stratum that varies in what is tested.

    This is the same as giving each such stratum its own intercept. Return the number of them.
    """
    pairs = np.unique(strata * (tested.max() + 1) + tested)
    is_mixed = np.bincount(pairs // (tested.max() + 1)) > 1
    weights = weights * is_mixed[strata]
    squares = np.maximum(np.bincount(strata, weights**2), 1e-300)
    means = _sums(columns * weights[:, None], strata) / squares[:, None]
    columns -= weights[:, None] * means[strata]
    return int(is_mixed.sum())


def _sums(values: Floats, codes: Integers) -> Floats:
    """Add up the rows of `values` that have the same code."""
    return np.column_stack([np.bincount(codes, column) for column in values.T]).astype(np.float64)


def _norms(columns: Floats) -> Floats:
    """Return each column's length, with a floor so that mere rounding error stays negligible."""
    return np.maximum(np.sqrt((columns**2).sum(axis=0)), 1e-3)


def _orthonormal(columns: Floats, sizes: Floats) -> tuple[Floats, Floats]:
    """Return an orthonormal basis of the columns, and the matrix T for which basis = columns·T.

    The basis comes from the eigenvectors of the columns' cross-products, after each column is
    divided by its entry in `sizes`. A direction with a negligible eigenvalue is dropped.
    """
    values, vectors = np.linalg.eigh(columns.T @ columns / np.outer(sizes, sizes))
    kept = values > NEGLIGIBLE
    transform = vectors[:, kept] / np.sqrt(values[kept]) / sizes[:, None]
    return columns @ transform, transform
