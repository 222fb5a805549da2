"""Reading a user's file through the upload form, and fitting its trials."""

import base64

import pytest

from model import read_trials
from model.trials.record import Trials
from tests.harness import ROOT
from tests.trials.made_up import CASES, STORED
from tests.trials.test_workbook import workbook

SHARED = ROOT.parent / "shared" / "trials"
BASE = "offered,eaten\n5,2\n10,4\n20,7\n40,11\n80,14\n160,16\n"
ANSWERS = {"replaced": "no", "duration": "1", "time_unit": "day"}


@pytest.fixture
def read(ask):
    def send(content, **answers):
        content = content.encode() if isinstance(content, str) else content
        return ask("read", content=base64.b64encode(content).decode(), **answers)

    return send


def fit_to_the_end(view, trials, link):
    work = {"done": 0, "results": {}}
    while work["done"] < 1:
        answer = view("fit", link, data={"trials": trials, "results": work["results"]})
        work = answer["work"]
    return answer


def test_the_form_asks_for_the_design_and_assumes_none(read):
    answer = read(BASE)
    assert "trials" not in answer
    for question in ("Were prey replaced", "How long", "In what unit"):
        assert question in answer["status"]


def test_an_ambiguous_column_is_asked_about_and_can_be_chosen(read):
    text = "prey1,prey2,eaten,time_h\n5,50,2,12\n10,20,4,12\n"
    assert "Choose…" in read(text, replaced="yes")["preview"]
    answer = read(text, replaced="yes", columns={"offered": "prey2"})
    assert answer["trials"]["offered"] == [50, 20]
    assert "0.167 per predator per hour, or 4.00 per day" in answer["status"]


def test_an_error_names_the_row_and_keeps_the_preview(read):
    answer = read(BASE.replace("5,2", "5,6"), **ANSWERS)
    assert "trials" not in answer
    assert "Row 2" in answer["status"]
    assert "offered" in answer["preview"]
    assert "duration = “soon”" in read(BASE, **ANSWERS | {"duration": "soon"})["status"]


def test_a_simple_file_is_read_and_gives_a_table_of_estimates(read, view):
    table = fit_to_the_end(view, read(BASE, **ANSWERS)["trials"], "")["slots"]["estimates"]
    assert "0.05085" in table
    assert "arena/day" in table


@pytest.mark.parametrize(
    "rows", ["5,5\n10,10\n20,20\n40,40", "5,0\n10,0\n20,0\n40,0", "5,2", "5,2\n5,3\n0,0"]
)
@pytest.mark.parametrize("tab", ["estimates", "type", "groups", "trials"])
def test_data_that_cannot_determine_the_parameters_get_a_note(read, view, rows, tab):
    trials = read(f"offered,eaten\n{rows}", **ANSWERS)["trials"]
    assert (
        'class="quiet"'
        in fit_to_the_end(view, trials, f"tab={tab}&resamples=99")["slots"]["sentence"]
    )


def test_names_from_a_file_are_escaped(read, view):
    name = "<img src=x>*a*"
    rows = "".join(f"{line},{group}\n" for group in (name, "b") for line in BASE.split()[1:])
    answer = read(f"offered,eaten,group,<i>\n{rows}", **ANSWERS)
    fitted = fit_to_the_end(view, answer["trials"], "tab=groups&resamples=99")
    for html in (
        answer["preview"],
        fitted["slots"]["groups"],
        fitted["slots"]["group"],
        str(fitted["figures"]),
    ):
        assert "&lt;img src=x&gt;*a*" in html
        assert "<img" not in html
        assert "<i><" not in html


def test_a_stopped_fit_does_no_work(read, view):
    answer = view("fit", "", data={"trials": read(BASE, **ANSWERS)["trials"], "paused": True})
    assert answer["work"]["done"] == 0
    assert "Nothing is fitted yet" in answer["slots"]["sentence"]


@pytest.mark.skipif(not SHARED.is_dir(), reason="the real trial files are not beside this checkout")
def test_every_real_file_is_fitted_or_asks_its_question(read, view):
    paths = [
        p for p in SHARED.iterdir() if p.suffix in (".csv", ".tab") and p.stem != "reference_fits"
    ]
    assert len(paths) == 14
    for path in paths:
        replaced = path.stem.split("_")[0] in (
            "Elliot",
            "Medoc",
            "Prokopenko",
            "Eveleigh",
            "Lester",
        )
        answer = read(path.read_bytes(), **ANSWERS | {"replaced": replaced})
        if path.stem.startswith("Lester"):
            assert "Which column holds the prey offered" in answer["status"]
        else:
            fitted = fit_to_the_end(view, answer["trials"], "tab=groups&resamples=99")
            assert "attack rate" in fitted["slots"]["sentence"], path.name


def test_a_typed_area_turns_counts_into_densities(read):
    answer = read(BASE, **ANSWERS, area="12,5")
    assert answer["trials"]["area"] == [12.5] * 6
    assert "160 offered ÷ 12.5 cm² is a density of 12.8" in answer["status"]


def test_trials_too_large_for_the_explorer_are_fitted_but_not_offered_to_it(read, view):
    trials = read("offered,eaten\n5000000,20\n9000000,30\n", **ANSWERS)["trials"]
    assert "too large" in fit_to_the_end(view, trials, "resamples=99")["slots"]["to-explorer"]


@pytest.mark.parametrize(
    ("name", "answers"),
    [
        ("sheet-choice.xlsx", {"sheet": "*", "area": "12,5"}),
        ("repeated-counts.csv", {"keep_last": True, "duration": "", "time_unit": ""}),
        ("rates-as-counts.csv", {"replaced": "yes", "are_counts": "no"}),
        ("wide-layout.csv", {"layout": "replicates", "columns": {"group": "From column"}}),
        ("interference.csv", {"columns": {"group": ["predators", "offered"], "eggs": ""}}),
    ],
)
def test_read_trials_reproduces_what_the_form_read(read, name, answers):
    trials = read((CASES / name).read_bytes(), **ANSWERS | answers)["trials"]
    again = read_trials(CASES / name, **trials["reading"])
    assert again.to_json() == Trials.from_json(trials).to_json()


def test_counts_are_asked_about_only_where_they_are_in_doubt(read):
    answer = read((CASES / "rates-as-counts.csv").read_bytes(), **ANSWERS)
    assert "trials" not in answer
    assert "0.0145" in answer["why_not_counts"]
    assert read(BASE, **ANSWERS, are_counts="no")["trials"]["are_counts"] is None


def test_a_sheet_or_layout_that_fails_still_shows_its_menu(read):
    content = workbook(Small=[["offered", "eaten"], [5, 2]], Odd=[["<b>", "x"], [1, 2]])
    answer = read(content, layout="blocks")
    assert "cannot be read with the layout" in answer["status"]
    assert 'id="sheet"' in answer["preview"]
    assert 'id="layout"' in read(BASE, layout="blocks")["preview"]


def test_the_choice_of_a_column_that_has_gone_is_forgotten(read):
    assert read(BASE, **ANSWERS, columns={"group": "sex"})["trials"]["group"] is None


def test_a_column_name_in_a_doubt_is_escaped(read):
    content = (CASES / "treatments-pooled.csv").read_text().replace("Substrate", "<img src=x>")
    answer = read(content)
    assert "Use “&lt;img src=x&gt;” as the group" in answer["doubts"]
    assert "<img" not in answer["doubts"] + answer["preview"]


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("control-mortality.csv", "Controls: 85 of 372"),
        ("predator-column-ignored.csv", "“P0” was not used"),
        ("treatments-pooled.csv", "“Substrate” was not used"),
        ("rates-as-counts.csv", "look like rates"),
        ("wrong-density-column.csv", "now read differently"),
    ],
)
def test_trials_stored_in_format_1_keep_their_numbers_and_gain_notes(read, view, name, words):
    old = STORED[name]["trials"]
    new = read((CASES / name).read_bytes(), **STORED[name]["answers"], stored=old)["trials"]
    assert {key: new[key] for key in old} | {"notes": old["notes"]} == old
    assert words in new["notes"][0]
    assert new["reading"] is None
    assert bool(new["controls"]) == name.startswith("control")
    before, after = (fit_to_the_end(view, t, "resamples=99")["slots"] for t in (old, new))
    assert before["estimates"] == after["estimates"]
