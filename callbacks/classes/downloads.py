"""The files of /export/class.csv: a class's answers, and its rounds as the fit page reads them."""

import math
from collections.abc import Sequence
from datetime import UTC, datetime

from callbacks.classes.store import AnyRow
from layouts.disc.series import STYLES
from layouts.lessons.reading import letter
from layouts.page import Columns
from model.disc import Kind


def _moment(seconds: float) -> str:
    return datetime.fromtimestamp(seconds, UTC).strftime("%Y-%m-%dT%H:%M:%SZ")


def answer_columns(rows: Sequence[AnyRow]) -> Columns:
    return {
        "lesson": [row.lesson for row in rows],
        "step": [row.step for row in rows],
        "choice": [row.choice for row in rows],
        "letter": [letter(row.choice) for row in rows],
        "choice_text": [row.choice_text for row in rows],
        "correct": [int(row.is_right) for row in rows],
        "student": [row.student for row in rows],
        "time": [_moment(row.time) for row in rows],
        "sketch": ["" if row.sketch == "[]" else row.sketch for row in rows],
    }


def round_columns(rows: Sequence[AnyRow], *, depleted: bool) -> Columns:
    """Return the rounds that were `depleted`, or the others, since a fit takes one design.

    Each kind of round in each set is a group.
    """
    rows = [row for row in rows if (row.kind == Kind.REAL_DEPLETED) == depleted]
    has_sets = len({row.round_set for row in rows}) > 1
    names = [STYLES[Kind(row.kind)].name for row in rows]
    if has_sets:
        names = [f"{name} (set {row.round_set})" for name, row in zip(names, rows, strict=True)]
    return {
        "offered": [row.discs for row in rows],
        "eaten": [row.caught for row in rows],
        "duration_seconds": [row.seconds for row in rows],
        "group": names,
        "student": [row.student for row in rows],
        "timed_handling": [
            math.nan if row.handling_seconds is None else row.handling_seconds for row in rows
        ],
    }
