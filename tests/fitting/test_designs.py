"""Interference, deaths without a predator, and values that are not counts."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from scipy.integrate import solve_ivp
from scipy.optimize import least_squares, minimize

from model import bootstrap_intervals, compare_groups, fit_response, rank_models, read_trials
from model.fitting import MODELS, Fit, predict
from model.trials.record import Controls
from tests.trials.made_up import CASES

TRUTHS = {
    "type1": {"attack_rate": 0.4},
    "type2": {"attack_rate": 1.1, "handling_time": 0.06},
    "type3": {"b": 0.08, "handling_time": 0.06},
    "flexible": {"b": 0.3, "q": 0.5, "handling_time": 0.06},
    "ivlev": {"attack_rate": 0.8, "handling_time": 0.07},
    "sss": {"attack_rate": 1.1, "longer_time": 0.06, "shorter_time": 0.02},
    "square_root": {"coefficient": 0.9},
}
EXTRAS = {"interference": 0.8, "mortality": 0.15}


def case(name, replaced=False):
    return read_trials(CASES / f"{name}.csv", replaced=replaced, duration=1)


def notes(fit):
    return " ".join(fit.notes)


@pytest.fixture(scope="module")
def experiment(make_trials):
    """Draw trials with one, two and four predators, and controls."""

    def draw(model, seed=1, replaced=False, copies=6, **changes):
        rng, truth = np.random.default_rng(seed), TRUTHS[model] | EXTRAS | changes
        offered = np.tile([8.0, 16, 32, 64, 128], 4 * copies)
        predators = np.repeat([0.0, 1, 2, 4], 5 * copies)
        mean = predict((model, truth), offered, np.maximum(predators, 1), 1, replaced, predators)
        dead = rng.poisson(mean) if replaced else rng.binomial(offered.astype(int), mean / offered)
        has_predators, ones = predators > 0, np.ones(5 * copies)
        controls = Controls(
            offered=offered[~has_predators], eaten=1.0 * dead[~has_predators],
            predators=0 * ones, duration=ones, area=ones, replaced=replaced,
        )  # fmt: skip
        trials = make_trials(
            offered[has_predators],
            dead[has_predators],
            predators=predators[has_predators],
            replaced=replaced,
        )
        return replace(trials, controls=controls)

    return draw


def integrated(model, parameters, offered, predators, duration, area):
    """The prey dead, from the formula on the page and scipy's integrator."""
    own = [parameters[name] for name in MODELS[model].parameters]
    own[0] /= 1 + parameters["interference"] * max(predators - 1, 0)

    def slope(_, log_alive):
        alive = np.exp(np.maximum(log_alive, -60))
        kills = predators * MODELS[model].rate(alive / area, *own)
        return -np.minimum(kills / alive, 1e6) - parameters["mortality"]

    path = solve_ivp(slope, (0, duration), [np.log(offered)], "DOP853", rtol=1e-11, atol=1e-12)
    return offered - np.exp(path.y[0, -1])


@given(
    st.sampled_from(list(MODELS)),
    st.floats(-2, 1.5),
    st.floats(-4, 0.5),
    st.floats(-0.9, 5),
    st.sampled_from([0, 1, 3, 10]),
    st.floats(1, 500),
)
def test_prey_run_down_as_the_equation_says(
    model, log_rate_factor, log_mortality, q, predators, offered
):
    truth = TRUTHS[model] | {"interference": 0.5, "mortality": 10**log_mortality}
    truth[next(iter(truth))] *= 10**log_rate_factor
    truth |= {"q": q} if "q" in truth else {}
    dead = predict((model, truth), [offered], max(predators, 1) * 1.5, 3, False, predators)[0]
    assert dead == pytest.approx(integrated(model, truth, offered, predators, 1.5, 3), rel=2e-7)


def test_interference_is_found_and_fitted():
    trials = case("interference")
    plain, fit = fit_response(trials), fit_response(trials, interference=True)
    assert plain.parameters["attack_rate"] == pytest.approx(0.309, abs=5e-4)
    assert "interfere with each other (P < 0.001" in notes(plain)
    assert "attack rate is too low for a lone predator" in plain.cautions[0]
    assert list(fit.parameters.values()) == pytest.approx([1.248, 0.04432, 0.963], rel=6e-4)
    assert fit.log_likelihood == pytest.approx(-68.518, abs=1e-3)
    assert fit.interference_p_value == pytest.approx(plain.interference_p_value, rel=1e-3)


@pytest.mark.parametrize(
    ("name", "replaced", "expected", "likelihoods"),
    [
        ("Elliot_2005_i4", True, (0.0023543, 3.1296, 1.7238), (-1012.202, -1305.431)),
        ("Medoc_2013", True, (0.035384, 3.2827, 0.41870), (-106.751, -118.788)),
        ("Prokopenko_2017", True, (0.017359, 0.81257, 1.00218), (-231.548, -308.010)),
        ("Hossie_2016_cl", False, (0.27597, 0.14765, 0.61358), (-140.166, -167.068)),
        ("Reeve_1997", False, (None, 0.12656, None), (-149.658, -236.357)),
    ],
)
def test_real_interference_matches_an_independent_optimiser(
    shared, name, replaced, expected, likelihoods
):
    trials = read_trials(shared / f"{name}.csv", replaced=replaced, duration=1)
    fit, plain = fit_response(trials, interference=True), fit_response(trials)
    assert (fit.log_likelihood, plain.log_likelihood) == pytest.approx(likelihoods, abs=2e-3)
    for (parameter, value), expected_value in zip(fit.parameters.items(), expected, strict=True):
        assert (parameter in fit.unfixed) == (expected_value is None)
        assert expected_value is None or value == pytest.approx(expected_value, rel=3e-4)
    assert "Predators interfere" in notes(plain)


@pytest.mark.parametrize("factor", [1, 30])
def test_the_test_of_interference_keeps_its_level_under_overdispersion(experiment, factor):
    found = 0
    for seed in range(200):
        trials = experiment("type2", seed, copies=2, interference=0, mortality=0)
        scattered = replace(trials, offered=factor * trials.offered, eaten=factor * trials.eaten)
        found += fit_response(scattered).interference_p_value < 0.05
    assert 3 <= found <= 18


def test_deaths_in_controls_are_reported_and_fitted():
    trials = case("control-mortality")
    plain, fit = fit_response(trials), fit_response(trials, mortality=True)
    assert plain.parameters["handling_time"] == pytest.approx(0.016, abs=5e-4)
    assert "85 of 372 prey (23%) died in the controls" in notes(plain)
    assert list(fit.parameters.values()) == pytest.approx([0.8612, 0.07178, 0.2618], rel=3e-4)
    assert fit.log_likelihood == pytest.approx(-41.724, abs=1e-3)
    assert fit.observations == len(trials) + len(trials.controls)


def test_controls_with_no_deaths_put_mortality_at_zero(experiment):
    trials = experiment("type2", interference=0, mortality=0)
    plain, fit = fit_response(trials), fit_response(trials, mortality=True)
    assert fit.parameters == pytest.approx(plain.parameters | {"mortality": 0}, rel=1e-4, abs=0)
    assert "Mortality is at its boundary of 0" in notes(fit)
    assert "None of 1,488 prey died" in notes(plain)


@pytest.mark.parametrize("replaced", [False, True])
@pytest.mark.parametrize("model", MODELS)
def test_every_model_fits_interference_and_mortality_at_the_maximum_likelihood(
    experiment, model, replaced
):
    trials, truth = experiment(model, replaced=replaced), TRUTHS[model] | EXTRAS
    fit = fit_response(trials, model, interference=True, mortality=True)
    offered, dead, predators = (
        np.append(getattr(trials, name), getattr(trials.controls, name))
        for name in ("offered", "eaten", "predators")
    )

    def likelihood(values):
        named = dict(zip(truth, np.abs(values), strict=True))
        mean = predict((model, named), offered, np.maximum(predators, 1), 1, replaced, predators)
        if replaced:
            return stats.poisson.logpmf(dead, mean).sum()
        return stats.binom.logpmf(dead, offered, mean / offered).sum()

    assert likelihood(list(fit.parameters.values())) == pytest.approx(fit.log_likelihood, abs=1e-6)
    scipy_fit = minimize(lambda v: -likelihood(v), list(truth.values()), method="Nelder-Mead")
    assert fit.log_likelihood > -scipy_fit.fun - 1e-5
    ends = bootstrap_intervals(trials, fit, resamples=199)
    for name in EXTRAS:
        assert fit.parameters[name] == pytest.approx(
            truth[name], abs=3.5 * fit.standard_errors[name]
        )
        assert ends[name][1] - ends[name][0] == pytest.approx(
            4 * fit.standard_errors[name], rel=0.4
        )
    assert Fit.from_json(fit.to_json()).parameters == fit.parameters


def test_rates_are_named_and_fit_as_lognormal():
    trials = case("rates-as-counts", replaced=True)
    assert "rates or concentrations" in notes(fit_response(trials))
    fit = fit_response(trials, likelihood="lognormal")
    assert list(fit.parameters.values()) == pytest.approx([0.001004, 41.30], rel=5e-4)
    assert fit.notes == ()


@pytest.mark.parametrize("likelihood", ["lognormal", "normal"])
def test_least_squares_match_scipy_and_count_the_variance(likelihood):
    trials = case("rates-as-counts", replaced=True)
    fit, n = fit_response(trials, likelihood=likelihood), len(trials)
    scale = np.log if likelihood == "lognormal" else lambda values: 100 * values
    best = least_squares(
        lambda p: scale(MODELS["type2"].rate(trials.offered, *p)) - scale(trials.eaten),
        [0.001, 40], x_scale=[0.001, 40], xtol=1e-14, ftol=1e-14, gtol=1e-14,
    )  # fmt: skip
    errors = np.sqrt(np.diag(np.linalg.inv(best.jac.T @ best.jac)) * 2 * best.cost / (n - 2))
    assert list(fit.parameters.values()) == pytest.approx(best.x, rel=1e-5)
    assert list(fit.standard_errors.values()) == pytest.approx(errors, rel=1e-3)
    curve, sigma = MODELS["type2"].rate(trials.offered, *best.x), np.sqrt(2 * best.cost / n)
    distribution = (
        stats.lognorm(sigma, scale=curve) if scale is np.log else stats.norm(curve, sigma / 100)
    )
    assert fit.log_likelihood == pytest.approx(distribution.logpdf(trials.eaten).sum())
    assert fit.aicc == pytest.approx(-2 * fit.log_likelihood + 6 + 24 / (n - 4))


@given(st.sampled_from(["lognormal", "normal"]), st.floats(-3, 7))
def test_the_ranking_of_rates_is_the_same_in_any_unit(likelihood, power):
    trials = case("rates-as-counts", replaced=True)
    first, other = (
        rank_models(replace(trials, eaten=factor * trials.eaten), likelihood=likelihood)
        for factor in (1, 10**power)
    )
    assert {row.model: row.delta for row in other.rows} == pytest.approx(
        {row.model: row.delta for row in first.rows}, abs=1e-4
    )
    assert (other.criterion, other.warning) == ("AICc", "")


def test_a_fit_that_empties_the_sparse_arenas_is_not_missed():
    fit = fit_response(case("local-optimum"))
    assert fit.log_likelihood == pytest.approx(-200.065, abs=1e-3)
    assert fit.parameters["handling_time"] == pytest.approx(0.1196, abs=5e-5)
    assert fit.unfixed == ("attack_rate",)


@given(st.lists(st.tuples(st.floats(0.05, 0.99), st.floats(0.1, 1)), min_size=4, max_size=4))
def test_no_point_of_a_fine_grid_beats_a_fit_to_arbitrary_means(make_trials, rows):
    offered, (shares, se) = np.array([5.0, 10, 20, 40]), np.array(rows).T
    fit = fit_response(make_trials(offered, shares * offered, se=se, n=6))
    grid = np.stack(np.meshgrid(np.geomspace(0.03, 1e4, 50), np.geomspace(0.003, 3, 70)), -1)
    curves = MODELS["type2"].eaten(grid.reshape(-1, 2), offered, 1, 1, False)
    assert fit.chi_square <= (((curves - shares * offered) / se) ** 2).sum(axis=1).min() + 1e-3


def joined(first, second, control_groups):
    """Join two experiments as groups A and B. Their controls get the two `control_groups`."""

    def both(one, other, names, **more):
        arrays = ("offered", "eaten", "predators", "duration", "area")
        columns = {name: np.append(getattr(one, name), getattr(other, name)) for name in arrays}
        return replace(
            one, group=(names[0],) * len(one) + (names[1],) * len(other), **columns, **more
        )

    return both(first, second, "AB", controls=both(first.controls, second.controls, control_groups))


@pytest.mark.parametrize(("control_groups", "added"), [("AB", 4), (("control", "control"), 3)])
def test_groups_are_compared_with_interference_and_mortality(experiment, control_groups, added):
    def compare(second):
        trials = joined(experiment("type2"), second, control_groups)
        return compare_groups(trials, interference=True, mortality=True)

    same, slower = compare(experiment("type2")), compare(experiment("type2", 2, handling_time=0.12))
    assert (same.statistic, same.degrees_of_freedom) == pytest.approx((0, added), abs=1e-4)
    assert slower.differ
    assert not same.differ
    assert ("mortality" in {each.parameter for each in slower.differences}) == (added == 4)


def test_groups_of_rates_get_the_f_test():
    trials = case("rates-as-counts", replaced=True)
    n, groups = len(trials), ("a", "b") * (len(trials) // 2)
    trials = replace(trials, group=groups, eaten=trials.eaten * np.resize([1, 1.1], n))
    result = compare_groups(trials, likelihood="lognormal")

    def squares(part):
        fit = fit_response(part, likelihood="lognormal")
        return (np.log(part.eaten / predict(fit, part.offered, 1, 1, True)) ** 2).sum()

    within = squares(trials.only("a")) + squares(trials.only("b"))
    ratio = (squares(trials) - within) / 2 / (within / (n - 4))
    assert result.p_value == pytest.approx(stats.f.sf(ratio, 2, n - 4), rel=1e-4)


def test_the_ratio_of_attack_rate_to_handling_time_has_an_interval(experiment):
    trials = experiment("type2")
    fit = fit_response(trials, interference=True, mortality=True)
    ratio = fit.parameters["attack_rate"] / fit.parameters["handling_time"]
    low, high = bootstrap_intervals(trials, fit)["response_ratio"]
    assert fit.derived["response_ratio"] == pytest.approx(ratio)
    assert 0.6 * ratio < low < 1.1 / 0.06 < high < 1.5 * ratio
    assert "response_ratio" not in fit_response(trials, "type3").derived


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"interference": True}, "different numbers of predators"),
        ({"mortality": True}, "needs controls"),
        ({"mortality": "yes"}, "True or False"),
        ({"likelihood": "gamma"}, "'lognormal', 'normal', or None"),
        ({"likelihood": "lognormal"}, "no prey died in 1 of the rows"),
    ],
)
def test_an_option_that_cannot_apply_is_refused_with_its_cause(make_trials, options, message):
    with pytest.raises(ValueError, match=message):
        fit_response(make_trials([5, 10, 20, 40], [0, 4, 7, 9]), **options)


def test_the_public_calls_check_what_they_are_given(six_trials, experiment):
    fit = fit_response(six_trials)
    for call, message in [
        (lambda: bootstrap_intervals(experiment("type2"), fit), "trials it was fitted to"),
        (lambda: bootstrap_intervals(six_trials, fit, resamples=5), "99 to"),
        (lambda: bootstrap_intervals(six_trials, "type2"), "result of fit_response"),
        (lambda: compare_groups(six_trials), "fewer than 2 groups"),
        (lambda: rank_models(six_trials, ["type9"]), "use one of type1"),
        (lambda: rank_models(six_trials, []), "one or more"),
    ]:
        with pytest.raises(ValueError, match=message):
            call()
