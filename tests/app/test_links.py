"""Reading and writing links, and applying a user's changes to them."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from layouts.pages import PAGES
from layouts.settings.changes import revised
from layouts.settings.fields import Choice, Number, Several, Switch
from layouts.settings.links import read_link, write_link

EXPLORE, MIXTURES = PAGES["explore"], PAGES["mixtures"]


def state_after(page, link, *changes):
    return revised(page, link, changes, {})


def changes_of(page):
    """Return a strategy for lists of changes that a user could make on a page."""

    def values(field):
        if isinstance(field, Number):
            return st.floats(0, 1).map(field.at)
        if isinstance(field, Choice):
            return st.sampled_from(list(field.options))
        if isinstance(field, Several):
            return st.lists(st.sampled_from(list(field.options)), unique=True)
        return st.booleans() if isinstance(field, Switch) else st.just(field.default)

    settings = [st.tuples(st.just(k), values(f).map(f.write)) for k, f in page.fields.items()]
    return st.lists(st.one_of(*settings, st.just(("pin", "")), st.just(("reset", ""))), max_size=12)


@pytest.mark.parametrize("name", PAGES)
@given(data=st.data())
def test_a_link_restores_whatever_the_user_did(name, data):
    page = PAGES[name]
    state = state_after(page, "", *data.draw(changes_of(page)))
    link = write_link(page, state)
    restored = read_link(page, link)
    assert restored.problems == []
    assert restored.settings == state.settings
    assert write_link(page, restored) == link


@pytest.mark.parametrize("name", PAGES)
def test_every_preset_is_within_its_controls(name):
    page = PAGES[name]
    for key, preset in page.presets.items():
        for field, value in preset.values.items():
            assert page.fields[field].read(page.fields[field].write(value)) == value
        assert (
            state_after(page, "", ("preset", key)).settings
            == read_link(page, f"preset={key}").settings
        )


@given(st.text(max_size=60), st.sampled_from(list(EXPLORE.fields)))
def test_any_text_for_one_setting_leaves_the_other_settings_alone(text, key):
    state = state_after(EXPLORE, "omega=2", (key, text))
    assert state.settings["omega"] == 2 or key in ("omega", "preset")


def test_a_link_is_short_and_readable():
    state = state_after(
        EXPLORE, "", ("preset", "barkeri-1"), ("c", "0,9"), ("pin", ""), ("a", "1.65")
    )
    assert write_link(EXPLORE, state) == "preset=barkeri-1&c=0.9&pin1=preset:barkeri-1,c:0.9"


@pytest.mark.parametrize("bad", ["text", "nan", "1e999", "-1", "11", "", "1_0", "١"])
def test_a_bad_value_is_named_and_falls_back(bad):
    linked = read_link(EXPLORE, f"preset=barkeri-1&a={bad}&c=0.5")
    assert (linked.settings["a"], linked.settings["c"]) == (1.65, 0.5)
    assert linked.problems == [
        f"a = “{bad}” is not allowed (gut clearing): use a number from 0.1 to 10."
    ]
    assert state_after(EXPLORE, "a=3", ("a", bad)).settings["a"] == 3


def test_unknown_presets_keys_and_pins_are_reported_but_tracking_keys_are_not():
    state = read_link(EXPLORE, "preset=lion&colour=red&utm_source=mail&pin2=c:7&b=50")
    assert ["“lion”" in state.problems[0], "“colour”" in state.problems[1]] == [True, True]
    assert state.problems[2].startswith("In pin2, c = “7”")
    assert len(state.problems) == 3
    assert state.settings["b"] == 50


def test_a_density_range_must_run_upward():
    state = state_after(EXPLORE, "x_max=2", ("x_min", "3"))
    assert (state.settings["x_min"], state.settings["x_max"]) == (0, 2)
    assert "x_min = “3”" in state.problems[0]


def test_reset_keeps_the_preset_and_pins_and_a_fourth_pin_is_refused():
    state = state_after(EXPLORE, "preset=barkeri-2&c=0.3&eta=1", *[("pin", "")] * 4, ("reset", ""))
    assert state.settings == read_link(EXPLORE, "preset=barkeri-2").settings
    assert [pin["c"] for pin in state.pins.values()] == [0.3] * 3
    assert "room for 3 pins" in state.problems[0]


def test_a_mixtures_link_zeroes_the_stages_that_it_leaves_out_but_a_slider_does_not():
    linked = read_link(MIXTURES, "predator=occidentalis&larva=5").settings
    assert [linked[key] for key in ("egg", "female", "unit", "temperature")] == [0, 0, "0.3", 21]
    assert state_after(MIXTURES, "", ("male", "2")).settings["egg"] == 15
    assert "no food content" in read_link(MIXTURES, "larva=5").problems[0]


def test_the_handling_page_keeps_its_predator_between_summary_and_behaviour():
    page = PAGES["handling"]
    link = "success_rate=3&handling_time=0.04&digestion_time=0.5"
    as_behaviour = state_after(page, link, ("from", "behaviour"))
    as_summary = state_after(
        page, f"{write_link(page, as_behaviour)}&success_rate=9", ("from", "summary")
    ).settings
    assert [as_summary[key] for key in ("success_rate", "handling_time", "digestion_time")] == [
        3,
        0.04,
        0.5,
    ]


def test_a_comma_that_could_mean_thousands_gets_a_question():
    assert state_after(EXPLORE, "", ("a", "1,650")).settings["a"] == 1.65
    state = state_after(EXPLORE, "", ("b", "1,000"))
    assert state.settings["b"] == 80.3
    assert "write 1000 or 1.000" in state.problems[0]
