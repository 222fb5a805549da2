"""Statistics of a column's values, which help to find its role whatever its name."""

from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import fdtrc

from model.arrays import Floats, Integers


def codes_of(cells: Sequence[Hashable]) -> Integers:
    """Number the distinct values from 0, in order of first appearance."""
    codes = {cell: code for code, cell in enumerate(dict.fromkeys(cells))}
    return np.array([codes[cell] for cell in cells], dtype=np.int64)


def are_whole(values: Floats) -> bool:
    """Tell whether there are values other than NaN, and all are whole numbers of 0 or more."""
    known = values[~np.isnan(values)]
    return bool(known.size and (known >= 0).all() and (known % 1 == 0).all())


def rank_correlation(first: Floats, second: Floats) -> float:
    """Return Spearman's rank correlation over the rows that have both values.

    Ties get their mean rank. The result is 0 if either column is constant in those rows.
    """
    known = ~np.isnan(first + second)
    ranks = []
    for values in (first[known], second[known]):
        _, index, counts = np.unique(values, return_inverse=True, return_counts=True)
        if len(counts) < 2:
            return 0.0
        ranks.append((counts.cumsum() - counts / 2)[index])
    return float(np.corrcoef(*ranks)[0, 1])


class ColumnEffect(NamedTuple):
    """The result of testing whether a column explains the residuals of a `BaselineCurve`."""

    share: float = 0.0  # of the residual sum of squares, adjusted for degrees of freedom
    p_value: float = 1.0  # the probability that a column with no effect would explain as much
    rises: bool = False  # whether more is eaten at higher values; meaningful only for a trend


class BaselineCurve:
    """A smooth curve of prey eaten against prey offered, against which other columns are tested.

    The curve is a quasi-Poisson regression with a log link, so it assumes none of the models that
    are fitted later:

        ln E[eaten] = polynomial(x) + Σ bⱼ·ln(settingⱼ) + (an intercept and slope in x per group)

    Here x is the centred logarithm of the prey offered, and the polynomial is quadratic, or cubic
    with 20 rows or more. A column is tested by the F form of the score test for adding it to this
    regression. The results have no units, and do not depend on those of the arguments.

    Every argument has one value for each row. `settings` holds positive quantities such as the
    duration, and `group` holds integer codes. A row is left out if a value is NaN, if the prey
    eaten are negative, or if the prey offered or a setting are not positive.
    """

    def __init__(
        self,
        offered: Floats,
        eaten: Floats,
        settings: Sequence[Floats] = (),
        group: Integers | None = None,
    ) -> None:
        self._rows = rows = (eaten >= 0) & np.all([v > 0 for v in (offered, *settings)], axis=0)
        self._residual_df = 0
        if not eaten[rows].any():
            return
        x, y = np.log(offered[rows]), eaten[rows] / eaten[rows].mean()
        x = self._log_density = x - x.mean()
        terms = [x**power for power in range(3 + (len(x) >= 20))]
        terms += [np.log(values[rows]) for values in settings]
        if group is not None:
            indicators = _indicators(group[rows])
            terms += [*indicators.T, *(indicators.T * x)]
        basis = _orthonormal(np.column_stack(terms))
        # Fit by iteratively reweighted least squares, with a fixed number of iterations.
        mean = (y + 1) / 2
        for _ in range(8):
            weighted = basis.T * mean
            working = np.log(mean) + y / mean - 1
            coefficients = np.linalg.lstsq(weighted @ basis, weighted @ working)[0]
            mean = np.exp(np.clip(basis @ coefficients, -12, 12))
        self._sqrt_weights = np.sqrt(mean)
        # The tests use the weighted terms and the Pearson residuals.
        self._basis = _orthonormal(basis * self._sqrt_weights[:, None])
        self._residuals = self._project_out_curve((y - mean) / self._sqrt_weights)
        self._residual_df = len(y) - self._basis.shape[1]

    def effect_of_levels(self, codes: Integers) -> ColumnEffect:
        """Test a column of integer codes as a categorical treatment.

        One test gives each level its own intercept, and another also its own slope in log density.
        The result with the smaller P value is returned, with P doubled (the Bonferroni correction).
        """
        if not self._residual_df:
            return ColumnEffect()
        indicators = _indicators(codes[self._rows])
        with_slopes = np.hstack([indicators, indicators * self._log_density[:, None]])
        best = min(map(self._score_test, (indicators, with_slopes)), key=lambda each: each.p_value)
        return best._replace(p_value=min(2 * best.p_value, 1))

    def effect_of_trend(self, values: Floats) -> ColumnEffect:
        """Test a column of numbers as one linear term, on a log scale if they are all positive.

        A missing value is replaced by the median.
        """
        values = values[self._rows]
        if not self._residual_df or np.isnan(values).all():
            return ColumnEffect()
        values = np.nan_to_num(values, nan=float(np.nanmedian(values)))
        values = np.log(values) if values.min() > 0 else values
        return self._score_test((values - values.mean())[:, None])

    def _project_out_curve(self, values: Floats) -> Floats:
        """Return what is left of weighted values after projecting out the curve's own terms."""
        return values - self._basis @ (self._basis.T @ values)

    def _score_test(self, terms: Floats) -> ColumnEffect:
        """Test the addition of some terms, given as the columns of a matrix, to the regression.

        Let R² be the share of the residual sum of squares that they explain, q the number of them
        that are independent, and d the residual degrees of freedom that then remain. The statistic
        F = (R²/q)/((1 − R²)/d) is compared with the F distribution on q and d degrees of freedom.
        """
        terms = terms * self._sqrt_weights[:, None]
        new = self._project_out_curve(terms)
        added = _orthonormal(new, float((terms**2).sum()))
        added_df, total = added.shape[1], float(self._residuals @ self._residuals)
        remaining_df = self._residual_df - added_df
        if not added_df or remaining_df < 3 or total < 1e-9:
            return ColumnEffect()
        share = min(float(((added.T @ self._residuals) ** 2).sum()) / total, 1 - 1e-12)
        p_value = float(
            fdtrc(added_df, remaining_df, share / added_df / ((1 - share) / remaining_df))
        )
        # Any column explains a little by chance, and the more so the more levels it has, so the
        # share that is reported is the adjusted R².
        share = 1 - (1 - share) * self._residual_df / remaining_df
        return ColumnEffect(share, p_value, bool(new[:, 0] @ self._residuals > 0))


def _indicators(codes: Integers) -> Floats:
    """Return a matrix with a column for each distinct code, which is 1 in the rows that have it."""
    return (codes[:, None] == np.unique(codes)).astype(np.float64)


def _orthonormal(terms: Floats, scale: float = 0.0) -> Floats:
    """Return an orthonormal basis for the columns of `terms`, from the eigenvectors of XᵀX.

    A direction is dropped as collinear if its eigenvalue is at most 1e-10 of `scale`, which
    defaults to the largest eigenvalue.
    """
    eigenvalues, eigenvectors = np.linalg.eigh(terms.T @ terms)
    kept = eigenvalues > 1e-10 * (scale or eigenvalues.max())
    return terms @ (eigenvectors[:, kept] / np.sqrt(eigenvalues[kept]))
