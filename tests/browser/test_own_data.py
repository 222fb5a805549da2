import csv

import numpy as np
import pytest
from playwright.sync_api import expect

from tests.app.fitted import CASES
from tests.harness import settle

ROWS = [(5, 2), (10, 4), (20, 7), (40, 11), (80, 14), (160, 16)]
GROUPS = ("=1+1", "<b>Süd</b>")
FILE = "My trials\r\n\r\nDensity;Killed;Species\r\n" + "".join(
    f"{offered};{eaten};{group}\r\n" for group in GROUPS for offered, eaten in ROWS
)


def upload(page, text, encoding="utf-8"):
    file = {"name": "trials.csv", "mimeType": "text/csv", "buffer": text.encode(encoding)}
    page.locator("#file").set_input_files(file)


def answer_and_fit(page, days="1"):
    page.get_by_label("No: they ran down").check()
    page.locator("#duration").fill(days)
    page.locator("#time-unit").select_option("day")
    page.locator("#accept").click()


def fitted(page):
    """Wait for the form to close and the fit to finish, and return the sentence."""
    page.locator("#intake").wait_for(state="hidden")
    settle(page)
    return page.locator(".sentence").inner_text()


def test_an_upload_is_fitted_survives_a_bad_file_and_gives_estimates_to_download(visit, server):
    page = visit(f"{server.url}/fit")
    upload(page, FILE, "utf-16")
    page.locator("#reading").get_by_text("Were prey replaced").wait_for()
    assert page.locator("#role-eaten").input_value() == "Killed"
    answer_and_fit(page)
    sentence = fitted(page)
    assert "attack rate 0.655" in sentence
    assert GROUPS[1] in page.locator("#graph-fit .legend").inner_text()

    upload(page, "offered,eaten\n5,6\n")
    answer_and_fit(page)
    page.locator("#reading").get_by_text("Row 2").wait_for()
    page.reload()
    assert fitted(page) == sentence

    page.get_by_role("button", name="Download").click()
    with page.expect_download() as download:
        page.get_by_label("Estimates as CSV").click()
    rows = list(csv.DictReader(download.value.path().read_text("utf-8-sig").splitlines()))
    handling = {
        r["group"]: r for r in rows if (r["model"], r["parameter"]) == ("type2", "handling_time")
    }
    assert list(handling) == ["", "'=1+1", GROUPS[1]]
    assert float(handling[""]["estimate"]) == pytest.approx(0.05085, rel=1e-3)
    assert (handling[""]["resamples"], handling[""]["seed"]) == ("999", "1")


def test_pasted_trials_reach_the_explorer_and_then_a_student(visit, server):
    page = visit(f"{server.url}/fit")
    page.get_by_role("button", name="Paste", exact=True).click()
    page.locator("#pasted").fill("\n".join(f"{x}\t{y + d}" for x, y in ROWS for d in (-1, 0, 1)))
    page.locator("#role-offered").select_option("Column 1")
    page.locator("#intake[aria-busy=false]").wait_for()
    page.locator("#role-eaten").select_option("Column 2")
    answer_and_fit(page, days="0,25")
    fitted(page)
    page.get_by_role("link", name="Lay these trials").click()
    settle(page)
    assert "data=" not in page.url
    assert "predation is rejected" in page.locator(".sentence").inner_text()
    for key in ("a", "w_p"):
        page.locator(f"[name=free][value={key}]").check()
    page.get_by_role("button", name="Fit", exact=True).click()
    settle(page)
    assert "predation is not rejected" in page.locator(".sentence").inner_text()
    assert "a trial of 6 hours" in page.locator(".sentence").inner_text()
    page.get_by_role("button", name="Put my means in the link").click()
    settle(page)
    student = visit(page.url)
    assert "Data shared in this link" in student.locator("#graph-predation .legend").inner_text()
    assert student.locator(".sentence").inner_text() == page.locator(".sentence").inner_text()


def test_long_work_shows_progress_and_can_be_cancelled(visit, server):
    rng = np.random.default_rng(1)
    offered = rng.integers(5, 900, 3000)
    eaten = rng.binomial(offered, 0.6 / (1 + 0.02 * offered))
    page = visit(f"{server.url}/fit?model=sss&resamples=4999")
    upload(
        page, "offered,eaten\n" + "\n".join(f"{x},{y}" for x, y in zip(offered, eaten, strict=True))
    )
    answer_and_fit(page)
    page.locator("#intake").wait_for(state="hidden")
    page.locator("#progress").get_by_role("button", name="Cancel").click()
    settle(page)
    stopped = page.locator("#progress-bar").evaluate("(bar) => bar.value")
    assert 0 < stopped < 1
    page.get_by_role("button", name="Continue").click()
    page.wait_for_function(
        "(before) => document.querySelector('#progress-bar').value > before", arg=stopped
    )


def test_a_file_past_the_limit_is_refused_before_it_is_sent(visit, server):
    page, requests = visit(f"{server.url}/fit"), []
    page.on("request", lambda request: requests.append(request))
    upload(page, "1,2\n" * 1_400_000)
    page.get_by_text("larger than 5 MB").wait_for()
    assert requests == []


def test_interference_can_be_switched_off_and_the_saved_report_opens_as_a_file(
    visit, server, tmp_path
):
    page = visit(f"{server.url}/fit")
    upload(page, (CASES / "interference.csv").read_text())
    answer_and_fit(page)
    assert "attack rate 1.25" in fitted(page)
    switch = page.get_by_role("switch", name="Predators interfere")
    switch.uncheck()
    expect(page.locator(".sentence")).to_contain_text("attack rate 0.309")
    expect(switch).to_be_focused()
    assert "interference=0" in page.url

    with page.expect_download() as download:
        page.get_by_role("link", name="Save a report").click()
    download.value.save_as(tmp_path / "report.html")
    page.goto((tmp_path / "report.html").as_uri())
    expect(page.locator("h1")).to_contain_text("trials.csv")
    expect(page.locator("main")).to_contain_text("this fit ignores it")
    expect(page.locator("pre")).to_contain_text("resamples=999")
    assert page.locator(".svg-chart .marks").first.bounding_box()["height"] > 200
