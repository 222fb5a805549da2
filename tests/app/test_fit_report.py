"""The saved report: complete, self-contained, and reproduced by its own Python."""

import base64
import re
import shutil
from dataclasses import replace
from html import unescape

import pytest

from model import read_trials
from model.fitting import intervals, rank
from tests.app.fitted import CASES, case, fitted


def grouped():
    columns = {"group": "Substrate"}
    return read_trials(CASES / "treatments-pooled.csv", replaced=False, duration=1, columns=columns)


def reused():
    columns = {"individual": "ID", "covariates": ["Size"]}
    return read_trials(CASES / "reused-predators.csv", replaced=False, duration=1, columns=columns)


@pytest.fixture
def saved(client):
    def save(trials, link="", file_name=None):
        scene = fitted(trials, link)
        body = {"name": "fit", "link": "", "data": scene.data | {"file_name": file_name}}
        response = client.post(f"/export/fit.html?resamples=99&{link}", json=body)
        assert response.status_code == 200, response.text
        return response.text, scene.work.analysis

    return save


@pytest.mark.parametrize("has_file", [True, False])
@pytest.mark.parametrize(
    ("name", "link"),
    [
        ("interference", "seed=5"),
        ("control-mortality", "model=flexible"),
        ("rates-as-counts", ""),
        ("treatments-pooled", "model=ivlev"),
        ("treatments-pooled", "group=2"),
        (
            "reused-predators",
            "covariates=attack_rate:Size,attack_rate:Size^2,handling_time:log(Size)",
        ),
        (None, "source=virtual"),
        (None, "source=persimilis-eggs"),
    ],
)
def test_its_python_gives_its_numbers(saved, tmp_path, monkeypatch, name, link, has_file):
    readers = {"treatments-pooled": grouped, "reused-predators": reused}
    trials = readers[name]() if name in readers else name and case(name)
    text, analysis = saved(trials, link, f"{name}.csv" if has_file else "Pasted rows")
    monkeypatch.chdir(tmp_path)
    if has_file and name:
        shutil.copy(CASES / f"{name}.csv", tmp_path)
    else:
        rows, copy = re.search(r'base64,(.*?)" download="(.*?)"', text).groups()
        (tmp_path / copy).write_bytes(base64.b64decode(rows))
    found = {}
    exec(unescape(re.search(r"<code>(.*?)</code>", text, re.DOTALL)[1]), found)

    assert found["fit"].parameters == pytest.approx(analysis.fit.parameters, rel=1e-6)
    assert [row.score for row in found["ranking"].rows] == pytest.approx(
        [row.score for row in rank(analysis.fits).rows], abs=1e-4, nan_ok=True
    )
    for key, ends in intervals(analysis.trials, analysis.fit, analysis.draws).items():
        assert found["intervals"][key] == pytest.approx(ends, rel=1e-4, nan_ok=True)
    if analysis.groups:
        assert found["groups"].verdict == analysis.comparison.verdict
        for name, fit in analysis.comparison.fits.items():
            ends = intervals(analysis.trials, fit, analysis.draws_of(fit))
            assert found["by_group"][name]["attack_rate"] == pytest.approx(
                ends["attack_rate"], 1e-4
            )


def test_it_has_every_part_and_needs_nothing_else(saved):
    text, _ = saved(case("interference"), "", "interference.csv")
    assert re.findall("<h2>(.*?)</h2>", text) == [
        "Results",
        "Cautions",
        "Estimates",
        "Ranking of models",
        "Type II or III?",
        "How the trials were read",
        "Methods",
        "Reproduce it",
    ]
    assert text.count('class="svg-chart') == 2
    assert "1.248" in text
    assert re.search("predators.{1,6} as number of predators", text)
    assert "(Beddington 1975; DeAngelis" in text
    assert "10.2307/3866" in text
    assert not re.search(r"<script|<link|<button|\ssrc=|url\((?!#)", text)
    addresses = re.findall(r'href="(.*?)"', text)
    assert all(address.startswith(("#", "data:", "https://doi.org/")) for address in addresses)


def test_the_methods_tell_only_what_was_done(saved):
    text, _ = saved(case("rates-as-counts"))
    assert "one variance on the logarithms" in text
    for other in ("Beddington", "Rogers", "controls together", "Juliano", "a curve for each"):
        assert other not in text


def test_names_stay_text(saved):
    trials, name = grouped(), "<img src=x>'\"*a*"
    trials = replace(trials, group=tuple(name if g == "bare" else g for g in trials.group))
    for link in ("", "group=1"):
        text, _ = saved(trials, link, f"{name}.csv")
        assert "<img" not in text
        assert name in unescape(text)
    compile(unescape(re.search(r"<code>(.*?)</code>", text, re.DOTALL)[1]), "report", "exec")


def test_unfinished_work_is_said_to_be_so(client):
    scene = fitted(case("interference"))
    data = scene.data | {"paused": True, "results": scene.data["results"] | {"draws": []}}
    text = client.post("/export/fit.html", json={"name": "fit", "link": "", "data": data}).text
    assert "The work was not finished (Resampling: 0 of 999)" in text
    assert "bootstrap_intervals" not in text


def test_a_plain_link_gives_a_report_and_a_bad_one_a_sentence(client):
    response = client.get("/export/fit.html?source=virtual&resamples=99")
    assert "attachment" in response.headers["Content-Disposition"]
    assert "Simulated" in response.text
    assert client.get("/export/fit.html?model=x").status_code == 400
    assert "Use fit.html" in client.get("/export/explore.html").text


def test_the_methods_give_the_design_and_the_counts_that_were_kept(saved):
    trials = read_trials(CASES / "repeated-counts.csv", replaced=False, area=64, keep_last=True)
    said = "Each arena of 64 cm² held 1 predator for 24 hours. Only the last count of each arena"
    assert said in saved(trials)[0]
