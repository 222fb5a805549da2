"""Dragging the start on the phase plane, and the width of the links in the header."""

from urllib.parse import parse_qs, urlsplit

import pytest

from tests.harness import PHONE, settle

PATH = "#graph-phase .marks > [data-main] path"


def middle(locator):
    box = locator.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def start_in_link(page):
    query = parse_qs(urlsplit(page.url).query)
    return [float(query[key][0]) for key in ("prey_start", "predators_start")]


def assert_the_handle_is_on_the_start(page):
    drawn = middle(page.locator("#graph-phase .point").last)
    assert middle(page.locator(".handle")) == pytest.approx(drawn, abs=1.5)


@pytest.mark.parametrize("mode", ["", "&present=1&graph=phase"])
def test_dragging_the_start_moves_the_handle_and_redraws_the_path(visit, server, mode):
    page = visit(f"{server.url}/dynamics?preset=lotka-volterra{mode}")
    assert_the_handle_is_on_the_start(page)
    balance = middle(page.locator("#graph-phase .point").first)
    page.mouse.move(*middle(page.locator(".handle")))
    page.mouse.down()
    page.mouse.move(*balance, steps=5)
    page.wait_for_function(
        "(path) => document.querySelector(path)?.getBoundingClientRect().width < 30", arg=PATH
    )
    assert "prey_start" not in page.url
    assert middle(page.locator(".handle")) == pytest.approx(balance, abs=1.5)
    page.mouse.up()
    settle(page)
    assert start_in_link(page) == pytest.approx([0.5, 0.03], rel=0.02)
    assert "every 36.3 days" in page.locator(".sentence").inner_text()
    assert_the_handle_is_on_the_start(page)


def test_a_finger_drags_the_start_and_not_the_page(visit, server):
    page = visit(f"{server.url}/dynamics?graph=phase", PHONE, has_touch=True, is_mobile=True)
    (x, y), touch = middle(page.locator(".handle")), page.context.new_cdp_session(page)
    for kind, offset in (
        ("touchStart", 0),
        ("touchMove", 20),
        ("touchMove", 40),
        ("touchEnd", None),
    ):
        fingers = [] if offset is None else [{"x": x - offset, "y": y - offset}]
        touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": fingers})
    page.wait_for_url("**/*prey_start*")
    settle(page)
    prey, predators = start_in_link(page)
    assert (prey < 0.1, predators > 0.002, page.evaluate("scrollY")) == (True, True, 0)
    assert_the_handle_is_on_the_start(page)


def test_a_typed_start_moves_the_handle_and_a_drag_off_the_plot_stays_allowed(visit, server):
    page = visit(f"{server.url}/dynamics")
    page.locator("#value-predators_start").fill("0.02")
    page.keyboard.press("Enter")
    page.wait_for_url("**/*predators_start=0.02")
    settle(page)
    assert_the_handle_is_on_the_start(page)
    page.mouse.move(*middle(page.locator(".handle")))
    page.mouse.down()
    page.mouse.move(5, 760, steps=3)
    page.mouse.up()
    settle(page)
    assert 0 < min(start_in_link(page)) <= max(start_in_link(page)) < 0.001
    assert page.locator("#notices").inner_text() == ""


@pytest.mark.parametrize("width", [900, 1024, 1150])
def test_the_links_to_the_pages_fit_in_one_row(visit, server, width):
    page = visit(f"{server.url}/lessons", {"width": width, "height": 768})
    boxes = [part.bounding_box() for part in page.locator(".masthead :is(a, .theme)").all()]
    assert max(box["height"] for box in boxes) < 36
    assert boxes[0]["x"] + boxes[0]["width"] + 20 < boxes[1]["x"]
    assert boxes[-1]["x"] + boxes[-1]["width"] <= width - 16
