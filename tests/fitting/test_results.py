"""The public results: their predictions, their columns, and how they print."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import model
from model.data.van_rijn import PARAMETERS
from model.fitting import predict
from tests.trials.made_up import CASES

MITE = PARAMETERS["cucumeris-1"]
TRIALS = model.read_trials(CASES / "label-slip.csv", replaced=False, duration=2, area=50)
TRIALS = replace(TRIALS, group=tuple(name.replace("reed", "<b>") for name in TRIALS.group))
DESIGN = {"area": 5, "duration": 0.25, "start": 0.1, "replaced": False}
RESULTS = {
    model.SteadyState: (lambda: model.steady_state(MITE, np.arange(500)), 500, "predation"),
    model.FeedingTrial: (lambda: model.feeding_trial(MITE, [2, 10], **DESIGN), 2, "eaten"),
    model.Trials: (lambda: TRIALS, 30, "offered"),
    model.Fit: (lambda: model.fit_response(TRIALS), 2, "estimate"),
    model.Ranking: (lambda: model.rank_models(TRIALS), 7, "weight"),
    model.GroupComparison: (lambda: model.compare_groups(TRIALS), 4, "estimate"),
    model.Intervals: (
        lambda: model.bootstrap_intervals(TRIALS, model.fit_response(TRIALS)),
        5,
        "low",
    ),
}


@pytest.mark.parametrize("kind", RESULTS)
def test_a_result_goes_into_a_data_frame_and_prints_as_a_short_table(kind):
    make_result, rows, column = RESULTS[kind]
    result = make_result()
    frame = pd.DataFrame(result.to_dict())
    assert (type(result), len(frame)) == (kind, rows)
    assert len(str(result).splitlines()) <= 16
    for text in (repr(result), result._repr_html_()):
        assert column in text
        assert f"{frame[column][1]:.5g}" in text
    assert "<td><b>" not in result._repr_html_()


def test_a_fit_predicts_a_trial_like_those_fitted_or_any_other():
    fit = model.fit_response(TRIALS)
    assert fit.predict([4, 64]) == pytest.approx(predict(fit, [4, 64], 2, 50, False))
    other = fit.predict(20, duration=[1, 3], area=10, predators=2, replaced=True)
    assert other == pytest.approx(predict(fit, 20, [2, 6], 10, True))
    for arguments, message in [
        ({"duration": -1}, "duration = -1"),
        ({"replaced": "no"}, "True or False"),
        ({"covariates": {"mass": 1}}, "'mass' is no covariate"),
    ]:
        with pytest.raises(ValueError, match=message):
            fit.predict(5, **arguments)
