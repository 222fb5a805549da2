"""The trial in time: against the reference, a simulation, closed forms and the steady state."""

import csv
import math
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from layouts.pages import mites
from model import Parameters, feeding_trial, steady_state
from model.satiation.simulated.experiment import virtual_trials
from model.satiation.transient import trial
from model.satiation.transient.trial import EXACT, PREVIEW, Protocol, trial_table
from model.satiation.transient.trial_curves import mean_curves, time_course
from model.satiation.transient.waiting import GridAccuracy
from tests.model.plain_trials import simulated

MITE = mites.PUBLISHED["cucumeris-1"]
with (Path(__file__).parent.parent / "reference" / "arena.csv").open() as lines:
    REFERENCE = list(csv.DictReader(lines))
FINEST = EXACT.resolution._replace(lattice=GridAccuracy(16.0, 128.0, 2.0, 0.7, 1e-10), groups=10**9)


def random_trial(seed):
    """Return a mite, a number of prey and a protocol at random. Sliders are often at an end."""
    rng = np.random.default_rng(seed)
    positions = rng.uniform(-0.1, 1.1, 7).clip(0, 1).tolist()
    values = {
        f.key: f.at(at) for f, at in zip((*mites.CAPTURE, *mites.EGGS), positions, strict=True)
    }
    area, days = 10 ** rng.uniform(0, 2), 10 ** rng.uniform(-2, 0.6)
    start = [None, 0.0, 1.0, rng.random()][rng.integers(4)]
    offered = float(max(1, round(area * 10 ** rng.uniform(-2, 3))))
    mite = Parameters(**values, g_max=rng.choice([None, 33.7]))
    return mite, offered, Protocol(area, days, start, bool(rng.random() < 0.4))


def table(mite, offered, protocol):
    return trial_table(mite.batch(), np.array([offered], dtype=float, ndmin=2), protocol)[0]


def outcomes(mite, offered, protocol, accuracy, **options):
    return trial.outcomes(table(mite, offered, protocol), mite.shape, accuracy, **options)


def trial_options(protocol):
    """Return a protocol as the keyword arguments of `feeding_trial`."""
    return {
        "area": protocol.area,
        "duration": protocol.days,
        "start": protocol.start,
        "replaced": protocol.replaced,
    }


@pytest.mark.parametrize("row", REFERENCE, ids=lambda row: "-".join(list(row.values())[:6]))
def test_a_trial_matches_the_reference(row):
    design = {name: float(row[name]) for name in ("area", "duration", "start")}
    mite = mites.PUBLISHED[row["preset"]]
    found = feeding_trial(mite, float(row["offered"]), **design, replaced=row["replaced"] == "1")
    assert found.eaten[0] == pytest.approx(float(row["eaten"]), rel=0.002)
    assert found.eggs[0] == pytest.approx(float(row["eggs"]), rel=0.002)
    assert found.variance[0] == pytest.approx(float(row["variance"]), rel=0.005, abs=0.005)


@settings(max_examples=150)
@given(st.integers(0, 10**6))
def test_a_finer_solution_agrees_anywhere_on_the_sliders(seed):
    mite, offered, protocol = random_trial(seed)
    found = feeding_trial(mite, offered, **trial_options(protocol))
    if found.eaten[0] > 200:
        protocol = protocol._replace(days=protocol.days * 100 / found.eaten[0])
        found = feeding_trial(mite, offered, **trial_options(protocol))
    eaten, variance, surplus = trial.kill_by_kill(table(mite, offered, protocol), None, FINEST)[
        :, 0
    ]
    assert found.eaten[0] == pytest.approx(eaten, rel=0.005, abs=1e-9)
    assert found.variance[0] == pytest.approx(variance, rel=0.02, abs=0.02)
    assert found.eggs[0] / mite.omega == pytest.approx(surplus, rel=0.005, abs=1e-5 * protocol.days)
    assert protocol.replaced or found.eaten[0] <= offered * (1 + 1e-9)


@pytest.mark.parametrize("seed", range(24))
def test_a_plain_simulation_agrees(seed):
    mite, offered, protocol = random_trial(seed)
    found = feeding_trial(mite, offered, **trial_options(protocol))
    warm_up_kills = 0
    if protocol.start is None:
        warm_up_kills = steady_state(mite, offered / protocol.area).predation[0] * 2 / mite.a
    count = max(200, int(40_000 / (1 + found.eaten[0] + warm_up_kills)))
    eaten, eggs, _ = simulated(mite, offered, **trial_options(protocol), count=count)
    squares = (eaten - eaten.mean()) ** 2
    for ours, sample in ((found.eaten, eaten), (found.variance, squares), (found.eggs, eggs)):
        error = math.sqrt((sample.var() + 1 / count) / count)
        assert ours[0] == pytest.approx(sample.mean(), abs=4 * error)


def test_the_chance_of_catching_a_single_prey_matches_the_closed_form():
    mite, start, days, area = replace(MITE, g_max=None), 0.5, 0.3, 40
    cleared = mite.b * (mite.c * days + start * math.expm1(-mite.a * days) / mite.a)
    chance = -math.expm1(-cleared / area)
    found = feeding_trial(mite, [0, 1, 0.25], area=area, duration=days, start=start, replaced=False)
    chances = np.array([0, chance, chance / 4])
    assert found.eaten == pytest.approx(chances, rel=2e-4)
    assert found.variance == pytest.approx(chances * (1 - chances), rel=5e-4)


@pytest.mark.parametrize("name", ["cucumeris-1", "persimilis-eggs", "metz"])
@pytest.mark.parametrize("days", [100, 10_000])
def test_a_long_trial_with_replacement_tends_to_the_steady_state(name, days):
    mite, density = mites.PUBLISHED[name], np.array([0.1, 1, 20])
    steady = steady_state(mite, density)
    found = feeding_trial(mite, density, area=1, duration=days, start=0.5, replaced=True)
    assert found.eaten / days == pytest.approx(
        steady.predation, rel=0.005, abs=0.5 / days / mite.w_p
    )
    assert found.eggs / days == pytest.approx(steady.oviposition, rel=0.005, abs=1 / days)
    assert found.variance / days == pytest.approx(steady.variance, rel=0.02, abs=1 / days)


def test_an_adapted_predator_with_replacement_is_in_the_steady_state_from_the_start():
    density = np.array([0.05, 1, 50])
    found = feeding_trial(MITE, 5 * density, area=5, duration=0.1, start=None, replaced=True)
    steady = steady_state(MITE, density)
    assert found.eaten == pytest.approx(0.1 * steady.predation, rel=0.001)
    assert found.eggs == pytest.approx(0.1 * steady.oviposition, rel=0.001)


@pytest.mark.parametrize("replaced", [True, False])
def test_the_approximation_for_very_many_kills_matches_the_exact_solution(replaced):
    voracious_mite = Parameters(a=10, b=300, c=0.9, z=0, w_p=0.01, psi=0.2, omega=1)
    protocol, offered = Protocol(1000.0, 10.0, 0.0, replaced), 9000.0
    approximate = feeding_trial(voracious_mite, offered, **trial_options(protocol))
    exact = trial.kill_by_kill(table(voracious_mite, offered, protocol), None, EXACT.resolution)[
        :, 0
    ]
    assert approximate.eaten[0] > trial.VARIANCE_KILLS
    assert (approximate.eaten[0], approximate.eggs[0]) == pytest.approx(exact[::2], rel=0.002)
    assert approximate.variance[0] == pytest.approx(exact[1], rel=0.02)


@settings(max_examples=60)
@given(st.integers(0, 10**6))
def test_the_time_series_ends_at_the_total_and_a_preview_comes_near(seed):
    mite, offered, protocol = random_trial(seed)
    total = outcomes(mite, offered, protocol, EXACT)[0, 0]
    times, eaten, gut = time_course(mite, offered, protocol, EXACT)
    assert (times[0], times[-1], eaten[0]) == (0, protocol.days, 0)
    assert eaten[-1] == pytest.approx(total, rel=0.02, abs=0.01)
    assert protocol.start is None or gut[0] == pytest.approx(protocol.start)
    previewed = outcomes(mite, offered, protocol, PREVIEW)[0, 0]
    assert previewed == pytest.approx(total, rel=0.07, abs=0.02)


@settings(max_examples=40)
@given(st.integers(0, 10**6))
def test_an_interpolated_curve_is_within_half_a_percent_at_every_point(seed):
    mite, most, protocol = random_trial(seed)
    eaten = outcomes(mite, most, protocol, PREVIEW)[0, 0]
    protocol = protocol._replace(days=protocol.days * min(1, 20 / (eaten or 1)))
    offered = most * np.linspace(0, 1, 31) ** 3
    solved = outcomes(mite, offered, protocol, EXACT)
    eaten, surplus = mean_curves(mite.batch(), offered[None], protocol, EXACT)[:, 0]
    assert eaten == pytest.approx(solved[0], rel=0.003, abs=1e-5 * solved[0].max())
    assert surplus == pytest.approx(solved[2], rel=0.003, abs=1e-5 * protocol.days)


@pytest.mark.parametrize("start", [0.0, 1.0, None])
def test_the_time_series_is_the_mean_of_simulated_trials(start):
    protocol = Protocol(5, 1, start, False)
    _, eaten, gut = time_course(MITE, 6.0, protocol, EXACT)
    for step in (12, 48, 96):
        until = trial_options(protocol._replace(days=step / 96))
        catches, _, levels = simulated(MITE, 6, **until, count=20_000)
        assert (eaten[step], gut[step]) == pytest.approx((catches.mean(), levels.mean()), abs=0.02)


def test_the_virtual_experiment_starves_and_depletes_as_the_solver_does():
    protocol = Protocol(5, 0.5, 0.09, False, eta0=6, q=1.3)
    trials = virtual_trials(MITE, np.array([0.4, 2]), protocol, replicates=4000, seed=1)
    catches = trials.eaten.reshape(2, -1)
    eaten, variance, _ = outcomes(MITE, [2, 10], protocol, EXACT, variance=True)
    assert (trials.eaten <= trials.offered).all()
    assert catches.mean(axis=1) == pytest.approx(eaten, abs=0.04)
    assert catches.var(axis=1) == pytest.approx(variance, abs=0.03)


@pytest.mark.parametrize(
    "change",
    [
        {"a": 1e4},
        {"a": 1e-4},
        {"b": 0},
        {"b": 1e8},
        {"c": 1e-6},
        {"w_p": 1e-4},
        {"z": 1e8},
        {"g_max": 0},
    ],
)
@pytest.mark.parametrize("duration", [1e-6, 10_000])
def test_extreme_parameters_give_finite_results(change, duration):
    for start, replaced in ((None, False), (0, True), (1, False)):
        design = {"area": 2, "duration": duration, "start": start, "replaced": replaced}
        found = feeding_trial(replace(MITE, **change), [0, 3, 2e6], **design)
        values = np.array([found.eaten, found.variance, found.eggs])
        assert (np.isfinite(values) & (values >= 0)).all()
        assert found.eaten[0] == 0


@pytest.mark.parametrize(
    "bad",
    [
        {"area": 0},
        {"duration": -1},
        {"duration": math.inf},
        {"start": 1.5},
        {"start": "full"},
        {"replaced": "no"},
        {"offered": [-1]},
        {"offered": math.nan},
        {"offered": [1] * 10_001},
        {"parameters": "cucumeris"},
    ],
)
def test_a_bad_argument_is_named(bad):
    good = {
        "parameters": MITE,
        "offered": 5,
        "area": 1,
        "duration": 1,
        "start": 0,
        "replaced": True,
    }
    with pytest.raises(ValueError, match=f"^{next(iter(bad))}.*use"):
        feeding_trial(**good | bad)


def test_a_call_that_would_take_many_minutes_is_refused():
    protocol = {"area": 5, "start": 0, "replaced": True}
    with pytest.raises(ValueError, match=r"^offered .* up to 500,000 kills"):
        feeding_trial(MITE, np.arange(1000), duration=500, **protocol)
    assert len(feeding_trial(MITE, np.arange(1000), duration=0.1, **protocol).eaten) == 1000
