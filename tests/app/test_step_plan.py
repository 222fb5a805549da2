"""What a step shows, and what a link to it opens, as the server answers with no browser."""

import json
import re
from html import unescape
from urllib.parse import urljoin

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from layouts.lessons.catalogue import FOLDER_VARIABLE, lesson_catalogue
from layouts.lessons.places import opening_state, stamp
from layouts.lessons.reading import read_lesson
from layouts.lessons.step_plan import plan_step
from layouts.settings.form import model_part
from layouts.settings.links import read_link, write_link
from tests.harness import ROOT

STEPS = {
    (name, number): step
    for name, lesson in lesson_catalogue().lessons.items()
    for number, step in enumerate(lesson.steps, 1)
}
EVERY_STEP = pytest.mark.parametrize(("name", "number"), STEPS)
RELEASED = sorted((ROOT / "tests/app/released_lessons").iterdir())


def fetched(client, link):
    """Return a link's HTML. The test client cannot follow a relative redirect by itself."""
    response = client.get(link)
    return fetched(client, urljoin(link, response.location)) if response.location else response.text


def opened(client, link):
    """Return the class of the <main> element that a link opens, and the page's first view."""
    html = fetched(client, link)
    view = json.loads(re.search(r'id="first-view"[^>]*>(.*?)</script>', html)[1])
    return re.search(r'<main[^>]* class="([^"]*)', html)[1], view


def released_steps(path):
    name = path.stem.partition("-")[2]
    return name, enumerate(read_lesson(name, path.read_text()).steps, 1)


@EVERY_STEP
def test_a_step_has_one_graph_and_neither_sentence_nor_table(client, name, number):
    html = fetched(client, f"/lessons?lesson={name}&step={number}")
    assert html.count('class="graph chosen"') == 1
    assert re.findall(r'data-slot="(\w+)"', html) == ["description", "share", "withheld"]
    assert "<table" not in html
    step = STEPS[name, number]
    wanted = step.controls.replace(",", " ").split() or [key for key, _ in step.changes]
    assert [field.key for field in plan_step(step).controls] == wanted


@EVERY_STEP
def test_the_axes_fit_before_and_after_the_reveal_and_the_graph_changes(client, name, number):
    link = f"/lessons?lesson={name}&step={number}"
    views = [opened(client, link + more)[1] for more in ("", "&revealed=1")]
    assert views[0]["figures"] != views[1]["figures"]
    plan = plan_step(STEPS[name, number])
    for side, view in zip((plan.before, plan.after), views, strict=True):
        low, high = view["ranges"][side.graph.id][1]
        heights = side.chart.y.place(np.hstack([m.y for m in side.chart.marks if m.fit]))
        assert low - 1e-9 <= np.nanmin(heights) < np.nanmax(heights) <= high + 1e-9
    if STEPS[name, number].sketch and plan.keeps_axes:
        assert views[0]["ranges"] == views[1]["ranges"]


@given(
    st.sampled_from(list(STEPS)),
    st.sampled_from(["none", "before", "after", "unpinned"]),
    st.booleans(),
    st.integers(0, 5),
)
def test_any_link_to_a_step_opens_the_question_or_the_answer(
    place, settings_from, revealed, choice
):
    step = STEPS[place]
    page, plan = step.page, plan_step(step)
    query = {
        "none": "",
        "before": write_link(page, plan.before.state),
        "after": write_link(page, plan.after.state),
        "unpinned": write_link(page, step.state(revealed=True)),
    }[settings_from]
    query += f"&lesson={place[0]}&step={place[1]}&revealed={revealed:d}&choice={choice}"
    state = opening_state(page, step, read_link(page, query))
    is_revealed = state.settings["revealed"]
    side = plan.after if is_revealed else plan.before
    assert not state.settings["whole"]
    assert settings_from == "unpinned" or is_revealed == (revealed or settings_from == "after")
    assert model_part(page, state.settings) == model_part(page, side.state.settings)
    assert all(state.settings[key] == side.state.settings[key] for key, _ in step.changes)
    assert state.pins.keys() == side.state.pins.keys()
    keeps_choice = is_revealed and choice <= len(step.options)
    assert state.settings["choice"] == (choice if keeps_choice else 0)
    again = opening_state(page, step, read_link(page, write_link(page, state)))
    assert again.settings == state.settings


def test_a_link_with_other_settings_keeps_them(client):
    kind, view = opened(client, "/?a=7&lesson=satiation&step=2")
    assert (kind, view["values"]["a"]) == ("workbench", "7")
    kind, view = opened(client, "/?a=7&lesson=satiation&step=2&revealed=1")
    assert (kind, view["values"]["a"]) == ("step revealed", "7")


@pytest.mark.parametrize("path", RELEASED, ids=lambda path: path.stem)
def test_a_released_link_to_a_question_opens_it_unanswered(client, path):
    name, steps = released_steps(path)
    for number, step in steps:
        kind, view = opened(client, f"{step.page.path}?{step.query}&lesson={name}&step={number}")
        assert (kind, view["notices"]) == ("step", [])


def test_a_released_link_to_an_answer_opens_the_answer(client):
    assert opened(client, "/?b=161&lesson=satiation&step=2&pin1=preset:cucumeris-1")[0] == (
        "step revealed"
    )


@pytest.mark.parametrize("path", RELEASED, ids=lambda path: path.stem)
def test_a_released_file_gets_a_step_page_and_a_worksheet(client, path, tmp_path, monkeypatch):
    monkeypatch.setenv(FOLDER_VARIABLE, str(tmp_path))
    (tmp_path / "old.txt").write_text(path.read_text())
    for number, _ in released_steps(path)[1]:
        link = f"/lessons?lesson=old&step={number}"
        before, after = opened(client, link), opened(client, f"{link}&revealed=1")
        assert (before[0], after[0]) == ("step", "step revealed")
        assert before[1]["figures"] != after[1]["figures"]
    assert client.get("/lessons?lesson=old&show=worksheet").text.count("<figure") == 2 * number


def test_the_projected_qr_code_leads_to_the_question_after_the_reveal_too(view):
    link = "b=161&present=1&lesson=satiation&step=2&revealed=1&choice=1"
    share = view("explore", link, address="https://example.org/fr/")["slots"]["share"]
    assert 'data-link="https://example.org/fr/lessons?lesson=satiation&step=2"' in unescape(share)


def test_a_worksheets_qr_codes_use_the_address_at_which_it_is_opened(client):
    def codes(address):
        query = {"lesson": "types", "show": "codes", "address": address}
        return [unescape(code) for code in client.get("/lessons", query_string=query).json]

    assert "example.org/fr/lessons?lesson=types&step=3" in codes("https://example.org/fr/x")[2]
    assert "Not for phones" in codes("http://localhost:8050/lessons")[0]
    assert codes("http://[") == [""] * 4


def printed_legends(client, name, show):
    """Return, for each graph of a sheet, the dash of each line that is not the grey ghost."""
    line = r'<path d="M0 6h26" style="stroke:var\(--(?!ghost).*?dasharray:(.*?)"/></svg>(.*?)</li>'
    figures = client.get(f"/lessons?lesson={name}&show={show}").text.split("<figure")[1:]
    return [{label: dash for dash, label in re.findall(line, figure)} for figure in figures]


@pytest.mark.parametrize("name", lesson_catalogue().lessons)
@pytest.mark.parametrize("show", ["worksheet", "notes"])
def test_printed_lines_differ_by_more_than_their_colour(client, name, show):
    legends = printed_legends(client, name, show)
    assert any(legends)
    for legend in legends:
        assert len(set(legend.values())) == len(legend), legend


def test_the_axes_to_sketch_on_keep_the_line_that_a_choice_names(client):
    assert "dotted line" in STEPS["enrichment", 3].answer.text
    graph, axes = printed_legends(client, "enrichment", "worksheet")[4:6]
    assert axes == {"One in 100 m²": graph["One in 100 m²"]}


def test_a_stored_prediction_survives_new_feedback_but_not_a_new_question():
    source = lesson_catalogue().lessons["types"].source
    step = read_lesson("types", source).steps[0]

    def stamp_after_editing(old):
        assert old in source
        return stamp(read_lesson("types", source.replace(old, f"Well. {old}", 1)).steps[0])

    assert stamp_after_editing(step.options[0].feedback[:20]) == stamp(step)
    assert stamp_after_editing(step.ask[:20]) != stamp(step)
