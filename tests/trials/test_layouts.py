"""Sheets, merged cells, headers of two rows and wide tables."""

import io

import pytest
from hypothesis import given
from hypothesis import strategies as st
from openpyxl import Workbook

from tests.trials.made_up import read
from tests.trials.test_workbook import ods, workbook, xls

COLD = [["offered", "eaten"], [5, 2], [10, 4]]
WARM = [["Killed", "Density"], [4, 5], [8, 10]]
WEATHER = [["day", "rain"], [1, 3], [2, 0]]


def pairs(trials):
    return sorted(zip(trials.offered.tolist(), trials.eaten.tolist(), strict=True))


@pytest.mark.parametrize("save", [workbook, xls, ods])
def test_sheets_are_found_chosen_or_joined(save):
    content = save(Weather=WEATHER, Cold=COLD, Warm=WARM)
    assert read(content).eaten.tolist() == [2, 4]
    for sheet in ("warm", 2, -1):
        assert read(content, sheet=sheet).eaten.tolist() == [4, 8]
    both = read(content, sheet="*")
    assert (both.groups, both.eaten.tolist()) == (["Cold", "Warm"], [2, 4, 4, 8])
    assert read(content, sheet=["Warm", "Cold"]).groups == ["Warm", "Cold"]


def test_a_fault_names_its_sheet():
    content = workbook(Cold=COLD, Warm=[*WARM, [30, 20]])
    with pytest.raises(ValueError, match="Row 4 of sheet “Warm”, column “Killed”: 30 prey"):
        read(content, sheet="*")
    with pytest.raises(ValueError, match="no visible sheet 'Hot': choose “Cold” or “Warm”"):
        read(content, sheet="Hot")


def test_sheets_in_different_units_are_not_joined():
    sheets = {unit: [["offered", "eaten", unit], [5, 2, 1]] for unit in ("hours", "days")}
    with pytest.raises(ValueError, match="one name and one unit"):
        read(workbook(**sheets), sheet="*")


@pytest.mark.parametrize(
    "rows",
    [
        [["offered", "eaten"], ["5", "2"], ["10", "4"]],
        [["offered;eaten"], ["5;2"], ["10;4"]],
    ],
)
def test_numbers_that_a_workbook_holds_as_text_are_read(rows):
    assert pairs(read(workbook(Data=rows))) == [(5, 2), (10, 4)]


@pytest.mark.parametrize(
    ("cells", "shown"), [(["5 prey", "2 prey"], "5 prey"), (["five", "two"], "five")]
)
def test_a_workbook_of_words_is_refused_with_an_example_cell(cells, shown):
    with pytest.raises(
        ValueError, match=f"text where numbers are needed, such as “{shown}” in row 2"
    ):
        read(workbook(Data=[["offered", "eaten"], cells]))


def test_merged_cells_under_a_plain_header_fill_their_rows():
    book, file = Workbook(), io.BytesIO()
    for row in [["eaten", "density", "species"], [2, 5, "a"], [3], [4, 10], [1, None, "b"]]:
        book.active.append(row)
    for cells in ("B2:B3", "B4:B5", "C2:C4"):
        book.active.merge_cells(cells)
    book.save(file)
    trials = read(file.getvalue())
    assert (trials.offered.tolist(), trials.group) == ([5, 5, 10, 10], ("a", "a", "a", "b"))


def test_a_header_of_two_rows_reads_as_it_looks():
    trials = read("Prey,Eaten,,|density,mean,SE,n|5,2.1,0.3,6|10,4.2,0.5,6")
    assert (trials.eaten.tolist(), trials.se.tolist()) == ([2.1, 4.2], [0.3, 0.5])


def test_a_title_of_two_cells_leaves_a_whole_header_as_it_is():
    trials = read("Experiment 1,May|,offered,eaten,temp|x,5,2,15|y,5,4,25|z,9,5,25")
    assert trials.groups == ["15", "25"]
    assert read("Sex,Prey,|,offered,eaten|f,5,2|m,5,4|m,9,5").groups == ["f", "m"]


LONG = [(5, 1), (5, 2), (5, 3), (10, 4), (10, 5), (10, 6), (20, 7), (20, 8), (20, 9)]
WIDE = [
    "Density,Rep 1,Rep 2,Rep 3|5,1,2,3|10,4,5,6|20,7,8,9",
    "Dichte;Wdh. I;Wdh. II;Wdh. III|5;1;2;3|10;4;5;6|20;7;8;9",
    "Density\tRep 1\tRep 2\tRep 3|5\t1\t2\t3|10\t4\t5\t6|20\t7\t8\t9",
    "Density, Rep 1, Rep 2, Rep 3|5, 1, 2, 3|10, 4, 5, 6|20, 7, 8, 9",
    "5 prey\t10 prey\t20 prey|1\t4\t7|2\t5\t8|3\t6\t9",
    "A,B,C,N0|1,2,3,5|4,5,6,10|7,8,9,20",
    "density,eaten1,eaten2,eaten3,Mean,SD|5,1,2,3,2,1|10,4,5,6,5,1|20,7,8,9,8,1",
    "density,alive 1,alive 2,alive 3|5,4,3,2|10,6,5,4|20,13,12,11",
    ",Replicate,,|Density,1,2,3|5,1,2,3|10,4,5,6|20,7,8,9",
    "density,R1,R2,R3,R4|5,1,2,3,|10,4,,5,6|20,7,8,9,",
    "Replicate,5,10,20|1,1,4,7|2,2,5,8|3,3,6,9",
    "rep,N=5,N=10,N=20|a,1,4,7|b,2,5,8|c,3,6,9|Mean,2,5,8",
    "5 prey,10 prey,20 prey|1,4,7|2,5,8|3,6,9",
    "5,10,20|1,4,7|2,5,8|3,6,9",
    "offered,5,5,5,10,10,10,20,20,20|eaten,1,2,3,4,5,6,7,8,9",
    "offered,eaten,,offered,eaten,,offered,eaten|5,1,,5,2,,5,3|10,4,,10,5,,10,6|20,7,,20,8,,20,9",
]


@pytest.mark.parametrize("text", WIDE)
def test_wide_tables_give_the_same_trials(text):
    trials = read(text)
    assert pairs(trials) == LONG
    assert any("reshaped" in note for note in trials.notes)


@given(st.lists(st.lists(st.integers(0, 5), min_size=4, max_size=4), min_size=2, max_size=8))
def test_no_count_of_a_wide_table_is_lost_or_moved(counts):
    rows = [[5 * place, *row] for place, row in enumerate(counts, 1)]
    trials = read([["density", "rep 1", "rep 2", "rep 3", "rep 4"], *rows])
    assert pairs(trials) == sorted((row[0], count) for row in rows for count in row[1:])


def test_a_wide_table_keeps_its_groups_and_names_a_bad_cell():
    trials = read("density,Female rep 1,Female rep 2,Male rep 1,Male rep 2|5,3,4,1,2|10,7,8,3,4")
    assert trials.only("Male").eaten.tolist() == [1, 2, 3, 4]
    with pytest.raises(ValueError, match="Row 3, column “Rep 2”: 50 prey were eaten"):
        read(WIDE[0].replace("4,5,6", "4,50,6"))


def test_a_layout_can_be_stated_or_turned_off():
    text = "density,bean,rose|5,3,1|10,7,3"
    with pytest.raises(ValueError, match="Which column holds the prey eaten"):
        read(text)
    trials = read(text, layout="replicates", columns={"group": "From column"})
    assert trials.only("rose").eaten.tolist() == [1, 3]
    assert read(WIDE[0], columns={"eaten": "Rep 2"}).eaten.tolist() == [2, 5, 8]


@pytest.mark.parametrize(
    "text",
    ["density,day 1,day 2,day 3|5,1,2,3|10,4,5,6|20,7,8,9", "5,2,24|10,4,24|20,7,24|40,11,24"],
)
def test_what_only_looks_wide_gets_a_question(text):
    with pytest.raises(ValueError, match="Which column holds"):
        read(text)
