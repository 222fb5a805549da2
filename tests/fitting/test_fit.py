"""Fits to small inputs with known answers, and to degenerate ones."""

import json
from dataclasses import asdict, replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numba.core.dispatcher import Dispatcher
from scipy import stats
from scipy.optimize import curve_fit

from model import fitting
from model.curves import compiled
from model.fitting import MODELS, Fit, fit_response, predict, residuals

OFFERED = [5, 10, 20, 40, 80, 160]
TRUTHS = {
    "type1": {"attack_rate": 0.6},
    "type2": {"attack_rate": 1.2, "handling_time": 0.05},
    "type3": {"b": 0.1, "handling_time": 0.05},
    "flexible": {"b": 0.3, "q": 0.6, "handling_time": 0.05},
    "ivlev": {"attack_rate": 1.2, "handling_time": 0.05},
    "sss": {"attack_rate": 1.2, "longer_time": 0.05, "shorter_time": 0.02},
    "square_root": {"coefficient": 1.5},
}


def notes_mention(fit, words):
    return any(words in note for note in fit.notes)


def test_a_small_fit_matches_known_values(six_trials):
    fit = fit_response(six_trials)
    assert fit.parameters["attack_rate"] == pytest.approx(0.655, abs=5e-4)
    assert fit.parameters["handling_time"] == pytest.approx(0.05085, abs=5e-6)
    assert fit.log_likelihood == pytest.approx(-10.54775, abs=5e-6)
    assert fit.aicc == pytest.approx(2 * 10.54775 + 4 + 12 / 3, abs=1e-4)
    assert fit.derived["maximum_rate"] == pytest.approx(1 / 0.05085, rel=1e-3)
    assert fit.derived["half_saturation"] == pytest.approx(1 / 0.05085 / 0.655, rel=1e-3)
    assert (fit.likelihood, fit.observations, fit.notes) == ("binomial", 6, ())


def test_an_empty_arena_changes_nothing(six_trials, make_trials):
    trials = make_trials([0, *six_trials.offered], [0, *six_trials.eaten])
    fit = fit_response(trials)
    assert replace(fit, notes=()) == fit_response(six_trials)
    assert notes_mention(fit, "1 row with no prey")
    assert np.isnan(residuals(trials, fit)).tolist() == [True] + [False] * 6


@pytest.mark.parametrize(
    ("column", "value", "rate", "time"),
    [("duration", 24, 1 / 24, 24), ("predators", 3, 1 / 3, 3), ("area", 1e4, 1e4, 1)],
)
def test_units_only_rescale(six_trials, make_trials, column, value, rate, time):
    attack_rate, handling_time = fit_response(six_trials).parameters.values()
    fit = fit_response(make_trials(six_trials.offered, six_trials.eaten, **{column: value}))
    assert list(fit.parameters.values()) == pytest.approx(
        [attack_rate * rate, handling_time * time]
    )


@pytest.mark.parametrize("factor", [50, 1e9])
def test_large_counts_need_no_starting_values(six_trials, make_trials, factor):
    fit = fit_response(make_trials(six_trials.offered * factor, six_trials.eaten * factor))
    assert list(fit.parameters.values()) == pytest.approx([0.655, 0.05085 / factor], rel=1e-3)
    assert ["look like rates" in note for note in fit.notes] == ([True] if factor > 50 else [])


def test_more_eaten_than_offered_names_the_row(six_trials, make_trials):
    with pytest.raises(ValueError, match=r"row 1: 6 .* of 5 .*replaced"):
        fit_response(make_trials(six_trials.offered, [6, *six_trials.eaten[1:]]))


def test_counts_that_are_not_whole_get_a_note(six_trials, make_trials):
    fit = fit_response(make_trials(six_trials.offered, six_trials.eaten + 0.5))
    assert 0.655 < fit.parameters["attack_rate"] < 1
    assert notes_mention(fit, "not whole counts")


def test_bad_arguments_are_named(six_trials, make_trials):
    with pytest.raises(ValueError, match=r"'holling'.*type1, type2, type3"):
        fit_response(six_trials, "holling")
    with pytest.raises(ValueError, match="read_trials"):
        fit_response("trials.csv")
    with pytest.raises(ValueError, match="offered = 0 in every row"):
        fit_response(make_trials([0, 0], 0))


@pytest.mark.parametrize("replaced", [False, True])
@pytest.mark.parametrize("model", MODELS)
def test_a_model_recovers_its_own_curve(make_trials, model, replaced):
    eaten = predict((model, TRUTHS[model]), OFFERED, 1, 1, replaced)
    fit = fit_response(make_trials(OFFERED, eaten, replaced=replaced), model)
    assert fit.parameters == pytest.approx(TRUTHS[model], rel=1e-3)


@pytest.mark.parametrize("replaced", [False, True])
def test_likelihood_and_residuals_match_scipy(simulate, replaced):
    trials = simulate("type2", TRUTHS["type2"], OFFERED * 4, replaced=replaced)
    fit = fit_response(trials, "ivlev")
    mean = predict(fit, trials.offered, 1, 1, replaced)
    distribution = (
        stats.poisson(mean) if replaced else stats.binom(trials.offered, mean / trials.offered)
    )
    pearson = (trials.eaten - mean) / distribution.std()
    assert fit.log_likelihood == pytest.approx(distribution.logpmf(trials.eaten).sum(), abs=1e-5)
    assert residuals(trials, fit) == pytest.approx(pearson, abs=1e-5)
    assert fit.dispersion == pytest.approx((pearson**2).sum() / 22, rel=1e-5)


def test_means_match_weighted_least_squares(make_trials):
    eaten, errors = [2.2, 4.1, 6.4, 10.9, 13.2, 16.5], [0.2, 0.3, 0.5, 0.4, 0.9, 1.1]
    fit = fit_response(make_trials(OFFERED, eaten, replaced=True, n=10, se=errors))
    best, covariance = curve_fit(
        lambda x, a, h: a * x / (1 + a * h * x), OFFERED, eaten, (1, 0.1), errors, True
    )
    assert list(fit.parameters.values()) == pytest.approx(best, rel=1e-5)
    assert list(fit.standard_errors.values()) == pytest.approx(np.diag(covariance) ** 0.5, rel=1e-4)
    distribution = stats.norm(predict(fit, OFFERED, 1, 1, True), errors)
    assert fit.log_likelihood == pytest.approx(distribution.logpdf(eaten).sum())


def test_zero_and_unknown_errors_are_filled_in(six_trials, make_trials):
    fit = fit_response(make_trials(OFFERED, six_trials.eaten, n=10, se=[0, np.nan, 1, 1, 1, 1]))
    filled = make_trials(
        OFFERED, six_trials.eaten, n=10, se=[0.1, (4 * 0.6 / 10) ** 0.5, 1, 1, 1, 1]
    )
    assert fit.parameters == pytest.approx(fit_response(filled).parameters)
    assert notes_mention(fit, "SE of 0 in 1 row")
    assert notes_mention(fit, "unknown SE in 1 row")


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize(
    ("share", "words"), [(0, "No prey were eaten"), (1, "Every prey was eaten")]
)
def test_all_or_nothing_fixes_no_parameter(make_trials, model, share, words):
    trials = make_trials(OFFERED, np.multiply(OFFERED, share))
    fit = fit_response(trials, model)
    assert np.isnan(list(fit.standard_errors.values())).all()
    assert words in fit.notes[0]
    assert all(each.label.lower() in fit.notes[0] for each in MODELS[model].quantities.values())
    assert predict(fit, OFFERED, 1, 1, False) == pytest.approx(trials.eaten, abs=1e-3)


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("eaten", [[8], [7, 9, 8, 6, 10]])
@pytest.mark.parametrize("factor", [1, 1e9])
def test_one_density_fixes_only_a_lone_parameter(make_trials, model, eaten, factor):
    fit = fit_response(make_trials([20 * factor] * len(eaten), np.multiply(eaten, factor)), model)
    assert predict(fit, 20 * factor, 1, 1, False) == pytest.approx([8 * factor], rel=1e-4)
    is_lone = len(fit.parameters) == 1
    assert np.isfinite(list(fit.standard_errors.values())).tolist() == [is_lone] * len(
        fit.parameters
    )
    assert notes_mention(fit, "few different densities") != is_lone
    assert notes_mention(fit, "too few rows") == (len(eaten) == 1)


def test_unidentified_is_a_read_only_name_for_unfixed(make_trials):
    fit = fit_response(make_trials([20] * 4, [9, 10, 11, 12]))
    assert fit.unidentified == fit.unfixed == ("attack_rate", "handling_time")
    saved = fit.to_json()
    assert "unidentified" not in saved
    assert Fit.from_json(saved | {"unfixed": ["attack_rate"]}).unidentified == ("attack_rate",)
    with pytest.raises(AttributeError):
        fit.unidentified = ()


def test_a_plateau_alone_cannot_fix_the_attack_rate(make_trials):
    fit = fit_response(
        make_trials([20, 40, 80, 160] * 2, [10, 10, 9, 9, 11, 10, 10, 9], replaced=True)
    )
    assert fit.unfixed == ("attack_rate",)
    assert fit.derived["maximum_rate"] == pytest.approx(9.75, rel=1e-4)
    assert np.isnan([fit.derived["half_saturation"], fit.standard_errors["attack_rate"]]).all()
    assert fit.standard_errors["handling_time"] > 0.01


def test_no_plateau_puts_handling_time_on_its_boundary(make_trials):
    trials = make_trials(OFFERED, [1, 2, 5, 11, 24, 52])
    fit, line = fit_response(trials), fit_response(trials, "type1")
    assert fit.parameters == pytest.approx(line.parameters | {"handling_time": 0})
    assert np.isnan(fit.standard_errors["handling_time"])
    assert fit.standard_errors["attack_rate"] > line.standard_errors["attack_rate"]
    assert fit.derived["maximum_rate"] == np.inf
    assert notes_mention(fit, "handling time is at its boundary of 0")


def test_survivors_in_an_arena_that_the_curve_empties_keep_the_likelihood_finite(make_trials):
    fit = fit_response(make_trials([1] + [400] * 20, [0] + [150] * 20), "square_root")
    assert predict(fit, [1, 400], 1, 1, False) == pytest.approx([1, 150], rel=1e-4)
    assert -100 < fit.log_likelihood < -70
    assert notes_mention(fit, "emptied arena in 1 row")


def test_sss_says_that_it_is_symmetric(six_trials):
    fit = fit_response(six_trials, "sss")
    assert fit.parameters["longer_time"] >= fit.parameters["shorter_time"]
    assert notes_mention(fit, "symmetric")


def test_many_distinct_densities_reach_the_same_maximum(simulate, make_trials):
    trials = simulate("flexible", TRUTHS["flexible"], OFFERED * 500)
    jittered = make_trials(trials.offered, trials.eaten, area=1 + 1e-12 * np.arange(len(trials)))
    collapsed, apart = (fit_response(each, "flexible") for each in (trials, jittered))
    assert apart.parameters == pytest.approx(collapsed.parameters, rel=1e-4)
    assert apart.standard_errors == pytest.approx(collapsed.standard_errors, rel=1e-3)


@settings(max_examples=30)
@given(
    st.lists(st.tuples(st.integers(1, 300), st.floats(0, 1)), min_size=1, max_size=8), st.booleans()
)
def test_a_model_fits_no_worse_than_its_special_cases(make_trials, rows, replaced):
    offered, shares = np.array(rows).T
    trials = make_trials(offered, (offered * shares).round(), replaced=replaced)
    best = {model: fit_response(trials, model).log_likelihood for model in MODELS}
    for general, special in [
        ("type2", "type1"),
        ("ivlev", "type1"),
        ("sss", "type2"),
        ("flexible", "type2"),
        ("flexible", "type3"),
        ("flexible", "square_root"),
    ]:
        assert best[general] > best[special] - 0.01


@pytest.mark.parametrize("eaten", [[2, 4, 7, 11, 14, 16], [1, 2, 5, 11, 24, 52], OFFERED, 0])
@pytest.mark.parametrize("model", MODELS)
def test_a_fit_survives_strict_json(make_trials, model, eaten):
    fit = fit_response(make_trials(OFFERED, eaten), model)
    text = json.dumps(fit.to_json(), allow_nan=False)
    assert repr(asdict(Fit.from_json(json.loads(text)))) == repr(asdict(fit))


@pytest.mark.parametrize(
    "change",
    [
        {"model": "flexible"},
        {"model": ["type2"]},
        {"parameters": {"attack_rate": -1, "handling_time": 0}},
        {"parameters": {"attack_rate": "nan", "handling_time": 0}},
        {"parameters": None},
        {"standard_errors": {"attack_rate": -1, "handling_time": 0}},
        {"observations": 0},
        {"arena": [0, 1, 1, False]},
        {"arena": [1, "wide", 1, False]},
        {"observations": float("inf")},
        {"likelihood": "gamma"},
        {"log_likelihood": None},
        {"unfixed": ["q"]},
    ],
)
def test_a_damaged_fit_is_refused(six_trials, change):
    with pytest.raises(ValueError, match=r"use|fit again|may only"):
        Fit.from_json(fit_response(six_trials).to_json() | change)


def test_a_search_whose_score_is_not_a_number_has_not_converged(six_trials):
    surface = fit_response(six_trials).surface(six_trials)
    point, has_converged = fitting.search.maximise(surface)
    assert has_converged
    surface.cells[fitting.likelihood.TOTAL, 0] = np.nan
    arguments = surface.specification, point, surface.limits, surface.cells, 40, 1e-6
    assert not fitting.scoring.fisher_scoring(*arguments)[1]


def test_whole_number_arrays_compile_nothing_new(six_trials):
    fit_response(six_trials)
    whole = {name: getattr(six_trials, name).astype(int) for name in ("offered", "eaten", "area")}
    for trials in (
        replace(six_trials, **whole),
        replace(six_trials, replaced=np.True_, n=np.full(6, 4)),
    ):
        for model in MODELS:
            fit = fit_response(trials, model)
            draws = fitting.bootstrap(trials, fit, seed=1, start=0, count=2)
            fitting.band(fit, draws, [1, 2], 1, 1, trials.replaced)
    for module in (compiled, fitting.likelihood, fitting.scoring):
        kernels = [value for value in vars(module).values() if isinstance(value, Dispatcher)]
        assert max(len(kernel.signatures) for kernel in kernels) == 1
