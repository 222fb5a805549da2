"""What the built-in lessons say, against the model and the papers."""

import copy
import math
import re
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import brentq

from layouts.lessons.catalogue import lesson_catalogue
from layouts.lessons.checks import verify, verify_lesson
from layouts.lessons.claims import numbers_in, read_claim
from layouts.lessons.reading import paragraphs
from layouts.pages import PAGES
from layouts.pages.dynamics.settings import fitted_at, system, systems
from layouts.pages.dynamics.styles import log_axis
from layouts.settings.form import Scene, model_part
from layouts.text import html, prose, rich
from model import steady_state
from model.data import sabelis, van_rijn
from model.patches.foraging import Bug
from model.patches.greenhouse import one_day
from tests.app.fitted import fitted
from tests.claims import scene_at

LESSONS = lesson_catalogue().lessons  # test_lessons.py checks that no file was left out.
every_step = pytest.mark.parametrize(
    ("name", "index"),
    [(name, i) for name, lesson in LESSONS.items() for i in range(len(lesson.steps))],
)


def females_killed(eggs):
    """Return the daily kills of Sabelis's Table 6 at one female per cm²."""
    mix = {"female": 1} | ({"egg": eggs} if eggs else {})
    for experiment in sabelis.EXPERIMENTS:
        if {stage: result.density for stage, result in experiment.results.items()} == mix:
            return round(experiment.results["female"].mean * 24 / experiment.hours, 1)


def fitted_handling_hours(hours):
    link = f"source=virtual&hunger=starved&replicates=30&hours={hours}"
    return round(24 * fitted(None, link).work.analysis.fit.parameters["handling_time"], 1)


def populations(link):
    """Return the mite's system, and her look-alike's."""
    return systems(scene_at(PAGES["dynamics"], f"lookalike=1&{link}"))


def onset(link="", which=0):
    """Return the capacity at which cycles begin, for the mite (0) or her look-alike (1)."""
    return float(f"{populations(link)[which].balance.cycling_capacity:.3g}")


def largest_error_of_lookalike():
    at = np.array([fitted_at(scene_at(PAGES["dynamics"], "").settings)])
    own, other = (each.response.kills(at) for each in populations(""))
    return math.ceil(10 * np.abs(own - other).max()) / 10


def share_of_top_rate_needed():
    textbook = scene_at(PAGES["dynamics"], "preset=type3").settings
    return system(textbook).balance.kills * textbook["handling_time"]


def search_factor_needed():
    """Return the factor on b with which the model kills as many as real mites, at fewest prey."""
    mite, quoted = van_rijn.PARAMETERS["cucumeris-1"], van_rijn.QUOTED["cucumeris"][0]

    def shortfall(factor):
        state = steady_state(replace(mite, b=factor * mite.b), quoted.density)
        return quoted.value - state.predation[0]

    return brentq(shortfall, 1, 100)


QUOTED_KILLS = [value.value for value in van_rijn.QUOTED["cucumeris"] if value.density]
# A step's text may have these numbers, which are neither in its checks nor among its settings.
OTHER_NUMBERS = {
    ("satiation", 0): [van_rijn.QUOTED["barkeri"][0].value],
    ("satiation", 1): QUOTED_KILLS[:1],
    ("satiation", 2): QUOTED_KILLS,
    ("preference", 0): [females_killed(0), females_killed(10)],
    ("preference", 1): [0.5],  # Manly's index of no preference
    ("duration", 3): [fitted_handling_hours(24), fitted_handling_hours(2)],
    ("greenhouse", 3): [0.21],  # Hemerik & Yano's Discussion
    ("enrichment", 4): [onset(), onset(which=1), onset("fitted=scarce", 1)],
}
# These numbers are in the teacher's notes, and in none of the steps.
NUMBERS_IN_NOTES = {
    "satiation": [0.022, 0.13],  # P of set 1 in van Rijn's Table 4
    "waste": [van_rijn.HANDLING_MINUTES, 18],  # the months of Metz's study
    "duration": [1],  # as in “1 over the plateau”
    # The first is the length of Sabelis's trials. The test of handling, below, checks the case
    # that the others describe.
    "preference": [sabelis.EXPERIMENTS[0].hours, 1, 1000, 0.57, 0.9, 0.99],
    "enrichment": [onset("eta=1"), largest_error_of_lookalike()],
}
# Each fraction or factor that a lesson gives in words is mapped to its value and the model's value.
IN_WORDS = {
    "satiation": {"tenfold": (10, search_factor_needed())},
    "greenhouse": {"a quarter": (1 / 4, Bug().leaving_time / 3600)},
    "enrichment": {
        "a hundredth": (1 / 100, np.divide(*list(log_axis().ticks)[:2])),
        "a third": (1 / 3, share_of_top_rate_needed()),
    },
}
# These are a paper's own statements, which no model can check.
QUOTED_IN_WORDS = {"satiation": {"twofold"}}


def numbers_said(lines):
    """Return the numbers in prose, leaving out those of steps, figures and years."""
    labels = r"(?i:steps?|lesson|sets?|Table|Fig\.) \d\w*(?: (?:to|and) \d)?|(?:19|20)\d\d(?=\))"
    return numbers_in(re.sub(labels, "", " ".join(lines)))


def numbers_said_in(step):
    return numbers_said([step.title, *step.lines, step.ask, *(o.feedback for o in step.options)])


def single_step_lesson(name, index):
    """Return a copy of a step, and a lesson that holds only that."""
    step = copy.deepcopy(LESSONS[name].steps[index])
    return step, replace(LESSONS[name], steps=[step])


def test_each_released_step_is_still_on_its_page():
    pages = {name: [step.page.path for step in lesson.steps] for name, lesson in LESSONS.items()}
    assert pages == {
        "types": ["/handling"] * 4,
        "plateau": ["/handling"] * 4,
        "satiation": ["/"] * 4,
        "waste": ["/", "/", "/", "/variance"],
        "preference": ["/mixtures"] * 3,
        "greenhouse": ["/patches"] * 4,
        "duration": ["/", "/", "/", "/fit"],
        "enrichment": ["/dynamics"] * 5,
        "discs": ["/disc-model"] * 3,
    }


@pytest.mark.parametrize("name", LESSONS)
def test_the_model_confirms_every_check_and_choice(name):
    lesson = LESSONS[name]
    verify_lesson(lesson)
    assert 5 <= int(lesson.minutes) <= 10
    assert "".join(lesson.notes)


@every_step
def test_marking_a_wrong_choice_as_right_is_caught(name, index):
    step, lesson = single_step_lesson(name, index)
    for wrong in [option for option in step.options if not option.is_right]:
        for option in step.options:
            option.is_right = option is wrong
        with pytest.raises(ValueError, match=r"has the \[x\], but the model gives"):
            verify_lesson(lesson)


def test_changing_a_number_in_a_right_choice_is_caught():
    caught = 0
    for name, full_lesson in LESSONS.items():
        for index in range(len(full_lesson.steps)):
            step, lesson = single_step_lesson(name, index)
            text = step.answer.text
            # A number in words would escape the check.
            assert not re.search(r"twice|half|halve|double|third|quarter|fifth|times", text)
            for found in re.finditer(r"\d+(?:\.\d+)?", text):
                for factor in (0.5, 3):
                    other = f"{float(found[0]) * factor:g}"
                    step.answer.text = text[: found.start()] + other + text[found.end() :]
                    with pytest.raises(ValueError, match=f"says {other}"):
                        verify_lesson(lesson)
                    caught += 1
    assert caught >= 12


@every_step
def test_every_number_in_a_step_is_checked_or_a_setting_or_quoted(name, index):
    step = LESSONS[name].steps[index]
    said = numbers_said_in(step)
    assert set(OTHER_NUMBERS.get((name, index), ())) <= said.keys()
    checked, in_choices = set(), numbers_in(" ".join(option.text for option in step.options))
    for check in [*step.checks, *step.answer.claims]:
        claim = read_claim(check)
        rows = " ".join(cell.row for cell in (*claim.quantity, *claim.reference))
        checked |= numbers_in(rows).keys()
        if value := re.search(r" is ([\d.]+%?)$", check):
            checked |= numbers_in(value[1]).keys()
            assert numbers_in(value[1]).keys() <= (said | in_choices).keys(), f"unsaid: {check}"
    both_sides = [model_part(step.page, step.state(revealed=r).settings) for r in (False, True)]
    setting_values = {
        value for values in both_sides for value in values.values() if value is not True
    }
    known = checked | setting_values | set(OTHER_NUMBERS.get((name, index), ()))
    assert [written for number, written in said.items() if number not in known] == []


@pytest.mark.parametrize("name", LESSONS)
def test_every_number_in_the_notes_and_the_closing_is_in_a_step_or_computed(name):
    lesson, own = LESSONS[name], set(NUMBERS_IN_NOTES.get(name, ()))
    ending = [*lesson.closing, lesson.caption, lesson.written_prompt]
    said = numbers_said([*lesson.summary, *lesson.notes, *ending])
    known = own.union(*map(numbers_said_in, lesson.steps))
    assert [written for number, written in said.items() if number not in known] == []
    assert own <= said.keys()


@pytest.mark.parametrize("name", LESSONS)
def test_every_fraction_in_words_agrees_with_the_model(name):
    lesson, expected = LESSONS[name], IN_WORDS.get(name, {})
    quoted = QUOTED_IN_WORDS.get(name, set())
    lines = [*lesson.notes, *lesson.closing]
    for step in lesson.steps:
        lines += [*step.lines, step.ask, *(option.feedback for option in step.options)]
    pattern = r"\ba (?:third|quarter|[a-z]+[fxndh]th)\b|\b[a-z]+fold\b"
    assert set(re.findall(pattern, " ".join(lines))) == expected.keys() | quoted
    for value, computed in expected.values():
        assert computed == pytest.approx(value, rel=0.03)


@pytest.mark.parametrize("name", LESSONS)
def test_a_lesson_ends_with_two_or_three_sentences_a_picture_and_a_prompt(client, name):
    lesson, names = LESSONS[name], list(LESSONS)
    assert len(re.findall(r"\.(?: |$)", " ".join(lesson.closing).strip())) in (2, 3)
    recap = client.get(f"/lessons?lesson={name}&show=recap").text.partition('id="remember"')[2]
    assert html(prose(*paragraphs(lesson.closing))) in recap
    assert 'class="svg-chart' in recap
    following = names[names.index(name) + 1 :][:1]
    assert re.findall(r'id="next-lesson"[^>]*lesson=(\w+)&amp;step=1', recap) == following
    sheet = client.get(f"/lessons?lesson={name}&show=worksheet").text
    assert html(rich(lesson.written_prompt)) in sheet.partition("<footer")[2]
    assert "What to remember" not in sheet


@every_step
def test_the_reveal_moves_the_steps_one_graph(name, index):
    step = LESSONS[name].steps[index]
    both_sides = [step.state(revealed=revealed).settings for revealed in (False, True)]
    scenes = [Scene(s) for s in both_sides]
    if work := step.page.work:
        scenes = [scene._replace(work=work(scene).state) for scene in scenes]
    changes_lookalike = "fitted" in dict(step.changes)
    first, last = (step.page.graphs[scene.settings["graph"]] for scene in scenes)
    before, after = (last.draw(scene) for scene in scenes)
    # A reveal that changes the look-alike leaves the mite's own line where it was.
    old, new = (
        np.hstack(
            [
                m.y
                for m in chart.marks
                if ("look-alike" in m.name if changes_lookalike else m.pinned)
            ]
        )
        for chart in (before, after)
    )
    assert not np.allclose(new, old, rtol=0.05)
    assert before.x == after.x
    assert not step.sketch or before.y == after.y
    scale = {"linear": "", "sqrt": "square-root", "log": "log scale"}[first.draw(scenes[0]).x.scale]
    assert scale in " ".join(step.lines)


def test_the_ghost_of_the_time_budget_shows_where_rest_began():
    step = LESSONS["plateau"].steps[3]
    chart = step.page.graphs["budget"].draw(Scene(step.state(revealed=False).settings))
    assert [round(1 - mark.y[-1], 2) for mark in chart.marks if mark.pinned] == [0.48]


def test_handling_alone_can_shift_the_index_as_the_notes_say():
    step = LESSONS["preference"].steps[0]
    for females, index in ((1, "0.57"), (1000, "0.90")):
        mix = f"at egg before with egg=1000&female={females}"
        verify(step, f"preference {mix} is {index}")
        verify(step, f"gut_fullness {mix} is above 99%")
        assert index in " ".join(LESSONS["preference"].notes)


def test_one_leaf_in_six_holds_prey_and_the_empty_ones_take_over_half_her_day():
    bug, days = Bug(), 200
    leaves = np.vstack([one_day(bug, "late", 0.55, seed=seed) for seed in range(days)])
    stays, is_empty = np.minimum(leaves[:, 1], bug.day_length) - leaves[:, 0], leaves[:, 2] == 0
    assert round(1 / (1 - is_empty.mean())) == 6
    assert stays[is_empty].sum() > 0.5 * days * bug.day_length


def test_numbers_are_found_in_prose():
    words = "2- to 3-fold, −0.5, 1,000 or 0,25 per cm² (cm2, w_{1}), and 75 %."
    assert list(numbers_in(words)) == [2, 3, -0.5, 1000, 0.25, 0.75]


@settings(derandomize=True, database=None, deadline=None)
@given(st.floats(-1e4, 1e4), st.integers(0, 4), st.booleans())
def test_a_claim_allows_what_rounds_to_it_and_not_the_next_digit(value, digits, is_percent):
    scale, sign = (100, "%") if is_percent else (1, "")
    written = f"{value:.{digits}f}{sign}"
    claim = read_claim(f"risk at egg after is {written}")
    assert claim.allows(value / scale)
    assert all(map(claim.states, numbers_in(f"About {written}")))
    for other in (value - 1.01 * 10**-digits, value + 1.01 * 10**-digits, math.nan):
        assert not claim.allows(other / scale)
