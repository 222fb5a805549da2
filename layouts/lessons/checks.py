"""Tests a lesson's checks and choices against the model. `claims` defines their syntax."""

from functools import lru_cache
from urllib.parse import parse_qsl

import numpy as np

from layouts.datasets.offer import edition
from layouts.lessons.claims import Cell, Quantity, numbers_in, read_claim
from layouts.lessons.reading import Lesson, Option, Step, where
from layouts.page import Columns, Page
from layouts.settings.changes import revised
from layouts.settings.fields import Number
from layouts.settings.form import Scene


def verify_lesson(lesson: Lesson) -> None:
    """Raise ValueError, naming the step and the cause, unless the model agrees with the lesson."""
    for step in lesson.steps:
        try:
            for check in step.checks:
                verify(step, check)
            for option in sorted(step.options, key=lambda option: not option.is_right):
                _verify_option(step, option)
        except ValueError as mistake:
            raise ValueError(f"{where(lesson, step)}: {mistake}") from None


def verify(step: Step, check: str) -> None:
    """Raise ValueError unless the model agrees with `check`."""
    if disagreement := _disagreement(step, check):
        raise ValueError(disagreement)


def _verify_option(step: Step, option: Option) -> None:
    """Raise ValueError unless the model agrees with the way in which a choice is marked.

    A choice is true if all its claims hold, and only the choice marked [x] may be true. Every
    number in a choice's text must also be stated by one of its claims.
    """
    if not option.claims:
        return
    name = f"the choice “{option.text}”"
    disagreements = [found for claim in option.claims if (found := _disagreement(step, claim))]
    if option.is_right and disagreements:
        raise ValueError(f"{name} has the [x], but {disagreements[0]}")
    if not (option.is_right or disagreements):
        raise ValueError(f"{name} has no [x], but the model bears out “{option.claims[0]}”.")
    claims = [read_claim(claim) for claim in option.claims]
    for number, written in numbers_in(option.text).items():
        if not any(claim.states(number) for claim in claims):
            raise ValueError(f"{name} says {written}, but its “true if:” does not.")


def _disagreement(step: Step, text: str) -> str:
    """Return a sentence on what the model gives instead, or "" if the claim holds."""
    claim = read_claim(text)
    value = _value(step, claim.quantity)
    other_value = _value(step, claim.reference) if claim.reference else 0.0
    # NaN fails every claim, so without this a wrong choice would count as false untested.
    if np.isnan(value - other_value):
        raise ValueError(f"the model gives no value for “{text}”.")
    if claim.allows(value - other_value):
        return ""
    given = f"{100 * value:.4g}%" if claim.is_percent else f"{value:.4g}"
    against = f" against {other_value:.4g}" if claim.reference else ""
    return f"the model gives {given}{against} for “{text}”."


def _value(step: Step, quantity: Quantity) -> float:
    first, *second = (_cell(step, cell) for cell in quantity)
    return first / (second[0] or np.nan) if second else first


def _cell(step: Step, cell: Cell) -> float:
    changes = f"{step.reveal if cell.moment == 'after' else ''}&{cell.changes}"
    sets = edition(step.query, changes)
    if cell.row[0].isalpha():  # The row has a name, such as a prey stage, and not a density.
        columns = _columns(step.page, step.query, changes, None, sets)
        names = list(map(str, next(iter(columns.values()))))
        if cell.row not in names:
            raise ValueError(f"this page has no row “{cell.row}”.")
        index = names.index(cell.row)
    else:
        try:
            density = Number("density", "", 0, 0, step.page.export.most_density).read(cell.row)
        except ValueError as allowed:
            raise ValueError(f"“at {cell.row}” is not allowed: {allowed}.") from None
        columns, index = _columns(step.page, step.query, changes, density, sets), 0
    if cell.column not in columns:
        raise ValueError(
            f"this page has no column “{cell.column}”. Use one of {', '.join(columns)}."
        )
    if isinstance(value := columns[cell.column][index], str):
        raise ValueError(f"the column “{cell.column}” holds no numbers.")
    return float(value)


@lru_cache(256)
def _columns(
    page: Page, query: str, changes: str, density: float | None, _data_sets: object
) -> Columns:
    """Return the page's CSV columns at one density, or with their named rows if it is None.

    They are cached because a step asks for the same few many times. `_data_sets` is there to make
    the cache miss when the data sets change.
    """
    state = revised(page, query, parse_qsl(changes, keep_blank_values=True), {})
    if state.problems:
        raise ValueError(" ".join(state.problems))
    return page.export.numbers(
        Scene(state.settings), None if density is None else np.array([density])
    )
