"""The approximations, the sensitivity bars and the derivation, against van Rijn and Metz."""

import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from model import steady_state
from model.data import metz, van_rijn
from model.data.van_rijn import derive
from model.satiation.capture import Shape
from model.satiation.steady import approximations
from model.satiation.steady.approximations import FORMS
from model.satiation.steady.sensitivity import sensitivity as batch_sensitivity

MITE = van_rijn.PARAMETERS["cucumeris-1"]
LOW_AND_HIGH = np.array([0.1, 4])


def sensitivity(mite, density, response):
    result = batch_sensitivity(mite.batch(), np.array([density], dtype=float), response)
    return result._replace(default=result.default[0], ratios=result.ratios[0])


def test_the_approximations_match_figure_6():
    p, x = replace(van_rijn.PARAMETERS["barkeri-1"], b=256), np.array([0.1, 1, 4])
    full = steady_state(p, x).predation
    assert full == pytest.approx([2.8166, 5.1767, 6.3227], abs=5e-5)
    expected = {
        "small": [0.593, 0.348, 0.287],
        "large": [1.238, 1.204, 1.1],
        "metz": [1.052, 1.009, 1.003],
    }
    for name, ratios in expected.items():
        assert FORMS[name](p, x).predation / full == pytest.approx(ratios, abs=5e-4)


def test_the_sensitivities_match_figure_5():
    result = sensitivity(MITE, LOW_AND_HIGH, "predation")
    expected = {
        "a": [[0.6644, 0.5523], [1.4332, 1.7596]],
        "b": [[0.7166, 0.8798], [1.3288, 1.1047]],
        "c": [[1.2189, 1.6329], [0.6737, 0.4969]],
        "w_p": [[1.3415, 1.0080], [0.9810, 1.0000]],
    }
    for name, ratios in expected.items():
        assert result.ratios[result.names.index(name)] == pytest.approx(np.array(ratios), abs=6e-5)


def test_sensitivity_of_eggs_matches_separate_solves():
    result, eggs = (
        sensitivity(MITE, LOW_AND_HIGH, "oviposition"),
        steady_state(MITE, LOW_AND_HIGH).oviposition,
    )
    for name, doubled in (("z", 1), ("psi", 2 * MITE.psi), ("omega", 2 * MITE.omega)):
        expected = steady_state(replace(MITE, **{name: doubled}), LOW_AND_HIGH).oviposition / eggs
        assert result.ratios[result.names.index(name), 1] == pytest.approx(expected)


def test_sensitivity_is_zero_one_or_undefined_at_extreme_parameters():
    assert not sensitivity(replace(MITE, c=0.5), LOW_AND_HIGH, "predation").ratios[2, 1].any()
    assert (sensitivity(replace(MITE, c=1), LOW_AND_HIGH, "predation").ratios[2] == 1).all()
    assert np.isnan(sensitivity(replace(MITE, psi=1), LOW_AND_HIGH, "oviposition").ratios).all()


@given(st.floats(-0.95, 2000), st.floats(0.05, 1), st.floats(0.001, 1000))
def test_the_balance_equations_hold_for_any_z(z, c, x):
    p, x = replace(MITE, z=z, c=c), np.array([x])
    for name, meal in (("small", lambda s: p.w_p), ("large", lambda s: 1 - s)):
        rate, s, _ = FORMS[name](p, x)
        assert rate == pytest.approx(x * p.capture(s), rel=1e-6)
        assert rate * meal(s) == pytest.approx(p.a * s, rel=1e-6)


@pytest.mark.parametrize(
    ("name", "p", "x"),
    [
        ("zero", MITE, 1e-5),
        ("zero", metz.MITE, 1e-5),
        ("small", replace(MITE, w_p=0.002, z=3), 20),
        ("small", replace(metz.MITE, w_p=0.002), 100),
        ("metz", MITE, 1000),
        ("root", replace(MITE, c=1), 10_000),
        ("root", metz.MITE, 1e6),
    ],
)
def test_each_approximation_holds_in_its_own_limit(name, p, x):
    form, full = FORMS[name](p, np.array([x], dtype=float)), steady_state(p, x)
    assert form.predation == pytest.approx(full.predation, rel=0.005)
    assert form.variance == pytest.approx(full.variance, rel=0.02)
    assert form.satiation == pytest.approx(full.satiation, abs=0.002)


def test_a_tabulated_shape_gives_the_same_small_prey_curve():
    shaped = replace(MITE, shape=Shape.of(lambda u: MITE.c * (1 - u)))
    assert np.array(FORMS["small"](shaped, LOW_AND_HIGH)) == pytest.approx(
        np.array(FORMS["small"](MITE, LOW_AND_HIGH)), rel=1e-5
    )


def test_eggs_from_mean_satiation_are_exact_only_above_maintenance():
    state = steady_state(MITE, [0.01, 100])
    approximate = approximations.oviposition(MITE, state.satiation)
    assert approximate[0] == 0 < state.oviposition[0]
    assert approximate[1] == pytest.approx(state.oviposition[1])


def test_with_c_at_1_predation_rises_as_the_square_root_of_density():
    state = steady_state(replace(MITE, c=1), [250, 1000])
    assert state.predation[1] / state.predation[0] == pytest.approx(2, abs=0.01)
    assert state.variance[1] / state.predation[1] == pytest.approx(4 / math.pi - 1, rel=0.01)


@pytest.mark.parametrize(("key", "search_rate"), [("barkeri-1", 277), ("cucumeris-1", 272)])
def test_the_tables_give_the_presets_within_their_rounding(key, search_rate):
    preset = van_rijn.PARAMETERS[key]
    derived = derive(van_rijn.MEASUREMENTS[key[:-2]], preset.a, van_rijn.SUCCESS_SCALE[key])
    assert round(derived.search_rate) == search_rate
    assert derived.b == pytest.approx(preset.b, rel=0.03)
    expected = [preset.w_p, preset.psi, preset.omega]
    assert [derived.w_p, derived.psi, derived.omega] == pytest.approx(expected, rel=0.005)
