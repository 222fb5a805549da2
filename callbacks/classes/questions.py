"""An answer against the step that it is for: its choice, and its sketch in the graph's units."""

import numpy as np
import orjson
from numpy.typing import NDArray
from werkzeug.exceptions import BadRequest, Gone

from callbacks.classes.messages import Answer, Sketch
from layouts.lessons.catalogue import lesson_catalogue
from layouts.lessons.places import question_number
from layouts.lessons.reading import Lesson, Step
from layouts.lessons.step_plan import plan_step
from layouts.text import plain

MARGIN = 0.05  # of an axis, by which a sketch may pass its ends
DIGITS = 4


def find_question(question: int) -> tuple[Lesson, int, Step]:
    """Return the lesson that has a question, the number of its step, and that step."""
    for lesson in lesson_catalogue().lessons.values():
        for number, step in enumerate(lesson.steps, 1):
            if question_number(lesson, step) == question:
                return lesson, number, step
    raise Gone("This question has been changed or removed. Reload the page.")


def stored_values(answer: Answer) -> dict[str, object]:
    """Return an answer's columns in the database, or refuse it."""
    lesson, number, step = find_question(answer.question)
    if answer.choice > len(step.options):
        raise BadRequest(f"choice is not allowed: use 1 to {len(step.options)}.")
    option = step.options[answer.choice - 1]
    return {
        "lesson": lesson.name,
        "step": number,
        "choice": answer.choice,
        "choice_text": plain(option.text),
        "is_right": option.is_right,
        "sketch": _in_units(answer.sketch, step),
    }


def _in_units(sketch: Sketch, step: Step) -> str:
    """Return a sketch as JSON. A browser gives positions along axes that need not be linear."""
    if not sketch:
        return "[]"
    before, after = plan_step(step)[:2]
    ends, positions = np.hstack([before.ranges, after.ranges]), np.array(sketch)
    low, high = ends.min(axis=1), ends.max(axis=1)
    margin = MARGIN * (high - low)
    if not step.sketch or ((positions < low - margin) | (positions > high + margin)).any():
        raise BadRequest(
            "sketch is not allowed: it must lie on the graph of a step that asks for one."
        )
    x, y = after.chart.x.value_at(positions[:, 0]), after.chart.y.value_at(positions[:, 1])
    points = zip(x.tolist(), y.tolist(), strict=True)
    return f"[{','.join(f'[{x:.{DIGITS}g},{y:.{DIGITS}g}]' for x, y in points)}]"


def as_positions(sketch: str, step: Step) -> NDArray[np.float32]:
    """Return a stored sketch as positions along the axes, as a browser draws them."""
    chart, points = plan_step(step).after.chart, np.array(orjson.loads(sketch)).reshape(-1, 2)
    positions = np.column_stack([chart.x.place(points[:, 0]), chart.y.place(points[:, 1])])
    return positions.astype(np.float32)
