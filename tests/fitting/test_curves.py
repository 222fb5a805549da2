"""The curves, against their textbook rates and an ODE solver."""

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy.integrate import quad, solve_ivp

from model.fitting import MODELS, predict


def sss(x, a, b, c):
    return (
        2
        * a
        * x
        / (1 + a * x * (b + c) + np.sqrt(1 + a * x * (2 * (b + c) + a * x * (b - c) ** 2)))
    )


RATES = {
    "type1": lambda x, a: a * x,
    "type2": lambda x, a, h: a * x / (1 + a * h * x),
    "type3": lambda x, b, h: b * x**2 / (1 + b * h * x**2),
    "flexible": lambda x, b, q, h: b * x ** (1 + q) / (1 + b * h * x ** (1 + q)),
    "ivlev": lambda x, a, h: -np.expm1(-a * h * x) / h,
    "sss": sss,
    "square_root": lambda x, k: k * np.sqrt(x),
}
CASES = [
    ("type1", [0.7]),
    ("type2", [0.7, 0.05]),
    ("type2", [30, 0.2]),
    ("type3", [0.5, 0.05]),
    ("flexible", [0.02, 3.5, 0.1]),
    ("flexible", [2, -0.6, 0.03]),
    ("flexible", [2, 1e-12, 0.03]),
    ("ivlev", [0.7, 0.05]),
    ("ivlev", [30, 0.4]),
    ("sss", [0.7, 0.08, 0.03]),
    ("sss", [0.7, 0.03, 0.08]),
    ("sss", [20, 0.1, 0.1]),
    ("sss", [0.7, 0.1, 0]),
    ("square_root", [2]),
]
OFFERED = np.array([0.5, 2, 10, 30, 200, 5000])


def named(model, values):
    return model, dict(zip(MODELS[model].parameters, values, strict=True))


@pytest.mark.parametrize(("model", "values"), CASES)
def test_replaced_prey_are_eaten_at_the_textbook_rate(model, values):
    expected = 3 * RATES[model](OFFERED / 2, *values)
    assert predict(named(model, values), OFFERED, 3, 2, True) == pytest.approx(expected, rel=1e-11)


@pytest.mark.parametrize(("model", "values"), CASES)
def test_depletion_matches_an_ode_solver(model, values):
    def feeding(_, eaten):
        return RATES[model](np.maximum(OFFERED - eaten, 0) / 2, *values)

    solved = solve_ivp(feeding, (0, 3), 0 * OFFERED, method="DOP853", rtol=1e-11, atol=1e-12)
    eaten = predict(named(model, values), OFFERED, 3, 2, False)
    assert eaten == pytest.approx(solved.y[:, -1], rel=1e-8)


@pytest.mark.parametrize(("model", "values"), CASES)
def test_a_tiny_share_eaten_keeps_its_digits(model, values):
    eaten = predict(named(model, values), OFFERED, 1e-13, 1, False)
    assert eaten == pytest.approx(1e-13 * RATES[model](OFFERED, *values), rel=1e-9, abs=0)


def test_type2_does_not_overflow_where_lambert_w_would():
    eaten = predict(named("type2", [1, 1]), 1000, 1, 1, False)
    assert eaten == pytest.approx([0.9990005], abs=5e-8)


def test_type3_attack_rate_falls_with_the_prey():
    eaten = predict(named("type3", [0.5, 0.05]), [2, 5, 10, 20], 1, 1, False)
    assert eaten == pytest.approx([0.975, 3.376, 7.566, 14.597], abs=5e-4)


def test_sss_gives_the_published_form():
    rates = predict(named("sss", [0.2, 2, 1]), [1, 10, 100], 1, 1, True)
    assert rates == pytest.approx([0.12917131, 0.3596118, 0.47718219], abs=5e-8)


sizes = st.floats(-4, 4).map(lambda power: 10**power)


@st.composite
def curves(draw, models=tuple(MODELS)):
    model = draw(st.sampled_from(models))
    names = MODELS[model].parameters
    return model, {name: draw(st.floats(-0.9, 5) if name == "q" else sizes) for name in names}


@pytest.mark.parametrize("name", MODELS)
@given(data=st.data(), density=sizes)
def test_each_compiled_formula_eats_at_the_declared_rate(name, data, density):
    curve = data.draw(curves((name,)))
    declared = MODELS[name].rate(np.array([density]), *curve[1].values())
    assert predict(curve, density, 1, 1, True) == pytest.approx(declared, rel=1e-9, abs=0)


@pytest.mark.parametrize("name", MODELS)
@given(data=st.data(), offered=sizes, share=st.floats(0.01, 0.99))
def test_each_compiled_formula_runs_the_prey_down_at_the_declared_rate(name, data, offered, share):
    curve = data.draw(curves((name,)))

    def time_per_prey(eaten):
        return 1 / MODELS[name].rate(offered - eaten, *curve[1].values())

    needed = quad(time_per_prey, 0, share * offered, epsabs=0, epsrel=1e-10)[0]
    assume(needed < 1e24)
    eaten = predict(curve, offered, needed, 1, False)
    assert eaten == pytest.approx(share * offered, rel=1e-6, abs=0)


@given(curves(), sizes, sizes)
def test_depletion_never_adds_prey(curve, offered, exposure):
    none, eaten = predict(curve, [0, offered], exposure, 1, False)
    assert none == 0
    assert 0 < eaten <= min(offered, predict(curve, offered, exposure, 1, True)[0] * (1 + 1e-12))


@given(curves(), sizes, sizes, sizes)
def test_two_trials_in_a_row_are_one_long_trial(curve, offered, first, second):
    early = predict(curve, offered, first, 1, False)
    late = predict(curve, offered - early, second, 1, False)
    whole = predict(curve, offered, first + second, 1, False)
    assert early + late == pytest.approx(whole, rel=1e-9, abs=0)


@given(curves(("type2", "type3", "flexible", "ivlev", "sss")))
def test_half_saturation_gives_half_the_maximum_rate(curve):
    model = MODELS[curve[0]]
    values = model.to_values(model.to_points(model.checked(curve[1])))
    derived = model.derive(values)
    # The area sets the density, as half-saturation may lie far outside any count.
    half = np.clip(derived["half_saturation"], 1e-24, 1e24)
    rate = predict(curve, np.maximum(half, 1), 1, np.maximum(1 / half, 1), True)
    assume(half == derived["half_saturation"])
    assert rate == pytest.approx(derived["maximum_rate"] / 2, rel=1e-6)


@pytest.mark.parametrize(
    ("curve", "offered", "message"),
    [
        (("type4", {}), 1, "type4.*type1, type2"),
        (("type2", {"attack_rate": 1}), 1, "attack_rate, handling_time"),
        (("type1", {"attack_rate": -1}), 1, "attack_rate = -1"),
        (("type1", {"attack_rate": 1}), [1, np.nan], "offered"),
        (("type1", {"attack_rate": 1}), [[1]], "offered"),
    ],
)
def test_bad_arguments_are_named(curve, offered, message):
    with pytest.raises(ValueError, match=message):
        predict(curve, offered, 1, 1, False)
