import csv
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect

from layouts.pages import PAGES
from model import Parameters, steady_state
from tests.browser.plots import HEIGHTS
from tests.harness import LAPTOP, PHONE, serving, settle, thumb

SLIDERS = ("a", "b", "c", "z", "w_p", "psi", "omega")
GRAPHS = ("predation", "oviposition", "sensitivity")


def type_in(page, key, text):
    page.locator(f"#value-{key}").fill(text)
    page.keyboard.press("Enter")
    settle(page)


def query(page):
    return urlsplit(page.url).query


def test_the_first_screen_holds_the_sliders_and_all_three_graphs(visit, server):
    page = visit(server.url)
    for selector in (*(f"#slider-{key}" for key in SLIDERS), *(f"#graph-{g}" for g in GRAPHS)):
        box = page.locator(selector).bounding_box()
        assert 0 < box["y"] < box["y"] + box["height"] <= LAPTOP["height"], selector
    assert page.locator("#slider-b [type=range]").get_attribute("aria-valuetext") == "80.3 cm²/day"


def test_a_drag_costs_two_requests_and_lands_on_the_exact_curve(visit, server):
    page, requests = visit(server.url), []
    page.on("request", lambda request: request.method == "POST" and requests.append(request.url))
    before = {graph: page.evaluate(HEIGHTS, graph) for graph in GRAPHS}
    x, y, x_at = thumb(page, "a")
    with page.expect_response("**/_dash-update-component*"):
        page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x_at(0.58), y, steps=12)
    page.wait_for_function(
        f"(before) => ({HEIGHTS})('predation').at(-1) < before - 0.1", arg=before["predation"][-1]
    )
    page.evaluate("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))")
    previewed = {graph: page.evaluate(HEIGHTS, graph) for graph in GRAPHS}
    assert len(requests) == 1
    page.mouse.up()
    settle(page)
    assert len(requests) == 2
    for graph in GRAPHS:
        assert previewed[graph] != before[graph]
        assert page.evaluate(HEIGHTS, graph) == pytest.approx(previewed[graph], abs=0.01)
    a = float(query(page).removeprefix("a="))
    exact = steady_state(Parameters(a, 80.3, 0.76, 0, 0.77, 0.263, 5.51), 5).predation[0]
    assert page.evaluate(
        "document.querySelector('#graph-predation .plot').data[0].y.at(-1)"
    ) == pytest.approx(exact)


def test_the_keyboard_moves_a_slider_and_finds_zero_again(visit, server):
    page = visit(server.url)
    page.locator("#slider-z [type=range]").focus()
    for key, expected in (("ArrowRight", "z=0.12"), ("ArrowLeft", ""), ("End", "z=2000")):
        page.keyboard.press(key)
        settle(page)
        assert query(page) == expected


def test_a_typed_value_may_have_a_decimal_comma_and_a_bad_one_keeps_the_settings(visit, server):
    page = visit(f"{server.url}/?preset=lion&a=nan&b=50")
    assert "“lion”" in page.locator("#notices").inner_text()
    assert query(page) == "b=50"
    type_in(page, "c", "0,9")
    type_in(page, "c", "<b>1e999")
    assert "c = “<b>1e999”" in page.locator("#notices").inner_text()
    assert page.locator("#value-c").input_value() == "0.9"
    assert query(page) == "b=50&c=0.9"


def test_a_copied_link_restores_the_screen(visit, server):
    page = visit(server.url, permissions=["clipboard-read", "clipboard-write"])
    page.get_by_role("button", name="Pin", exact=True).click()
    page.locator("#value-preset").select_option("barkeri-2")
    page.locator("#switch-cap input").uncheck()
    page.get_by_text("Approximations", exact=True).click()
    page.get_by_label("Metz's").check()
    page.get_by_label("Inside the gut").check()
    settle(page)
    page.get_by_role("button", name="Copy link").click()
    page.get_by_text("To serve the room").wait_for()
    other = visit(page.evaluate("navigator.clipboard.readText()"))
    assert other.locator(".below").inner_text() == page.locator(".below").inner_text()
    assert "A: Mite eats flower thrips" in other.locator("#graph-predation .legend").inner_text()
    assert other.get_by_label("Metz's").is_checked()
    assert not other.locator("#switch-cap input").is_checked()
    other.get_by_role("button", name="Remove pin A").click()
    other.get_by_role("button", name="Reset").click()
    settle(other)
    assert query(other) == "preset=barkeri-2&tab=gut"


def test_the_numbers_and_the_graphs_can_be_downloaded(visit, server):
    page, files = visit(f"{server.url}/?c=0.9"), {}
    page.get_by_role("button", name="Download").click()
    for label in ("The numbers as CSV", "Predation as SVG", "Egg laying as PNG"):
        with page.expect_download() as download:
            page.get_by_label(label, exact=True).click()
        files[label[-3:]] = download.value.path().read_bytes()
    last = list(csv.DictReader(files["CSV"].decode().splitlines()))[-1]
    exact = steady_state(Parameters(2.4, 80.3, 0.9, 0, 0.77, 0.263, 5.51), 5).predation[0]
    assert float(last["predation"]) == pytest.approx(exact)
    assert b"approximate, quoted" in files["SVG"]
    assert files["PNG"].startswith(b"\x89PNG")


def test_changes_made_while_the_server_is_down_apply_when_it_returns(visit):
    with serving() as first:
        page = visit(first.url)
    page.locator("#value-a").fill("4.8")
    page.keyboard.press("Enter")
    page.get_by_text("The server cannot be reached").wait_for()
    page.locator("#switch-eta input").check()
    assert page.locator("#value-a").input_value() == "4.8"
    with serving("--port", str(urlsplit(first.url).port)):
        settle(page)
        assert query(page) == "a=4.8&eta=1"
        assert "10.5" in page.locator(".sentence").inner_text()
        assert page.locator("#offline").inner_text() == ""


def test_on_a_phone_the_curve_stays_in_view_under_a_finger(visit, server):
    page = visit(server.url, PHONE, has_touch=True, is_mobile=True)
    page.locator("#slider-omega").evaluate("(slider) => slider.scrollIntoView({block: 'end'})")
    x, y, x_at = thumb(page, "omega")
    touch = page.context.new_cdp_session(page)
    for kind, at in (("Start", x), ("Move", x + 20), ("Move", x_at(0.8))):
        touch.send(
            "Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": [{"x": at, "y": y}]}
        )
    graph = page.locator("#graph-oviposition")
    graph.wait_for()
    assert 0 <= graph.bounding_box()["y"] < y - graph.bounding_box()["height"]
    touch.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
    page.wait_for_url("**omega=8*")


@pytest.mark.parametrize(
    ("name", "key", "graph"),
    [
        ("variance", "a", "predation"),
        ("mixtures", "temperature", "preference"),
        ("handling", "digestion_time", "response"),
        ("patches", "encounter_time", "eaten"),
        ("dynamics", "growth", "time"),
    ],
)
def test_each_other_page_drags_pins_resets_and_opens_every_tab(visit, server, name, key, graph):
    page = visit(server.url + PAGES[name].path)
    sentence, before = page.locator(".sentence").inner_text(), page.evaluate(HEIGHTS, graph)
    page.get_by_role("button", name="Pin", exact=True).click()
    settle(page)
    x, y, x_at = thumb(page, key)
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x_at(0.62), y, steps=5)
    page.wait_for_function(
        f"(before) => Math.abs(({HEIGHTS})('{graph}')[5] - before) > 1e-4", arg=before[5]
    )
    page.mouse.up()
    settle(page)
    assert f"{key}=" in page.url
    assert page.locator(".sentence").inner_text() != sentence
    for tab in PAGES[name].tabs:
        page.locator(f".tabs [value={tab.id}]").check()
        settle(page)
        panel = page.locator(f"[data-tab={tab.id}]")
        assert len(panel.inner_text()) > 40
        assert panel.locator(".plot").count() == panel.locator(".js-plotly-plot").count()
    page.get_by_role("button", name="Reset").click()
    settle(page)
    assert page.locator(".sentence").inner_text() == sentence
    assert "A: " in page.locator(f"#graph-{graph} .legend").inner_text()


def test_choosing_an_experiment_sets_the_sliders(visit, server):
    page = visit(f"{server.url}/mixtures?tab=experiments")
    page.get_by_role("button", name="5 eggs and 5 males").click()
    settle(page)
    assert [page.locator(f"#value-{key}").input_value() for key in ("egg", "male", "female")] == [
        "5",
        "5",
        "0",
    ]
    assert (
        "T. occidentalis kills 3.84 eggs and 1.21 males" in page.locator(".sentence").inner_text()
    )


def test_a_swipe_that_starts_on_a_slider_scrolls_and_changes_nothing(visit, server):
    page = visit(server.url, PHONE, has_touch=True, is_mobile=True)
    page.locator("#slider-c").evaluate("(slider) => slider.scrollIntoView({block: 'end'})")
    _, y, x_at = thumb(page, "c")
    before, touch = page.evaluate("scrollY"), page.context.new_cdp_session(page)
    for step in range(8):
        kind, points = "Move" if step else "Start", [{"x": x_at(0.2), "y": y - 15 * step}]
        touch.send("Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": points})
    touch.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
    page.wait_for_function("(before) => scrollY > before + 50", arg=before)
    settle(page)
    assert query(page) == ""
    assert page.locator("#value-c").input_value() == "0.76"


def test_a_trial_is_drawn_beside_the_steady_state_and_updates_as_its_length_is_dragged(
    visit, server
):
    page = visit(server.url)
    page.get_by_text("How the trial was run", exact=True).click()
    page.get_by_role("switch", name="Predict a trial").check()
    page.locator("#graph-predation .legend").get_by_text("In the trial").wait_for()
    settle(page)
    assert "a trial of 6 hours gives 2.27 kills" in page.locator(".sentence").inner_text()
    x, y, x_at = thumb(page, "hours")
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x_at(0.95), y, steps=12)
    expect(page.locator(".sentence")).to_contain_text("a trial of 7")
    page.mouse.up()
    settle(page)
    assert "hours=7" in query(page)
