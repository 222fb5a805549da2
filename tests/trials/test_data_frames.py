"""Data frames and dicts of columns, which are read as their file would be."""

import numpy as np
import pandas as pd
import polars as pl
import pytest

from model import read_trials
from tests.trials.made_up import CASES

FILE = CASES / "reused-predators.csv"
OPTIONS = {"replaced": False, "duration": 1}


@pytest.mark.parametrize(
    "load",
    [
        pd.read_csv,
        pl.read_csv,
        pl.scan_csv,
        lambda path: pd.read_csv(path).set_index("ID"),
        lambda path: pd.read_csv(path).convert_dtypes(),
        lambda path: pd.read_csv(path).to_dict("list"),
        lambda path: {name: values.to_numpy() for name, values in pd.read_csv(path).items()},
    ],
)
def test_a_frame_gives_the_trials_of_its_file(load):
    options = OPTIONS | {"columns": {"covariates": ["Size"], "individual": "ID"}}
    assert read_trials(load(FILE), **options).to_json() == read_trials(FILE, **options).to_json()


@pytest.mark.parametrize("blank", [None, np.nan, pd.NA])
def test_a_blank_is_left_out_and_three_decimals_are_no_thousands(blank):
    trials = read_trials({"offered": [5, 10, 20], "eaten": [1.234, blank, 7]}, **OPTIONS)
    assert trials.eaten.tolist() == [1.234, 7]
    assert "Left out row 2" in " ".join(trials.notes)


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"offered": [5, 10], "eaten": [2]}, "differ in length"),
        ({"offered": 5, "eaten": [2]}, "use a list of values"),
        ({}, "no rows"),
        ({"offered": [5, 10], "eaten": [2, 11]}, "Row 2, column “eaten”"),
        ({"offered": range(60_000), "eaten": range(60_000)}, "more than 50,000 rows"),
    ],
)
def test_bad_columns_are_refused_with_their_cause(columns, message):
    with pytest.raises(ValueError, match=message):
        read_trials(columns, **OPTIONS)
