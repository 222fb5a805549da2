"""Presenter mode, Play, and pages that are embedded in another site."""

import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest

from layouts.pages import BY_PATH
from tests.harness import settle


def test_presenter_mode_shows_the_chosen_graph_and_sliders_large(visit, server):
    page = visit(server.url)
    page.get_by_role("button", name="Present").click()
    page.get_by_role("button", name="Choose").click()
    page.locator("#value-graph").select_option("waste")
    page.locator("[name=sliders][value=b]").uncheck()
    settle(page)
    page = visit(page.url)
    assert [g.get_attribute("id") for g in page.locator(".graph:visible").all()] == ["graph-waste"]
    assert [s.get_attribute("id") for s in page.locator(".slider:visible").all()] == [
        "slider-a",
        "slider-c",
    ]
    assert page.evaluate("document.querySelector('#graph-waste .plot').data[0].line.width") > 6
    code = page.locator(".qr svg").bounding_box()
    assert code["width"] > 200
    assert code["y"] + code["height"] < 768
    assert "--host 0.0.0.0" in page.locator(".share").inner_text()
    page.keyboard.press("Escape")
    page.locator("#graph-sensitivity .main-svg").first.wait_for()


@pytest.mark.parametrize("motion", ["no-preference", "reduce"])
def test_play_moves_a_slider_smoothly_or_in_steps_under_reduced_motion(visit, server, motion):
    page = visit(server.url, reduced_motion=motion)
    page.evaluate("""() => {
        window.seen = new Set();
        setInterval(() => seen.add(document.querySelector("#value-c").value), 10);
    }""")
    play = page.get_by_role("button", name="Play: sweep capture threshold")
    play.click()
    page.wait_for_function(
        "() => seen.has('0.05') && +document.querySelector('#value-c').value > 0.2"
    )
    play.click()
    settle(page)
    assert (page.evaluate("seen.size") <= 4) == (motion == "reduce")
    assert page.url.endswith(f"c={page.locator('#value-c').input_value()}")


@pytest.mark.parametrize("width", [640, 760, 1000])
def test_every_embedded_page_fits_the_snippets_frame(visit, server, width):
    page = visit(f"{server.url}/lessons", {"width": width, "height": 720})
    for path in BY_PATH:
        page.goto(f"{server.url}{path}?embed=1")
        settle(page)
        assert page.evaluate("document.documentElement.scrollHeight") <= 720, path


def test_the_snippet_fits_in_a_page_on_another_origin(visit, server, tmp_path):
    page = visit(f"{server.url}/handling?handling_time=0.04")
    page.get_by_role("button", name="Embed").click()
    snippet = page.locator("#snippet").input_value()
    (tmp_path / "index.html").write_text(f'<main style="width: 760px">{snippet}</main>')
    with ThreadingHTTPServer(
        ("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=tmp_path)
    ) as other_site:
        threading.Thread(target=other_site.serve_forever).start()
        try:
            frame = visit(f"http://127.0.0.1:{other_site.server_port}").frames[1]
            settle(frame)
        finally:
            other_site.shutdown()
    assert "Handling sets the plateau" in frame.locator(".sentence").inner_text()
    assert not frame.locator(".masthead").is_visible()
    assert frame.evaluate("document.documentElement.scrollHeight <= innerHeight")
