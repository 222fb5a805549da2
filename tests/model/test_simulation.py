import numpy as np
import pytest

from model import Parameters, steady_state
from model.data import metz, van_rijn
from model.satiation.simulated.experiment import virtual_trials
from model.satiation.simulated.simulation import MOST_CAPTURES, simulate
from model.satiation.steady.solver import distribution
from model.satiation.transient.trial import Protocol

MITE = van_rijn.PARAMETERS["cucumeris-1"]


@pytest.mark.parametrize(
    ("p", "x"), [(MITE, 4), (metz.MITE, 0.2), (van_rijn.PARAMETERS["barkeri-2"], 0.05)]
)
def test_long_runs_agree_with_the_solver(p, x):
    group = simulate(p, x, predators=4000, days=60, seed=3, most_captures=10**7)
    state, edges = steady_state(p, x), np.linspace(0, 1, 11)
    assert group.catches.mean() / 60 == pytest.approx(state.predation[0], rel=0.004)
    assert group.catches.var() / 60 == pytest.approx(state.variance[0], rel=0.08)
    assert np.histogram(group.satiation, edges)[0] / 4000 == pytest.approx(
        distribution(p, x, edges), abs=0.03
    )


def test_one_day_starts_in_the_steady_state_and_varies_more_than_the_long_run():
    catches = simulate(MITE, 4, predators=40_000, days=1, seed=1).catches
    assert catches.mean() == pytest.approx(5.969, abs=0.01)
    assert catches.var() == pytest.approx(0.33, abs=0.01)


def test_variation_between_predators_adds_its_square_to_the_variance():
    same, varied = (
        simulate(metz.MITE, 20, predators=20_000, days=1, seed=1, cv=cv) for cv in (0, 0.4)
    )
    added = (0.4 * same.catches.mean()) ** 2
    assert varied.catches.var() - same.catches.var() == pytest.approx(added, rel=0.05)


def test_the_recorded_day_obeys_the_model_and_the_seed():
    day, again, other = (simulate(MITE, 1, predators=5, days=1, seed=seed) for seed in (7, 7, 8))
    assert len(day.times) == day.catches[0] > 1
    after = np.minimum(1, day.before + MITE.w_p)
    assert day.before[1:] == pytest.approx(after[:-1] * np.exp(-MITE.a * np.diff(day.times)))
    assert (day.before < MITE.c).all()
    assert list(day.times) == list(again.times) != list(other.times)


def test_work_is_capped_and_an_experiment_says_so():
    voracious_mite = Parameters(10, 2e5, 1, 0, 0.01, 0, 1)
    assert (
        simulate(voracious_mite, 1000, predators=2000, days=1, seed=1).catches.sum()
        < 1.05 * MOST_CAPTURES
    )
    x = np.array([0.001, 1000])
    trials = virtual_trials(voracious_mite, x, Protocol(1, 1, None, True), replicates=50, seed=1)
    assert 50 < len(trials) < 100
    assert f"only {len(trials) - 50} of their arenas" in trials.notes[0]
