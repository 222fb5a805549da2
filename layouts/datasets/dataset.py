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
    """Its words are a user's, so they are shown as they stand and never as `rich` reads them."""

    title: str
    source: str
    note: str = ""
    simulated: bool = False
    file: str
    trials: Trials
    doubts: tuple[str, ...] = ()  # for its teacher, who alone can act on them

    @property
    def label(self) -> str:
        """Its name in a menu or a legend."""
        is_unsaid = self.simulated and "simulated" not in self.title.lower()
        return self.title + " (simulated)" * is_unsaid

    @property
    def credit(self) -> str:
        return f"{self.label.removesuffix('.')}. Source: {self.source}"


def trials_of(
    content: bytes, keywords: dict[str, Any], described_in: str
) -> tuple[Trials, tuple[str, ...]]:
    """Read a file, and return its trials and the doubts about them.

    Where the page would ask a question, raise ValueError with the line to add.
    """
    reading = Reading(**keywords)
    table = read_table(content, reading.sheet, reading.layout, reading.columns)
    found = inspect_table(table, reading.columns)
    guess = found.guess
    lines = {text: f"{column_key(role)}: NAME" for role, text in guess.questions.items()}
    if not ("duration" in keywords or "duration" in guess.columns | guess.questions):
        lines["How long did each trial last?"] = "duration: 24 hours"
    elif not ("time_unit" in keywords or guess.time_unit or "duration" in guess.questions):
        lines["In what unit are the durations?"] = "time unit: hours"
    if lines:
        answers = listed([f"“{line}”" for line in lines.values()], most=len(lines))
        remedy = f"Answer in {described_in}, as in {answers}."
        raise ValueError(" ".join(filter(None, [*lines, remedy, found.on_formulas()])))
    try:
        trials = trials_from(found, reading)
    except ImpossibleRows as problem:
        remedy = f"To leave such rows out, write “drop impossible: yes” in {described_in}."
        raise ValueError(f"{problem.fault} {remedy}") from None
    if not trials.offered.any():
        raise ValueError("No row has any prey on offer, so there is nothing to fit.")
    return trials, _doubts(found, reading, described_in)


def _doubts(found: Inspection, reading: Reading, described_in: str) -> tuple[str, ...]:
    """Return what the page's form would call out, each with a line in place of its button."""
    remedies = {text: ["sheet: NAME", "sheets: all"] for text in found.table.warnings}
    if found.repeats and not reading.keep_last:
        remedies[found.on_repeats(False)] = ["keep last: yes"]
    for each in found.findings:
        remedies[each.text] = [
            f"{column_key(role)}: {', '.join([*found.guess.chosen(role), each.column])}"
            for role in each.roles
        ]
    return tuple(
        f"{text} In {described_in}, write {listed([f'“{line}”' for line in lines], 'or')}."
        if lines
        else text
        for text, lines in remedies.items()
    )
