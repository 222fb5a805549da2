"""The text that the app adds to a lesson: hints, verdicts, closings and descriptions of graphs."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from layouts.charts.chart import Axis, Chart, categories, curve, points
from layouts.charts.description import describe
from layouts.lessons.reading import WRITTEN_PROMPT, Option, read_lesson

STEP = """# Title
## {title}
page: /handling
ask: Well?
[x] Up
    It rises.
[ ] Down
    It does not.
reveal: {reveal}
"""
LESSON = STEP.format(title="One", reveal="handling_time=1")


@pytest.mark.parametrize("key", ["b", "handlingtime", "Handling_Time"])
def test_an_unknown_key_suggests_the_one_that_was_meant(key):
    with pytest.raises(ValueError, match="Did you mean “handling_time”"):
        read_lesson("x", STEP.format(title="One", reveal=f"{key}=1"))


def test_a_key_like_no_other_gets_no_suggestion():
    with pytest.raises(ValueError, match=r"not a setting of this page\.$"):
        read_lesson("x", STEP.format(title="One", reveal="weather=1"))


@pytest.mark.parametrize(
    ("is_right", "feedback", "shown"),
    [
        (True, "Yes. It rises.", "It rises."),
        (True, "Yes, it rises.", "It rises."),
        (False, "Not quite! It rises.", "It rises."),
        (True, "No. It falls.", "No. It falls."),
        (True, "Yesterday it rose.", "Yesterday it rose."),
        (False, "No prey are left.", "No prey are left."),
        (True, "Yes.", ""),
    ],
)
def test_feedback_does_not_repeat_the_verdict(is_right, feedback, shown):
    assert Option("", is_right, feedback).explanation == shown


def test_a_closing_has_words_a_picture_and_a_prompt():
    closing = "## What to remember\nOne.\npicture: http://x/y/handling?risk=1\nwrite: Why\nso?\n"
    lesson = read_lesson("x", LESSON + closing)
    assert (len(lesson.steps), lesson.closing) == (1, ["One."])
    assert (lesson.picture, lesson.written_prompt) == ("/handling?risk=1", "Why so?")
    with pytest.raises(ValueError, match=r"the picture of what to remember: .*handling_time"):
        read_lesson("x", LESSON + closing.replace("risk", "b"))


def test_a_released_step_may_have_the_closings_title():
    lesson = read_lesson("x", STEP.format(title="What to remember", reveal="risk=1"))
    assert (len(lesson.steps), lesson.closing, lesson.written_prompt) == (1, [], WRITTEN_PROMPT)


def described(y):
    return describe(Chart(Axis("Prey"), Axis("Kills"), [curve("Mite", range(len(y)), y, "ink")]))


@pytest.mark.parametrize(
    ("y", "words"),
    [
        ([0, 5, 7, 8, 8], "rises from 0 at 0 to 8.0 at 4.0, steeply at first, then levelling off"),
        (np.sqrt(np.arange(100)), "steeply at first, then more slowly"),
        ([9, 5, 1, 4, 7], "falls from 9.0 at 0 to 1.0 at 2.0, then rises to 7.0 at 4.0"),
        ([0, 2, 4], "in a straight line"),
        ([0, 1, 5, 8, 9], "in an S: slowly, then steeply, then slowly"),
        ([1, 9, 4, 5, 5, 5, 5], "between 1.0 and 9.0, and settles at 5.0"),
        ([0, 5, 9, 3, 2], "rises from 0 at 0 to 9.0 at 2.0, then falls to 2.0 at 4.0"),
        ([3, 3, 3], "level at 3.0"),
        ([1, 9, 4, 6, 5], "between 1.0 and 9.0; in the last half, between 4.0 and 6.0"),
    ],
)
def test_a_line_is_described_by_its_shape(y, words):
    assert described(y).startswith("Kills, against Prey. Mite: ")
    assert described(y).endswith(f"{words}.")


def test_a_point_is_described_by_its_category():
    chart = Chart(categories(["Eggs", "Adults"]), Axis("Kills"), [points("Real", [1], [2], "x")])
    assert describe(chart) == "Kills. Real: 2.0 at Adults."


@settings(derandomize=True, database=None, deadline=None, max_examples=50)
@given(st.lists(st.floats(0.1, 100), min_size=2, max_size=30))
def test_a_rising_line_is_never_said_to_fall(steps):
    y = np.cumsum([0, *steps])
    assert "Mite: rises from 0 at 0" in described(y)
    assert "falls" not in described(y)
    assert "Mite: falls from" in described(y[::-1])
