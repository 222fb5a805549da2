"""Split a text file into cells, detecting the character that separates them."""

import csv
import re
from collections.abc import Iterator
from itertools import chain

from model.trials.files.cells import MAX_CELLS, TOO_MANY_CELLS, TOO_MANY_ROWS, Cells, visible
from model.trials.files.decoding import decode
from model.trials.numerals import is_number
from model.trials.record import MAX_ROWS

_SEPARATORS = "\t;,| "  # in order of preference
_MAX_LINES = 4 * MAX_ROWS  # empty ones included
# Excel's way of declaring the separator in the first line, as in "sep=;".
_DECLARED = re.compile(r'"?sep=([\t;,| ])"?[\t;,]*', re.IGNORECASE)
_DECORATION = re.compile(r"(?:```|~~~)\w*|[-=+|][-=+|: ]{2,}")  # code fences and ruled lines
_END = "\0"  # marks the end of the input; `visible` removes it from the text itself


def read_text(content: bytes) -> Cells:
    """Return the cells of CSV, TSV, or text separated by semicolons, bars or spaces."""
    lines, notes = _lines(content)
    if declared := _DECLARED.fullmatch(lines[0]):
        separator, lines[0] = declared[1], ""
    else:
        filled = [line for line in lines if line.strip("\t;, ")]
        sample = [line[:1000] for line in filled[:60] + filled[60:][-60:]]
        separator = max(_SEPARATORS, key=lambda each: _separator_score(sample, each))
    cells = Cells(separator, notes=notes)
    label, *values = next(filter(None, reversed(lines)), "").split(separator)
    cells.has_quoted_labels = label.startswith('"') and any(map(is_number, values))
    cells_read = 0
    for line, row in _records(lines, separator):
        cells.add(line, row)
        cells_read += len(row)
        if cells_read > 2 * MAX_CELLS:  # twice the limit, since many of the cells may be empty
            raise ValueError(TOO_MANY_CELLS)
    return cells


def _lines(content: bytes) -> tuple[list[str], list[str]]:
    """Return the lines, with code fences and ruled lines made empty, and the notes on decoding."""
    text, notes = decode(content)
    text = visible(text).replace("\r\n", "\n").replace("\r", "\n")
    # Spreadsheets can write a million rows of bare separators below the data.
    end = text.find("\n", len(text.rstrip("\n\t;, ")))
    text = text if end < 0 else text[:end]
    if text.count("\n") > _MAX_LINES:
        raise ValueError(TOO_MANY_ROWS)
    return ["" if _DECORATION.fullmatch(line) else line for line in text.split("\n")], notes


def _csv_lines(lines: list[str], separator: str) -> Iterator[str]:
    """Yield the lines for `csv.reader`, with runs of spaces collapsed if they separate cells."""
    return ((" ".join(line.split()) if separator == " " else line) + "\n" for line in lines)


def _separator_score(sample: list[str], separator: str) -> tuple[int, int]:
    """Score a possible separator on a sample of lines. A higher score is better.

    The score is the number of lines that it splits into two or more numbers and then, to break
    ties, the number of lines that it splits at all.
    """
    rows = [
        next(csv.reader([line], delimiter=separator, skipinitialspace=True))
        for line in _csv_lines(sample, separator)
    ]
    numeric = sum(
        sum(is_number(cell.strip()) for cell in row) > 1
        and not (separator == " " and _is_list_of_names(line))
        for line, row in zip(sample, rows, strict=True)
    )
    return numeric, sum(len(row) > 1 for row in rows)


def _is_list_of_names(line: str) -> bool:
    """Tell whether a line is a header like "N, Rep 1, Rep 2".

    Splitting such a line at spaces would give numbers, which is no evidence for that separator.
    """
    cells = re.split(r"[\t;,|]", line)
    return len(cells) > 2 and not any(is_number(cell.strip()) for cell in cells)


def _records(lines: list[str], separator: str) -> Iterator[tuple[int, list[str]]]:
    """Yield the number of each row's first line, and the row's cells.

    A quoted cell may span several lines. If it runs to the end of the file or seems to contain a
    row of data, its quotation mark was not closed, and ValueError is raised.
    """
    source, last = chain(_csv_lines(lines, separator), [_END]), len(lines) + 1
    reader = csv.reader(source, delimiter=separator, skipinitialspace=True)
    line = 1
    try:
        for row in reader:
            if row == [_END] and line == last:
                return
            if reader.line_num > line:
                if reader.line_num == last or _cell_contains_row(row, separator):
                    break
                row = [" ".join(cell.split()) for cell in row]
            yield line, list(map(str.strip, row))
            line = reader.line_num + 1
    except csv.Error:
        raise ValueError(
            f"Row {line} has a cell that is far too long, or a quotation mark that is not closed."
        ) from None
    raise ValueError(f'Row {line} has a quotation mark (") that is not closed. Close or remove it.')


def _cell_contains_row(row: list[str], separator: str) -> bool:
    """Tell whether a cell of several lines has a number and as many separators as a row."""
    for cell in row:
        if "\n" in cell and cell.count(separator) >= max(len(row) - 1, 1):
            parts = cell.replace("\n", separator).split(separator, 2 * len(row))
            if any(is_number(part.strip()) for part in parts):
                return True
    return False
