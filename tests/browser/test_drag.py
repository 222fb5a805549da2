"""What can be read during a drag: the sentence, the axes and the ghost."""

import json
import re

import numpy as np
import pytest

from layouts.charts.ticks import even_ruler
from tests.browser.plots import HEIGHTS, TICKS
from tests.harness import PHONE, settle, thumb
from tests.preview import interpolate

NEXT_FRAME = "new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))"
# Records the slider's value, the curve's highest point and the axis, at every frame.
RECORD_FRAMES = f"""(key) => {{
    window.seen = [];
    (function note() {{
        const value = +document.querySelector(`#value-${{key}}`).value;
        const top = Math.max(...({HEIGHTS})("predation"));
        const sentence = document.querySelector(".sentence").innerText;
        seen.push({{ value, top, ticks: ({TICKS})("predation").join(), sentence }});
        requestAnimationFrame(note);
    }})();
}}"""
IMPORT_MODULE = "import(document.querySelector('[data-main]').dataset.main.replace('main', name))"


def hold(page, key, position, steps=4):
    """Drag a slider to a position, and keep hold of it."""
    x, y, x_at = thumb(page, key)
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x_at(position), y, steps=steps)
    page.locator(".sentence.following").wait_for()
    page.evaluate(NEXT_FRAME)


def sentence_parts(page):
    """Return the words of the sentence, and its numbers."""
    parts = re.split(r"(\d+(?:\.\d+)?)", page.locator(".sentence > p").first.inner_text())
    return parts[::2], parts[1::2]


@pytest.mark.parametrize(
    ("link", "key", "position"),
    [
        ("/", "a", 0.9),
        ("/", "b", 0.55),  # where "too low" has become "close"
        ("/?present=1&graph=sensitivity", "c", 0.87),
        ("/?preset=persimilis-eggs", "c", 0.8),
        ("/variance", "at", 0.4),
        ("/mixtures", "female", 0.4),
        ("/handling", "handling_time", 0.37),
        ("/patches", "encounter_time", 0.3),
        ("/dynamics", "capacity", 0.2),  # where the cycle has died away
    ],
)
def test_the_sentence_updates_during_a_drag_and_does_not_fade(visit, server, link, key, position):
    page = visit(server.url + link)
    before = sentence_parts(page)
    hold(page, key, position)
    page.wait_for_timeout(400)  # A sentence that fades would have done so by now.
    words, numbers = sentence_parts(page)
    assert page.locator(".sentence").evaluate("(s) => getComputedStyle(s).opacity") == "1"
    page.mouse.up()
    settle(page)
    assert sentence_parts(page) != before
    assert words == sentence_parts(page)[0]
    for text, exact in zip(numbers, sentence_parts(page)[1], strict=True):
        last_digit = 10.0 ** -len(exact.partition(".")[2])
        assert abs(float(text) - float(exact)) <= 0.01 * float(exact) + last_digit


def test_a_number_that_runs_off_to_infinity_is_left_out_of_a_drag_or_is_right(visit, server):
    for position in (0.7, 0.73, 0.76):
        page = visit(f"{server.url}/dynamics")
        hold(page, "mortality", position)
        sentence = page.locator(".sentence p").first
        sentence.get_by_text("die out").wait_for()
        page.wait_for_timeout(150)
        held = sentence.locator("b").last.inner_text()
        page.mouse.up()
        settle(page)
        exact = float(sentence.locator("b").last.inner_text())
        assert held == "…" or float(held) == pytest.approx(exact, rel=0.05)


def test_next_to_a_threshold_the_sentence_is_grey_and_leaves_out_an_unknown_number(visit, server):
    page = visit(f"{server.url}/dynamics?preset=persimilis-eggs")
    sentence, colour = page.locator(".sentence p").first, "(p) => getComputedStyle(p).color"
    at_rest = sentence.evaluate(colour)
    hold(page, "mortality", 0.715)  # They need 30 prey here, and 7,816 in the nearest frame.
    page.locator(".sentence.uncertain").get_by_text("They need … prey").wait_for()
    page.wait_for_timeout(400)
    assert sentence.evaluate(colour) != at_rest
    page.mouse.up()
    settle(page)
    assert sentence.evaluate(colour) == at_rest


def test_a_drag_back_to_the_start_ends_on_the_exact_sentence(visit, server):
    page = visit(f"{server.url}/patches")
    page.get_by_role("button", name="Reset").click()
    settle(page)
    sentence = page.locator(".sentence").inner_text()
    x, y, _ = thumb(page, "encounter_time")
    hold(page, "encounter_time", 0.2)
    page.mouse.move(x, y)
    page.mouse.up()
    settle(page)
    assert page.locator(".sentence").inner_text() == sentence


def test_on_a_phone_a_changing_sentence_does_not_move_the_slider(visit, server):
    page = visit(f"{server.url}/mixtures", PHONE)
    page.locator("#slider-female").scroll_into_view_if_needed()
    box = page.locator("#slider-female").bounding_box()
    hold(page, "female", 0)
    page.locator(".sentence.following").get_by_text("Offer both").wait_for(timeout=2000)
    assert page.locator("#slider-female").bounding_box() == box


def test_on_a_phone_the_sentence_shows_in_a_drag_and_a_caution_moves_no_slider(visit, server):
    page = visit(server.url, PHONE)
    slider = page.locator("#slider-c")
    slider.evaluate("(slider) => slider.scrollIntoView({block: 'end'})")
    box = slider.bounding_box()
    hold(page, "c", 1)
    plot, words = (page.locator(s).first.bounding_box() for s in (".plot", ".sentence > p"))
    assert plot["y"] + plot["height"] - 1 < words["y"] < box["y"] - words["height"]
    page.mouse.up()
    settle(page)
    assert "neglects handling time" in page.locator(".sentence").inner_text()
    assert slider.bounding_box() == pytest.approx(box, abs=1)


def test_on_a_phone_a_live_graph_replaces_one_with_no_frames_until_the_release(visit, server):
    page = visit(f"{server.url}/variance", PHONE)
    hold(page, "at", 0.3)
    assert page.locator("#graph-predation").is_visible()
    page.mouse.up()
    assert page.locator("#graph-day").is_visible()


def test_measurements_of_one_mix_fade_while_the_mix_is_dragged(visit, server):
    page = visit(f"{server.url}/mixtures")
    hold(page, "egg", 0.9)
    page.wait_for_function("""() => [...document.querySelectorAll("#graph-diet .marks > .points")]
        .map((mark) => getComputedStyle(mark).opacity).join() === "0.45,0.45" """)


@pytest.mark.parametrize("steps", [1, 40])
def test_the_axes_stand_still_until_the_curve_needs_room(visit, server, steps):
    page = visit(f"{server.url}/?present=1")
    first_ticks = page.evaluate(TICKS, "predation")
    hold(page, "a", 0.74)
    assert page.evaluate(TICKS, "predation") == first_ticks == ["0", "2", "4", "6", "8"]
    page.evaluate(RECORD_FRAMES, "a")
    _, y, x_at = thumb(page, "a")
    page.mouse.move(x_at(1), y, steps=steps)
    page.wait_for_timeout(900)
    held = page.evaluate(HEIGHTS, "predation")
    page.mouse.up()
    settle(page)
    assert max(frame["top"] for frame in page.evaluate("seen")) <= 1
    assert page.evaluate(TICKS, "predation") == ["0", "5", "10", "15", "20"]
    assert page.evaluate(HEIGHTS, "predation") == pytest.approx(held, abs=0.01)


def test_the_observed_points_move_with_the_axes(visit, server):
    page = visit(server.url)
    hold(page, "a", 1)
    page.wait_for_timeout(900)
    held = page.locator("#graph-predation .points use").first.bounding_box()
    page.mouse.up()
    settle(page)
    exact = page.locator("#graph-predation .point").first.bounding_box()
    assert held["y"] + held["height"] / 2 == pytest.approx(exact["y"] + exact["height"] / 2, abs=1)


@pytest.mark.parametrize("motion", ["no-preference", "reduce"])
def test_play_widens_the_axes_before_it_starts_and_restores_them_afterwards(visit, server, motion):
    page = visit(f"{server.url}/?present=1", reduced_motion=motion)
    page.evaluate(RECORD_FRAMES, "a")
    play = page.get_by_role("button", name="Play: sweep gut clearing")
    play.click()
    page.wait_for_function("() => seen.some((frame) => frame.value > 9)")
    page.locator("#slider-a .play[aria-pressed=false]").wait_for()
    settle(page)
    seen = page.evaluate("seen")
    moving = [frame for frame in seen if frame["value"] != 2.4]
    assert {frame["ticks"] for frame in moving} == {"0,5,10,15,20"}
    assert 0.85 < max(frame["top"] for frame in seen) <= 1
    assert len({frame["sentence"] for frame in moving}) >= 5
    assert page.evaluate(TICKS, "predation") == ["0", "2", "4", "6", "8"]


def test_a_graph_gets_frames_only_once_it_is_on_the_screen(visit, server):
    page, asked = visit(server.url, PHONE), []
    page.on("request", lambda r: asked.append(r.post_data_json["inputs"][0]["value"]["ranges"]))
    page.get_by_role("button", name="Play: sweep gut clearing").click()
    page.locator("#graph-predation .ghost").wait_for(state="attached")
    assert [list(ranges) for ranges in asked] == [["predation", "oviposition"]]
    page.locator("#graph-sensitivity").evaluate("(graph) => graph.scrollIntoView()")
    page.locator("#graph-sensitivity .ghost").wait_for(state="attached")


def test_a_ghost_marks_where_the_gesture_began(visit, server):
    page = visit(server.url)
    for position in (0.5, 0.3):
        top = "(path) => path.getBoundingClientRect().top"
        began = page.locator("#graph-predation .js-line").first.evaluate(top)
        hold(page, "a", position)
        ghost = page.locator("#graph-predation .ghost path").evaluate(top)
        assert ghost == pytest.approx(began, abs=1)
        assert page.locator("#graph-sensitivity .ghost .bars").count() == 4
        page.mouse.up()
        settle(page)
        assert page.locator(".ghost").count() == 0


def test_the_browser_and_the_server_choose_the_same_ticks(visit, server):
    rng = np.random.default_rng(1)
    highs = [*10 ** rng.uniform(-9, 12, 400), 1, 7, 8, 14, 35, 70]
    cases = [
        ([-high * rng.choice([0, 0.3, 1]), high], 7 + i % 2, i % 3 == 0)
        for i, high in enumerate(highs)
    ]
    script = f"""async ([name, cases]) => {{
        const {{ evenTicks }} = await {IMPORT_MODULE};
        return cases.map((one) => evenTicks(...one));
    }}"""
    found = visit(server.url).evaluate(script, ["ticks", cases])
    for (ends, most, percent), ticks in zip(cases, found, strict=True):
        ruler = even_ruler(*ends, most, percent)
        assert tuple(label for _, label in ticks) == ruler.labels
        assert [place for place, _ in ticks] == pytest.approx(ruler.places)


def test_the_browser_interpolates_frames_as_the_tests_of_the_frames_assume(visit, server):
    rng = np.random.default_rng(1)
    positions, values = np.sort([0, 1, *rng.random(9)]), rng.random(11)
    at = np.linspace(0, 1, 50)
    script = f"""async ([name, positions, values, places]) => {{
        const {{ between }} = await {IMPORT_MODULE};
        return places.map((at) => between(positions, at).interpolate((frame) => values[frame]));
    }}"""
    found = visit(server.url).evaluate(
        script, ["frames", *(a.tolist() for a in (positions, values, at))]
    )
    assert found == pytest.approx([interpolate(positions, values[:, None], p)[0] for p in at])


def test_adding_an_element_to_a_graph_does_not_restyle_the_page(visit, server):
    """The whole page is restyled if a :has() rule ends in a selector with no class, like `> *`."""
    page = visit(f"{server.url}/dynamics")
    page.context.browser.start_tracing(page=page, categories=["devtools.timeline"])
    page.locator("#graph-time .plot").evaluate(
        "(plot) => { plot.append(document.createElement('span')); return plot.offsetWidth; }"
    )
    events = json.loads(page.context.browser.stop_tracing())["traceEvents"]
    restyled = [e["args"].get("elementCount", 0) for e in events if e["name"] == "UpdateLayoutTree"]
    assert 0 < max(restyled) < page.locator("*").count() / 10
