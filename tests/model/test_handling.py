import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate

from model.data import jeschke
from model.handling import CLASSIC, Hunter, mean_handling_time, sss

TIMES = st.floats(0, 10)


def classic_curves(hunter, x):
    return {name: form(hunter, x) for name, form in CLASSIC.items()}


def test_the_sss_rate_matches_known_values():
    rate = sss(Hunter(0.2, 1, 2), np.array([1.0, 10, 100])).rate
    assert rate == pytest.approx([0.12917131, 0.3596118, 0.47718219], rel=1e-7)


@given(st.floats(0, 100), TIMES, TIMES, st.floats(0, 1000))
def test_the_rate_solves_equation_12_and_the_day_adds_up(a, b, c, x):
    x = np.array([x])
    budget = sss(Hunter(a, b, c), x)
    assert budget.rate == pytest.approx(a * x * budget.searching, rel=1e-6, abs=1e-9)
    assert budget.searching + budget.handling + budget.resting == pytest.approx(1)
    assert budget.rate == pytest.approx(sss(Hunter(a, c, b), x).rate)
    assert np.isfinite(list(classic_curves(Hunter(a, b, c), x).values())).all()


def test_only_the_slower_time_sets_the_plateau():
    many = np.array([1e9])
    curves = {
        name: rate[0] for name, rate in classic_curves(Hunter(2, 0.01, 0.02), many / 1000).items()
    }
    assert sss(Hunter(2, 0.01, 0.02), many).rate[0] == pytest.approx(50)
    assert curves == pytest.approx(
        dict.fromkeys(curves, 50) | {"disc": 100, "summed": 100 / 3}, rel=1e-3
    )


def test_behaviour_gives_figure_3c_and_confusion_gives_a_dome():
    behaviour = {"encounter_rate": 4, "detection": 1, "attack_time": 0.0025, "eating_time": 0.005}
    behaviour |= {"prey_size": 0.1, "transit_time": 0.2}
    quarter = Hunter.from_behaviour(efficiency=0.25, **behaviour)
    assert (quarter.success_rate, quarter.handling_time, quarter.digestion_time) == pytest.approx(
        (1, 0.015, 0.02)
    )
    confused = Hunter.from_behaviour(efficiency=0.5, confusion=0.1, **behaviour)
    rate = sss(confused, np.array([1.0, 10, 30, 300])).rate
    assert rate[0] < rate[2] > rate[3]
    assert rate[1] == pytest.approx(sss(quarter, np.array([10.0])).rate[0])  # efficiency is halved


def test_the_random_predator_is_type_ii_integrated_over_a_day():
    left = integrate.solve_ivp(lambda _, n: -2 * n / (1 + 0.04 * n), (0, 1), [30], rtol=1e-9).y[
        0, -1
    ]
    assert classic_curves(Hunter(2, 0.02, 0), np.array([30.0]))["rogers"][0] == pytest.approx(
        30 - left
    )


def test_appendix_b_gives_1_4_days():
    drilling, efficiency, eaten = np.array(jeschke.CLAMS).T
    attack, eating = jeschke.ATTACK_SHARE * drilling, jeschke.EATING_SHARE * drilling
    assert round(mean_handling_time(attack, eating, efficiency, eaten), 1) == 1.4
