"""Inspect a table: find its columns' roles, repeated counts, and unused columns that matter.

None of this needs the user's answers about the experiment, such as whether prey were replaced.
"""

from dataclasses import dataclass, replace

from model.trials.files.table import Table
from model.trials.messages import Caution, named_columns, quoted
from model.trials.roles.columns import Choices, Guess, guess_columns
from model.trials.roles.repeats import Repeats, find_repeats
from model.trials.roles.unused import Finding, better_group_column, examine_unused


@dataclass(frozen=True)
class Inspection:
    """A table with its columns' roles, any repeated counts, and findings on unused columns."""

    table: Table
    guess: Guess
    repeats: Repeats | None = None
    findings: tuple[Finding, ...] = ()

    def note_on_repeats(self, keep_last: bool) -> str:
        """Return a note on what was done with repeated counts, or "" if there are none."""
        if not (repeats := self.repeats):
            return ""
        if not keep_last:
            fix = (
                "The counts hardly ever fall, as if each included those before it: keep"
                if repeats.is_cumulative
                else "You can keep"
            )
            return Caution(
                f"{repeats.describe()}. Such rows are not independent trials, and make intervals "
                f"too narrow. {fix} only the last."
            )
        text = f"{repeats.describe()}. Only the last count of each was kept."
        if not repeats.is_cumulative:
            return f"{text} The counts do not add up over time, so it may cover only one interval."
        if repeats.time_column != self.guess.columns.get("duration"):
            return f"{text} Its duration must be that of the whole trial."
        return text

    def note_on_formulas(self) -> str:
        """Return a note on the columns whose formulas were never calculated, or "" if none."""
        if not self.table.unsaved:
            return ""
        return (
            f"The formulas in {named_columns(self.table.unsaved)} have no saved results. To use "
            "them, open the workbook in a spreadsheet and save it again."
        )


def inspect_table(table: Table, chosen: Choices | None = None) -> Inspection:
    """Give the columns their roles and, if the counts are clear, examine the other columns.

    `chosen` holds the user's choices of columns. If the guessed group turns out only to label
    replicates, the table is inspected again with the column of treatments as the group.
    """
    guess = guess_columns(table, chosen)
    if not guess.has_counts:
        return Inspection(table, guess)
    repeats = find_repeats(table, guess.columns)
    taken = {*guess.columns.values(), *guess.covariates, *guess.doubted}
    unused = [name for name in table.header if name not in (*taken, *(repeats or ())[:2])]
    # Repeated counts are not independent, and would make any column's effect look more significant
    # than it is.
    independent = repeats.last_of(table) if repeats and unused else table
    is_guessed = "group" not in {*(chosen or {}), *table.known}
    findings = examine_unused(independent, guess, unused, is_guessed)
    if is_guessed and (group := better_group_column(independent, guess, findings)):
        found = inspect_table(table, {**(chosen or {}), "group": group})
        guessed = guess.columns["group"]
        note = Caution(
            f"Column {quoted(group)} was taken as the group, since {quoted(guessed)} seems only "
            "to tell replicates apart."
        )
        return replace(found, findings=(Finding(note, guessed), *found.findings))
    return Inspection(table, guess, repeats, tuple(findings))
