import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from model import Parameters, steady_state
from model.data import metz, van_rijn
from model.satiation.simulated.days import Morning, first_morning, live_a_day
from model.satiation.simulated.simulation import MOST_RECORDED

MITE = van_rijn.PARAMETERS["cucumeris-1"]


def simulate_days(p, x, count, seed=1):
    morning, days = first_morning(p, x, seed=seed, number=0), []
    for number in range(count):
        days.append(live_a_day(p, x, morning, seed=seed, number=number))
        morning = days[-1].next_morning
    return days


@pytest.mark.parametrize(
    ("p", "x"), [(MITE, 1), (MITE, 0.05), (van_rijn.PARAMETERS["barkeri-2"], 4), (metz.MITE, 10)]
)
def test_the_curves_are_the_average_of_her_days(p, x):
    days, state = simulate_days(p, x, 3000), steady_state(p, x)
    error = np.sqrt(state.variance[0] / len(days))
    killed = np.mean([len(day.captures) for day in days])
    assert killed == pytest.approx(state.predation[0], abs=3.5 * error)
    laid = np.mean([len(day.eggs) for day in days])
    assert laid == pytest.approx(state.oviposition[0], abs=0.03)
    gut = np.mean([np.trapezoid(day.satiation, day.times) for day in days])
    assert gut == pytest.approx(state.satiation[0], abs=0.008)


@given(
    st.builds(
        Parameters,
        st.floats(0.1, 10),
        st.floats(1, 1000),
        st.floats(0.05, 1),
        st.floats(-0.9, 5),
        st.floats(0.01, 1),
        st.floats(0, 0.9),
        st.floats(0, 20),
    ),
    st.floats(0.01, 20),
    st.builds(Morning, st.floats(0, 1), st.floats(0, 0.99)),
)
def test_a_day_obeys_the_model(p, x, morning):
    day = live_a_day(p, x, morning, seed=5, number=2)
    assert (day.times[0], day.times[-1]) == pytest.approx((0, 1))
    assert day.satiation[0] == morning.satiation
    waits, rises = np.diff(day.times), np.diff(day.satiation)
    meals = (waits < 1e-12) & (rises > 0)
    assert day.times[1:][meals] == pytest.approx(day.captures)
    assert (day.satiation[:-1][meals] < p.c).all()
    assert rises[meals] == pytest.approx(day.eaten * p.w_p)
    assert day.satiation[1:][meals][day.eaten < 1 - 1e-9] == pytest.approx(1)
    assert day.satiation[1:][~meals] == pytest.approx(
        (day.satiation[:-1] * np.exp(-p.a * waits))[~meals]
    )
    made = p.omega * np.trapezoid(np.maximum(day.satiation - p.psi, 0), day.times)
    assert len(day.eggs) + day.next_morning.egg - morning.egg == pytest.approx(
        made, abs=1e-3 * p.omega + 1e-9
    )
    assert (np.interp(day.eggs, day.times, day.satiation) > p.psi - 0.04).all()


def test_the_seed_and_the_number_fix_a_day():
    def times(seed, number):
        return list(live_a_day(MITE, 1, Morning(0.5, 0), seed=seed, number=number).captures)

    assert times(1, 0) == times(1, 0)
    assert times(1, 1) != times(1, 0) != times(2, 0)


def test_a_day_with_very_many_captures_records_them_all():
    voracious_mite = Parameters(10, 2e5, 1, 0, 0.01, 0, 1)
    (day,) = simulate_days(voracious_mite, 1, 1)
    assert len(day.captures) > MOST_RECORDED
    assert len(day.captures) == pytest.approx(
        steady_state(voracious_mite, 1).predation[0], rel=0.05
    )
