"""Pieces of notes and errors. Whatever a file holds, they stay short."""

from collections.abc import Sequence


def quoted(text: str) -> str:
    """Quote a name or a cell, shortened if it is long."""
    return f"“{text}”" if len(text) <= 40 else f"“{text[:39]}…”"


def listed(items: Sequence[str], last: str = "and", most: int = 8) -> str:
    """Join items as a sentence would: "a, b and c", or "a, b and 5 more"."""
    if len(items) > most:
        items = [*items[: most - 1], f"{len(items) - most + 1:,} more"]
    return f"{', '.join(items[:-1])} {last} {items[-1]}" if len(items) > 1 else "".join(items)


def named_rows(lines: Sequence[int], most: int = 8) -> str:
    """Count and name rows, given in rising order: "row 3", or "5 rows (3 and 7–10)"."""
    if len(lines) == 1:
        return f"row {lines[0]}"
    runs: list[list[int]] = []
    shown = 0
    for line in lines:
        if runs and line == runs[-1][1] + 1:
            runs[-1][1] = line
        elif len(runs) < most:
            runs.append([line, line])
        else:
            break
        shown += 1
    names = [str(first) if first == end else f"{first}–{end}" for first, end in runs]
    if shown < len(lines):
        names.append(f"{len(lines) - shown:,} more")
    return f"{len(lines):,} rows ({listed(names, most=most + 1)})"


def cell_error(line: int, column: str, cause: str) -> ValueError:
    """Return the error for one cell."""
    return ValueError(f"Row {line}, column {quoted(column)}: {cause}")
