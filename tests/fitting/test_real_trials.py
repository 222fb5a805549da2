"""Other people's trials, against other programs' results."""

import csv

import numpy as np
import pytest

from model import read_trials
from model.fitting import (
    MODELS,
    bootstrap,
    compare_fits,
    fit_response,
    intervals,
    predict,
    rank,
    type_test,
)

REPLACED = ("Elliot_2005_i4.csv", "Medoc_2013.csv", "Prokopenko_2017.csv", "Lester_2002_Af_e.csv")
COLUMNS = {
    "Lester_2002_Af_e.csv": {"offered": "Nprey1", "eaten": "Nconsumed1"},
    "amphipodFRdata.csv": {"group": "treatment"},
}


def test_each_fit_matches_its_reference(shared):
    with open(shared / "reference_fits.csv", newline="") as file:
        rows = list(csv.DictReader(file))
    assert len(rows) >= 16
    for row in rows:
        column, _, group = row["subset"].partition("==")
        trials = read_trials(
            shared / row["file"],
            replaced=row["replaced"] == "yes",
            duration=None if row["duration"].startswith("column") else float(row["duration"]),
            columns={"group": column or None},
        )
        fit = fit_response(trials.only(group) if group else trials, row["model"])
        assert fit.log_likelihood == pytest.approx(float(row["log_likelihood"]), abs=0.01), row
        if row["note"]:
            assert fit.parameters["handling_time"] == 0, row
            assert "boundary" in fit.notes[0], row
        else:
            pairs = (pair.split("=") for pair in row["estimates"].split())
            expected = {{"h": "handling_time"}.get(name, name): float(x) for name, x in pairs}
            assert fit.parameters == pytest.approx(expected, rel=0.005), row


def test_every_model_fits_every_file(shared):
    paths = [path for path in shared.glob("*.[ct]*") if path.name != "reference_fits.csv"]
    assert len(paths) >= 14
    for path in paths:
        trials = read_trials(
            path, replaced=path.name in REPLACED, duration=2, columns=COLUMNS.get(path.name)
        )
        fits = [fit_response(trials, model) for model in MODELS]
        exposure = trials.predators * trials.duration
        for fit in fits:
            case = path.name, fit
            eaten = predict(fit, trials.offered, exposure, trials.area, trials.replaced)
            assert eaten.sum() == pytest.approx(trials.eaten.sum(), rel=0.5), case
            for error in fit.standard_errors.values():
                assert error > 0 or "boundary" in " ".join(fit.notes) or fit.unfixed, case
            assert "limit of steps" not in " ".join(fit.notes), case
            assert np.isfinite(bootstrap(trials, fit, seed=1, start=0, count=5)).all(), case
        assert sum(row.weight for row in rank(fits).rows) == pytest.approx(1), path.name


def test_standard_errors_and_dispersion_match_frair(gammarus):
    fit = fit_response(gammarus)
    assert list(fit.standard_errors.values()) == pytest.approx([0.1314, 0.00986], rel=0.002)
    assert fit.dispersion == pytest.approx(2.95, abs=0.005)
    assert rank([fit]).criterion == "QAICc"


def test_intervals_are_near_frairs_bca(gammarus):
    """An end from 999 resamples has an SE near 3% of the width, and the methods differ a little."""
    fit = fit_response(gammarus)
    found = intervals(gammarus, fit, bootstrap(gammarus, fit, seed=1, start=0, count=9999))
    for name, (low, high) in {"attack_rate": (1.06, 1.93), "handling_time": (0.144, 0.218)}.items():
        assert found[name] == pytest.approx((low, high), abs=0.1 * (high - low))


def test_the_logistic_test_matches_frair(shared, gammarus):
    test = type_test(gammarus)
    assert test.response_type == "type2"
    assert test.linear[1].estimate == pytest.approx(-0.07927, abs=5e-6)
    assert test.linear[1].standard_error == pytest.approx(0.00443, abs=5e-6)
    test = type_test(read_trials(shared / "bythotrephes.csv", replaced=False, duration=0.5))
    assert test.response_type == "type3"
    assert [term.estimate for term in test.quadratic[1:]] == pytest.approx([0.3646, -0.02066], 3e-4)


def test_group_differences_match_frair(gammarus):
    fits = {name: fit_response(gammarus.only(name)) for name in ("G.d.celticus", "G.pulex")}
    result = compare_fits(gammarus, fit_response(gammarus), fits)
    rate, time = result.differences
    assert (rate.estimate, rate.standard_error, rate.p_value) == pytest.approx(
        (0.060, 0.271, 0.825), abs=5e-4
    )
    assert (time.estimate, time.standard_error) == pytest.approx((-0.0911, 0.0209), abs=5e-5)
    assert time.p_value == pytest.approx(1.3e-5, abs=5e-7)
    assert result.statistic == pytest.approx(2 * (564.8156 - 291.5765 - 249.0639), abs=0.01)
