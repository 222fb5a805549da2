"""A deployment's data sets in its pages, exports and lessons."""

import csv
import json
import re
from html import unescape

import pytest
from markupsafe import escape

import app
from layouts.datasets.offer import FOLDER_VARIABLE
from layouts.lessons import catalogue
from tests.harness import callback_body

TITLE, SOURCE = "=<b>*Süd*</b> [a](./fit) w_{p}", "<i>Lee</i> & *Ng* 2020"
DATA = "offered,eaten\n5,2\n10,4\n20,7\n40,11\n80,14\n160,16\n"
DESCRIPTION = f"title: {TITLE}\nsource: {SOURCE}\nreplaced: no\nduration: 1 day\n"
LESSON = """# Ours
## Which curve?
page: /fit?source=set:ours&resamples=99
ask: Does type III fit as well?
[x] No
  Right.
[ ] Yes
  Wrong.
reveal: model=type3
"""


def client_with_data_set(folder, description):
    (folder / "ours.csv").write_text(DATA)
    (folder / "ours.txt").write_text(description)
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv(FOLDER_VARIABLE, str(folder))
        return app.build().test_client()


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("data")


@pytest.fixture(scope="module")
def site(folder):
    return client_with_data_set(folder, DESCRIPTION)


def first_view(html):
    return json.loads(re.search(r'id="first-view"[^>]*>(.*?)</script>', html)[1])


def view_after(site, name, link, *changes):
    body = callback_body("view", {"name": name, "link": link, "changes": changes})
    return site.post("/_dash-update-component", json=body).json["response"]["view-answer"]["data"]


def test_the_first_html_holds_the_fit_and_says_where_it_is_from(site):
    html = site.get("/fit?source=set:ours").text
    assert "attack rate <b>0.655</b> arena/day" in html
    assert f'<option value="set:ours" selected>{escape(TITLE)}</option>' in html
    assert f"Source: {escape(SOURCE)}" in html
    assert "6 trials of 1 day, 1 predator, prey not replaced" in html
    assert "A real" not in html
    assert 'href="./?observed=set:ours"' in html


@pytest.mark.parametrize(
    "link", ["/fit?source=set:ours&tab=trials", "/?observed=set:ours&tab=fit"], ids=["fit", "/"]
)
def test_a_title_and_a_source_are_not_read_as_markup(site, link):
    html = site.get(link).text
    figure = next(iter(first_view(html)["figures"].values()))
    assert str(escape(TITLE)) in figure["legend"]
    assert f"{escape(TITLE)}. Source: {escape(SOURCE)}" in figure["note"]
    assert not re.search("<i>(Süd|Lee|Ng)|<b>\\*Süd|>a</a>", html)
    assert html.count("Süd") == html.count("*Süd*")


def test_the_csv_has_the_trials_and_their_origin(site):
    text = site.get("/export/fit.csv?source=set:ours&table=trials").text.removeprefix("\ufeff")
    rows = list(csv.DictReader(text.splitlines()))
    assert [row["eaten"] for row in rows] == ["2", "4", "7", "11", "14", "16"]
    assert rows[0]["origin"] == f"'{TITLE}. Source: {SOURCE}"
    assert site.get("/export/explore.csv?observed=set:ours").status_code == 200


def test_the_report_reads_the_sets_own_file(site):
    html = site.get("/export/fit.html?source=set:ours&resamples=99").text
    assert f"Source: {escape(SOURCE)}" in html
    assert "read_trials('ours.csv', replaced=False" in unescape(html)


def test_the_explorer_extends_its_axis_for_a_set_and_fits_sliders_to_it(site):
    opened = first_view(site.get("/?observed=set:ours").text)
    picked = view_after(site, "explore", "", ("observed", "set:ours"))
    assert opened["values"]["x_max"] == "184"
    assert opened["link"] == picked["link"]
    assert picked["figures"]["predation"]["data"][-1]["hovertext"][-1].endswith(
        "16.0 a day at 160 (n = 1)"
    )
    assert first_view(site.get("/?observed=set:ours&x_max=5").text)["values"]["x_max"] == "5"
    assert "fitted=b,c" in view_after(site, "explore", picked["link"], ("fit", ""))["link"]


def test_a_link_to_a_missing_set_says_so(site, folder):
    missing = "This server has no data set “theirs”."
    assert first_view(site.get("/fit?source=set:theirs").text)["notices"] == [missing]
    assert first_view(site.get("/?observed=set:theirs").text)["notices"] == [missing]
    refused = site.get("/export/fit.csv?source=set:theirs")
    assert (refused.status_code, refused.text.strip()) == (400, missing)

    (folder / "theirs.csv").write_text(DATA)
    html = site.get("/fit?source=set:theirs").text
    (folder / "theirs.csv").unlink()
    assert "left out for a mistake" in first_view(html)["notices"][0]
    assert "theirs.csv: It has no description" in html
    assert "left-out" not in site.get("/fit").text


def test_each_app_has_its_own_sets_in_pages_and_lessons(
    site, client, tmp_path, tmp_path_factory, monkeypatch
):
    lessons = tmp_path_factory.mktemp("lessons")
    (lessons / "ours.txt").write_text(LESSON)
    monkeypatch.setenv(catalogue.FOLDER_VARIABLE, str(lessons))
    other = client_with_data_set(tmp_path, DESCRIPTION.replace(TITLE, "Made up") + "simulated: yes")
    for path in (
        "/fit?source=set:ours",
        "/?observed=set:ours",
        "/fit?lesson=ours&step=1",
        "/lessons?lesson=ours&show=worksheet",
    ):
        site_text, other_text, default_text = (
            unescape(each.get(path).text) for each in (site, other, client)
        )
        assert [f"{TITLE}. Source" in text for text in (site_text, other_text, default_text)] == [
            1,
            0,
            0,
        ]
        assert [
            "Made up (simulated). S" in text for text in (site_text, other_text, default_text)
        ] == [0, 1, 0]
    assert "This server has no data set “ours”" in client.get("/lessons").text

    (tmp_path / "ours.txt").write_text(DESCRIPTION.replace(TITLE, "Renamed"))
    assert "Renamed. Source" in other.get("/lessons?lesson=ours&show=worksheet").text
