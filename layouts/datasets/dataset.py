"""One data set: a file of trials, read as its description says."""

from dataclasses import dataclass
from typing import Any

from layouts.datasets.description import column_key
from model.trials.building.conversions import ImpossibleRows
from model.trials.building.table_to_trials import Reading, trials_from
from model.trials.files.file_to_table import read_table
from model.trials.messages import listed
from model.trials.record import Trials
from model.trials.roles.inspection import Inspection, inspect_table


@dataclass(frozen=True, eq=False, kw_only=True)
class DataSet:
    """The trials of one data file, and what its description says about them.

    The text was written by a user, so it is shown literally and is never passed to `rich` as
    markup.
    """

    title: str
    source: str
    note: str = ""
    simulated: bool = False
    file: str
    trials: Trials
    # Warnings about how the file was read. They are for the teacher who keeps the folder, since
    # nobody else can act on them.
    doubts: tuple[str, ...] = ()

    @property
    def label(self) -> str:
        """The name for a menu or a legend, which always says if the data are simulated."""
        if self.simulated and "simulated" not in self.title.lower():
            return f"{self.title} (simulated)"
        return self.title

    @property
    def credit(self) -> str:
        return f"{self.label.removesuffix('.')}. Source: {self.source}"


def trials_of(
    content: bytes, keywords: dict[str, Any], described_in: str
) -> tuple[Trials, tuple[str, ...]]:
    """Read a data file, and return its trials and the warnings about them.

    `keywords` holds arguments of `read_trials`, and `described_in` is the name of the description's
    file. Where the fit page would ask a question, this raises ValueError with the line to add to
    the description.
    """
    reading = Reading(**keywords)
    table = read_table(content, reading.sheet, reading.layout, reading.columns)
    inspection = inspect_table(table, reading.columns)
    guess = inspection.guess
    lines = {text: f"{column_key(role)}: NAME" for role, text in guess.questions.items()}
    if not ("duration" in keywords or "duration" in guess.columns | guess.questions):
        lines["How long did each trial last?"] = "duration: 24 hours"
    elif not ("time_unit" in keywords or guess.time_unit or "duration" in guess.questions):
        lines["In what unit are the durations?"] = "time unit: hours"
    if lines:
        answers = listed([f"“{line}”" for line in lines.values()], most=len(lines))
        remedy = f"Answer in {described_in}, as in {answers}."
        raise ValueError(" ".join(filter(None, [*lines, remedy, inspection.note_on_formulas()])))
    try:
        trials = trials_from(inspection, reading)
    except ImpossibleRows as problem:
        remedy = f"To leave such rows out, write “drop impossible: yes” in {described_in}."
        raise ValueError(f"{problem.fault} {remedy}") from None
    if not trials.offered.any():
        raise ValueError("No row has any prey on offer, so there is nothing to fit.")
    return trials, _doubts(inspection, reading, described_in)


def _doubts(inspection: Inspection, reading: Reading, described_in: str) -> tuple[str, ...]:
    """Return the warnings that the fit page's form would show for this file.

    Where the form has a button to act on a warning, this gives the line to add to the description.
    """
    remedies = {text: ["sheet: NAME", "sheets: all"] for text in inspection.table.warnings}
    if inspection.repeats and not reading.keep_last:
        remedies[inspection.note_on_repeats(False)] = ["keep last: yes"]
    for each in inspection.findings:
        remedies[each.text] = [
            f"{column_key(role)}: {', '.join([*inspection.guess.chosen(role), each.column])}"
            for role in each.roles
        ]
    return tuple(
        f"{text} In {described_in}, write {listed([f'“{line}”' for line in lines], 'or')}."
        if lines
        else text
        for text, lines in remedies.items()
    )
