"""False alarms and power, from a few seeded experiments. `benchmarks.verdicts` runs many more."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from scipy.optimize import minimize

from model import compare_groups, fit_response, rank_models, read_trials
from model.fitting import predict
from model.fitting.scatter import Regression
from model.fitting.scoring import bounded_step
from model.tabular import p_phrase
from tests.fitting import experiments as ex
from tests.fitting.experiments import Groups, positive_rate
from tests.trials.made_up import CASES


@pytest.mark.parametrize("scatter", ex.SCATTERS)
def test_groups_that_are_alike_differ_about_once_in_twenty(scatter):
    assert 0.02 <= positive_rate(Groups().differ, scatter, False, 200) <= 0.08


def test_a_faster_gut_is_found_although_the_likelihood_ratio_misses_it():
    rng = np.random.default_rng(1)
    found = [compare_groups(Groups().draw(rng, "gut-limited", ex.FASTER)) for _ in range(30)]
    assert sum(each.differ for each in found) >= 29
    assert sum(each.p_value < 0.05 for each in found) <= 5
    assert all(each.differ == each.verdict.startswith("The groups differ") for each in found)


def test_predators_that_are_used_again_pass_for_a_difference_unless_they_are_named():
    rng = np.random.default_rng(1)
    drawn = [Groups(reused=True).draw(rng, "gut-limited", 1) for _ in range(80)]
    assert sum(compare_groups(trials).differ for trials in drawn) <= 7
    assert sum(compare_groups(replace(t, individual=None)).differ for t in drawn) >= 12


def test_too_few_predators_get_no_verdict():
    trials = Groups((2, 2), reused=True).draw(np.random.default_rng(1), "Poisson", 1)
    result = compare_groups(trials)
    assert (result.differ, result.can_tell) == (False, False)
    assert result.verdict == "4 predators are too few to tell whether the groups differ."


def test_a_gross_difference_is_found_with_one_arena_at_each_density():
    result = compare_groups(Groups((1, 1)).draw(np.random.default_rng(1), "Poisson", 8))
    assert (result.differ, result.method) == (True, "F test")


def test_a_difference_that_rests_on_the_curve_says_so():
    trials = Groups(different_densities=True).draw(
        np.random.default_rng(1), "gut-limited", ex.FASTER
    )
    assert "No two groups had like arenas" in compare_groups(trials).verdict


@pytest.mark.parametrize("scatter", ["wrong curve", "gut-limited"])
def test_interference_is_found_where_it_is_and_seldom_elsewhere(scatter):
    assert positive_rate(ex.finds_interference, scatter, False, 40) <= 0.1
    assert positive_rate(ex.finds_interference, scatter, True, 10) >= 0.9


def test_type_iii_does_not_pass_for_interference_under_any_model():
    trials = read_trials(CASES / "type3-no-interference.csv", replaced=False, duration=1)
    assert {fit.interference_p_value for fit in rank_models(trials).fits.values()} == {1}
    assert "no clear sign of interference (P = 1, under Type III)" in fit_response(trials).notes[0]


@pytest.mark.parametrize("scatter", ex.SCATTERS[:3])
def test_type_ii_seldom_passes_for_type_iii(scatter):
    assert positive_rate(ex.finds_type3, scatter, False, 60) <= 0.05


def test_type_iii_is_mostly_found():
    assert positive_rate(ex.finds_type3, "Poisson", True, 40) >= 0.75


@pytest.mark.parametrize("scatter", ["Poisson", "gut-limited"])
def test_the_lack_of_fit_test_seldom_rejects_the_true_curve(scatter):
    assert positive_rate(ex.rejects_curve, scatter, False, 200) <= 0.09
    assert positive_rate(ex.rejects_curve, scatter, True, 50) >= 0.55


def regression(rng, rows, clusters=None):
    jacobian = np.column_stack([np.ones(rows), rng.normal(size=rows)])
    values = rng.normal(size=rows) * (1 + np.abs(jacobian[:, 1]))
    residuals = values - jacobian @ np.linalg.lstsq(jacobian, values)[0]
    return Regression(jacobian, residuals, np.ones(rows), clusters)


@pytest.mark.parametrize("clusters", [None, np.arange(60) // 4])
def test_robust_errors_are_the_textbook_sandwich(clusters):
    fit = regression(np.random.default_rng(1), 60, clusters)
    bread = np.linalg.inv(fit.jacobian.T @ fit.jacobian)
    scores = fit.jacobian * fit.residuals[:, None]
    if clusters is None:
        scores /= np.sqrt(1 - np.diag(fit.jacobian @ bread @ fit.jacobian.T))[:, None]
    else:
        scores = scores.reshape(15, 4, 2).sum(axis=1) * np.sqrt(15 / 14)
    expected = np.sqrt(np.diag(bread @ scores.T @ scores @ bread))
    assert fit.errors(np.eye(2))[0] == pytest.approx(expected)


def test_with_few_rows_the_test_is_students_t_test():
    values, side = np.random.default_rng(1).normal(size=8), np.repeat([0, 1], 4)
    fit = Regression(np.ones((8, 1)), values - values.mean(), np.ones(8))
    test = fit.test(1.0 * side[:, None], np.arange(8), side)
    assert test.p_value == pytest.approx(stats.ttest_ind(values[:4], values[4:]).pvalue)


def test_the_robust_test_is_near_one_that_flips_the_signs_of_the_scores():
    rng = np.random.default_rng(2)
    fit, added = regression(rng, 300), rng.normal(size=(300, 2))
    fit = replace(fit, residuals=fit.residuals + 0.08 * added[:, 0])
    new, residuals = (
        each - fit.jacobian @ np.linalg.lstsq(fit.jacobian, each)[0]
        for each in (added, fit.residuals)
    )
    basis = np.linalg.qr(new * residuals[:, None])[0]
    flipped = ((rng.choice([-1, 1], (20_000, 300)) @ basis) ** 2).sum(axis=1)
    expected = (flipped > (basis.sum(axis=0) ** 2).sum()).mean()
    test = fit.test(added, np.arange(300), np.zeros(300, int))
    assert (test.method, 0.005 < expected < 0.5) == ("robust score test", True)
    assert test.p_value == pytest.approx(expected, rel=0.1)


@given(st.integers(1, 9), st.integers(0, 10**6))
def test_a_bounded_step_is_the_best_within_its_box(size, seed):
    rng = np.random.default_rng(seed)
    root, score = rng.normal(size=(size + 1, size)), 3 * rng.normal(size=size)
    bounds = rng.random((2, size)) * (rng.random((2, size)) > 0.2) * [[-1], [1]]
    step, information = np.zeros(size), root.T @ root
    gain = bounded_step(information, score, bounds, step)
    best = minimize(lambda s: s @ information @ s / 2 - score @ s, 0 * step, bounds=bounds.T)
    assert ((bounds[0] <= step) & (step <= bounds[1])).all()
    assert gain == pytest.approx(score @ step - step @ information @ step / 2)
    assert gain >= -best.fun - 1e-8


def test_means_are_not_ranked_as_if_each_were_one_trial(make_trials):
    offered = [2, 5, 10, 20]
    eaten = predict(("type2", {"attack_rate": 1, "handling_time": 0.1}), offered, 1, 1, True)
    fit = fit_response(make_trials(offered, eaten, replaced=True, n=20, se=0.3))
    assert fit.aicc == pytest.approx(-2 * fit.log_likelihood + 4 + 12 / (80 - 3))


@pytest.mark.parametrize(
    ("p", "text"), [(2e-5, "P < 0.001"), (0.001, "P = 0.0010"), (0.05, "P = 0.050"), (1, "P = 1")]
)
def test_a_p_value_has_one_format(p, text):
    assert p_phrase(p) == text
