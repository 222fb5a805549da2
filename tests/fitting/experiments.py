"""Simulated experiments with a known truth, for the false alarms and the power of each test.

`benchmarks.verdicts` runs many of each, and `test_verdicts` a few.
"""

from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from model import Trials, compare_groups, fit_response, steady_state
from model.data.van_rijn import PARAMETERS
from model.fitting import predict, type_test
from model.fitting.means import Observed, lack_of_fit
from model.satiation.simulated.experiment import virtual_trials
from model.satiation.transient.trial import Protocol

SCATTERS = ("Poisson", "overdispersed", "gut-limited", "wrong curve")
MITE = PARAMETERS["cucumeris-1"]
AREA = 20  # cm², so that the mite meets 0.1 to 4 prey per cm²
OFFERED = (2, 5, 10, 20, 40, 80)
TYPE2 = "type2", {"attack_rate": 24.0, "handling_time": 0.06}
TYPE3 = "type3", {"b": 40.0, "handling_time": 0.06}
VARIATION = 0.4  # the CV between arenas that makes counts overdispersed
# The effect to detect. It raises the mite's a from 2.4 to 3.0, and the plateau of the other curves
# by the same factor.
FASTER = 1.25


@cache
def _catches(a, offered, replaced):
    """Return a day's kills of many simulated mites that are adapted to the density."""
    protocol = Protocol(AREA, 1.0, None, replaced)
    density = np.array([offered / AREA])
    return virtual_trials(
        replace(MITE, a=a), density, protocol, replicates=20_000, seed=offered
    ).eaten


def _curve(scatter, speed):
    model, parameters = TYPE3 if scatter == "wrong curve" else TYPE2
    return model, parameters | {"handling_time": parameters["handling_time"] / speed}


def counts(rng, scatter, offered, *, replaced=True, speed=1.0, predators=1, interference=0.0):
    """Draw the prey eaten in one day. "Wrong curve" is type III, where type II will be fitted."""
    offered = np.asarray(offered)
    predators = np.broadcast_to(predators, offered.shape)
    # Each mite is simulated alone. Interference lowers the density that it experiences.
    if scatter == "gut-limited":
        effective_offered = offered / (1 + interference * (predators - 1))
        pools = [_catches(MITE.a * speed, round(x), replaced) for x in effective_offered.tolist()]
        return np.array(
            [rng.choice(pool, n).sum() for pool, n in zip(pools, predators, strict=True)]
        )
    model, parameters = _curve(scatter, speed)
    curve = model, parameters | {"interference": interference}
    mean = predict(curve, offered, predators, AREA, replaced, predators)
    concentration = 1 / VARIATION**2
    if replaced:
        multiplier = (
            rng.gamma(concentration, 1 / concentration, len(mean))
            if scatter == "overdispersed"
            else 1
        )
        return rng.poisson(mean * multiplier)
    share = np.clip(mean / offered, 1e-9, 1 - 1e-9)
    if scatter == "overdispersed":
        share = rng.beta(share * concentration, (1 - share) * concentration)
    return rng.binomial(offered, share)


def trials_of(offered, eaten, *, replaced=True, predators=1, **more):
    columns = {"offered": offered, "eaten": eaten, "predators": predators}
    columns |= {"duration": 1, "area": AREA}
    arrays = {name: np.full(len(offered), value, float) for name, value in columns.items()}
    return Trials(**arrays, replaced=replaced, **more)


@dataclass(frozen=True)
class Groups:
    """Groups with `replicates` arenas at each density. The last group may be the faster."""

    replicates: tuple[int, ...] = (8, 8)
    replaced: bool = True
    as_means: bool = False
    different_densities: bool = False  # whether the last group has densities of its own
    reused: bool = False  # whether each replicate is one predator, with its own feeding speed

    def draw(self, rng, scatter, speed):
        offered, eaten, group, individual = [], [], [], []
        for number, replicates in enumerate(self.replicates):
            is_last = number == len(self.replicates) - 1
            densities = (
                [x + x // 2 for x in OFFERED] if is_last and self.different_densities else OFFERED
            )
            for replicate in range(replicates):
                individual_speed = rng.choice([0.8, 0.9, 1, 1.1, 1.2]) if self.reused else 1
                this_speed = individual_speed * (speed if is_last else 1)
                eaten += [
                    *counts(rng, scatter, densities, replaced=self.replaced, speed=this_speed)
                ]
                offered += densities
                group += [str(number)] * len(densities)
                individual += [f"{number} {replicate}"] * len(densities)
        names = {"group": tuple(group), "individual": tuple(individual) if self.reused else None}
        trials = trials_of(offered, eaten, replaced=self.replaced, **names)
        return means_of(trials) if self.as_means else trials

    def differ(self, rng, scatter, has_effect):
        return compare_groups(self.draw(rng, scatter, FASTER if has_effect else 1)).differ

    def handling_times_differ(self, rng, scatter, has_effect):
        found = compare_groups(self.draw(rng, scatter, FASTER if has_effect else 1))
        return found.corrected_differences[1].p_value < 0.05


def means_of(trials):
    keys = list(zip(trials.group or [""] * len(trials), trials.offered.tolist(), strict=True))
    cells = {key: trials.eaten[[each == key for each in keys]] for key in dict.fromkeys(keys)}
    n = np.array([len(values) for values in cells.values()], float)
    return trials_of(
        [offered for _, offered in cells],
        [values.mean() for values in cells.values()],
        replaced=trials.replaced,
        group=tuple(group for group, _ in cells),
        n=n,
        se=np.array([values.std(ddof=1) for values in cells.values()]) / np.sqrt(n),
    )


def finds_interference(rng, scatter, has_effect, replicates=4):
    """Say whether interference is found among arenas with 1, 2 and 4 predators.

    The prey are depleted, except by the gut-limited mites, which can only be simulated one at a
    time.
    """
    offered = np.tile([4, 8, 16, 32, 64, 128], 3 * replicates)
    predators, replaced = np.repeat([1, 2, 4], 6 * replicates), scatter == "gut-limited"
    design = {"replaced": replaced, "predators": predators}
    eaten = counts(rng, scatter, offered, interference=1.0 * has_effect, **design)
    return fit_response(trials_of(offered, eaten, **design)).interference_p_value < 0.05


def finds_type3(rng, scatter, has_effect):
    """Say whether the logistic test finds type III, which is the truth where there is an effect.

    Return None where there is no such experiment: the mite has no type III form, and this test fits
    no curve that could be wrong.
    """
    offered = np.tile([2, 4, 6, 10, 16, 24, 40], 8)
    if scatter == "wrong curve" or (has_effect and scatter == "gut-limited"):
        return None
    eaten = counts(rng, scatter, offered, replaced=False)
    if has_effect:
        share, concentration = predict(TYPE3, offered, 1, AREA, False) / offered, 1 / VARIATION**2
        if scatter == "overdispersed":
            share = rng.beta(share * concentration, (1 - share) * concentration)
        eaten = rng.binomial(offered, share)
    return type_test(trials_of(offered, eaten, replaced=False)).response_type == "type3"


def rejects_curve(rng, scatter, has_effect, replicates=8):
    """Test means against their true curve, or against that of a slower predator."""
    offered = np.tile(OFFERED, replicates)
    means = means_of(trials_of(offered, counts(rng, scatter, offered, speed=FASTER**has_effect)))
    density = means.offered / AREA
    curve = predict(_curve(scatter, 1), means.offered, 1, AREA, True)
    curve = steady_state(MITE, density).predation if scatter == "gut-limited" else curve
    test = lack_of_fit(Observed(density, means.eaten, means.se, means.n), curve)
    return test.p < 0.05


def positive_rate(test, scatter, has_effect, experiments, **options):
    """Return the share of experiments in which a test is positive, or None if it does not apply."""
    rng = np.random.default_rng([SCATTERS.index(scatter), has_effect])
    outcomes = [test(rng, scatter, has_effect, **options) for _ in range(experiments)]
    return None if outcomes[0] is None else float(np.mean(outcomes))
