"""Ranking models, the logistic test, and comparing groups."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from model.fitting import MODELS, compare_fits, fit_response, rank, type_test

OFFERED = [2, 5, 10, 20, 40, 80]
TYPE2 = {"attack_rate": 1.2, "handling_time": 0.05}
TYPE3 = {"b": 0.1, "handling_time": 0.05}


def all_fits(trials):
    return {model: fit_response(trials, model) for model in MODELS}


def test_the_true_model_ranks_first(simulate):
    fits = all_fits(simulate("type3", TYPE3, OFFERED * 20))
    ranking = rank(fits)
    best, second, *_ = ranking.rows
    assert (best.model, best.delta, ranking.criterion, ranking.warning) == ("type3", 0, "AICc", "")
    assert second.delta == pytest.approx(fits[second.model].aicc - fits["type3"].aicc)
    assert second.weight / best.weight == pytest.approx(np.exp(-second.delta / 2))
    assert sum(row.weight for row in ranking.rows) == pytest.approx(1)


def test_overdispersion_switches_to_qaicc(simulate, make_trials):
    trials = simulate("type2", TYPE2, OFFERED * 10)
    fits = all_fits(make_trials(trials.offered * 4, trials.eaten * 4))
    ranking = rank(fits.values())
    row = next(row for row in ranking.rows if row.model == "type2")
    assert ranking.criterion == "QAICc"
    assert "scatter more" in ranking.warning
    assert ranking.dispersion == pytest.approx(4, rel=0.35)
    assert row.score == pytest.approx(-2 * row.log_likelihood / ranking.dispersion + 6 + 24 / 56)


def test_underdispersion_warns_and_keeps_aicc(six_trials):
    ranking = rank([fit_response(six_trials)])
    assert ranking.criterion == "AICc"
    assert "scatter less" in ranking.warning


def test_models_with_too_few_rows_get_no_weight(make_trials):
    rows = rank(all_fits(make_trials([5, 20, 80], [2, 7, 14]))).rows
    assert [row.model for row in rows if row.weight > 0] == ["square_root", "type1"]
    assert "too few rows" in rank(all_fits(make_trials([5], [2]))).warning


def test_fits_to_different_trials_are_not_ranked(six_trials, make_trials):
    for fits in ([], [fit_response(six_trials), fit_response(make_trials([5], [2]))]):
        with pytest.raises(ValueError, match="same trials"):
            rank(fits)


@pytest.mark.parametrize(
    ("model", "truth", "found"),
    [("type2", TYPE2, "type2"), ("type3", TYPE3, "type3"), ("type1", {"attack_rate": 0.5}, None)],
)
def test_the_logistic_test_tells_the_types_apart(simulate, model, truth, found):
    assert type_test(simulate(model, truth, [2, 4, 8, 12, 20, 30] * 20)).response_type == found


def test_a_mean_counts_as_its_arenas_in_the_logistic_test(six_trials, make_trials):
    means = type_test(make_trials(six_trials.offered, six_trials.eaten, n=3))
    rows = type_test(make_trials(np.tile(six_trials.offered, 3), np.tile(six_trials.eaten, 3)))
    assert means.linear[1].estimate == pytest.approx(rows.linear[1].estimate)
    assert means.linear[1].standard_error == pytest.approx(rows.linear[1].standard_error)


def test_longer_trials_at_low_density_do_not_pass_for_type2(make_trials):
    offered, duration = np.tile([100, 200, 400, 800], 2), np.array([8, 4, 2, 1, 4, 4, 1, 1])
    test = type_test(make_trials(offered, offered * duration / (10 + duration), duration=duration))
    assert test.response_type is None
    assert test.linear[-1].estimate == pytest.approx(1)


@pytest.mark.parametrize(
    ("offered", "eaten", "replaced", "reason"),
    [
        (OFFERED, 1, True, "replaced"),
        ([5, 5, 10], 1, False, "three different densities"),
        (OFFERED, 0, False, "no prey"),
        (OFFERED, OFFERED, False, "every prey"),
        (OFFERED, [2, 5, 10, 0, 0, 0], False, "cannot fix"),
    ],
)
def test_the_logistic_test_says_why_it_does_not_apply(
    make_trials, offered, eaten, replaced, reason
):
    test = type_test(make_trials(offered, eaten, replaced=replaced))
    assert reason in test.verdict
    assert (test.response_type, test.linear, test.quadratic) == (None, (), ())


@pytest.fixture
def compare(make_trials):
    def run(first, second, factor=1):
        offered, eaten = (
            np.append(first.offered, second.offered),
            np.append(first.eaten, second.eaten),
        )
        group = ("first",) * len(first) + ("second",) * len(second)
        trials = replace(make_trials(offered * factor, eaten * factor), group=group)
        fits = {name: fit_response(trials.only(name)) for name in trials.groups}
        return compare_fits(trials, fit_response(trials), fits)

    return run


def test_identical_groups_do_not_differ(six_trials, compare):
    result = compare(six_trials, six_trials)
    assert result.p_value == pytest.approx(1, abs=1e-6)
    assert "no difference" in result.verdict


def test_a_longer_handling_time_is_found(simulate, compare):
    slow = simulate("type2", TYPE2 | {"handling_time": 0.08}, OFFERED * 10, seed=2)
    result = compare(simulate("type2", TYPE2, OFFERED * 10), slow)
    rate, time = result.differences
    assert result.p_value == pytest.approx(stats.chi2.sf(result.statistic, 2), abs=0)
    assert (result.corrected_p_value < 1e-4, result.overdispersed) == (True, False)
    assert rate.low < 0 < rate.high
    assert 0 < time.low < 0.03 < time.high
    assert "groups differ" in result.verdict


def test_overdispersion_does_not_pass_for_a_difference(simulate, compare):
    first, second = (simulate("type2", TYPE2, OFFERED * 10, seed=seed) for seed in (1, 2))
    result = compare(first, second, factor=100)
    assert result.p_value < 0.001 < 0.05 < result.corrected_p_value
    unscaled = compare(first, second)
    assert result.corrected_p_value == pytest.approx(unscaled.corrected_p_value, rel=1e-4)
    for pair in zip(result.corrected_differences, unscaled.corrected_differences, strict=True):
        assert pair[0].p_value == pytest.approx(pair[1].p_value, rel=1e-3)


def test_an_unidentified_parameter_has_no_difference(six_trials, make_trials, compare):
    result = compare(six_trials, make_trials(OFFERED, OFFERED))
    assert np.isnan([(each.estimate, each.p_value) for each in result.differences]).all()
    assert "rough" in result.verdict


def test_groups_must_match_the_fit_of_all(six_trials):
    fit, line = fit_response(six_trials), fit_response(six_trials, "type1")
    for fits, message in [
        ({"a": fit}, "at least 2"),
        ({"a": fit, "b": line}, "use type2"),
        ({"a": fit, "b": fit}, "by_group holds"),
    ]:
        with pytest.raises(ValueError, match=message):
            compare_fits(six_trials, fit, fits)
