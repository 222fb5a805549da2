"""What the values of a column say about it, whatever its name."""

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
    """Tell whether the known values are all counts."""
    known = values[~np.isnan(values)]
    return bool(known.size and (known >= 0).all() and (known % 1 == 0).all())


def agreement(first: Floats, second: Floats) -> float:
    """Return Spearman's correlation over the rows that have both values, or 0 if there is none."""
    known = ~np.isnan(first + second)
    ranks = []
    for values in (first[known], second[known]):
        _, index, counts = np.unique(values, return_inverse=True, return_counts=True)
        if len(counts) < 2:
            return 0.0
        ranks.append((counts.cumsum() - counts / 2)[index])
    return float(np.corrcoef(*ranks)[0, 1])


class Explained(NamedTuple):
    share: float = 0.0  # of the squared residuals
    chance: float = 1.0  # that a column with no effect would explain as much
    rises: bool = False  # whether more is eaten at higher values


class Misfit:
    """The scatter of prey eaten about a smooth curve of density, and what could explain it.

    The curve is a quasi-Poisson regression on a polynomial in log density, with a term for each
    setting and a level and slope for each group. It assumes none of the models that are fitted
    later. A column is judged by the F form of the score test for adding it.
    """

    def __init__(
        self,
        offered: Floats,
        eaten: Floats,
        settings: Sequence[Floats] = (),
        group: Integers | None = None,
    ) -> None:
        self._rows = rows = (eaten >= 0) & np.all([v > 0 for v in (offered, *settings)], axis=0)
        self._spare = 0
        if not eaten[rows].any():
            return
        x, y = np.log(offered[rows]), eaten[rows] / eaten[rows].mean()
        x = self._log_density = x - x.mean()
        terms = [x**power for power in range(3 + (len(x) >= 20))]
        terms += [np.log(values[rows]) for values in settings]
        if group is not None:
            members = _members(group[rows])
            terms += [*members.T, *(members.T * x)]
        basis = _orthonormal(np.column_stack(terms))
        mean = (y + 1) / 2
        for _ in range(8):
            weighted = basis.T * mean
            working = np.log(mean) + y / mean - 1
            steps = np.linalg.lstsq(weighted @ basis, weighted @ working)[0]
            mean = np.exp(np.clip(basis @ steps, -12, 12))
        self._root = np.sqrt(mean)
        self._basis = _orthonormal(basis * self._root[:, None])
        self._residuals = self._beyond_curve((y - mean) / self._root)
        self._spare = len(y) - self._basis.shape[1]

    def by_levels(self, codes: Integers) -> Explained:
        """Judge a column as a treatment, which may raise the curve or also tilt it."""
        if not self._spare:
            return Explained()
        members = _members(codes[self._rows])
        tilts = np.hstack([members, members * self._log_density[:, None]])
        best = min(map(self._explained, (members, tilts)), key=lambda each: each.chance)
        return best._replace(chance=min(2 * best.chance, 1))

    def by_trend(self, values: Floats) -> Explained:
        """Judge a column as a quantity. A missing value is taken as a typical one."""
        values = values[self._rows]
        if not self._spare or np.isnan(values).all():
            return Explained()
        values = np.nan_to_num(values, nan=float(np.nanmedian(values)))
        values = np.log(values) if values.min() > 0 else values
        return self._explained((values - values.mean())[:, None])

    def _beyond_curve(self, values: Floats) -> Floats:
        return values - self._basis @ (self._basis.T @ values)

    def _explained(self, terms: Floats) -> Explained:
        terms = terms * self._root[:, None]
        new = self._beyond_curve(terms)
        added = _orthonormal(new, float((terms**2).sum()))
        used, total = added.shape[1], float(self._residuals @ self._residuals)
        spare = self._spare - used
        if not used or spare < 3 or total < 1e-9:
            return Explained()
        share = min(float(((added.T @ self._residuals) ** 2).sum()) / total, 1 - 1e-12)
        chance = float(fdtrc(used, spare, share / used / ((1 - share) / spare)))
        # Any column explains a little by chance, and the more so the more levels it has.
        share = 1 - (1 - share) * self._spare / spare
        return Explained(share, chance, bool(new[:, 0] @ self._residuals > 0))


def _members(codes: Integers) -> Floats:
    return (codes[:, None] == np.unique(codes)).astype(np.float64)


def _orthonormal(terms: Floats, scale: float = 0.0) -> Floats:
    sizes, directions = np.linalg.eigh(terms.T @ terms)
    kept = sizes > 1e-10 * (scale or sizes.max())
    return terms @ (directions[:, kept] / np.sqrt(sizes[kept]))
