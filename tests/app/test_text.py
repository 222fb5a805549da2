"""How numbers are written for reading."""

import pytest

from layouts.text import number


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (0.5, "0.500"),
        (7816.4, "7,816"),
        (7.17e7, "7.17e7"),
        (1.86e10, "1.86e10"),
        (-2.5e-7, "−2.50e−7"),
        (8.8e-100, "8.80e−100"),
    ],
)
def test_a_power_of_ten_has_no_plus_sign_and_no_leading_zero(value, text):
    assert number(value) == text
