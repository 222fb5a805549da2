import re

import pytest
from playwright.sync_api import expect

from tests.harness import LAPTOP, PHONE, callback_body, settle

PROJECTOR = {"width": 1024, "height": 768}
VALUES = "(points) => points.map((point) => +point.style.getPropertyValue('--value'))"


def catches(page):
    return page.eval_on_selector_all(".days .day", VALUES)


def wait_for_days(page, count):
    page.wait_for_function("(n) => document.querySelectorAll('.days .day').length >= n", arg=count)


def type_in(page, key, text):
    page.locator(f"#value-{key}").fill(text)
    page.keyboard.press("Enter")
    settle(page)


def test_one_click_starts_the_hunt_and_the_servers_days_are_plotted(visit, server):
    page = visit(server.url)
    assert "predator" in page.locator(".intro").inner_text()
    page.get_by_role("button", name="Watch her hunt").click()
    expect(page.locator("#run")).to_be_focused()
    expect(page.locator("#picture")).to_contain_text("the walking is illustration")
    page.get_by_label("Fast").check()
    wait_for_days(page, 4)
    page.get_by_role("button", name="Pause").click()

    question = callback_body("animation", {"name": "explore", "link": ""})
    response = page.request.post(f"{server.url}/_dash-update-component", data=question).json()
    days, shown = response["response"]["animation-answer"]["data"]["days"], catches(page)
    assert shown == [len(day["captures"]) for day in days[: len(shown)]]
    expect(page.locator(".guide")).to_contain_text(f"Mean of {len(shown)} days")

    page.evaluate("document.getAnimations().forEach((animation) => animation.finish())")
    point, guide = (page.locator(s).first.bounding_box() for s in (".days .day", ".days .guide"))
    x, y = page.evaluate(
        """(killed) => {
            const plot = document.querySelector("#graph-predation .plot");
            const { x, y } = plot.getBoundingClientRect(), { xaxis, yaxis } = plot._fullLayout;
            return [x + xaxis._offset + xaxis.l2p(1), y + yaxis._offset + yaxis.l2p(killed)];
        }""",
        shown[0],
    )
    assert (guide["x"], point["y"] + point["height"] / 2) == pytest.approx((x, y), abs=1.5)


def test_a_new_density_keeps_the_plotted_days_and_a_new_parameter_clears_them(visit, server):
    page = visit(f"{server.url}/?hunt=1&pace=1")
    wait_for_days(page, 2)
    type_in(page, "leaf", "3")
    expect(page.locator(".quarry use")).to_have_count(36)
    expect(page.locator(".days .pile")).to_have_count(2)
    page.get_by_role("button", name="Pause").click()
    type_in(page, "a", "9")
    assert catches(page) == []
    page.get_by_role("button", name="Play", exact=True).click()
    wait_for_days(page, 2)
    assert min(catches(page)) > 10


def test_under_reduced_motion_the_hunt_is_paused_and_next_steps_through_each_activity(
    visit, server
):
    page = visit(f"{server.url}/?hunt=1", reduced_motion="reduce")
    expect(page.locator(".clock")).to_have_text("Day 1, 00:00")
    expect(page.locator("#run")).to_have_text("Play")
    states = []
    for _ in range(40):
        page.locator("#step").click()
        states.append([page.locator(s).inner_text() for s in (".doing", ".gauge b")])
    for start in ("A kill! She eats", "Full", "Hungry", "Well fed", "A day ends"):
        assert any(doing.startswith(start) for doing, _ in states), start
    for doing, gut in states:
        assert not (doing.startswith("Full") and int(gut[:-1]) < 76)
        assert not (doing.startswith("Hungry") and int(gut[:-1]) > 76)
    assert page.locator(".litter .remains").count() * page.locator(".litter .laid").count() > 0
    assert page.evaluate("document.getAnimations().length") == 0


@pytest.mark.parametrize(
    ("link", "viewport"), [("", LAPTOP), ("&present=1", LAPTOP), ("&present=1", PROJECTOR)]
)
def test_leaf_graph_and_sliders_share_the_screen(visit, server, link, viewport):
    page = visit(f"{server.url}/?hunt=1{link}", viewport)
    for selector in (
        ".leaf",
        "#graph-predation .plot",
        "#slider-a",
        "#slider-leaf",
        ".small-print",
    ):
        box = page.locator(selector).bounding_box()
        assert 0 < box["y"] < box["y"] + box["height"] <= viewport["height"], selector
        assert box["x"] + box["width"] <= viewport["width"], selector
    assert all(page.locator(s).first.bounding_box()["height"] > 280 for s in (".leaf", ".plot"))


def test_on_a_phone_the_leaf_stays_in_view_above_a_slider(visit, server):
    page = visit(f"{server.url}/?hunt=1", PHONE)
    page.locator("#slider-omega").evaluate("(slider) => slider.scrollIntoView({ block: 'end' })")
    leaf, graph, slider = (
        page.locator(s).bounding_box() for s in (".leaf", "#graph-predation", "#slider-omega")
    )
    assert 0 < leaf["y"] < graph["y"] + graph["height"] < slider["y"]
    assert page.evaluate("document.documentElement.scrollWidth") == PHONE["width"]


def download_svg(page, graph):
    if not page.locator(f"[data-image={graph}]").is_visible():
        page.get_by_role("button", name="Download").click()
    with page.expect_download() as download:
        page.locator(f"[data-image={graph}] [value=svg]").click()
    return download.value.path().read_text()


def background_colour(svg):
    return re.search(r"<rect[^>]*fill: (rgb\(.*?\))", svg)[1]


def test_a_saved_image_is_light_by_default_and_states_its_settings(visit, server):
    page = visit(f"{server.url}/?hunt=1&pace=1&a=3.5&low=0.25", color_scheme="dark")
    wait_for_days(page, 1)
    svg = download_svg(page, "predation")
    assert background_colour(svg) == "rgb(255, 255, 255)"
    assert "a = 3.5" in svg
    assert "One day (simulated)" in svg
    assert "Halved, at 0.25 per cm²" in download_svg(page, "sensitivity")
    page.get_by_label("Dark images").check()
    assert background_colour(download_svg(page, "predation")) == "rgb(29, 33, 39)"


def test_the_theme_switch_overrides_the_system_on_every_page(visit, server):
    def colours():
        return page.evaluate(
            """[getComputedStyle(document.body).backgroundColor,
                document.querySelector(".plot").layout.paper_bgcolor]"""
        )

    page = visit(server.url, color_scheme="dark")
    dark = colours()
    page.locator(".masthead .theme").click()
    assert colours() == ["rgb(246, 245, 241)", "#ffffff"]
    page.goto(f"{server.url}/handling?present=1")
    settle(page)
    assert colours()[1] == "#ffffff"
    page.locator(".toolbar .theme").click()
    assert colours() == dark
    assert page.evaluate("localStorage.getItem('theme')") is None


@pytest.mark.parametrize("path", ["/", "/variance", "/mixtures", "/handling", "/patches"])
def test_a_small_projector_leaves_the_plot_room(visit, server, path):
    page = visit(f"{server.url}{path}?present=1", PROJECTOR)
    assert page.evaluate("document.querySelector('.chosen .plot')._fullLayout._size.h") > 280
    sentence = page.locator(".sentence").bounding_box()
    assert sentence["y"] + sentence["height"] <= PROJECTOR["height"]


@pytest.mark.parametrize("path", ["/?eta=1", "/variance", "/mixtures", "/handling", "/patches"])
def test_each_sliders_help_fits_its_box(visit, server, path):
    page = visit(f"{server.url}{path}")
    hint = page.locator(".hint").first
    for box in page.locator(".group.open .slider > input:visible").all():
        box.focus()
        assert hint.evaluate("(hint) => hint.scrollHeight <= hint.clientHeight"), hint.inner_text()
    assert hint.inner_text()
