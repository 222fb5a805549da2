"""Covariates, individuals, and controls that serve several groups."""

import json
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from model import (
    MODELS,
    Fit,
    Trials,
    bootstrap_intervals,
    compare_groups,
    fit_response,
    rank_models,
    read_trials,
)
from model.fitting import bootstrap, predict
from tests.trials.made_up import CASES

# The terms that act on each of the two parameters.
TERMS = {"attack_rate": ["temperature"], "handling_time": ["temperature", "log(mass)"]}


def case(name, **columns):
    return read_trials(CASES / f"{name}.csv", replaced=False, duration=1, columns=columns)


@pytest.fixture(scope="module")
def covariate_trials():
    """Made-up trials with temperature and mass as covariates."""
    return case("temperature-and-mass", covariates=["temperature", "mass"])


@pytest.fixture(scope="module")
def studies(shared):
    def read(name, **options):
        path = shared.with_name("studies") / f"{name}.csv"
        if not path.exists():
            pytest.skip("../shared/studies, with other people's data, is absent")
        return read_trials(path, replaced=False, time_unit="hour", **options)

    return read


def test_slopes_match_an_independent_optimiser(covariate_trials):
    fit = fit_response(covariate_trials, covariates=TERMS)
    assert fit.parameters == pytest.approx(
        {
            "attack_rate": 1.0681,
            "handling_time": 0.057957,
            "attack_rate:temperature": 0.087461,
            "handling_time:temperature": -0.034882,
            "handling_time:log(mass)": -0.75884,
        },
        rel=1e-4,
    )
    assert fit.log_likelihood == pytest.approx(-253.471, abs=1e-3)
    assert Fit.from_json(json.loads(json.dumps(fit.to_json()))) == fit


def test_the_fit_to_davidsons_dragonflies_matches_known_values(studies):
    trials = studies("Davidson_2021", columns={"covariates": ["Temperature", "HeadWidth"]})
    fit = fit_response(trials, covariates=dict.fromkeys(TERMS, ("Temperature", "log(HeadWidth)")))
    expected = [0.16523, 0.61812, -0.041978, 2.2312, -0.066696, -1.8032]
    assert list(fit.parameters.values()) == pytest.approx(expected, rel=1e-4)
    assert (fit.observations, fit.log_likelihood) == pytest.approx((88, -304.712), abs=1e-3)
    assert "leaves out 3 rows with a blank" in fit.notes[0]


def test_the_fit_to_schroeders_fish_matches_known_values(studies):
    assert "“ID” has 49 labels" in studies("Schroeder_2016", drop_impossible=True).cautions[0]
    columns = {"covariates": ["Size"], "individual": "ID"}
    trials = studies("Schroeder_2016", columns=columns, drop_impossible=True)
    fit = fit_response(trials, covariates=dict.fromkeys(TERMS, "log(Size)"))
    assert list(fit.parameters.values()) == pytest.approx([38.555, 3.3608e-4, 1.6775, -1.149], 1e-4)
    assert (fit.observations, fit.individuals) == (683, 49)
    assert fit.log_likelihood == pytest.approx(-5427.543, abs=1e-3)


def test_archers_controls_serve_both_predators_at_their_temperature(studies):
    trials = studies("Archer_2019", columns={"group": ["Predator", "Temperature", "Setting"]})
    for predator in ("Limnophora_riparia", "Potamophylax_cingulatus"):
        controls = trials.only(f"{predator} / 17.9 / field").controls
        assert (controls.groups, len(controls)) == (["control / 17.9 / field"], 17)
    assert trials.only("Limnophora_riparia / 14.6 / laboratory").controls is None
    trials = studies("Archer_2019", columns={"covariates": "Temperature"})
    fit = fit_response(trials, mortality=True, covariates={"mortality": "Temperature"})
    assert (
        fit.parameters["mortality:Temperature"] > 2 * fit.standard_errors["mortality:Temperature"]
    )


@pytest.mark.parametrize("model", MODELS)
def test_each_model_gives_each_row_its_own_parameters(covariate_trials, model):
    fit = fit_response(covariate_trials, model, covariates=TERMS)
    x = {
        "temperature": covariate_trials.covariates["temperature"],
        "log(mass)": np.log(covariate_trials.covariates["mass"]),
    }
    rows = {
        name: np.full(len(covariate_trials), fit.parameters[name])
        for name in MODELS[model].parameters
    }
    for name, (owner, term) in fit.curve.slopes.items():
        rows[owner] *= np.exp(fit.parameters[name] * (x[term] - x[term].mean()))
    mean = np.concatenate(
        [
            predict((model, {name: own[i] for name, own in rows.items()}), offered, 1, 1, False)
            for i, offered in enumerate(covariate_trials.offered)
        ]
    )
    assert len(fit.curve.slopes) == (1 if len(rows) == 1 else 3)
    assert fit.predict(
        covariate_trials.offered, covariates=covariate_trials.covariates
    ) == pytest.approx(mean, rel=1e-7)
    assert fit.log_likelihood > fit_response(covariate_trials, model).log_likelihood
    if fit.smooth:
        likelihood = stats.binom.logpmf(
            covariate_trials.eaten, covariate_trials.offered, mean / covariate_trials.offered
        ).sum()
        assert fit.log_likelihood == pytest.approx(likelihood, abs=1e-4)


def test_a_squared_term_finds_an_optimum(make_trials):
    temperature, offered = np.repeat([10.0, 15, 20, 25, 30], 4), np.tile([5, 10, 40, 160], 5)
    rate = 2 * np.exp(-0.01 * (temperature - 23) ** 2)
    trials = make_trials(offered, rate * offered / (1 + 0.05 * rate * offered), replaced=True)
    trials = replace(trials, covariates={"T": temperature})
    for square in ("T^2", "T**2", "T²", "I(T^2)"):
        found = fit_response(trials, covariates={"attack_rate": ["T", square]}).parameters
        slope, quadratic = found["attack_rate:T"], found[f"attack_rate:{square}"]
        assert (quadratic, 20 - slope / (2 * quadratic)) == pytest.approx((-0.01, 23), rel=1e-4)


def test_a_group_is_a_covariate_with_indicators():
    trials = case("echo-columns")
    fit, comparison = (
        fit_response(trials, covariates=dict.fromkeys(TERMS, "group")),
        compare_groups(trials),
    )
    fed, starved = (each.parameters for each in comparison.fits.values())
    for name in TERMS:
        ratio = np.exp(fit.parameters[f"{name}:group[starved]"])
        assert ratio == pytest.approx(starved[name] / fed[name], rel=1e-4)
    for name, own in comparison.fits.items():
        assert fit.predict(9, covariates={"group": name}) == pytest.approx(own.predict(9), rel=1e-4)
    gain = fit.log_likelihood - fit_response(trials).log_likelihood
    assert 2 * gain == pytest.approx(comparison.statistic)


@settings(max_examples=15)
@given(st.floats(-300, 300), st.floats(-3, 3))
def test_the_unit_and_the_zero_of_a_covariate_change_only_its_slopes(
    covariate_trials, shift, power
):
    columns = {"temperature": (covariate_trials.covariates["temperature"] + shift) * 10**power}
    other = replace(
        covariate_trials,
        covariates=columns | {"mass": covariate_trials.covariates["mass"] * 10**power},
    )
    first, second = (
        fit_response(t, covariates=TERMS).parameters for t in (covariate_trials, other)
    )
    scaled = {k: v / 10**power if k.endswith("temperature") else v for k, v in first.items()}
    assert second == pytest.approx(scaled, rel=1e-4)


def test_every_model_is_ranked_on_the_same_rows(covariate_trials):
    mass = np.append([np.nan] * 3, covariate_trials.covariates["mass"][3:])
    ranking = rank_models(
        replace(covariate_trials, covariates=covariate_trials.covariates | {"mass": mass}),
        covariates=TERMS,
    )
    assert {fit.observations for fit in ranking.fits.values()} == {117}
    assert "no parameter for log(mass) to act on" in " ".join(ranking.fits["type1"].notes)


def test_a_resample_refits_the_slopes(covariate_trials):
    fit = fit_response(covariate_trials, covariates=TERMS)
    rows = np.random.default_rng([3, 0]).integers(120, size=120)
    drawn = {name: values[rows] for name, values in covariate_trials.covariates.items()}
    again = replace(
        covariate_trials,
        offered=covariate_trials.offered[rows],
        eaten=covariate_trials.eaten[rows],
        covariates=drawn,
    )
    slopes = list(fit_response(again, covariates=TERMS).parameters.values())[2:]
    assert bootstrap(covariate_trials, fit, seed=3, start=0, count=1)[0, 2:] == pytest.approx(
        slopes, rel=5e-3
    )
    ends = bootstrap_intervals(covariate_trials, fit)
    for name, error in fit.robust_standard_errors.items():
        assert ends[name][1] - ends[name][0] == pytest.approx(4 * error, rel=0.25)


def test_a_group_with_one_temperature_takes_its_slope_from_all():
    trials = case("temperature-and-mass", covariates=["temperature", "mass"], group="temperature")
    result, pooled = (
        compare_groups(trials, covariates=TERMS),
        fit_response(trials, covariates=TERMS),
    )
    for fit in result.fits.values():
        assert fit.held == ("attack_rate:temperature", "handling_time:temperature")
        assert fit.parameters[fit.held[0]] == pooled.parameters[fit.held[0]]
    assert not result.differ
    assert compare_groups(trials).differ


@pytest.mark.parametrize("likelihood", [None, "normal"])
def test_covariates_work_with_every_option(likelihood):
    trials = case("controls-by-temperature", covariates="temperature", group="species")
    trials = replace(trials, predators=np.resize([1.0, 2], len(trials)))
    options = {"interference": True, "mortality": True, "likelihood": likelihood}
    options["covariates"] = dict.fromkeys(["attack_rate", "mortality"], "temperature")
    slope = fit_response(trials, **options).parameters["mortality:temperature"]
    assert slope == pytest.approx(np.log(0.463 / 0.0144) / 18, rel=0.15)
    assert not compare_groups(trials, **options).differ


@pytest.mark.parametrize(
    ("covariates", "message"),
    [
        (["temperature"], "give each parameter its terms"),
        ({"attack": ["mass"]}, "cannot act on 'attack': use attack_rate, handling_time"),
        ({"q": ["mass"]}, "no logarithm"),
        ({"attack_rate": ["size"]}, "'size' is not in the trials: use 'temperature' or 'mass'"),
        ({"attack_rate": [3]}, "covariate 3 is not"),
        ({"mortality": ["mass"]}, "add mortality=True"),
        ({"attack_rate": ["log(temperature)"]}, "temperature = -8 has no logarithm"),
        ({"attack_rate": ["mass"]}, "needs 2 different values of mass"),
    ],
)
def test_a_bad_covariate_is_refused_with_its_cause(covariate_trials, covariates, message):
    columns = {"temperature": covariate_trials.covariates["temperature"] - 20, "mass": np.ones(120)}
    with pytest.raises(ValueError, match=message):
        fit_response(replace(covariate_trials, covariates=columns), covariates=covariates)


def test_whole_predators_are_resampled():
    trials, rows = case("reused-predators", individual="ID"), case("reused-predators")
    fit = fit_response(trials)
    draws = bootstrap(trials, fit, seed=1, start=0, count=3999)
    plain = np.quantile(draws, [0.025, 0.975], axis=0).T
    assert plain == pytest.approx(np.array([[0.89, 1.34], [0.028, 0.041]]), rel=0.03)
    low, high = bootstrap_intervals(trials, fit, resamples=3999)["attack_rate"]
    assert low < plain[0, 0] < plain[0, 1] < high
    assert list(fit.standard_errors.values()) == pytest.approx(draws.std(axis=0), rel=0.1)
    narrow = bootstrap_intervals(rows, fit_response(rows))["attack_rate"]
    assert narrow == pytest.approx((0.951, 1.2595), abs=5e-4)


def test_labels_that_never_repeat_change_nothing(six_trials):
    named = replace(six_trials, individual=("a", "b", "", "", "c", "d"))
    assert fit_response(named) == fit_response(six_trials)


def test_controls_serve_the_groups_that_share_their_temperature():
    trials = case("controls-by-temperature", group=["species", "temperature"])
    fits = compare_groups(trials, mortality=True).fits
    expected = {"newt / 10": [0.749, 0.0700, 0.0144], "newt / 28": [0.473, 0.0623, 0.463]}
    for group, values in expected.items():
        assert list(fits[group].parameters.values()) == pytest.approx(values, rel=3e-3)
        assert fit_response(trials.only(group), mortality=True) == fits[group]
    stored = Trials.from_json(trials.to_json())
    hot = replace(stored, controls=replace(stored.controls, group=("control / 35",) * 50))
    assert not hot.served.any()


def test_one_death_in_the_controls_calls_for_no_mortality():
    fit = fit_response(case("trivial-control-deaths"))
    assert fit.cautions == ()
    assert "too few to matter" in fit.notes[0]
