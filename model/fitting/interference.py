"""The test of whether predators interfere with each other.

Where prey are depleted, more predators leave lower densities, so a curve of the wrong shape can be
mistaken for interference. The test is therefore made only once, under the curve that ranks first
without interference.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from model.arrays import Floats
from model.curves.classic import MODELS
from model.fitting.curvature import regression_at
from model.fitting.estimation import estimate
from model.fitting.fitted import Fit
from model.fitting.likelihood import moments
from model.fitting.ranking import rank
from model.fitting.scatter import SIGNIFICANT
from model.fitting.surface import numbered
from model.tabular import p_phrase
from model.trials.record import Trials

NAME = "interference"
LEAST_GAIN = 1e-6  # a smaller gain in log-likelihood counts as no interference at all


class InterferenceTest(NamedTuple):
    p_value: float
    model: str  # the model under which the test was made
    is_made: bool  # False if the trials are too few

    @property
    def is_found(self) -> bool:
        return self.p_value < SIGNIFICANT

    @property
    def result(self) -> str:
        if not self.is_made:
            return "too few trials to test"
        return f"{p_phrase(self.p_value)}, under {MODELS[self.model].title}"


def interference_test(trials: Trials, fits: Mapping[str, Fit]) -> InterferenceTest:
    """Test for interference, given each model's fit without it.

    This is a score test of one added term: the change in the expected counts between the fits
    without and with interference. For weak interference that term is proportional to the usual
    score. For strong interference the usual score points in another direction, and would miss the
    effect. Interference cannot be negative, so the test is one-sided, and P is 1 where its estimate
    is 0.
    """
    best = fits[rank(fits).rows[0].model]
    curve = best.curve.having([*best.parameters, NAME])
    with_interference = estimate(trials, best.model, curve, best.likelihood, {}, best.covariates)
    if with_interference.log_likelihood < best.log_likelihood + LEAST_GAIN:
        return InterferenceTest(1.0, best.model, True)
    surface = best.surface(trials)
    regression = regression_at(surface, surface.point_at(best.parameters))
    change = surface.size * (_expected(trials, with_interference) - _expected(trials, best))
    groups = np.full(len(surface.eaten), -1)  # controls get a group of their own
    groups[: surface.trial_count] = trials.group_numbers[surface.used]
    # Where prey are depleted, arenas with more predators have lower densities than the others, so
    # only arenas with the same number of predators can share a stratum.
    strata = numbered(*surface.arena, *surface.terms, groups) if trials.replaced else surface.cell
    test = regression.test(
        (change / regression.weights)[:, None], strata, numbered(surface.predators)
    )
    p_value = test.p_value / 2 if test.is_positive else 1.0
    return InterferenceTest(p_value, best.model, test.method != "none")


def _expected(trials: Trials, fit: Fit) -> Floats:
    """Return each fitted row's expected total, for a size of 1."""
    surface = fit.surface(trials)
    link = surface.links(surface.point_at(fit.parameters))
    return moments(surface.likelihood, link)[0, surface.cell]


def with_result(fit: Fit, test: InterferenceTest) -> Fit:
    """Return a copy of a fit with the test's P value, and with a note on the result."""
    cautions = fit.cautions
    if not test.is_found:
        note = f"Predators vary in number, with no clear sign of interference ({test.result})."
    elif NAME in fit.parameters:
        note = f"Predators interfere with each other ({test.result}), and this fit allows for it."
    else:
        rate = fit.curve.quantities[fit.curve.own[0]].label.lower()
        note = (
            f"Predators interfere with each other ({test.result}), and this fit ignores it: its "
            f"{rate} is too low for a lone predator. Fit with interference."
        )
        cautions = (note, *cautions)
    notes = (note, *fit.notes)
    return replace(fit, interference_p_value=test.p_value, notes=notes, cautions=cautions)
