"""The disc game in a browser. A fake clock stands in for the 20 seconds of a round."""

import numpy as np
import pytest

from model import disc
from model.disc import Kind
from tests.browser.players import SEED, played_rounds
from tests.browser.test_accessibility import SCREENS, assert_accessible
from tests.harness import LAPTOP, PHONE, settle


@pytest.fixture
def game(browser, server):
    """Open the game with a paused clock. It gets a new context, as the clock cannot be removed."""
    contexts, errors = [], []

    def open_game(viewport=LAPTOP, **options):
        contexts.append(browser.new_context(viewport=viewport, **options))
        page = contexts[-1].new_page()
        page.on("pageerror", errors.append)
        page.clock.install(time=0)
        page.goto(f"{server.url}/disc")
        page.clock.pause_at(3600)
        page.evaluate(SEED, 1)
        return page

    yield open_game
    for context in contexts:
        context.close()
    assert errors == []


def board_state(page):
    return page.get_attribute("#board", "data-state")


def board_point(page, x, y):
    """Return a point of the board on the screen, from hundredths of its side."""
    box = page.locator("#board").bounding_box()
    return box["x"] + x * box["width"] / 100, box["y"] + y * box["width"] / 100


def stored_rounds(page):
    return [e["round"] for e in page.evaluate("JSON.parse(localStorage['disc rounds'] ?? '[]')")]


def tap_until_a_find(page, tap):
    for place in range(100):
        tap(*board_point(page, 5 + 10 * (place % 10), 5 + 10 * (place // 10)))
        page.clock.run_for(20)
        if board_state(page) == "carrying":
            return place
    raise AssertionError("no disc was found")


def test_a_find_must_reach_the_jar_before_the_search_goes_on(game):
    page = game()
    page.click("#act")
    tap_until_a_find(page, page.mouse.click)
    page.mouse.click(*board_point(page, 15, 15))
    page.clock.run_for(2000)
    assert (board_state(page), page.inner_text(".count")) == ("carrying", "0")
    page.mouse.down()
    page.mouse.move(*board_point(page, 87, 110), steps=4)
    page.mouse.up()
    page.clock.run_for(1000)  # The jar is 119 units away, and a disc moves 85 a second.
    assert board_state(page) == "carrying"
    page.clock.run_for(500)
    assert (board_state(page), page.inner_text(".count")) == ("searching", "1")
    page.clock.run_for(17_000)
    assert page.locator(".uncovered use").count() == 16
    assert [(each["discs"], each["caught"]) for each in stored_rounds(page)] == [(16, 1)]
    page.locator("#results use").wait_for(state="attached")


def test_the_same_taps_find_the_same_discs_on_any_screen(game):
    laptop, phone = game(), game(PHONE, has_touch=True)
    found = []
    for page, tap in ((laptop, laptop.mouse.click), (phone, phone.touchscreen.tap)):
        page.click("#act")
        found.append([])
        for _ in range(3):
            found[-1].append(tap_until_a_find(page, tap))
            tap(*board_point(page, 87, 110))
            page.clock.run_for(1700)
    assert found[0] == found[1]
    assert len(set(found[0])) > 1


def test_a_round_by_keyboard_is_spoken_and_a_late_press_starts_no_other(game):
    page, announcements = game(), set()
    page.focus("#act")
    page.keyboard.press("Space")
    while board_state(page) != "ended":
        page.keyboard.press("Space")
        page.clock.run_for(400)
        announcements.add(page.text_content("#commentary"))
    [played] = stored_rounds(page)
    assert {"Found. Carry it.", "1. Search."} <= announcements
    assert f"You caught {played['caught']} among 16 discs" in page.text_content("#commentary")
    assert 0.3 < played["handling"] / played["caught"] < 2
    for _ in range(10):
        page.keyboard.press("Space")
        page.clock.run_for(400)
    page.clock.run_for(2000)
    assert (board_state(page), page.inner_text("#round-title")) == ("ready", "Round 2: 64 discs")
    for key in ("Space", "Space", "Escape"):
        page.keyboard.press(key)
    page.clock.fast_forward(30_000)
    assert (board_state(page), len(stored_rounds(page))) == ("ready", 1)


@pytest.mark.parametrize(("gap", "carry"), [(0.25, 1.2), (0.15, 0.7)])
def test_the_timings_and_the_fit_both_recover_what_the_player_did(game, gap, carry):
    rounds = played_rounds(game(), Kind.CARRYING, disc.DENSITIES * 400, gap, carry)
    truth = (1 / gap / disc.PLACES, carry)
    # A carry that the end of a round cuts short makes both handling times some 5% too short.
    assert disc.timed_estimates(rounds) == pytest.approx(truth, rel=0.07)
    fitted = disc.fitted_estimates(disc.fit_rounds(rounds))
    assert fitted == pytest.approx(disc.timed_estimates(rounds), rel=0.04)


def test_a_gut_gives_the_expected_catch_and_a_handling_time_that_nobody_spent(game):
    rounds = played_rounds(game(), Kind.GUT, disc.DENSITIES * 400, is_poisson=True)
    means = np.reshape([each.caught for each in rounds], (400, -1)).mean(axis=0)
    expected = disc.expected_catch(np.array(disc.DENSITIES), 0.04, 20, 5, 4)
    assert means == pytest.approx(expected, abs=0.3)
    assert disc.timed_estimates(rounds) == pytest.approx((0.04, 0), rel=0.03)
    assert disc.fitted_estimates(disc.fit_rounds(rounds)).handling_time == pytest.approx(
        1.1, rel=0.05
    )


def type_round(page, discs, caught):
    page.fill("[name=discs]", str(discs))
    page.fill("[name=caught]", str(caught))
    page.get_by_role("button", name="Add").click()


@SCREENS
def test_typed_rounds_add_up_and_open_on_the_fit_page(visit, server, viewport):
    page = visit(f"{server.url}/disc", viewport)
    assert_accessible(page)
    for discs, caught in ((10, 9), (40, 20), (5, 99), (160, 30)):
        page.get_by_role("radio", name="Real discs").check()
        type_round(page, discs, caught)
        page.reload()
    page.get_by_role("radio", name="Real discs").check()
    page.get_by_role("button", name="Remove the round with 99 of 5").click()
    page.get_by_label("Each find was put back").uncheck()
    type_round(page, 5, 6)
    type_round(page, 0, 0)
    assert [each["discs"] for each in stored_rounds(page)] == [10, 40, 160]
    page.get_by_text("the fit finds 1.7 s").first.wait_for()
    assert_accessible(page)
    page.get_by_role("link", name="Open these rounds").click()
    settle(page)
    assert "Trials shared in this link" in page.inner_text("#graph-fit")
    traces = page.evaluate("document.querySelector('#graph-fit .plot').data.map(({ y }) => y)")
    assert [9, 20, 30] in traces
