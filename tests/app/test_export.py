"""The CSV files that each page exports."""

import csv
import io
import re

import pytest

from layouts.spreadsheet import to_csv
from model import read_trials
from tests.reference import rows


@pytest.fixture
def export(client):
    def read(name, query=""):
        response = client.get(f"/export/{name}.csv?{query}")
        assert (response.status_code, response.mimetype) == (200, "text/csv"), response.text
        return list(csv.DictReader(io.StringIO(response.text.removeprefix("\ufeff"))))

    return read


def column(table, name):
    return [float(row[name]) for row in table]


def test_the_explorers_csv_matches_the_reference_and_has_pins_and_overlays(export):
    expected = [row for row in rows("steady_state") if row["case"] == "barkeri-2"]
    density = ",".join(row["density"] for row in expected)
    table = export("explore", f"density={density}&pin1=preset:barkeri-2&overlays=metz")
    assert column(table, "predation_pin_A") == pytest.approx(
        column(expected, "predation"), rel=1e-5
    )
    assert list(table[0])[:4] == ["density", "predation", "oviposition", "satiation"]
    assert "oviposition_metz" in table[0]


def test_the_variance_csv_matches_the_reference(export):
    table = export("variance", "density=" + ",".join(row["density"] for row in rows("metz")))
    for name in ("predation", "variance"):
        assert column(table, name) == pytest.approx(column(rows("metz"), name), rel=1e-4)


@pytest.mark.parametrize(
    ("name", "link"),
    [("explore", ""), ("explore", "axis=log&low=0.037&high=9"), ("variance", "at=3.3")],
)
def test_the_default_rows_include_the_table_on_the_screen(export, view, name, link):
    shown = re.findall(r'scope="row">(.*?)</th><td>(.*?)<', view(name, link)["slots"]["numbers"])
    table = export(name, link)
    density = column(table, "density")
    assert len(shown) > 3
    assert density == sorted(set(density))
    for x, killed in shown:
        row = table[density.index(float(x))]
        assert float(row["predation"]) == pytest.approx(float(killed), rel=1e-3)


def test_the_mixtures_csv_matches_the_reference(export):
    for row in rows("mixtures"):
        table = export("mixtures", f"predator={row['predator']}&{row['mix']}")
        exported = next(line for line in table if line["stage"] == row["stage"])
        assert float(exported["predation"]) == pytest.approx(float(row["predation"]), rel=1e-3)


def test_the_handling_csv_matches_known_values(export):
    table = export("handling", "success_rate=0.2&handling_time=1&digestion_time=2&density=0,1,100")
    assert column(table, "sss") == pytest.approx([0, 0.12917131, 0.47718219], rel=1e-7)


@pytest.mark.parametrize("clumping", ["early", "late"])
def test_the_patches_csv_matches_the_reference_at_the_default_number_of_runs(export, clumping):
    expected = [row for row in rows("patches") if row["clumping"] == clumping]
    table = export(
        "patches", f"clumping={clumping}&density={','.join(r['density'] for r in expected)}"
    )
    for name in ("eaten", "fraction_eaten"):
        assert column(table, name) == pytest.approx(column(expected, name), rel=0.03)


def test_a_fits_csv_records_its_settings_and_seed(export):
    table = export("fit", "source=virtual&c=0.9&seed=5&resamples=99")
    handling = next(r for r in table if (r["model"], r["parameter"]) == ("type2", "handling_time"))
    assert float(handling["low"]) < float(handling["estimate"]) < float(handling["high"])
    assert (handling["seed"], handling["resamples"]) == ("5", "99")
    assert handling["origin"].startswith("Simulated")
    assert "c=0.9" in handling["origin"]
    assert {"density", "type2", "sss", "low", "high"} < set(export("fit", "table=curves")[0])


def test_exported_trials_and_a_filled_in_template_can_be_read_again(client):
    text = client.get("/export/fit.csv?source=persimilis-eggs&table=trials").data
    trials = read_trials(text, replaced=True)
    assert (list(trials.eaten), trials.time_unit) == ([3.15, 6.5, 8.3, 9.65], "hour")
    filled = client.get("/export/template.csv").text.replace(",,,24", ",1,2,24")
    trials = read_trials(filled.encode(), replaced=False)
    assert (len(trials), trials.eggs[0], trials.duration[0], trials.time_unit) == (
        10,
        2,
        24,
        "hour",
    )


@pytest.mark.parametrize(
    ("query", "named"),
    [
        ("explore.csv?a=nan", "a = “nan”"),
        ("explore.csv?preset=lion", "“lion”"),
        ("explore.csv?density=1,-2", "density = “1,-2”"),
        ("explore.csv?density=", "density = “”"),
        ("explore.csv?density=" + "1," * 1001, "1,000 numbers"),
        ("explore.csv?alpha=1", "“alpha”"),
        ("mixtures.csv?larva=3", "no food content"),
        ("mixtures.csv?density=3", "egg=10"),
        ("patches.csv?seed=1.5", "whole number"),
    ],
    ids=lambda text: text[:30],
)
def test_a_bad_value_gets_400_and_a_sentence(client, query, named):
    response = client.get(f"/export/{query}")
    assert (response.status_code, response.mimetype) == (400, "text/plain")
    assert named in response.text


def test_text_cannot_become_a_formula():
    text = to_csv({"group": ["=1+1", " @x", "-a", "b,c"], "value": [-1.5, float("nan"), 2, 3]})
    assert text.splitlines()[1:] == ["'=1+1,-1.5", "' @x,", "'-a,2", '"b,c",3']
