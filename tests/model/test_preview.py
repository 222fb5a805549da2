from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.interpolate import BarycentricInterpolator

from layouts.charts.chart import Axis, spread
from layouts.pages.mites import CAPTURE, EGGS
from model import Parameters, steady_state
from model.sampling import cubic_errors, monotone_cubic
from model.satiation.steady.preview import preview_curves
from model.satiation.steady.sensitivity import sensitivity

SLIDERS = (*CAPTURE, *EGGS)
MITES = st.tuples(*[st.floats(0, 1).map(slider.at) for slider in SLIDERS]).map(
    lambda v: Parameters(*v)
)
AXES = st.sampled_from(
    [
        ("sqrt", 0, 5),
        ("linear", 0, 1000),
        ("log", 0.001, 1000),
        ("linear", 2, 2.1),
        ("sqrt", 0, 0.002),
    ]
)


@given(MITES, st.sampled_from(SLIDERS), AXES)
def test_each_preview_curve_is_close_to_its_own_mites(mite, slider, axis):
    x, values = spread(Axis("", axis[0], axis[1:])), np.array([slider.at(0.2), slider.at(0.9)])
    previews = preview_curves(mite.batch(slider.key, values), x[None])
    for i, value in enumerate(values.tolist()):
        exact = steady_state(replace(mite, **{slider.key: value}), x)
        for name in ("predation", "oviposition", "satiation"):
            true = getattr(exact, name)
            assert getattr(previews.row(i), name) == pytest.approx(
                true, abs=0.004 * true.max() + 1e-4
            )


def test_densities_that_do_not_rise_are_all_solved():
    mite, x = Parameters(2.4, 80.3, 0.76, 0, 0.77, 0.263, 5.51), np.tile([3.0, 0.1, 1.0], 9)
    previews = preview_curves(mite.batch(), x[None])
    assert previews.predation[0] == pytest.approx(steady_state(mite, x).predation, rel=2e-3)


@given(MITES, st.sampled_from(SLIDERS), st.sampled_from(["predation", "oviposition"]))
def test_the_bars_of_a_batch_are_those_of_each_mite(mite, slider, response):
    values, density = np.array([slider.at(0.2), slider.at(0.9)]), np.array([[0.1, 4.0]])
    together = sensitivity(mite.batch(slider.key, values), density, response).ratios
    for i, value in enumerate(values.tolist()):
        alone = sensitivity(replace(mite, **{slider.key: value}).batch(), density, response).ratios
        np.testing.assert_allclose(together[i % len(together)], alone[0])


@given(st.lists(st.integers(0, 200), min_size=5, max_size=12, unique=True))
def test_the_estimated_error_of_a_quartic_is_its_true_error(knots):
    positions = np.sort(knots) / 100
    values = (positions**4 - positions**3)[:, None]
    estimated = cubic_errors(positions, values, np.full(values.shape, 2.0))
    for i, middle in enumerate((positions[1:] + positions[:-1]) / 2):
        four = slice(first := min(max(i - 1, 0), len(knots) - 4), first + 4)
        guess = BarycentricInterpolator(positions[four], values[four], rng=1)(middle)
        assert estimated[i] == pytest.approx(abs(guess[0] - middle**4 + middle**3) / 2, rel=1e-3)


@given(st.lists(st.floats(-9, 9), min_size=1, max_size=8))
def test_a_monotone_cubic_passes_through_its_samples_and_never_overshoots(samples):
    knots, values = np.arange(len(samples), dtype=float) ** 2, np.array([samples])
    assert monotone_cubic(knots, values, knots) == pytest.approx(values, abs=1e-12)
    between = monotone_cubic(knots, values, np.linspace(-1, 50, 200))
    assert min(samples) - 1e-12 <= between.min() <= between.max() <= max(samples) + 1e-12
