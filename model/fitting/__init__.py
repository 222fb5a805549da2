"""Fit functional responses to feeding trials, compare the fits, and say how sure they are."""

import numpy as np

from model.fitting.fit import fit_response, residuals
from model.fitting.groups import Difference, GroupComparison, compare_groups
from model.fitting.logistic import Term, TypeTest, type_test
from model.fitting.models import DERIVED, MODELS, Model, Quantity
from model.fitting.percentiles import band, intervals
from model.fitting.prediction import predict
from model.fitting.ranking import Rank, Ranking, rank
from model.fitting.resampling import bootstrap, resamples_per_call
from model.fitting.result import Fit
from model.trials.record import Trials

__all__ = [
    "DERIVED",
    "MODELS",
    "Difference",
    "Fit",
    "GroupComparison",
    "Model",
    "Quantity",
    "Rank",
    "Ranking",
    "Term",
    "TypeTest",
    "band",
    "bootstrap",
    "compare_groups",
    "fit_response",
    "intervals",
    "predict",
    "rank",
    "resamples_per_call",
    "residuals",
    "type_test",
    "warm_up",
]


def warm_up() -> None:
    """Compile every kernel. Each has one signature, and a single fit reaches them all."""
    offered, ones = np.array([5.0, 10.0, 20.0, 40.0]), np.ones(4)
    eaten = np.sqrt(offered)
    fit_response(
        Trials(
            offered=offered, eaten=eaten, duration=ones, predators=ones, area=ones, replaced=False
        )
    )
