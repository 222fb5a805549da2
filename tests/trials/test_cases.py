"""Small files that each stand for a kind of fault, with results from an independent optimiser."""

import pytest

from model import fit_response
from tests.trials.made_up import CASES, read

# Each case has a file, the options, the number of rows, the expected attack rate and handling time,
# and some words of the first note.
KNOWN_FITS = [
    ("predator-column-ignored.csv", {}, 15, (0.5857, 0.1067), "“P0” was read as the number of"),
    ("wrong-density-column.csv", {"replaced": True}, 15, (0.5093, 0.06242), "“last density”"),
    ("repeated-counts.csv", {"duration": None, "keep_last": True}, 10, (0.04938, 1.358), "last"),
    ("dead-flag-question.csv", {}, 10, (1.446, 0.0783), "“Dead” only marks rows"),
    ("bad-cell-in-control.csv", {}, 10, (1.561, 0.06554), "Controls"),
    ("wide-layout.csv", {}, 20, (0.7004, 0.03906), "reshaped"),
    ("sheet-choice.xlsx", {}, 10, (0.2872, 0.08636), "There are trials in “25 C” too"),
    ("sheet-choice.xlsx", {"sheet": "25 C"}, 10, (1.258, 0.02565), "“25 C” was read"),
    ("merged-cells.xlsx", {}, 12, (0.6728, 0.04705), "Rows 1 and 2 were read together"),
    ("named-rows.txt", {}, 6, (0.655, 0.05085), "row names"),
]


def estimates(trials, **options):
    return tuple(fit_response(trials, **options).parameters.values())


@pytest.mark.parametrize(("name", "options", "rows", "expected", "words"), KNOWN_FITS)
def test_the_fit_is_right_and_a_note_says_why(name, options, rows, expected, words):
    trials = read(CASES / name, **options)
    assert len(trials) == rows
    assert estimates(trials) == pytest.approx(expected, rel=5e-4)
    assert words in trials.notes[0]


@pytest.mark.parametrize(
    ("name", "options", "expected"),
    [
        (
            "treatments-pooled.csv",
            {"columns": {"group": "Substrate"}},
            {"bare": (1.935, 0.01736), "gravel": (0.1588, 0.1813)},
        ),
        (
            "sheet-choice.xlsx",
            {"sheet": "*"},
            {"15 C": (0.2872, 0.08636), "25 C": (1.258, 0.02565)},
        ),
    ],
)
def test_each_group_is_right(name, options, expected):
    trials = read(CASES / name, **options)
    assert trials.groups == list(expected)
    for group, values in expected.items():
        assert estimates(trials.only(group)) == pytest.approx(values, rel=5e-4)


@pytest.mark.parametrize(
    ("name", "options", "words"),
    [
        ("control-mortality.csv", {}, "Controls: 85 of 372 prey died"),
        ("rates-as-counts.csv", {"replaced": True}, "look like rates or concentrations"),
        (
            "treatments-pooled.csv",
            {},
            "“Substrate” was not used, so “bare” and “gravel” were pooled",
        ),
        ("repeated-counts.csv", {"duration": None}, "10 arenas were each counted four times"),
        ("formulas-not-calculated.xlsx", {}, "formulas in column “eaten” have no saved results"),
        (
            "many-groups.csv",
            {},
            "has 51 groups, and at most 50 can be compared, so they were pooled",
        ),
    ],
)
def test_the_first_note_names_the_trouble(name, options, words):
    assert words in read(CASES / name, **options).notes[0]


@pytest.mark.parametrize(
    ("name", "groups"),
    [("merged-cells.xlsx", ["female", "male"]), ("chinese-gbk.csv", ["雌成螨", "若螨"])],
)
def test_groups_have_their_names(name, groups):
    assert read(CASES / name).groups == groups


def test_uncalculated_formulas_give_way_to_the_prey_alive_or_to_a_message():
    assert read(CASES / "formulas-not-calculated.xlsx").eaten[:4].tolist() == [1, 3, 6, 2]
    for options in ({"replaced": True}, {"columns": {"remaining": None}}):
        with pytest.raises(ValueError, match="no saved results"):
            read(CASES / "formulas-not-calculated.xlsx", **options)


@pytest.mark.parametrize("name", ["interference.csv", "local-optimum.csv"])
def test_a_plain_file_has_no_notes(name):
    assert read(CASES / name).notes == ()


def test_rates_are_fitted_as_such():
    trials = read(
        CASES / "rates-as-counts.csv", replaced=True, are_counts=False, time_unit="minute"
    )
    assert estimates(trials, likelihood="lognormal") == pytest.approx((0.001004, 41.30), rel=5e-4)
    assert trials.are_counts is False
    assert trials.notes == ("The values are rates or concentrations, as given, and not counts.",)
