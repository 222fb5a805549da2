import math
import random
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate

from model import Parameters, steady_state
from model.data import metz, van_rijn
from model.satiation.capture import NO_TABLE, Shape
from model.satiation.parameters import LIMITS, efficiency
from model.satiation.steady import solver
from tests.reference import rows

MITE = van_rijn.PARAMETERS["cucumeris-1"]
NAMES = ("a", "b", "c", "z", "w_p", "psi", "omega")


def log_uniform(low, high):
    return st.floats(math.log(low), math.log(high)).map(lambda v: min(high, max(low, math.exp(v))))


SLIDERS = st.builds(
    Parameters,
    a=log_uniform(0.1, 10),
    b=log_uniform(1, 2e5),
    c=st.floats(0.05, 1),
    z=log_uniform(0.05, 2001).map(lambda value: value - 1),
    w_p=log_uniform(0.01, 1),
    psi=st.floats(0, 1),
    omega=st.floats(0.1, 10),
    g_max=st.sampled_from([None, 147.95]),
)


def assert_close(state, expected, omega=0):
    predation, variance = float(expected["predation"]), float(expected["variance"])
    assert state.predation[0] == pytest.approx(predation, rel=1e-4, abs=0)
    assert state.satiation[0] == pytest.approx(float(expected["satiation"]), rel=1e-4, abs=0)
    assert abs(state.oviposition[0] - float(expected.get("oviposition", 0))) <= 1e-4 * omega
    assert abs(state.variance[0] - variance) <= 1e-3 * variance + 1e-4 * predation


def test_the_steady_state_matches_the_reference():
    for row in rows("steady_state"):
        g_max = float(row["g_max"]) if row["g_max"] else None
        p = Parameters(*(float(row[name]) for name in NAMES), g_max=g_max)
        state = steady_state(p, float(row["density"]))
        assert_close(state, row, p.omega)
        if row["case"] != "range":
            assert p == van_rijn.PARAMETERS[row["case"]]
            assert state.predation[0] == pytest.approx(float(row["predation"]), rel=1e-5)


def test_metzs_mite_with_its_humped_capture_function_matches_the_reference():
    for row in rows("metz"):
        assert_close(steady_state(metz.MITE, float(row["density"])), row)


@given(SLIDERS, log_uniform(0.001, 1000))
def test_the_mesh_is_fine_enough_anywhere_on_the_sliders(p, x):
    finer = solver.solve_all(
        np.array([p.case()]), np.array([[x]]), NO_TABLE, (24.0, 0.4, 0.3), True
    )
    expected = dict(
        zip(("predation", "oviposition", "satiation", "variance"), finer.ravel(), strict=True)
    )
    expected["oviposition"] *= p.omega
    assert_close(steady_state(p, x), expected, p.omega)


@given(SLIDERS)
def test_more_prey_never_mean_fewer_kills_and_no_prey_mean_zeros(p):
    state = steady_state(p, [0, *np.geomspace(0.001, 1000, 13)])
    results = np.array([state.predation, state.oviposition, state.satiation, state.variance])
    assert np.isfinite(results).all()
    assert (results >= 0).all()
    assert not results[:, 0].any()
    assert (np.diff(state.predation) >= -1e-5 * state.predation[1:]).all()
    # She cannot digest more than she kills.
    assert (p.a * state.satiation <= p.w_p * state.predation * (1 + 1e-4)).all()


@given(st.tuples(*(st.sampled_from(LIMITS[name]) for name in NAMES)))
def test_the_corners_of_what_is_allowed_stay_finite(values):
    state = steady_state(Parameters(*values), [1e-300, 1e-6, 1, 1e6])
    results = np.array([state.predation, state.oviposition, state.satiation, state.variance])
    assert np.isfinite(results).all()
    assert (results >= 0).all()


@pytest.mark.parametrize("x", [0.02, 0.3, 4, 50])
def test_the_closed_form_holds_when_every_prey_fills_the_gut(x):
    """Captures are then a renewal process, with a survivor function in closed form."""
    a, b, c = MITE.a, MITE.b, MITE.c
    pause = -math.log(c) / a

    def survivor(t):  # t days after satiation has fallen to c
        return math.exp(-x * b * c * (t + math.expm1(-a * t) / a))

    first = integrate.quad(survivor, 0, np.inf)[0]
    second = 2 * integrate.quad(lambda t: t * survivor(t), 0, np.inf)[0]
    state = steady_state(replace(MITE, w_p=1), x)
    assert state.predation[0] == pytest.approx(1 / (pause + first), rel=1e-5)
    assert state.variance[0] == pytest.approx((second - first**2) / (pause + first) ** 3, rel=1e-3)


@pytest.mark.parametrize(("p", "x"), [(MITE, 0.1), (Parameters(2, 9, 0.95, 3, 0.2, 0.3, 4), 2)])
def test_the_steady_state_matches_a_plain_event_simulation(p, x):
    rng, s, blocks = random.Random(1), 0.5, []
    highest_rate = x * p.b * p.c
    for _ in range(600):
        left, caught, fullness, eggs = 25.0, 0, 0.0, 0.0
        while left > 0:
            wait = min(left, rng.expovariate(highest_rate))
            left, lower = left - wait, s * math.exp(-p.a * wait)
            fullness += (s - lower) / p.a
            if s > p.psi:
                end = max(lower, p.psi)
                eggs += p.omega * (s - end - p.psi * math.log(s / end)) / p.a
            s = lower
            if left > 0 and rng.random() * highest_rate < x * p.b * (p.c - s) / (1 + p.z * s):
                s, caught = min(1, s + p.w_p), caught + 1
        blocks.append((caught / 25, fullness / 25, eggs / 25))
    state, blocks = steady_state(p, x), np.array(blocks)
    errors = blocks.mean(0) - [state.predation[0], state.satiation[0], state.oviposition[0]]
    assert (abs(errors) < 4 * blocks.std(0) / math.sqrt(len(blocks))).all()
    assert 25 * blocks[:, 0].var() == pytest.approx(state.variance[0], rel=0.2)


def test_any_capture_function_can_be_given_as_a_shape():
    p = van_rijn.PARAMETERS["cucumeris-2"]
    shape = Shape.of(lambda u: p.c * (1 - u) / (1 + p.z * p.c * u))
    x = [0.01, 1, 30]
    shaped = replace(p, shape=shape)
    assert steady_state(shaped, x).predation == pytest.approx(
        steady_state(p, x).predation, rel=1e-5
    )
    assert shaped.slope == pytest.approx(p.slope, rel=1e-5)
    # A constant appetite makes captures a Poisson process.
    constant = steady_state(replace(p, c=1, b=3, shape=Shape.of(np.ones_like)), [2])
    assert [constant.predation[0], constant.variance[0]] == pytest.approx([6, 6], rel=1e-4)


def test_the_efficiency_factor_gives_the_known_predation():
    x = np.array([0.067, 0.4, 4])
    state = steady_state(MITE, x * efficiency(x, van_rijn.ETA0, van_rijn.ETA_Q))
    assert state.predation == pytest.approx([3.988, 5.380, 5.969], abs=5e-4)


def test_the_distribution_agrees_with_the_mean():
    edges = np.linspace(0, 1, 201)
    shares = solver.distribution(MITE, 0.1, edges)
    assert shares.sum() == pytest.approx(1)
    assert shares @ (edges[1:] - 0.0025) == pytest.approx(
        steady_state(MITE, 0.1).satiation[0], abs=1e-4
    )


def test_nothing_is_wasted_while_every_prey_fits():
    p = replace(MITE, w_p=0.2)
    assert solver.wasted_share(p, steady_state(p, [0, 0.1, 100])) == pytest.approx(0, abs=1e-5)
    assert solver.wasted_share(MITE, steady_state(MITE, 1000))[0] == pytest.approx(
        1 - 0.24 / 0.77, abs=0.01
    )


def test_the_cache_is_bounded_ignores_omega_and_returns_copies():
    first = steady_state(MITE, [0.123])
    expected, hits = first.predation[0], solver._cached.cache_info().hits
    first.predation[0] = -1
    assert steady_state(replace(MITE, omega=1), [0.123]).predation[0] == expected
    assert solver._cached.cache_info().hits == hits + 1
    for i in range(solver.CACHED_RESULTS + 10):
        steady_state(MITE, [1 + i])
    assert solver._cached.cache_info().currsize == solver.CACHED_RESULTS


@pytest.mark.parametrize(
    ("name", "value"),
    [("a", 0), ("b", -1), ("c", 1.2), ("z", -1), ("w_p", math.nan), ("psi", "x"), ("g_max", -2)],
)
def test_a_bad_parameter_is_named_with_its_value_and_range(name, value):
    with pytest.raises(ValueError, match=rf"{name} = {value!r} is not allowed: use a number from"):
        replace(MITE, **{name: value})


@pytest.mark.parametrize("density", [-1, [1, math.nan], [math.inf], "many", [[1, 2]]])
def test_a_bad_density_is_refused(density):
    with pytest.raises(ValueError, match="density = "):
        steady_state(MITE, density)
