"""Phrases for the reader's notes and errors, which stay short whatever a file holds."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import groupby, islice
from typing import NamedTuple, Self


class Origin(NamedTuple):
    """The sheet, and the column of a wide table, from which some rows were taken."""

    sheet: str = ""
    column: str = ""
    # For each column that was renamed, this maps its new name to its name in the file.
    names: Mapping[str, str] = {}

    def __str__(self) -> str:
        column = f" under {quoted(self.column)}" if self.column else ""
        return column + (f" of sheet {quoted(self.sheet)}" if self.sheet else "")


class RowNumber(int):
    """A row number that also carries its `Origin`.

    It is needed after a table is reshaped or sheets are joined, when the number alone would not let
    the user find the row in the file.
    """

    origin: Origin

    def __new__(cls, line: int, origin: Origin) -> Self:
        number = super().__new__(cls, line)
        number.origin = origin
        return number


_NO_ORIGIN = Origin()


def origin_of(line: int) -> Origin:
    """Return where a row came from. A plain row number has an empty origin, which prints as ""."""
    return getattr(line, "origin", _NO_ORIGIN)


def quoted(text: str) -> str:
    """Quote a name or a cell, shortened if it is long."""
    return f"“{text}”" if len(text) <= 40 else f"“{text[:39]}…”"


def listed(items: Sequence[str], last: str = "and", most: int = 8) -> str:
    """Join items as a sentence would: "a, b and c", or "a, b and 5 more".

    `last` is the word before the last item, and `most` is the greatest length of the list.
    """
    if len(items) > most:
        items = [*items[: most - 1], f"{len(items) - most + 1:,} more"]
    return f"{', '.join(items[:-1])} {last} {items[-1]}" if len(items) > 1 else "".join(items)


def named_rows(lines: Sequence[int]) -> str:
    """Count and name rows, given in the table's order: "row 3", or "5 rows (3 and 7–10)"."""
    if len(lines) == 1:
        return f"row {lines[0]}{origin_of(lines[0])}"
    # Consecutive row numbers form a run, in which the number minus its position is constant.
    grouped = groupby(enumerate(lines), lambda pair: (pair[1] - pair[0], origin_of(pair[1])))
    runs = [[line for _, line in run] for _, run in islice(grouped, 8)]
    names = []
    for run in runs:
        span = f"{run[0]}–{run[-1]}" if len(run) > 1 else f"{run[0]}"
        names.append(f"{span}{origin_of(run[0])}")
    if rest := len(lines) - sum(map(len, runs)):
        names.append(f"{rest:,} more")
    return f"{len(lines):,} rows ({listed(names, most=len(names))})"


def named_columns(names: Sequence[str]) -> str:
    """Name columns: "column “a”", or "columns “a” and “b”"."""
    noun = "columns" if len(names) > 1 else "column"
    return f"{noun} {listed([quoted(name) for name in names], most=12)}"


def cell_error(line: int, column: str, cause: str) -> ValueError:
    """Return an error that locates a cell by the file's own row, sheet and column name."""
    sheet, _, names = origin_of(line)
    row = f"Row {line}{Origin(sheet)}"
    return ValueError(f"{row}, column {quoted(names.get(column, column))}: {cause}")


class Caution(str):
    """A note on something that could change a conclusion. Other notes only say what was done."""


def cautions_among(notes: Iterable[str]) -> tuple[str, ...]:
    """Return the notes that are a `Caution` and are not empty, as plain strings."""
    return tuple(str(note) for note in notes if note and isinstance(note, Caution))
