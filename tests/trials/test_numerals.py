import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from model.trials.numerals import read_numbers


def read(cells, separator=";", **others):
    numbers, notes = read_numbers({"x": cells, **others}, range(2, len(cells) + 2), separator)
    return numbers["x"].tolist(), notes


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        *[(cell, 1234.5) for cell in ("1,234.5", "1.234,5", "1\xa0234,5", "1'234.5", "1,2345E+03")],
        *[(cell, 0.125) for cell in ("0.125", "0,125", ".125", "０.１２５")],
        ("1,234,567", 1234567),
        ("1234,567", 1234.567),
    ],
)
def test_each_notation_is_read(cell, value):
    assert read([cell]) == ([value], [])


def test_each_sign_of_a_missing_value_is_read_as_nan():
    assert np.isnan(read(["", "NA", "n/a", "NaN", "#DIV/0!", "-", "."])[0]).all()


@pytest.mark.parametrize("separator", ",;\t")
@pytest.mark.parametrize("cell", ["1,234", "1.234"])
def test_three_digits_after_a_mark_get_a_question(cell, separator):
    with pytest.raises(ValueError, match=f"Row 3, column “x”: is “{cell}” 1234, or"):
        read(["5", cell], separator)


def test_other_numbers_decide_which_is_the_decimal_mark():
    assert read(["1,234", "0,5"]) == ([1.234, 0.5], [])
    assert read(["1.234", "5"], y=["0.5", "1"]) == ([1.234, 5], [])
    values, notes = read(["1.234", "5"], y=["0,5", "1"])
    assert values == [1234, 5]
    assert "1.234 was read as 1234" in notes[0]
    with pytest.raises(ValueError, match="1234, or"):
        read(["1.234", "5"], y=["0,5", "1"], z=["0.5", "1"])


def test_a_column_rounded_to_three_decimals_is_clear_between_commas():
    assert read(["2.143", "4.286", "12.571"], ",")[0] == [2.143, 4.286, 12.571]
    with pytest.raises(ValueError, match="1000, or"):
        read(["1.000", "2.000", "4.000"], ",")


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        *[(cell, "not a number") for cell in ("inf", "about 2", "50%", "1_000", "1.2.3", "1;2")],
        ("−2", "negative"),
        ("1e999", "too large"),
        ("9" * 20, "too large"),
    ],
)
def test_bad_cells_are_located(cell, cause):
    with pytest.raises(ValueError, match=f"Row 3, column “x”: “{cell}” is {cause}"):
        read(["5", cell])


@given(st.lists(st.floats(0, 1e12), max_size=8), st.sampled_from(".,"))
def test_numbers_come_back_exactly_with_either_mark(values, mark):
    values = [0.5, *values]
    assert read([repr(value).replace(".", mark) for value in values])[0] == values
