"""How often the 95% intervals cover the truth: `python -m benchmarks.coverage [experiments]`.

Each design is simulated many times. The app's own intervals ("shipped") are compared with plain
percentile and BCa intervals from the same resamples. `coverage_designs` measures the coverage with
the options of a fit.
"""

import sys
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtr, ndtri

from model.arrays import Floats
from model.fitting import Fit, band, bootstrap, fit_response, intervals, predict
from model.fitting.curvature import curvature_at
from model.fitting.likelihood import moments
from model.trials.record import Trials

RESAMPLES = 999
TRUTH = {
    "type2": {"attack_rate": 1.4, "handling_time": 0.1},
    "type3": {"b": 0.3, "handling_time": 0.08},
}
LEVELS = np.array([2.0, 4, 6, 8, 10, 16, 20, 30])


@dataclass(frozen=True)
class Design:
    """An experiment at eight densities."""

    replicates: int
    model: str = "type2"
    replaced: bool = False
    variation: float = 0.0  # coefficient of variation between predators, which overdisperses
    means: bool = False

    def simulate(self, rng: np.random.Generator) -> Trials:
        """Draw one experiment whose expected numbers eaten lie on the true curve."""
        offered = np.repeat(LEVELS, self.replicates)
        mean = predict((self.model, TRUTH[self.model]), offered, 1, 1, self.replaced)
        if self.replaced:
            eaten = rng.poisson(mean).astype(float)
        else:
            share = mean / offered
            if self.variation:
                share = rng.beta(share / self.variation**2, (1 - share) / self.variation**2)
            eaten = rng.binomial(offered.astype(int), share).astype(float)
        trials = _trials(offered, eaten, self.replaced)
        if not self.means:
            return trials
        table = eaten.reshape(len(LEVELS), self.replicates)
        return replace(
            _trials(LEVELS, table.mean(axis=1), self.replaced),
            n=np.full(len(LEVELS), float(self.replicates)),
            se=table.std(axis=1, ddof=1) / np.sqrt(self.replicates),
        )


DESIGNS = {
    "224 rows, overdispersed": Design(28, variation=0.45),
    "40 rows": Design(5),
    "40 rows, replaced": Design(5, replaced=True),
    "40 rows, type III": Design(5, "type3"),
    "16 rows": Design(2),
    "8 rows": Design(1),
    "8 means of 20": Design(20, means=True),
    "8 means of 5": Design(5, means=True),
    "8 means of 3": Design(3, means=True),
}


def _trials(offered: Floats, eaten: Floats, replaced: bool) -> Trials:
    ones = np.ones(len(offered))
    return Trials(
        offered=offered, eaten=eaten, duration=ones, predators=ones, area=ones, replaced=replaced
    )


def bca(trials: Trials, fit: Fit, draws: Floats) -> Floats:
    """Return BCa intervals, with the acceleration from each row's influence on the fit."""
    surface = fit.surface(trials)
    point = surface.point_at(fit.parameters)
    curvature = curvature_at(surface, point)
    mean = moments(surface.likelihood, surface.links(point))[0, surface.cell]
    scores = curvature.jacobian[:, surface.cell] * (surface.total - surface.size * mean)
    influence = np.linalg.pinv(curvature.information) @ scores
    ends = []
    for column, value, row_influence in zip(
        draws.T, fit.parameters.values(), influence, strict=True
    ):
        acceleration = (row_influence**3).sum() / (6 * (row_influence**2).sum() ** 1.5)
        bias = ndtri(((column < value).sum() + 0.5) / (len(column) + 1))
        shifted = bias + ndtri([0.025, 0.975])
        ends.append(np.quantile(column, ndtr(bias + shifted / (1 - acceleration * shifted))))
    return np.array(ends)


def covered(design: Design, seed: int) -> Floats:
    """Return whether each interval of one simulated experiment covers the truth.

    There are two parameters for each of the three methods. The last value is the share of the
    densities at which the band covers the true curve.
    """
    trials = design.simulate(np.random.default_rng([seed, design.replicates, 1]))
    truth = TRUTH[design.model]
    fit = fit_response(trials, design.model)
    draws = bootstrap(trials, fit, seed=seed, start=0, count=RESAMPLES)
    shipped = intervals(trials, fit, draws)
    percentile = np.quantile(draws, [0.025, 0.975], axis=0).T
    ends = np.vstack([[shipped[name] for name in truth], percentile, bca(trials, fit, draws)])
    values = np.tile(list(truth.values()), 3)
    low, high = band(fit, draws, LEVELS, 1, 1, design.replaced)
    curve = predict((design.model, truth), LEVELS, 1, 1, design.replaced)
    hits = (ends[:, 0] <= values) & (values <= ends[:, 1])
    return np.append(hits, ((low <= curve) & (curve <= high)).mean())


def main(experiments: int) -> None:
    """Print the coverage in per cent, for the rate and then the handling time."""
    error = 100 * np.sqrt(0.95 * 0.05 / experiments)
    print(f"{experiments} experiments a design, so each figure has an SE of about {error:.1f}")
    print(f"{'':26}{'shipped':>14}{'percentile':>14}{'BCa':>14}{'band':>7}")
    for name, design in DESIGNS.items():
        shares = np.mean([covered(design, seed) for seed in range(experiments)], axis=0)
        print(f"{name:26}" + "".join(f"{100 * share:7.1f}" for share in shares), flush=True)


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 500)
