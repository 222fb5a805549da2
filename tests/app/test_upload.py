import base64

import pytest

from tests.harness import ROOT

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


def test_nothing_is_assumed(read):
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


def test_the_base_case_from_file_to_table(read, view):
    table = fit_to_the_end(view, read(BASE, **ANSWERS)["trials"], "")["slots"]["estimates"]
    assert "0.05085" in table
    assert "arena/day" in table


@pytest.mark.parametrize(
    "rows", ["5,5\n10,10\n20,20\n40,40", "5,0\n10,0\n20,0\n40,0", "5,2", "5,2\n5,3\n0,0"]
)
@pytest.mark.parametrize("tab", ["estimates", "type", "groups", "trials"])
def test_data_that_fix_little_get_words(read, view, rows, tab):
    trials = read(f"offered,eaten\n{rows}", **ANSWERS)["trials"]
    assert (
        'class="quiet"'
        in fit_to_the_end(view, trials, f"tab={tab}&resamples=99")["slots"]["sentence"]
    )


def test_names_from_a_file_stay_text(read, view):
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


def test_trials_beyond_the_explorer_are_fitted_but_not_offered_to_it(read, view):
    trials = read("offered,eaten\n5000000,20\n9000000,30\n", **ANSWERS)["trials"]
    assert "too large" in fit_to_the_end(view, trials, "resamples=99")["slots"]["to-explorer"]
