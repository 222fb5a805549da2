"""Prey and predators, against the reference, scipy's integrator and closed forms."""

import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from scipy.integrate import solve_ivp
from scipy.optimize import curve_fit

from model import steady_state
from model.data import sabelis, van_rijn
from model.populations.cycles import EXACT, by_capacity, long_run
from model.populations.poincare import revolve
from model.populations.response import fit_type2, lookalike, mite, textbook
from model.populations.system import System
from model.populations.trajectory import solve_trajectory
from tests.reference import rows

MITES = van_rijn.PARAMETERS | sabelis.DERIVED
CUCUMERIS = System(mite(MITES["cucumeris-1"]), 0.17, 0.2, 0.1, 0.1)
FITTED_AT = (0.067, 0.1, 0.25, 0.5, 1, 2, 4)
RISKS = {  # F/N, with an attack rate of 10 and a handling time of 0.1
    1: lambda n: 10,
    2: lambda n: 10 / (1 + n),
    3: lambda n: 10 * n / (1 + n * n),
}


def logarithmic(low, high):
    return st.integers(0, 1000).map(lambda at: low * (high / low) ** (at / 1000))


def by_scipy(kind, system, start, days, **options):
    """Integrate a textbook predator from its formula.

    The events are the peaks and troughs of the prey and of the predators.
    """

    def derivatives(_, logs):
        prey, predators = np.exp(np.minimum(logs, 50))
        risk = RISKS[kind](prey)
        crowding = system.growth * (1 - prey / system.capacity)
        return crowding - risk * predators, system.recruitment * risk * prey - system.mortality

    extremum_events = [lambda t, logs, i=i: derivatives(t, logs)[i] for i in (0, 1)]
    options = {
        "rtol": 1e-11,
        "atol": 1e-11,
        "events": extremum_events,
        "method": "DOP853",
    } | options
    return solve_ivp(derivatives, (0, days), np.log(start), **options)


@pytest.mark.parametrize("row", rows("dynamics"), ids=lambda r: f"{r['preset']}-{r['capacity']}")
def test_the_populations_match_the_reference(row):
    given = {key: float(text) for key, text in row.items() if key != "preset"}
    rates = [given[key] for key in ("growth", "capacity", "recruitment", "mortality")]
    system, day = System(mite(MITES[row["preset"]]), *rates), given["day"]
    end = solve_trajectory(system, (given["prey_start"], given["predators_start"]), day).on(
        np.array([day])
    )
    prey, *others = (*np.ravel(end[1:]), *system.steady, *system.balance[2:])
    expected = list(given.values())[-6:]
    # The reference itself is 0.07% off in its deepest trough, which the next test checks.
    assert prey == pytest.approx(expected[0], rel=1e-3 if expected[0] < 1e-16 else 2e-4, abs=0)
    assert others == pytest.approx(expected[1:], rel=2e-4, abs=0)


def test_the_deepest_trough_of_the_reference_matches_an_integration_with_no_table():
    def derivatives(_, logs):
        prey, predators = np.exp(logs)
        state = steady_state(MITES["cucumeris-1"], prey)
        risk = state.predation[0] / prey
        return 0.17 * (1 - prey / 4) - risk * predators, 0.1 * state.oviposition[0] - 0.1

    exact = solve_ivp(derivatives, (0, 20), np.log([1, 0.02]), rtol=1e-9, atol=1e-9, max_step=0.1).y
    ours = solve_trajectory(replace(CUCUMERIS, capacity=4), (1, 0.02), 20).on(np.array([20.0]))
    assert np.ravel(ours[1:]) == pytest.approx(np.exp(exact[:, -1]), rel=5e-5, abs=0)


@given(
    a=logarithmic(0.1, 10),
    b=logarithmic(1, 2e5),
    c=logarithmic(0.05, 1),
    z=logarithmic(0.05, 2000),
    w_p=logarithmic(0.01, 1),
    psi=st.floats(0, 1),
)
def test_the_table_matches_the_solvers_curves(a, b, c, z, w_p, psi):
    p = replace(MITES["cucumeris-1"], a=a, b=b, c=c, z=z - 1, w_p=w_p, psi=psi)
    exact, table = steady_state(p, np.geomspace(1e-15, 1000, 97)), mite(p)
    assert table.kills(exact.density) == pytest.approx(exact.predation, rel=2e-4, abs=0)
    assert table.offspring(exact.density) == pytest.approx(exact.oviposition, abs=1e-3 * p.omega)


@settings(max_examples=30)
@given(
    kind=st.sampled_from([1, 2, 3]),
    growth=logarithmic(0.01, 2),
    capacity=logarithmic(0.01, 100),
    conversion=logarithmic(0.005, 0.2),
    mortality=logarithmic(0.01, 1),
    start=st.tuples(logarithmic(1e-3, 100), logarithmic(1e-4, 1)),
)
@example(2, 2, 1, 0.005, 0.01, (1, 1e-4))  # stiff: prey sit at their capacity
def test_a_trajectory_matches_scipys(kind, growth, capacity, conversion, mortality, start):
    system = System(textbook(kind, 10, 0.1), growth, capacity, conversion, mortality)
    days = np.linspace(0, 150, 41)
    theirs = by_scipy(kind, system, start, 150, t_eval=days, events=None).y
    ours = solve_trajectory(system, start, 150).on(days)
    assert np.array(ours[1:]) == pytest.approx(np.exp(theirs), rel=2e-3, abs=1e-300)


@given(
    growth=logarithmic(0.01, 2),
    mortality=logarithmic(0.01, 1),
    start_factors=st.tuples(logarithmic(0.1, 10), logarithmic(0.1, 10)),
)
def test_lotka_and_volterras_quantity_is_conserved(growth, mortality, start_factors):
    system = System(textbook(1, 10, 0.1), growth, math.inf, 0.02, mortality)
    balance = mortality / 0.2, growth / 10
    start = tuple(np.multiply(start_factors, balance))

    def conserved(prey, predators):
        x, y = prey / balance[0], predators / balance[1]
        return mortality * (x - np.log(x)) + growth * (y - np.log(y))

    run, end = solve_trajectory(system, start, 1000).on(np.arange(1001.0)), long_run(system, start)
    known = (run.prey > 1e-300) & (run.predators > 1e-300)
    level = pytest.approx(conserved(*start), rel=1e-5)
    assert conserved(run.prey[known], run.predators[known]) == level
    assert end.outcome == "neutral"
    assert conserved(end.prey_peak, balance[1]) == level
    assert conserved(balance[0], end.predators_peak) == level


def test_a_small_lotka_volterra_cycle_has_the_textbook_period():
    system = System(textbook(1, 10, 0.1), 0.3, math.inf, 0.02, 0.1)
    for start in ((0.5, 0.03), (0.5005, 0.03)):
        assert long_run(system, start).period == pytest.approx(2 * math.pi / 0.03**0.5, rel=1e-4)


@pytest.mark.parametrize(
    ("kind", "conversion", "capacity", "days"),
    [(2, 0.03, 2.1, 6000), (2, 0.03, 2.5, 2000), (2, 0.03, 30, 3000), (3, 0.0125, 9, 3000)],
)
def test_the_long_run_is_the_last_cycle_of_a_long_integration(kind, conversion, capacity, days):
    system = System(textbook(kind, 10, 0.1), 0.3, capacity, conversion, 0.1)
    theirs = by_scipy(kind, system, (1, 0.02), days, rtol=1e-9, atol=1e-9, max_step=5)
    times = theirs.t_events[1]
    last = [
        logs[at >= times[-3]] for at, logs in zip(theirs.t_events, theirs.y_events, strict=True)
    ]
    extremes = [np.exp(f(logs[:, i])) for i, logs in enumerate(last) for f in (min, max)]
    expected = pytest.approx([*extremes, times[-1] - times[-3]], rel=1e-3, abs=0)
    for start in ((1, 0.02), (100, 1e-4), system.steady):
        assert long_run(system, start)[1:] == expected
    assert list(by_capacity(system, np.array([50, capacity, 1]))[:, 1]) == expected


@given(capacity=logarithmic(0.1, 1), growth=logarithmic(0.05, 0.5), height=logarithmic(0.05, 1.5))
def test_a_revolutions_derivatives_are_those_of_neighbouring_revolutions(capacity, growth, height):
    system = replace(CUCUMERIS, capacity=capacity, growth=growth)
    u, v = map(math.log, system.steady)
    rates, table = tuple(system.rates[0]), system.response.tables[0]
    (below, _), (_, derivatives), (above, _) = (
        revolve(u, v + height + change, (u, v), 1e-10, rates, table) for change in (-1e-3, 0, 1e-3)
    )
    differences = (np.array(above[:4]) - below[:4]) / 2e-3
    assert derivatives == pytest.approx(differences, rel=5e-3, abs=1e-4)


def test_a_search_that_stops_early_corrects_its_extremes_for_the_last_step():
    capacities = np.geomspace(0.2, 0.4, 8)
    early = by_capacity(CUCUMERIS, capacities, EXACT._replace(last_step=0.01))[:4]
    assert early == pytest.approx(by_capacity(CUCUMERIS, capacities)[:4], rel=2e-3, abs=0)


@pytest.mark.parametrize(("kind", "error"), [(1, 1e-9), (2, 1e-7), (3, 2e-6)])
def test_a_textbook_table_is_its_formula(kind, error):
    prey, table = np.geomspace(1e-9, 1e9, 999), textbook(kind, 10, 0.1)
    kills = prey * RISKS[kind](prey)
    assert table.kills(prey) == pytest.approx(kills, rel=error, abs=0)
    assert table.offspring(prey) == pytest.approx(kills, rel=error, abs=0)


def test_cycles_begin_where_rosenzweig_and_macarthur_say():
    system = System(textbook(2, 10, 0.1), 0.3, 2.5, 0.03, 0.1)
    assert system.balance.cycling_capacity == pytest.approx(1 + 2 * 0.5, rel=1e-4)


@pytest.mark.parametrize("name", ["cucumeris-1", "barkeri-2", "persimilis-eggs"])
def test_a_small_disturbance_fades_below_the_cycling_capacity_and_grows_above_it(name):
    system = replace(CUCUMERIS, response=mite(MITES[name]))
    for factor, outcome in ((0.99, "settle"), (1.01, "cycle")):
        near = replace(system, capacity=factor * system.balance.cycling_capacity)
        start = 1.01 * near.steady[0], near.steady[1]
        prey = solve_trajectory(near, start, 2000).on(np.arange(2000.0)).prey
        assert (np.ptp(prey[-300:]) > np.ptp(prey[:300])) == (outcome == "cycle")
        assert long_run(near, start).outcome == outcome


def test_a_stable_balance_can_lie_inside_a_cycle():
    response = mite(replace(MITES["occidentalis-eggs"], z=-0.95))
    system = System(response, 0.0126, 4, 0.159, 0.01)
    assert system.capacity < system.balance.cycling_capacity
    for start, outcome in ((tuple(1.1 * np.array(system.steady)), "settle"), ((2, 0.09), "cycle")):
        late = solve_trajectory(system, start, 60_000).on(np.linspace(40_000, 60_000, 999)).prey
        assert long_run(system, start).outcome == outcome
        assert (np.ptp(late) > 1) == (outcome == "cycle")


def test_the_lookalike_lays_the_same_eggs_and_stays_stable_for_longer():
    x = np.array(FITTED_AT)
    kills = steady_state(MITES["cucumeris-1"], x).predation
    theirs = curve_fit(lambda x, top, half: top * x / (half + x), x, kills, (5, 0.2))[0]
    assert np.ravel(fit_type2(x, kills[None])) == pytest.approx(theirs, rel=1e-4)
    other = replace(CUCUMERIS, response=lookalike(CUCUMERIS.response, FITTED_AT))
    assert other.balance.prey == pytest.approx(CUCUMERIS.balance.prey, rel=1e-5)
    assert round(other.balance.cycling_capacity, 3) == 0.334


def test_prey_that_escape_grow_exponentially_up_to_the_ceiling():
    system = System(textbook(2, 10, 0.1), 1, math.inf, 0.001, 1)
    run = solve_trajectory(system, (1, 1e-6), 2000)
    assert run.last_day == pytest.approx(100 * math.log(10), rel=1e-4)
    prey = run.on(np.array([100.0, 2000.0])).prey
    assert prey == pytest.approx([math.exp(100), 1e100], rel=1e-4)
