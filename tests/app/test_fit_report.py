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


def grouped_trials():
    columns = {"group": "Substrate"}
    return read_trials(CASES / "treatments-pooled.csv", replaced=False, duration=1, columns=columns)


def trials_with_reused_predators():
    columns = {"individual": "ID", "covariates": ["Size"]}
    return read_trials(CASES / "reused-predators.csv", replaced=False, duration=1, columns=columns)


@pytest.fixture
def save_report(client):
    """Return a function that fits trials, and returns the report's HTML and the analysis."""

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
def test_the_reports_python_code_reproduces_its_numbers(
    save_report, tmp_path, monkeypatch, name, link, has_file
):
    readers = {
        "treatments-pooled": grouped_trials,
        "reused-predators": trials_with_reused_predators,
    }
    trials = readers[name]() if name in readers else name and case(name)
    text, analysis = save_report(trials, link, f"{name}.csv" if has_file else "Pasted rows")
    monkeypatch.chdir(tmp_path)
    if has_file and name:
        shutil.copy(CASES / f"{name}.csv", tmp_path)
    else:
        rows, file_name = re.search(r'base64,(.*?)" download="(.*?)"', text).groups()
        (tmp_path / file_name).write_bytes(base64.b64decode(rows))
    namespace = {}
    exec(unescape(re.search(r"<code>(.*?)</code>", text, re.DOTALL)[1]), namespace)

    assert namespace["fit"].parameters == pytest.approx(analysis.fit.parameters, rel=1e-6)
    assert [row.score for row in namespace["ranking"].rows] == pytest.approx(
        [row.score for row in rank(analysis.fits).rows], abs=1e-4, nan_ok=True
    )
    for key, ends in intervals(analysis.trials, analysis.fit, analysis.draws).items():
        assert namespace["intervals"][key] == pytest.approx(ends, rel=1e-4, nan_ok=True)
    if analysis.groups:
        assert namespace["groups"].verdict == analysis.comparison.verdict
        for name, fit in analysis.comparison.fits.items():
            ends = intervals(analysis.trials, fit, analysis.draws_of(fit))
            assert namespace["by_group"][name]["attack_rate"] == pytest.approx(
                ends["attack_rate"], 1e-4
            )


def test_the_report_has_every_section_and_loads_no_other_file(save_report):
    text, _ = save_report(case("interference"), "", "interference.csv")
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


def test_the_methods_describe_only_what_was_done(save_report):
    text, _ = save_report(case("rates-as-counts"))
    assert "one variance on the logarithms" in text
    for other in ("Beddington", "Rogers", "controls together", "Juliano", "a curve for each"):
        assert other not in text


def test_names_of_groups_and_files_are_escaped(save_report):
    trials, name = grouped_trials(), "<img src=x>'\"*a*"
    trials = replace(trials, group=tuple(name if g == "bare" else g for g in trials.group))
    for link in ("", "group=1"):
        text, _ = save_report(trials, link, f"{name}.csv")
        assert "<img" not in text
        assert name in unescape(text)
    compile(unescape(re.search(r"<code>(.*?)</code>", text, re.DOTALL)[1]), "report", "exec")


def test_the_report_says_when_the_work_is_unfinished(client):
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


def test_the_methods_give_the_design_and_the_counts_that_were_kept(save_report):
    trials = read_trials(CASES / "repeated-counts.csv", replaced=False, area=64, keep_last=True)
    expected = (
        "Each arena of 64 cm² held 1 predator for 24 hours. Only the last count of each arena"
    )
    assert expected in save_report(trials)[0]
