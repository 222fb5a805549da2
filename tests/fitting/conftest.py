from pathlib import Path

import numpy as np
import pytest

from model import read_trials
from model.fitting import predict
from model.trials.record import Trials

SHARED = Path(__file__).parents[3] / "shared" / "trials"


def _make_trials(offered, eaten, *, replaced=False, **columns):
    columns = {"duration": 1, "predators": 1, "area": 1, "eaten": eaten} | columns
    arrays = {name: np.full(len(offered), value, float) for name, value in columns.items()}
    return Trials(offered=np.array(offered, float), replaced=replaced, **arrays)


@pytest.fixture(scope="session")
def make_trials():
    """Build trials from lists or single numbers."""
    return _make_trials


@pytest.fixture(scope="session")
def simulate():
    """Draw counts around a model's curve."""

    def draw(model, parameters, offered, *, replaced=False, area=1, seed=1):
        rng, offered = np.random.default_rng(seed), np.asarray(offered)
        mean = predict((model, parameters), offered, 1, area, replaced)
        eaten = rng.poisson(mean) if replaced else rng.binomial(offered, mean / offered)
        return _make_trials(offered, eaten, replaced=replaced, area=area)

    return draw


@pytest.fixture(scope="session")
def six_trials():
    """Six trials on a type II curve, with prey not replaced."""
    return _make_trials([5, 10, 20, 40, 80, 160], [2, 4, 7, 11, 14, 16])


@pytest.fixture(scope="session")
def shared():
    """The folder of other people's trials, which is no part of the repository."""
    if not SHARED.is_dir():
        pytest.skip("../shared/trials, with other people's data, is absent")
    return SHARED


@pytest.fixture(scope="session")
def gammarus(shared):
    return read_trials(shared / "gammarus.csv", replaced=False, duration=5 / 3)
