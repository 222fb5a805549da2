"""A page while its scripts are still loading, and in browsers that lack a feature."""

import math

import pytest

from layouts.pages import BY_PATH
from tests.browser.plots import HEIGHTS, PLACES
from tests.browser.test_own_data import FILE, answer_and_fit, fitted, upload
from tests.harness import LAPTOP, PHONE, settle, thumb

LINKS = [
    *BY_PATH,
    "/?preset=persimilis-eggs&pin1=c:0.9&overlays=small&axis=log&tab=waste",
    "/?present=1&graph=oviposition&a=4&sliders=psi,eta",
    "/?embed=1&data=1:4:0.5:6,3:5:0.5:6",
    "/?lesson=satiation&step=1",
    "/mixtures?graph=diet&tab=series",
]
BOXES = """() => [
    ...document.querySelectorAll("main :is(h1, .graph, .legend, .sentence, .step, .field)"),
]
    .filter((element) => element.offsetWidth)
    .map((element) => [
        element.matches(".graph") || element.innerText,
        JSON.stringify(element.getBoundingClientRect()),
    ])"""


class Gate:
    """Holds back the requests that match a pattern, until it is opened."""

    def __init__(self, page, pattern):
        self.page, self.held, self.is_open = page, [], False
        page.route(pattern, lambda route: route.continue_() if self.is_open else self._hold(route))

    def _hold(self, route):
        self.held.append(route)

    def wait(self):
        while not self.held:
            self.page.wait_for_timeout(20)

    def open(self):
        self.is_open = True
        for route in self.held:
            route.continue_()


@pytest.fixture
def visit_with_held_scripts(visit, server):
    """Open a link with some scripts held back. Return the page and the gate that holds them."""

    def open_link(link, pattern, viewport=LAPTOP):
        page = visit("about:blank", viewport)
        gate = Gate(page, pattern)
        page.goto(server.url + link, wait_until="domcontentloaded")
        gate.wait()
        return page, gate

    return open_link


@pytest.mark.parametrize("viewport", [LAPTOP, PHONE], ids=["laptop", "phone"])
@pytest.mark.parametrize("link", LINKS)
def test_the_first_picture_is_whole_and_nothing_jumps_when_the_rest_arrives(
    visit_with_held_scripts, link, viewport
):
    page, gate = visit_with_held_scripts(link, "**/main.js", viewport)
    boxes, first = page.evaluate(BOXES), page.evaluate(PLACES)
    assert len(page.locator(".sentence, .step").text_content()) > 40
    assert sum(name in ("line", "point") for name, *_ in first) > 20
    gate.open()
    settle(page)
    assert page.evaluate(BOXES) == boxes
    last = page.evaluate(PLACES)
    for these, those in ((first, last), (last, first)):
        for name, *place, is_shown in these:
            distances = [math.dist(place, at) for other, *at, _ in those if other == name]
            assert not is_shown or min(distances, default=math.inf) < 1.5, (name, place)


def test_what_is_done_before_the_scripts_arrive_is_done_in_order(visit_with_held_scripts):
    page, gate = visit_with_held_scripts("/", "**/main.js")
    page.locator("#value-preset").select_option("barkeri-1")
    page.locator("#slider-c [type=range]").press("End")
    page.get_by_role("button", name="Pin", exact=True).click()
    page.locator("#slider-c [type=range]").press("Home")
    page.locator("#switch-eta input").check()
    page.get_by_label("Inside the gut").check()
    page.locator("#value-b").fill("12")
    gate.open()
    settle(page)
    assert page.url.endswith("?preset=barkeri-1&c=0.05&eta=1&tab=gut&pin1=preset:barkeri-1,c:1")
    page.keyboard.type("3\n")
    settle(page)
    assert "b=123&" in page.url


def test_a_drag_that_begins_before_the_scripts_arrive_continues_afterwards(visit_with_held_scripts):
    page, gate = visit_with_held_scripts("/", "**/main.js")
    before = page.evaluate(HEIGHTS, "predation")[-1]
    x, y, x_at = thumb(page, "a")
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x_at(0.5), y, steps=3)
    gate.open()
    page.wait_for_function(f"(top) => ({HEIGHTS})('predation').at(-1) < top - 0.2", arg=before)
    page.mouse.up()
    settle(page)
    assert float(page.url.partition("?a=")[2]) == pytest.approx(1, abs=0.03)


def test_a_prediction_made_early_is_revealed(visit_with_held_scripts):
    page, gate = visit_with_held_scripts("/lessons?lesson=satiation", "**/main.js")
    page.get_by_label("Twice as many").check()
    page.get_by_role("button", name="Show me").click()
    gate.open()
    page.locator(".revealed").get_by_text("Not quite.", exact=True).locator(
        "visible=true"
    ).wait_for()


def test_everything_works_before_plotly_and_an_image_waits_for_it(visit_with_held_scripts):
    page, gate = visit_with_held_scripts("/", "**/plotly.min.js")
    page.locator("#value-a").fill("9")
    page.get_by_label("Waste and eggs").check()
    page.locator("#graph-waste .svg-chart").wait_for()
    in_svg = page.evaluate(HEIGHTS, "predation")
    page.get_by_role("button", name="Download").click()
    with page.expect_download() as download:
        page.get_by_label("Predation as SVG", exact=True).click()
        page.get_by_text("Working…").wait_for()
        gate.open()
    assert b"approximate, quoted" in download.value.path().read_bytes()
    settle(page)
    assert page.evaluate(HEIGHTS, "predation") == pytest.approx(in_svg, abs=0.002)


@pytest.mark.parametrize("script", ["dash.js", "plotly.min.js"])
def test_a_large_script_that_is_lost_on_the_way_is_fetched_again(visit, server, script):
    page = visit("about:blank")
    page.route(f"**/{script}", lambda route: route.abort(), times=2)
    page.goto(server.url)
    page.locator("#switch-eta input").check()
    page.get_by_text("is close").wait_for()
    settle(page)


def test_a_module_that_is_lost_on_the_way_is_reported(visit, server):
    page = visit("about:blank")
    page.route("**/plot-state.js", lambda route: route.abort())
    page.goto(server.url)
    page.get_by_text("Part of this page did not arrive").wait_for()


@pytest.mark.parametrize("script", ["**/main.js", "**/dash.js"])
def test_a_browser_with_trials_shows_no_stand_in_before_them(visit, server, script):
    page = visit(f"{server.url}/fit")
    upload(page, FILE)
    answer_and_fit(page)
    sentence = fitted(page)
    if "dash" in script:  # IndexedDB has the trials, but localStorage does not say so.
        page.evaluate("localStorage.clear()")
    gate = Gate(page, script)
    page.reload(wait_until="domcontentloaded")
    gate.wait()
    if "dash" in script:
        page.get_by_text("Working…").wait_for()
    for stand_in in (".sentence", "[data-slot=stand-in]", "#graph-fit .svg-chart"):
        assert not page.locator(stand_in).is_visible()
    gate.open()
    assert fitted(page) == sentence
    assert page.locator(".sentence").is_visible()


def test_the_questions_about_a_file_wait_for_its_preview(visit, server):
    page = visit(f"{server.url}/fit")
    gate = Gate(page, "**/_dash-update-component*")
    upload(page, FILE)
    page.get_by_text("Reading the file…").wait_for()
    assert not page.locator("#duration").is_visible()
    gate.open()
    page.locator("#duration").wait_for()


def test_it_needs_nothing_that_safari_15_lacks(visit, server):
    page = visit("about:blank", PHONE)
    page.add_init_script("""
        delete AbortSignal.timeout;
        for (const name of ["popover", "showPopover", "hidePopover", "togglePopover"])
            delete HTMLElement.prototype[name];
        for (const name of ["toSorted", "toReversed", "with"]) delete Array.prototype[name];
        delete window.requestIdleCallback;
        delete Promise.withResolvers;
        delete Object.groupBy;
    """)
    page.goto(server.url)
    page.locator("#switch-eta input").check()
    settle(page)
    assert "is close" in page.locator(".sentence").inner_text()
    assert page.locator("[popover]").count() == 0


def test_a_browser_that_is_too_old_gets_the_picture_a_sentence_and_the_menu(visit, server):
    page, requests = visit("about:blank", PHONE), []
    page.add_init_script("delete window.structuredClone")
    page.on("request", lambda request: request.method == "POST" and requests.append(request))
    page.goto(f"{server.url}/?a=4.8")
    assert page.get_by_text("too old to move the graphs").is_visible()
    assert page.evaluate(HEIGHTS, "predation")[-1] == pytest.approx(1 / 1.22, abs=0.01)
    assert "kills 10.5" in page.locator(".sentence").inner_text()
    page.get_by_role("button", name="Menu").click()
    page.get_by_role("link", name="Handling").click()
    page.get_by_text("Digestion sets").wait_for()
    assert requests == []


def test_a_menu_closes_on_escape_or_outside_and_escape_then_leaves_presenter_mode(visit, server):
    page = visit(f"{server.url}/?present=1")
    menu, opener = page.locator("#presenting"), page.get_by_role("button", name="Choose")
    for close in (page.locator("h1").click, opener.click, lambda: page.keyboard.press("Escape")):
        opener.click()
        assert (menu.is_visible(), opener.get_attribute("aria-expanded")) == (True, "true")
        close()
        settle(page)
        assert (menu.is_visible(), page.url.endswith("present=1")) == (False, True)
    page.keyboard.press("Escape")
    page.locator(".masthead").wait_for()
