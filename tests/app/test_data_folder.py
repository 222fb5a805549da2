"""Reading a folder of data sets: the format of a description, and each kind of mistake."""

import os
import re

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from layouts.datasets import folder as folder_module
from layouts.datasets.description import ABOUT, READING, read_description
from layouts.datasets.folder import Folder
from model import read_trials
from tests.harness import ROOT

MANUAL = (ROOT / "docs/data-sets.md").read_text()
EXAMPLE = re.search(r"```text\n(.*?)```", MANUAL, re.DOTALL)[1]
ROWS = [(5, 2), (10, 4), (20, 7), (40, 11), (80, 14), (160, 16)]
DATA = "offered,eaten\n" + "".join(f"{x},{y}\n" for x, y in ROWS)
OTHER_EXAMPLE = EXAMPLE.replace("Ladybirds", "Lacewings")


@pytest.fixture
def read(tmp_path):
    """Return a function that writes files into one folder, and returns the folder's catalogue."""
    folder = Folder(tmp_path)

    def write_and_read(files):
        for name, content in files.items():
            (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return folder.catalogue()

    return write_and_read


def test_the_manuals_example_is_read_as_notepad_saves_it(read, tmp_path):
    notepad = EXAMPLE.replace("\n", "\r\n").encode("utf-16")
    unrelated_files = dict.fromkeys(
        [".DS_Store", "~$a.xlsx", "README.txt", "Our Beetles.pdf", "a.R"], "x"
    )
    found = read({"Our Beetles.CSV": DATA, "our beetles.txt": notepad} | unrelated_files)
    assert (found.mistakes, list(found.sets)) == ([], ["our-beetles"])
    beetles = found.sets["our-beetles"]
    assert beetles.source.endswith("ecology class, in the practical of 12 March")
    trials = beetles.trials
    assert (trials.replaced, trials.time_unit, beetles.simulated) == (False, "hour", False)
    assert (set(trials.duration), set(trials.area)) == ({24}, {64})
    assert read_trials(tmp_path / beetles.file, **trials.reading).to_json() == trials.to_json()


def test_the_manual_has_every_key():
    assert {*ABOUT, *READING} <= set(re.findall(r"^\| `([a-z ]+)` \|", MANUAL, re.MULTILINE))


@pytest.mark.parametrize(
    ("files", "start", "cause"),
    [
        ({"b.txt": None}, "b.csv", "Put a plain-text file b.txt beside it"),
        ({"b.csv": None}, "b.txt", "It has no data file"),
        ({"b.txt": DATA, "b.csv": None}, "b.txt", "b.txt.txt beside it"),
        ({"b.txt": OTHER_EXAMPLE + "file: ../a.csv"}, "b.txt", "no data file “../a.csv”"),
        ({"b.tsv": DATA}, "b.txt", "b.csv or b.tsv. Add a line like “file: b.csv”"),
        ({"b.txt": ""}, "b.txt", "“replaced: no” if the prey ran down"),
        (
            {"b.txt": OTHER_EXAMPLE.replace("duration", "durration")},
            "b.txt: Line 5",
            "mean “duration”?",
        ),
        (
            {"b.txt": OTHER_EXAMPLE + "weather: wet"},
            "b.txt: Line 7",
            "no key “weather”. Use title,",
        ),
        ({"b.txt": OTHER_EXAMPLE + "It rained"}, "b.txt: Line 7", "not of the form “key: value”"),
        ({"b.txt": OTHER_EXAMPLE + "Title: Again"}, "b.txt: Line 7", "given twice"),
        ({"b.txt": OTHER_EXAMPLE + "time_unit: days"}, "b.txt: Line 7", "contradicts"),
        ({"b.txt": OTHER_EXAMPLE + "note:"}, "b.txt: Line 7", "nothing after it"),
        ({"b.txt": OTHER_EXAMPLE.replace(": no", ": maybe")}, "b.txt: Line 4", "use yes or no"),
        ({"b.txt": OTHER_EXAMPLE.replace("24 h", "-1 h")}, "b.txt: Line 5", "use a number from"),
        ({"b.txt": OTHER_EXAMPLE.replace("hours", "moons")}, "b.txt: Line 5", "use days, hours"),
        ({"b.txt": OTHER_EXAMPLE.replace("cm2", "m2")}, "b.txt: Line 6", "in cm²"),
        ({"b.txt": OTHER_EXAMPLE.replace("Lace", "L" * 80)}, "b.txt: Line 1", "at most 80"),
        ({"b.txt": OTHER_EXAMPLE + "#" * 10_000}, "b.txt", "10 kB"),
        ({"b.txt": r"{\rtf1 title: x}"}, "b.txt", "Save it as plain text"),
        ({"b.txt": OTHER_EXAMPLE.replace(" hours", "")}, "b.csv", "“time unit: hours”"),
        ({"b.txt": OTHER_EXAMPLE.replace("duration", "#")}, "b.csv", "“duration: 24 hours”"),
        ({"b.txt": OTHER_EXAMPLE + "eaten column: dead"}, "b.csv", "no column “dead”"),
        ({"b.csv": "offered,eaten1,eaten2\n5,1,2\n9,3,3"}, "b.csv", "b.txt, as in “eaten column:"),
        ({"b.csv": DATA + "5,6\n"}, "b.csv: Row 8", "6 prey were eaten of only 5"),
        ({"b.csv": "offered,eaten\n0,0\n"}, "b.csv", "nothing to fit"),
        ({"b.csv": b"PK\x03\x04 broken"}, "b.csv", "damaged"),
        ({"b.csv": "1,1\n" * 1_400_000}, "b.csv", "larger than 5 MB"),
        ({"b.txt": EXAMPLE}, "b.txt", "is already that of a.txt"),
    ],
)
def test_a_mistake_names_its_file_and_cause_and_the_other_sets_still_load(
    read, files, start, cause
):
    files = {"a.csv": DATA, "a.txt": EXAMPLE, "b.csv": DATA, "b.txt": OTHER_EXAMPLE} | files
    found = read({name: content for name, content in files.items() if content is not None})
    assert list(found.sets) == ["a"]
    (mistake,) = found.mistakes
    assert mistake.startswith(start)
    assert cause in mistake
    assert found.left_out == {"b"}


def test_two_names_that_give_one_link_clash(read):
    found = read({"a b.csv": DATA, "a b.txt": EXAMPLE, "a-b.csv": DATA, "a-b.txt": OTHER_EXAMPLE})
    assert found.mistakes == [
        "a-b.txt: Its name in a link, “a-b”, is already that of a b.txt. Change one."
    ]


def test_a_file_that_cannot_be_opened_is_reported(read, tmp_path):
    (tmp_path / "a.csv").symlink_to(tmp_path / "gone")
    os.mkfifo(tmp_path / "b.csv")
    assert read({"a.txt": EXAMPLE, "b.txt": OTHER_EXAMPLE}).mistakes == [
        "a.csv: It cannot be read: No such file or directory.",
        "b.csv: It is not an ordinary file.",
    ]
    assert "cannot be read" in Folder(tmp_path / "gone").catalogue().mistakes[0]


def test_an_empty_folder_and_a_full_one_say_so(read, monkeypatch):
    assert read({}).mistakes == ["The folder of data sets holds no data file."]
    monkeypatch.setattr(folder_module, "MOST_ROWS", 10)
    found = read({"a.csv": DATA, "a.txt": EXAMPLE, "b.csv": DATA, "b.txt": OTHER_EXAMPLE})
    assert found.mistakes == ["b.csv: With it, the folder has over 10 rows."]
    monkeypatch.setattr(folder_module, "MOST_SETS", 1)
    assert read({"b.txt": OTHER_EXAMPLE + "\n"}).mistakes == [
        "b.txt: A folder may hold 1 data sets."
    ]


def test_a_data_file_may_end_in_txt_and_sets_are_sorted_by_their_numbers(read):
    data_with_title = "Title: trials\n\n" + DATA
    files = {"w10.txt": data_with_title, "w10.txt.txt": EXAMPLE, "raw.txt": DATA}
    found = read(files | {"w2.txt": OTHER_EXAMPLE + "file: raw.txt"})
    assert (found.mistakes, list(found.sets)) == ([], ["w2", "w10"])


def test_one_workbook_gives_several_sets(read, tmp_path):
    book = openpyxl.Workbook()
    for name, more in (("May", 0), ("June, late", 1)):
        sheet = book.create_sheet(name)
        sheet.append(["offered", "eaten", "sex", "light"])
        for i, (x, y) in enumerate(ROWS * 4):
            sheet.append([x, y + more, "FM"[i // 12], ("day", "night")[i // 6 % 2]])
    book.save(tmp_path / "class.xlsx")
    lines = {
        "june": "sheet: June, late\ngroup: sex, light",
        "all": 'sheets: May, "June, late"\ngroup column: none',
    }
    found = read(
        {
            f"{name}.txt": f"{EXAMPLE.replace('Ladybirds', name)}file: class.xlsx\n{more}"
            for name, more in lines.items()
        }
    )
    assert found.mistakes == []
    june, both = found.sets["june"].trials, found.sets["all"].trials
    assert (june.eaten[0], len(june), len(june.groups), len(both)) == (3, 24, 4, 48)


def test_only_the_last_of_repeated_counts_is_kept_if_asked(read):
    rows = [f"A{x},{x},{hours},{y * hours // 24}" for x, y in ROWS for hours in (6, 12, 24)]
    files = {"a.csv": "\n".join(["arena,offered,hours,eaten", *rows])}
    trials = read(files | {"a.txt": EXAMPLE + "keep last: yes\ncounts: yes"}).sets["a"].trials
    assert np.array_equal(trials.eaten, [y for _, y in ROWS])
    assert trials.are_counts


@pytest.mark.parametrize(
    ("old", "new", "label"),
    [
        ("area", "simulated: yes\narea", "Ladybirds on aphids, class of 2026 (simulated)"),
        ("Measured", "Simulated", "Ladybirds on aphids, class of 2026 (simulated)"),
        ("Measured", "Under simulated rain,", "Ladybirds on aphids, class of 2026"),
        ("title: L", "simulated: yes\ntitle: Simulated l", "Simulated ladybirds on aphids"),
    ],
)
def test_a_simulated_sets_label_says_simulated_once(read, old, new, label):
    found = read({"a.csv": DATA, "a.txt": EXAMPLE.replace(old, new)}).sets["a"].label
    assert found.startswith(label)
    assert found.lower().count("simulated") == label.lower().count("simulated")


def test_only_a_changed_file_is_read_again(read):
    before = read({"a.csv": DATA, "a.txt": EXAMPLE, "b.csv": DATA, "b.txt": OTHER_EXAMPLE})
    assert read({}) is before
    after = read({"b.csv": DATA + "5,1\n"})
    assert after.sets["a"] is before.sets["a"]
    assert len(after.sets["b"].trials) == 7


@given(st.sampled_from([*ABOUT, *READING, "group", "eaten column", ""]), st.text(max_size=30))
def test_any_line_is_read_or_refused_with_its_line_number(key, value):
    try:
        found = read_description(f"title: T\nsource: S\nreplaced: no\n{key}: {value}")
    except ValueError as mistake:
        found = str(mistake)
    assert found.startswith("Line ") if isinstance(found, str) else found.about["title"] == "T"


@pytest.mark.parametrize(
    ("name", "line"),
    [
        ("treatments-pooled.csv", "group column: Substrate"),
        ("repeated-counts.csv", "keep last: yes"),
        ("sheet-choice.xlsx", "sheets: all"),
    ],
)
def test_a_doubt_suggests_the_line_of_the_description_that_resolves_it(read, name, line):
    description = f"{EXAMPLE}file: {name}\n"
    content = (ROOT / "tests/trials/cases" / name).read_bytes()
    (doubt,) = read({name: content, "a.txt": description}).sets["a"].doubts
    assert "In a.txt, write" in doubt
    assert f"“{line}”" in doubt
    assert read({"a.txt": description + line}).sets["a"].doubts == ()
