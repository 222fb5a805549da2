"""Read the controls, which are the arenas with no predator.

They are kept beside the trials. A bad value in a control drops that row, and is never an error.
"""

from contextlib import suppress
from typing import Any

import numpy as np

from model.trials.building import conversions
from model.trials.building.conversions import Rows
from model.trials.messages import named_rows
from model.trials.record import Controls


def read_controls(rows: Rows, trials: Rows, **options: Any) -> tuple[Controls | None, list[str]]:
    """Return the controls in `rows`, or None if none is usable, and the notes on them.

    `trials` holds the other rows, already converted, and the options are those of
    `conversions.convert`. A blank duration or area is that of the trials, if they all have the
    same.
    """
    all_rows = rows.index
    controls = None
    for role in ("duration", "area"):
        if role in rows and len(values := np.unique(trials.as_written[role])) == 1:
            rows[role] = np.where(np.isnan(rows[role]), values[0], rows[role])
    with suppress(ValueError):  # raised when no row is left
        rows.leave_out(rows.is_faulty[rows.index], "")
        rows.pop("predators", None)
        conversions.convert(rows, **options)
        rows["predators"] = np.zeros(len(rows.index))
        group = conversions.convert_groups(rows, trials.spellings)
        controls = Controls(**rows.arrays(), replaced=options["replaced"], group=group)
    notes = [_mortality_note(controls, rows)] if controls else []
    if len(left_out := np.setdiff1d(all_rows, rows.index if controls else [])):
        lines = [rows.table.lines[i] for i in left_out]
        notes.append(
            f"Controls in {named_rows(lines)} were left out: a value "
            "is missing, negative, impossible or not a number."
        )
    return controls, notes


def _mortality_note(controls: Controls, rows: Rows) -> str:
    """Return a note on how many of the controls' prey died."""
    n = 1 if controls.n is None else controls.n
    dead, offered = (float((n * each).sum()) for each in (controls.eaten, controls.offered))
    return (
        f"Controls: {f'{dead:,.7g}' if dead else 'none'} of {offered:,.7g} prey died with no "
        f"predator, in {rows.named(rows.index >= 0)}. They are kept apart from the trials."
    )
