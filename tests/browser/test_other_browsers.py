"""A load, a drag and an upload, in the engines of Firefox and Safari."""

import os

import pytest

from tests.browser.test_own_data import FILE
from tests.other_browsers import PACKAGES, launch, missing_packages, until

CURVES = """[...document.querySelectorAll('#graph-predation path')]
    .map((path) => path.getAttribute('d')).join()"""
SLIDER = "document.querySelector('#slider-a [type=range]')"
VALUE = "Number(document.querySelector('#value-a').value)"


@pytest.fixture(scope="module", params=PACKAGES)
def other_browser(request):
    missing = missing_packages(request.param)
    if missing and not os.environ.get("CI"):
        pytest.skip(f"{request.param} is not tested: it needs Debian's {', '.join(missing)}")
    with launch(request.param) as browser:
        yield browser


def sentence(browser):
    browser.find("main[aria-busy=false]")
    return browser.evaluate("document.querySelector('.sentence').textContent")


def open_explorer(browser, url):
    browser.visit(url)
    browser.find("#graph-predation .js-plotly-plot .js-line")
    return sentence(browser)


def test_the_explorer_loads(other_browser, server):
    assert "kills 5.97" in open_explorer(other_browser, server.url)


def test_a_drag_moves_the_curve_before_release_and_lands_in_the_link(other_browser, server):
    before, start = open_explorer(other_browser, server.url), other_browser.evaluate(VALUE)
    box = other_browser.evaluate(f"{SLIDER}.getBoundingClientRect().toJSON()")
    position = other_browser.evaluate(f"{SLIDER}.value / {SLIDER}.max")
    x, y = box["x"] + 8 + position * (box["width"] - 16), box["y"] + box["height"] / 2
    other_browser.mouse((x, y), "down")
    curves = other_browser.evaluate(CURVES)
    other_browser.mouse(*((x + step, y) for step in range(4, 33, 4)))
    until(lambda: other_browser.evaluate(CURVES) != curves, "the curve to move")

    other_browser.mouse("up")
    other_browser.wait_until(f"Number(new URLSearchParams(location.search).get('a')) === {VALUE}")
    assert other_browser.evaluate(VALUE) > start
    after = sentence(other_browser)
    assert after != before
    assert open_explorer(other_browser, other_browser.evaluate("location.href")) == after


def test_an_upload_is_fitted_and_outlasts_a_reload(other_browser, server, tmp_path):
    file = tmp_path / "trials.csv"
    file.write_bytes(FILE.encode("utf-16"))
    other_browser.visit(f"{server.url}/fit")
    sentence(other_browser)
    other_browser.find("#file").send_keys(str(file))
    other_browser.find("#role-eaten")
    other_browser.find("#intake [name=replaced][value=no]").click()
    other_browser.find("#duration").send_keys("1")
    other_browser.find("#time-unit [value=day]").click()
    other_browser.find("#intake[aria-busy=false]")
    other_browser.find("#accept").click()
    other_browser.find("#intake[hidden]")
    assert "attack rate 0.655" in sentence(other_browser)
    other_browser.visit(other_browser.evaluate("location.href"))
    until(lambda: "attack rate 0.655" in sentence(other_browser), "the kept trials")
