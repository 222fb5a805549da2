"""What a table shows before anyone is asked about the experiment: roles, repeats and leftovers."""

from dataclasses import dataclass, replace

from model.trials.files.table import Table
from model.trials.messages import Caution, named_columns, quoted
from model.trials.roles.columns import Choices, Guess, guess_columns
from model.trials.roles.repeats import Repeats, find_repeats
from model.trials.roles.unused import Finding, call_out, hidden_group


@dataclass(frozen=True)
class Inspection:
    table: Table
    guess: Guess
    repeats: Repeats | None = None
    findings: tuple[Finding, ...] = ()

    def on_repeats(self, keep_last: bool) -> str:
        """Say what became of repeated counts, if there are any."""
        if not (repeats := self.repeats):
            return ""
        if not keep_last:
            fix = (
                "The counts hardly ever fall, as if each included those before it: keep"
                if repeats.add_up
                else "You can keep"
            )
            return Caution(
                f"{repeats.describe()}. Such rows are not independent trials, and make intervals "
                f"too narrow. {fix} only the last."
            )
        text = f"{repeats.describe()}. Only the last count of each was kept."
        if not repeats.add_up:
            return f"{text} The counts do not add up over time, so it may cover only one interval."
        if repeats.moment != self.guess.columns.get("duration"):
            return f"{text} Its duration must be that of the whole trial."
        return text

    def on_formulas(self) -> str:
        """Say which columns hold formulas that no spreadsheet has calculated."""
        return (
            f"The formulas in {named_columns(self.table.unsaved)} have no saved results. To use "
            "them, open the workbook in a spreadsheet and save it again."
        ) * bool(self.table.unsaved)


def inspect_table(table: Table, chosen: Choices | None = None) -> Inspection:
    """Give the columns their roles and, once the counts are clear, look at what is left."""
    guess = guess_columns(table, chosen)
    if not guess.has_counts:
        return Inspection(table, guess)
    repeats = find_repeats(table, guess.columns)
    taken = {*guess.columns.values(), *guess.covariates, *guess.doubted}
    spare = [name for name in table.header if name not in (*taken, *(repeats or ())[:2])]
    # Repeated counts would make any column look surer than it is.
    independent = repeats.last_of(table) if repeats and spare else table
    is_guessed = "group" not in {*(chosen or {}), *table.known}
    findings = call_out(independent, guess, spare, is_guessed)
    if is_guessed and (group := hidden_group(independent, guess, findings)):
        found, guessed = (
            inspect_table(table, {**(chosen or {}), "group": group}),
            guess.columns["group"],
        )
        note = Caution(
            f"Column {quoted(group)} was taken as the group, since {quoted(guessed)} seems only "
            "to tell replicates apart."
        )
        return replace(found, findings=(Finding(note, guessed), *found.findings))
    return Inspection(table, guess, repeats, tuple(findings))
