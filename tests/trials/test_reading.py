import io

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from model import read_trials

BASE = "offered,eaten|5,2|10,4|20,7|40,11|80,14|160,16"


def read(text, **options):
    options = {"replaced": False, "duration": 1} | options
    return read_trials(text.replace("|", "\n").encode(), **options)


def test_paths_bytes_and_open_files_are_all_read(tmp_path):
    text = BASE.replace("|", "\n")
    path = tmp_path / "trials.csv"
    path.write_text(text)
    for source in (path, str(path), text.encode(), io.BytesIO(text.encode()), io.StringIO(text)):
        trials = read_trials(source, replaced=False, duration=24)
        assert trials.eaten.tolist() == [2, 4, 7, 11, 14, 16]
        assert trials.duration.tolist() == [24] * 6
        assert (trials.time_unit, trials.n, trials.group, trials.notes) == ("day", None, None, ())


def test_more_eaten_than_offered_needs_replaced_prey():
    text = BASE.replace("5,2", "5,6")
    with pytest.raises(ValueError, match=r"Row 2, column “eaten”: 6 .* only 5 .* were replaced"):
        read(text)
    assert read(text, replaced=True).eaten[0] == 6


def test_a_row_of_zeros_is_kept():
    assert read(BASE + "|0,0").offered[-1] == 0


def test_counts_that_are_not_whole_are_noted():
    trials = read("offered,eaten|5,2.5|10,4.5")
    assert trials.eaten.tolist() == [2.5, 4.5]
    assert "2 rows (2–3) are not whole counts" in trials.notes[0]


def test_eaten_follows_from_remaining():
    trials = read("offered,alive|5,3|10,6")
    assert trials.eaten.tolist() == [2, 4]
    assert "“alive”" in trials.notes[0]


def test_rows_left_out_are_counted_and_named():
    trials = read("offered,eaten,predators,group|5,NA,1,a|10,4,2,b|10,0,0,a|20,,1,a|10,9,1,c")
    assert (trials.eaten.tolist(), trials.predators.tolist()) == ([4, 9], [2, 1])
    assert trials.group == ("b", "c")
    assert trials.notes == (
        "Left out 2 rows (2 and 5): column “eaten” has no value.",
        "Controls: none of 10 prey died with no predator, in row 4. "
        "They are kept apart from the trials.",
    )


def test_notes_stay_short():
    (note,) = read("offered,eaten" + "|5,2|5,NA" * 1000).notes
    assert "1,000 rows (3, 5, 7, 9, 11, 13, 15, 17 and 992 more)" in note


@pytest.mark.parametrize(
    ("cells", "given", "durations", "note"),
    [
        (("2", "3", "4"), 9, [2, 3, 4], "not the 9 given"),
        (("2", "", "3"), 9, [2, 9, 3], "blank in row 3 and was taken as 9"),
        (("2", "", "2"), None, [2, 2, 2], "blank in row 3 and was taken as 2"),
        (("2", "", "3"), None, [2, 3], "Left out row 3"),
    ],
)
def test_a_duration_column_wins_and_its_blanks_are_explained(cells, given, durations, note):
    trials = read("offered,eaten,time" + "".join(f"|5,2,{c}" for c in cells), duration=given)
    assert trials.duration.tolist() == durations
    assert note in trials.notes[0]


def test_the_time_unit_names_the_durations_and_converts_nothing():
    trials = read("offered,eaten,time_h|5,2,24", duration=None)
    assert (trials.duration[0], trials.time_unit) == (24, "hour")
    trials = read("offered,eaten,time_h|5,2,24", duration=None, time_unit="day")
    assert (trials.duration[0], trials.time_unit) == (24, "day")
    assert "says hours" in trials.notes[0]


def test_areas_become_square_centimetres_and_densities_become_counts():
    trials = read("density (per m²),eaten,area (dm2)|500,2,4")
    assert (trials.offered[0], trials.area[0]) == (20, 400)
    assert read("density,eaten,area|500,2,4").offered[0] == 500


def test_standard_deviations_become_standard_errors():
    trials = read("density,eaten,sd,n,eggs,eggs_sd|5,2.5,1.5,9,1,0.6|10,4.5,NA,4,2,1")
    assert_array_equal(trials.se, [0.5, np.nan])
    assert trials.eggs_se == pytest.approx([0.2, 0.5])
    assert trials.n.tolist() == [9, 4]
    assert "The SE of prey eaten is unknown in row 3." in trials.notes


def test_means_without_n_keep_their_standard_errors():
    trials = read("density,eaten,se|5,2.5,0.5")
    assert (trials.se[0], trials.n[0]) == (0.5, 1)
    assert "taken as 1" in trials.notes[0]


def test_groups_differing_in_case_or_spacing_are_one():
    names = ["G. pulex", "g.  Pulex", "G. pulex", "AA", "Aa", "", "none", "=1+1"]
    trials = read("offered,eaten,group" + "".join(f"|5,2,{name}" for name in names))
    assert trials.groups == ["G. pulex", "AA", "Aa", "(no group)", "none", "=1+1"]


def test_a_file_without_a_header_is_read_once_its_columns_are_named():
    with pytest.raises(ValueError, match="prey offered: “Column 1” or “Column 2”"):
        read("2,5|4,10")
    trials = read("2,5|4,10", columns={"offered": "Column 2", "eaten": "Column 1"})
    assert trials.offered.tolist() == [5, 10]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (BASE, {"duration": None}, "How long did each trial last"),
        (BASE, {"duration": 0}, "duration = 0 is not allowed"),
        (BASE, {"replaced": "no"}, "replaced = 'no' is not allowed"),
        (BASE, {"time_unit": "week"}, "time_unit = 'week'"),
        ("offered,alive|5,3", {"replaced": True}, "remaining does not tell"),
        ("offered,alive|5,3|5,6", {}, "Row 3, column “alive”: 6 prey remain of only 5"),
        ("offered,eaten|0,1", {"replaced": True}, "Row 2, column “eaten”: .* none were offered"),
        ("offered,eaten,time|5,2,0", {}, "Row 2, column “time”: 0 is too small"),
        ("offered,eaten,se,n|5,2,1,2.5", {}, "Row 2, column “n”: .* whole number"),
        ("offered,eaten,eggs|5,NA,1", {}, "No rows are left"),
        (
            "offered,eaten,id" + "".join(f"|5,2,{index}" for index in range(51)),
            {"columns": {"group": "id"}},
            "more than 50 groups",
        ),
    ],
)
def test_errors_name_the_cause(text, options, message):
    with pytest.raises(ValueError, match=message):
        read(text, **options)
