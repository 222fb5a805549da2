import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from scipy import stats

from layouts.pages.patches.settings import BEHAVIOUR, DAY
from model.data.hemerik_yano import SENSITIVITY, SENSITIVITY_DENSITIES
from model.draws import exponential, stream
from model.patches import greenhouse, renewal
from model.patches.foraging import Bug, prey_per_leaf, visit_leaves
from model.patches.types import fit_types
from tests.reference import rows


def simulated(density, clumping="late", bug=Bug(), days=60_000, seed=1):  # noqa: B008
    return greenhouse.response(bug, clumping, density, days=days, seed=seed)


def test_the_simulation_matches_the_reference():
    for row in rows("patches"):
        result = simulated((float(row["density"]),), row["clumping"])
        for name in ("eaten", "eaten_sd", "fraction_eaten"):
            assert getattr(result, name)[0] == pytest.approx(float(row[name]), rel=0.015)


def calculated(bug, clumping, density):
    visit = renewal.visit(np.array([bug]))
    moments = renewal.catch_moments(visit, clumping, density)[:, 0]
    return moments, renewal.fraction_eaten(visit, clumping, density)[0]


def test_the_calculation_gives_the_reference_values():
    for row in rows("patches"):
        (mean, variance, _), fraction = calculated(Bug(), row["clumping"], (float(row["density"]),))
        expected = [float(row[name]) for name in ("eaten", "eaten_sd", "fraction_eaten")]
        assert [*mean, *variance**0.5, *fraction] == pytest.approx(expected, rel=0.003)


@settings(max_examples=25)
@given(st.integers(0, 10**6), st.sampled_from(["early", "late", "none"]))
@example(131993, "early")  # In these three, one search or one meal takes much of the day.
@example(59, "none")
@example(317, "none")
def test_the_calculation_matches_the_simulation_anywhere_on_the_sliders(seed, clumping):
    positions = np.random.default_rng(seed).uniform(-0.1, 1.1, 7).clip(0, 1).tolist()
    *behaviour, hours = (
        float(f.at(at)) for f, at in zip((*BEHAVIOUR, DAY), positions, strict=True)
    )
    bug, density = Bug(*behaviour, 3600 * hours), (0.1, 3.0)
    (moments, fraction), days = (
        calculated(bug, clumping, density),
        simulated(density, clumping, bug),
    )
    assert (abs(moments[0] - days.eaten) < 4 * days.eaten_sd / days.days**0.5).all()
    assert (abs(fraction - days.fraction_eaten) < 4 * days.fraction_se + 0.002).all()
    assert moments[1] ** 0.5 == pytest.approx(days.eaten_sd, rel=0.1)
    band, top = np.array([days.eaten_low, days.eaten_high]), days.eaten_high.max()
    assert renewal.middle_95(moments) == pytest.approx(band, abs=0.5 + 0.025 * top)


def test_with_no_prey_nothing_is_eaten_and_there_is_no_fraction():
    moments, fraction = calculated(Bug(), "late", (0.0,))
    assert not moments.any()
    assert np.isnan(fraction).all()


def test_no_clumping_still_levels_off():
    assert simulated((0.1, 0.55, 3), "none").eaten == pytest.approx([3.5, 11.8, 32.1], rel=0.015)


def test_a_leaf_with_20_prey_gives_the_expected_catch_and_stay():
    assert visit_leaves(Bug(), 20, 200_000, 1).mean(axis=1) == pytest.approx([3.08, 2804], rel=0.01)


def test_the_sensitivities_match_tables_2_and_3_within_their_noise():
    for row, level in enumerate(SENSITIVITY_DENSITIES):
        ours = greenhouse.sensitivity(Bug(), "late", level)
        for response, printed in SENSITIVITY.items():
            for name, changes in printed.items():
                found = ours[response][greenhouse.BEHAVIOUR.index(name)]
                assert found == pytest.approx(changes[row], abs=10)


def test_a_seed_repeats_and_a_small_change_does_not_jitter():
    def eaten(travel, seed=1):
        bug = Bug(travel_time=travel)
        return greenhouse.response.__wrapped__(bug, "late", (0.55,), days=500, seed=seed).eaten[0]

    assert eaten(100.0) == eaten(100.0) != eaten(100.0, seed=2)
    assert (np.diff([eaten(travel) for travel in np.arange(100.0, 110)]) <= 0).all()


@given(st.floats(0.001, 20), st.sampled_from(["early", "late", "none"]))
def test_leaves_hold_the_mean_that_was_asked_for(mean, clumping):
    assert (1 - prey_per_leaf(mean, clumping)).sum() == pytest.approx(mean, rel=1e-6)


def test_draws_are_exponential_and_independent():
    draws = np.array([[exponential(stream(5, i), j) for j in (1, 2)] for i in range(100_000)])
    assert stats.kstest(draws.ravel(), "expon").pvalue > 0.01
    assert (draws > 8).sum() == pytest.approx(draws.size * np.exp(-8), rel=0.35)
    assert abs(np.corrcoef(draws.T)[0, 1]) < 0.01


def test_the_timeline_is_the_first_simulated_day():
    leaves = greenhouse.one_day(Bug(), "late", 2, seed=4)
    assert (np.diff(leaves[:, :2].ravel()) >= 0).all()
    assert leaves[0, 0] == 0
    assert leaves[-1, 1] <= Bug().day_length
    assert (leaves[:, 3] <= leaves[:, 2]).all()
    assert leaves[:, 3].sum() > 0


def test_work_is_capped():
    fast_bug = Bug(60.0, 60.0, 20.0, 10.0, day_length=86400.0)
    assert 1000 < simulated((0.1, 1.0, 3.0), bug=fast_bug, days=100_000).days < 10_000


def test_type_ii_fits_best_and_a_known_curve_is_recovered():
    result = simulated((0.1, 0.3, 0.55, 1.0, 2.0, 3.0), days=10_000)
    assert [fit.name for fit in fit_types(result.density, result.eaten)] == [
        "type2",
        "type3",
        "type1",
    ]
    best = fit_types(result.density, 30 * result.density**2 / (0.64 + result.density**2))[0]
    assert (best.name, best.scale, best.half_saturation) == (
        "type3",
        pytest.approx(30, rel=1e-4),
        pytest.approx(0.8, rel=1e-4),
    )
