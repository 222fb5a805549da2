"""Read a file that a user uploads. The result goes back to their browser, and nothing is kept."""

import base64
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

import htpy as h

from callbacks.messages import ReadRequest
from layouts.pages.fit import form, preview
from layouts.settings.fields import Number
from layouts.settings.form import refusal
from layouts.text import html
from model.trials.building.conversions import ImpossibleRows
from model.trials.building.table_to_trials import Reading, trials_from
from model.trials.files.file_to_table import SheetError, read_table
from model.trials.files.table import Table
from model.trials.measures import why_not_counts
from model.trials.record import Trials
from model.trials.roles.columns import Choices, Guess, find_column
from model.trials.roles.inspection import Inspection, inspect_table
from model.trials.stored import brought_up_to_date


def read(request: ReadRequest) -> dict[str, Any]:
    """Return a preview of the table, and either its trials, an error or the open questions.

    If the request carries trials stored in format 1, only those trials are returned, updated.
    """
    content = base64.b64decode(request.content, validate=True)
    if request.stored is not None:
        trials = brought_up_to_date(Trials.from_json(request.stored), _readings(request, content))
        return {"trials": trials.to_json()}
    answer: dict[str, Any] = {}
    try:
        table = read_table(content, request.sheet, request.layout, request.columns)
        columns = _existing_choices(request.columns, table)
        inspection = inspect_table(table, columns)
        answer |= {
            "preview": html(preview.preview(inspection)),
            "doubts": html(
                preview.doubts(inspection, request.keep_last, request.drop_impossible or None)
            ),
            "unit": inspection.guess.time_unit,
        }
        if questions := _questions(request, inspection.guess):
            return answer | {"status": _questions_html(questions)}
        trials = _trials(inspection, _reading(request, columns))
    except ImpossibleRows as problem:
        doubts = html(preview.doubts(inspection, request.keep_last, are_dropped=False))
        return answer | {"doubts": doubts, "status": _questions_html([problem.fault])}
    except ValueError as problem:
        if not answer and (isinstance(problem, SheetError) or request.layout):
            sheets = (
                (problem.sheets, problem.taken) if isinstance(problem, SheetError) else ((), ())
            )
            answer["preview"] = html(preview.places(*sheets, request.layout or "long"))
        return answer | {"status": str(h.p(".caution")[str(problem)])}
    if reason := why_not_counts(trials):
        answer["why_not_counts"] = f"They do not look like counts: {reason}."
        if request.are_counts is None:
            return answer | {"status": _questions_html(["Say above whether these are counts."])}
    already_shown = [
        inspection.note_on_repeats(request.keep_last),
        *table.warnings,
        *(f.text for f in inspection.findings),
    ]
    return answer | {
        "status": html(form.conversions(trials, already_shown)),
        "trials": trials.to_json(),
    }


def _existing_choices(chosen: Choices, table: Table) -> Choices:
    """Drop the choices of columns that no longer exist, as happens when pasted text is edited."""
    return {
        role: value
        for role, value in chosen.items()
        if all(
            find_column(table, n) for n in ([value] if isinstance(value, str) else value or ()) if n
        )
    }


def _reading(request: ReadRequest, columns: Choices) -> Reading:
    return Reading(
        replaced=bool(request.replaced),
        duration=_positive("duration", request.duration),
        time_unit=request.time_unit or None,
        columns=columns,
        area=_positive("area", request.area),
        sheet=request.sheet,
        layout=request.layout,
        keep_last=request.keep_last,
        are_counts=request.are_counts,
        drop_impossible=request.drop_impossible,
    )


def _trials(inspection: Inspection, reading: Reading) -> Trials:
    """Return the trials, or raise ValueError if there is nothing to fit."""
    trials = trials_from(inspection, reading)
    if not trials.offered.any():
        raise ValueError("No row has any prey on offer, so there is nothing to fit.")
    # These values look like counts, so the user's answer was about a column that was chosen before.
    if reading.are_counts is not None and not why_not_counts(trials):
        return trials_from(inspection, replace(reading, are_counts=None))
    return trials


def _readings(request: ReadRequest, content: bytes) -> Iterator[Trials]:
    """Yield the trials that a stored file gives now, and then those with no guessed predators."""
    for columns in (request.columns, {"predators": "", **request.columns}):
        with suppress(ValueError):
            table = read_table(content, chosen=columns)
            yield trials_from(inspect_table(table, columns), _reading(request, columns))


def _questions(request: ReadRequest, guess: Guess) -> list[str]:
    """Return the questions that the user must still answer before the trials can be read."""
    has_column = "duration" in guess.columns | guess.questions
    unanswered = {
        "Were prey replaced as they were eaten?": request.replaced is None,
        "How long did each trial last?": not (has_column or request.duration.strip()),
        "In what unit are the durations?": not (request.time_unit or guess.time_unit),
    }
    return [*guess.questions.values(), *(text for text, is_open in unanswered.items() if is_open)]


def _questions_html(questions: list[str]) -> str:
    """Return the HTML that shows some questions."""
    return str(h.div(".caution")[[h.p[question] for question in questions]])


def _positive(name: str, text: str) -> float | None:
    """Read a positive number from a field of the form, or return None if the field is blank."""
    try:
        return Number(name, "", 1, 1e-6, 1e9).read(text) if text.strip() else None
    except ValueError as allowed:
        raise ValueError(refusal(name, text, str(allowed))) from None
