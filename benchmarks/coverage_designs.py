"""How often 95% intervals cover the truth with the options of a fit.

Run `python -m benchmarks.coverage_designs [experiments] [part of a design's name]`.
"""

import sys
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from benchmarks.coverage import LEVELS, RESAMPLES, TRUTH
from model.fitting import band, bootstrap, fit_response, intervals, predict
from model.trials.record import Controls, Trials

COLUMNS = ("attack_rate", "handling_time", "response_ratio", "interference", "mortality")


@dataclass(frozen=True)
class Design:
    """Type II at eight densities, and with each number of predators."""

    replicates: int
    predators: tuple[float, ...] = (1,)
    interference: float = 0
    mortality: float = 0
    likelihood: str | None = None
    # For counts this is the variation between predators. Otherwise it is the SD of a rate or of
    # its logarithm.
    variation: float = 0

    @property
    def truth(self) -> dict[str, float]:
        extras = {"interference": self.interference, "mortality": self.mortality}
        return TRUTH["type2"] | {name: value for name, value in extras.items() if value}

    def simulate(self, rng: np.random.Generator) -> Trials:
        offered = np.tile(np.repeat(LEVELS, self.replicates), len(self.predators))
        predators = np.repeat(np.array(self.predators, float), len(LEVELS) * self.replicates)
        ones, replaced = np.ones(len(offered)), self.likelihood is not None
        eaten = predict(("type2", self.truth), offered, predators, 1, replaced, predators)
        if self.likelihood:
            noise = self.variation * rng.standard_normal(len(offered))
            eaten = eaten * np.exp(noise) if self.likelihood == "lognormal" else eaten + noise
        else:
            share = eaten / offered
            if self.variation:
                share = rng.beta(share / self.variation**2, (1 - share) / self.variation**2)
            eaten = rng.binomial(offered.astype(int), share).astype(float)
        columns = {"offered": offered, "duration": ones, "area": ones}
        trials = Trials(**columns, eaten=eaten, predators=predators, replaced=replaced)
        if not self.mortality:
            return trials
        dead = rng.binomial(offered.astype(int), -np.expm1(-self.mortality)).astype(float)
        controls = Controls(**columns, eaten=dead, predators=0 * ones, replaced=False)
        return replace(trials, controls=controls)


DESIGNS = {
    "interference, 48 rows": Design(2, (1, 2, 4), interference=0.8),
    "interference, 120 rows, overdispersed": Design(5, (1, 2, 4), 0.8, variation=0.45),
    "mortality, 40 rows and 40 controls": Design(5, mortality=0.2),
    "mortality, 16 rows and 16 controls": Design(2, mortality=0.2),
    "lognormal, 40 rows": Design(5, likelihood="lognormal", variation=0.3),
    "lognormal, 16 rows": Design(2, likelihood="lognormal", variation=0.3),
    "normal, 40 rows": Design(5, likelihood="normal", variation=0.4),
}
SLOPES = {"attack_rate:temperature": 0.06, "handling_time:log(mass)": -0.75}
# The number of predators, and the number of trials in which each is used.
REUSE = {
    "covariates, 64 predators used once": (64, 1),
    "covariates, 20 predators used 8 times": (20, 8),
    "covariates, 8 predators used 8 times": (8, 8),
}


def covered(design: Design, seed: int) -> list[float]:
    """Return whether the interval of each of COLUMNS covers the truth, or NaN if it is not fitted.

    The last value is the share of the densities at which the band covers the true curve.
    """
    trials, truth = design.simulate(np.random.default_rng([seed, 2])), design.truth
    fit = fit_response(
        trials,
        interference="interference" in truth,
        mortality="mortality" in truth,
        likelihood=design.likelihood,
    )
    draws = bootstrap(trials, fit, seed=seed, start=0, count=RESAMPLES)
    ends = intervals(trials, fit, draws)
    values = truth | {"response_ratio": truth["attack_rate"] / truth["handling_time"]}
    hits = [ends[n][0] <= values[n] <= ends[n][1] if n in values else np.nan for n in COLUMNS]
    low, high = band(fit, draws, LEVELS, 1, 1, trials.replaced)
    curve = predict(("type2", truth), LEVELS, 1, 1, trials.replaced)
    return [*hits, ((low <= curve) & (curve <= high)).mean()]


def covered_with_covariates(predators: int, uses: int, seed: int) -> list[float]:
    """Return whether the intervals cover the attack rate, the handling time and a slope on each.

    Each predator has her own temperature and mass. If she is used several times she also has her
    own attack rate and handling time, which vary by 15% around those of the covariates.
    """
    rng, rows = np.random.default_rng([seed, 4]), predators * uses
    covariates = {
        "temperature": rng.uniform(12, 28, predators),
        "mass": rng.lognormal(0, 0.4, predators),
    }
    terms = np.array([covariates["temperature"], np.log(covariates["mass"])])
    effects = np.array(list(SLOPES.values()))[:, None] * (terms - terms.mean(axis=1)[:, None])
    effects += rng.normal(0, 0.15, effects.shape) if uses > 1 else 0
    values = np.array(list(TRUTH["type2"].values()))[:, None] * np.exp(effects)
    offered = np.resize(LEVELS, rows).reshape(predators, uses)
    mean = [
        predict(("type2", dict(zip(TRUTH["type2"], each, strict=True))), prey, 1, 1, False)
        for each, prey in zip(values.T, offered, strict=True)
    ]
    ones = np.ones(rows)
    trials = Trials(
        offered=offered.ravel(),
        eaten=rng.binomial(offered.astype(int), mean / offered).ravel() * ones,
        duration=ones,
        predators=ones,
        area=ones,
        replaced=False,
        covariates={name: column.repeat(uses) for name, column in covariates.items()},
        individual=tuple(str(row // uses) for row in range(rows)),
    )
    fit = fit_response(trials, covariates=dict(name.split(":") for name in SLOPES))
    ends = intervals(trials, fit, bootstrap(trials, fit, seed=seed, start=0, count=RESAMPLES))
    return [
        ends[name][0] <= true <= ends[name][1] for name, true in (TRUTH["type2"] | SLOPES).items()
    ]


def _print_table(
    columns: Iterable[str], designs: dict[str, Callable[[int], list[float]]], experiments: int
) -> None:
    if designs:
        print(f"{'':40}" + "".join(f"{name:>26}" for name in columns))
    for name, hits in designs.items():
        shares = np.mean([hits(seed) for seed in range(experiments)], axis=0)
        print(f"{name:40}" + "".join(f"{100 * share:26.1f}" for share in shares), flush=True)


def main(experiments: int = 500, name_filter: str = "") -> None:
    designs = {
        name: partial(covered, each) for name, each in DESIGNS.items() if name_filter in name
    }
    _print_table((*COLUMNS, "band"), designs, experiments)
    designs = {
        n: partial(covered_with_covariates, *each) for n, each in REUSE.items() if name_filter in n
    }
    _print_table(TRUTH["type2"] | SLOPES, designs, experiments)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:2]), *sys.argv[2:3])
