"""Reading a user's file. The answer goes back to their browser, and nothing is kept."""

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
    """Return a preview, and either the trials or what still stands in their way."""
    content = base64.b64decode(request.content, validate=True)
    if request.stored is not None:
        trials = brought_up_to_date(Trials.from_json(request.stored), _readings(request, content))
        return {"trials": trials.to_json()}
    answer: dict[str, Any] = {}
    try:
        table = read_table(content, request.sheet, request.layout, request.columns)
        columns = _still_there(request.columns, table)
        found = inspect_table(table, columns)
        answer |= {
            "preview": html(preview.preview(found)),
            "doubts": html(
                preview.doubts(found, request.keep_last, request.drop_impossible or None)
            ),
            "unit": found.guess.time_unit,
        }
        if questions := _questions(request, found.guess):
            return answer | {"status": _asking(questions)}
        trials = _trials(found, _reading(request, columns))
    except ImpossibleRows as problem:
        doubts = html(preview.doubts(found, request.keep_last, are_dropped=False))
        return answer | {"doubts": doubts, "status": _asking([problem.fault])}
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
            return answer | {"status": _asking(["Say above whether these are counts."])}
    told = [found.on_repeats(request.keep_last), *table.warnings, *(f.text for f in found.findings)]
    return answer | {"status": html(form.conversions(trials, told)), "trials": trials.to_json()}


def _still_there(chosen: Choices, table: Table) -> Choices:
    """Forget the choice of a column that has gone, as when pasted text is edited."""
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


def _trials(found: Inspection, reading: Reading) -> Trials:
    trials = trials_from(found, reading)
    if not trials.offered.any():
        raise ValueError("No row has any prey on offer, so there is nothing to fit.")
    if reading.are_counts is not None and not why_not_counts(trials):  # that of another column
        return trials_from(found, replace(reading, are_counts=None))
    return trials


def _readings(request: ReadRequest, content: bytes) -> Iterator[Trials]:
    """Read the file of stored trials as it is read now, and then without a guess at predators."""
    for columns in (request.columns, {"predators": "", **request.columns}):
        with suppress(ValueError):
            table = read_table(content, chosen=columns)
            yield trials_from(inspect_table(table, columns), _reading(request, columns))


def _questions(request: ReadRequest, guess: Guess) -> list[str]:
    has_column = "duration" in guess.columns | guess.questions
    unanswered = {
        "Were prey replaced as they were eaten?": request.replaced is None,
        "How long did each trial last?": not (has_column or request.duration.strip()),
        "In what unit are the durations?": not (request.time_unit or guess.time_unit),
    }
    return [*guess.questions.values(), *(text for text, is_open in unanswered.items() if is_open)]


def _asking(questions: list[str]) -> str:
    return str(h.div(".caution")[[h.p[question] for question in questions]])


def _positive(name: str, text: str) -> float | None:
    try:
        return Number(name, "", 1, 1e-6, 1e9).read(text) if text.strip() else None
    except ValueError as allowed:
        raise ValueError(refusal(name, text, str(allowed))) from None
