"""What real files hold: covariates, reused predators, derived columns, recounts and typos."""

import numpy as np
import pytest

from model import fit_response
from tests.trials.made_up import CASES, DENSITIES, eaten, read


def estimates(trials):
    return list(fit_response(trials).parameters.values())


def test_a_measured_size_makes_no_groups_and_a_label_of_predators_gets_a_caution():
    trials = read(CASES / "reused-predators.csv")
    assert trials.group is None
    assert "“ID” has 20 labels for 240 rows" in trials.cautions[0]
    assert trials.cautions[1].endswith("Choose it as a covariate.")
    named = read(CASES / "reused-predators.csv", columns={"individual": "id", "covariates": "size"})
    assert (len(set(named.individual)), list(named.covariates), named.notes) == (20, ["Size"], ())


@pytest.mark.parametrize(
    ("name", "has_caution"),
    [("Fish ID", True), ("individual", True), ("spider", True), ("Replicate", False)],
)
def test_labels_get_a_caution_if_their_name_suggests_individuals(name, has_caution):
    rng = np.random.default_rng(1)
    rows = [[f"x{i}", n, eaten(rng, n)] for i in range(8) for n in DENSITIES]
    assert bool(read([[name, "offered", "eaten"], *rows]).cautions) == has_caution


def test_labels_under_any_name_get_a_caution_if_their_catches_differ():
    rng = np.random.default_rng(1)
    rows = [[f"x{i}", n, eaten(rng, n, 0.4 + i / 5)] for i in range(12) for n in DENSITIES]
    assert "choose it as the individual" in read([["Tier", "offered", "eaten"], *rows]).cautions[0]


def test_a_covariate_may_be_negative_or_blank_but_not_a_word():
    text, columns = "offered;eaten;temp|5;2;-1,5|10;4;|20;7;8", {"covariates": ["temp"]}
    assert read(text, columns=columns).covariates["temp"] == pytest.approx(
        [-1.5, np.nan, 8], nan_ok=True
    )
    with pytest.raises(ValueError, match="Row 4, column “temp”: “warm” is not a number"):
        read(text.replace(";8", ";warm"), columns=columns)
    with pytest.raises(ValueError, match="cannot be a covariate"):
        read("offered,eaten,temp|5,2,cold|10,4,warm", columns=columns)


def test_three_columns_make_one_group():
    rows = [["offered", "eaten", *"abc"]] + [[5, 2, i % 2, i // 2 % 2, i // 4] for i in range(8)]
    assert read(rows, columns={"group": list("abc")}).groups[:2] == ["0 / 0 / 0", "1 / 0 / 0"]


def test_replicate_letters_make_no_groups_and_parts_of_the_catch_get_no_caution():
    trials = read(CASES / "echo-columns.csv")
    assert estimates(trials.only("fed")) == pytest.approx([0.791, 0.220], abs=5e-4)
    assert estimates(trials.only("starved")) == pytest.approx([2.969, 0.0654], rel=1e-3)
    assert [note[:13] for note in trials.cautions] == ["Column “Code”"]
    assert read(CASES / "echo-columns.csv", columns={"group": "Group"}).groups == list("ABCD")


@pytest.mark.parametrize("derived", ["half", "weighed", "share"])
def test_a_part_or_a_copy_of_the_catch_gets_no_caution(derived):
    rng = np.random.default_rng(1)
    counts = [(n, eaten(rng, n, rng.gamma(3) / 3)) for n in DENSITIES * 12]
    rows = [
        [
            n,
            k,
            {"half": rng.binomial(k, 0.5), "weighed": 3 * k + 1, "share": round(k / n, 2)}[derived],
        ]
        for n, k in counts
    ]
    assert read([["offered", "eaten", "x"], *rows]).cautions == ()


def test_recounts_are_found_when_labels_restart_and_a_few_counts_fall():
    path = CASES / "recounts-in-blocks.csv"
    assert "32 arenas were each counted four times" in read(path, duration=None).cautions[0]
    last = read(path, duration=None, keep_last=True)
    assert estimates(last) == pytest.approx([0.0167, 4.657], rel=2e-3)


def test_separate_tanks_with_several_durations_are_seldom_taken_for_recounts():
    false_alarms = 0
    for seed in range(40):
        rng = np.random.default_rng(seed)
        design = [(tank, t, n) for tank in (1, 2, 3) for t in (1, 2, 3) for n in DENSITIES]
        rows = [[tank, t, n, eaten(rng, n, t / 2)] for tank, t, n in design * 2]
        false_alarms += "counted" in " ".join(
            read([["tank", "days", "offered", "eaten"], *rows]).notes
        )
    assert false_alarms <= 2


def test_impossible_rows_are_left_out_only_on_request():
    with pytest.raises(ValueError, match=r"Row 9.*drop_impossible=True"):
        read(CASES / "miscount.csv")
    trials = read(CASES / "miscount.csv", drop_impossible=True)
    assert estimates(trials) == pytest.approx([2.424, 0.0214], rel=3e-3)
    assert trials.notes == ("Left out row 9: more prey were eaten than offered.",)
    left = read("offered,remaining|5,6|10,4|20,9", drop_impossible=True)
    assert (left.eaten.tolist(), len(left.cautions)) == ([6, 11], 1)


def test_a_header_may_hold_numbers():
    path = CASES / "numbers-in-header.xlsx"
    with pytest.raises(ValueError, match="prey eaten: “Killed1” or “Killed2”"):
        read(path)
    assert estimates(read(path, columns={"eaten": "Killed1"})) == pytest.approx(
        [1.645, 0.099], 1e-3
    )
    assert read("density,1,2,3,4,killed|4,1,0,1,1,3|8,2,1,1,1,5").eaten.tolist() == [3, 5]


def test_a_column_of_words_is_no_duration():
    assert estimates(read(CASES / "time-of-day.csv")) == pytest.approx([1.510, 0.0824], rel=1e-3)


def test_a_mistyped_label_is_merged_or_gets_a_caution():
    trials = read(CASES / "label-slip.csv")
    assert trials.groups == ["sand", "reed"]
    assert estimates(trials.only("sand")) == pytest.approx([0.8433, 0.0417], abs=5e-5)
    typo = read((CASES / "label-slip.csv").read_bytes().replace(b"sand.", b"snad"))
    assert typo.cautions[0].startswith("Only row 5 of column “treatment” says “snad”")
