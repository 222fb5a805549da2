"""The cells of a file before its header is known, and the limits on their number."""

import re
from dataclasses import dataclass, field

from model.trials.record import MAX_ROWS

MAX_COLUMNS = 200
MAX_CELLS = 1_000_000
MAX_HEADING_ROWS = 100  # titles and headers above the data

TOO_MANY_ROWS = f"The file has more than {MAX_ROWS:,} rows. Split it, or give means."
TOO_MANY_CELLS = f"The file has more than {MAX_CELLS:,} cells. Delete the columns you do not need."

# Terminal colours, control characters, zero-width spaces and marks of writing direction.
_INVISIBLE = re.compile("\x1b\\[[0-9;]{0,20}m|[\x00-\x08\x0e-\x1f\x7f\u200b\u200e\u200f\ufeff]")


def visible(text: str) -> str:
    """Drop control characters and others that cannot be seen."""
    return _INVISIBLE.sub("", text)


@dataclass
class Cells:
    """The rows of a file that hold anything, each with the number that the user sees."""

    separator: str = ""  # empty for a workbook
    rows: list[list[str]] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    width: int = 0  # up to the last filled cell of any row
    spans: dict[tuple[int, int], int] = field(default_factory=dict)  # line, column: last column
    unsaved: dict[int, list[int]] = field(default_factory=dict)  # line: formulas with no result
    has_quoted_labels: bool = False  # whether rows start with a quoted cell, among bare numbers

    def add(self, line: int, row: list[str]) -> None:
        """Keep a row unless it is empty, and refuse the file as soon as it passes a limit."""
        if not any(row):
            return
        if any(row[MAX_COLUMNS:]):
            raise ValueError(
                f"Row {line} has more than {MAX_COLUMNS} columns. "
                "Give each trial a row of its own, and delete the columns you do not need."
            )
        row = row[:MAX_COLUMNS]
        while any(row[self.width :]):
            self.width += 1
        self.rows.append(row)
        self.lines.append(line)
        if len(self.rows) > MAX_ROWS + MAX_HEADING_ROWS:
            raise ValueError(TOO_MANY_ROWS)
