"""Links to a lesson's steps, and the consistent state that any such link opens."""

import zlib
from collections.abc import Mapping
from urllib.parse import urljoin

from layouts.lessons.catalogue import lesson_catalogue
from layouts.lessons.reading import Lesson, Step
from layouts.lessons.step_plan import plan_step
from layouts.page import Page
from layouts.settings.fields import Settings
from layouts.settings.form import model_part
from layouts.settings.links import State, query_string, read_link

MODES = ("present", "embed")  # The modes that carry over from one step to the next.


def step_link(lesson: Lesson, number: int, more: Mapping[str, str] = {}) -> str:
    step = lesson.steps[number - 1]
    place = query_string({"lesson": lesson.name, "step": str(number), **more})
    return f"{step.page.href}?{'&'.join(filter(None, (step.query, place)))}"


def show_link(lesson: Lesson, show: str, more: Mapping[str, str] = {}) -> str:
    return f"./lessons?{query_string({'lesson': lesson.name, 'show': show, **more})}"


def scanned_link(address: str, name: str, number: int, class_code: str = "") -> str:
    """Return the permanent, absolute link to an unanswered step, for a QR code.

    `address` is that of any page of this site.
    """
    keys = {"lesson": name, "step": str(number)} | ({"class": class_code} if class_code else {})
    return urljoin(address, f"./lessons?{query_string(keys)}")


def stamp(step: Step) -> str:
    """Return a checksum of a step's question, under which a browser stores the prediction.

    Editing the question changes it, so an old prediction is never shown for a new question.
    """
    choices = [(option.text, option.is_right) for option in step.options]
    return f"{zlib.crc32(repr((step.link, step.ask, choices, step.reveal)).encode()):x}"


def question_number(lesson: Lesson, step: Step) -> int:
    """Return the number that identifies a step to a class, since students send no text."""
    return zlib.crc32(f"{lesson.name} {stamp(step)}".encode())


def step_at(page: Page, settings: Settings) -> Step | None:
    """Return the step that a page's settings name, if there is one and it runs on this page."""
    lesson = lesson_catalogue().lessons.get(settings["lesson"]) if settings["lesson"] else None
    steps = lesson.steps[settings["step"] - 1 :] if lesson else []
    return steps[0] if steps and steps[0].page is page else None


def opening_state(page: Page, step: Step | None, linked: State) -> State:
    """Return what a link opens, such that the question, the feedback and the graph agree.

    | the link has                           | it opens                            |
    | no settings, or those of the start     | the question                        |
    | the same, and `revealed`               | the answer                          |
    | the settings and pins of the answer    | the answer                          |
    | its settings, without its pins         | the question                        |
    | other settings, and `revealed`         | the answer, with the settings given |
    | other settings                         | the whole page                      |
    """
    given = linked.settings
    if not given["lesson"] or given["whole"]:
        return linked
    if step is None:
        return State(given | {"whole": True}, linked.pins, linked.problems)
    before, after = plan_step(step)[:2]
    compared_keys = [*model_part(page, given), *(key for key, _ in step.changes if key in given)]

    def matches(settings: Settings) -> bool:
        return all(given[key] == settings[key] for key in compared_keys)

    is_start = matches(before.state.settings) or (
        matches(read_link(page, "").settings) and not linked.pins
    )
    is_end = matches(after.state.settings)
    # After a step has been rewritten, an old link to its question may have the settings of its new
    # answer. The pins tell the two apart.
    was_revealed = is_end and not is_start and linked.pins.keys() == after.state.pins.keys()
    is_revealed = given["revealed"] or was_revealed
    if not (is_start or is_end or is_revealed):
        return State(given | {"whole": True}, linked.pins, linked.problems)
    side = after if is_revealed else before
    if given["revealed"] and not is_start:
        settings = given
    else:
        kept = [
            key for key, field in page.fields.items() if field.kept and key not in compared_keys
        ]
        settings = side.state.settings | {k: given[k] for k in kept if given[k] != page.defaults[k]}
    place = {key: given[key] for key in ("lesson", "step", "whole", *MODES)}
    choice = given["choice"] if is_revealed and given["choice"] <= len(step.options) else 0
    place |= {"graph": side.graph.id, "revealed": is_revealed, "choice": choice}
    return State(settings | place, dict(side.state.pins), linked.problems)
