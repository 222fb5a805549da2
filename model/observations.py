"""Observed means, their intervals, and the lack-of-fit test of a model against them."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import special

from model.arrays import Floats


@dataclass(frozen=True, eq=False)
class Observed:
    """One response, as a mean rate per day at each density. An unknown SE is NaN."""

    density: Floats
    mean: Floats
    se: Floats
    n: Floats

    @property
    def margin(self) -> Floats:
        """Half the width of each mean's 95% interval; NaN where it has none."""
        return self.se * special.stdtrit(np.where(self.n > 1, self.n - 1, np.nan), 0.975)

    def pure_error(self) -> tuple[float, float]:
        """Return the pooled variance between replicates, and its degrees of freedom."""
        known = (self.n > 1) & np.isfinite(self.se)
        n = self.n[known]
        df = float((n - 1).sum())
        return (float(((n - 1) * n * self.se[known] ** 2).sum()) / df if df else 0.0), df


class LackOfFit(NamedTuple):
    f: float
    df: tuple[int, int]
    p: float


def lack_of_fit(observed: Observed, predicted: Floats, fitted: int = 0) -> LackOfFit | None:
    """Test whether means stray from predictions by more than replicates do from each other.

    `fitted` counts the parameters fitted to these same data. There is no test, and the result is
    None, without spread between replicates or without more densities than fitted parameters.
    """
    pure, df_pure = observed.pure_error()
    df_lack = len(observed.mean) - fitted
    if not (pure > 0 and df_lack > 0):
        return None
    f = float((observed.n * (observed.mean - predicted) ** 2).sum()) / df_lack / pure
    return LackOfFit(f, (df_lack, round(df_pure)), float(special.fdtrc(df_lack, df_pure, f)))
