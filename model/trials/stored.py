"""Update trials that a browser stored in format 1, which had no controls and fewer notes."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from model.trials.record import Trials

READ_DIFFERENTLY = (
    "These trials are as you stored them, but their file is now read differently. "
    "Choose “Change columns” to see how."
)


def brought_up_to_date(stored: Trials, readings: Iterable[Trials]) -> Trials:
    """Return the stored trials with the notes and controls that their file gives now.

    `readings` holds the results of reading the file again in several ways, and the first that has
    the same rows is used. If none has, a note says so. No number changes, and `reading` stays None,
    so that the fit page does not switch on an option that the user did not ask for.
    """
    for new in readings:
        if _same_rows(stored, new):
            return replace(
                stored,
                notes=new.notes,
                cautions=new.cautions,
                controls=new.controls,
                measure=new.measure,
            )
    return replace(stored, notes=(READ_DIFFERENTLY, *stored.notes))


def _same_rows(old: Trials, new: Trials) -> bool:
    names = ("offered", "eaten", "duration", "predators", "area")
    is_alike = old.group == new.group and (old.n is None) == (new.n is None)
    return is_alike and all(np.array_equal(getattr(old, n), getattr(new, n)) for n in names)
