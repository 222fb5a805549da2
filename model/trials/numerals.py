"""Parse numbers as people write them: 1.5, 1,5, 1 234,5, 1,234.5, 1.5E+03, or NA."""

import math
import re
import unicodedata
from collections.abc import Collection, Mapping, Sequence

import numpy as np

from model.arrays import Floats
from model.trials.messages import cell_error, quoted
from model.trials.record import LARGEST

_MISSING = frozenset(
    {"", "na", "n/a", "n.a.", "<na>", "nan", "nd", "n.d.", "null", "none", "missing"}
    | {".", "?", "*", "-", "--", "–", "—"}
    | {"#n/a", "#nv", "#div/0!", "#value!", "#ref!", "#num!", "#name?", "#null!"}
)
# A number with no thousands separator. Either group captures its decimal mark.
_PLAIN = re.compile(r"[+-]?(?:\d+([.,])?\d*|([.,])\d+)(?:[eE][+-]?\d+)?", re.ASCII)
# A number with thousands separators. The groups capture the separator and the decimal mark.
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([ '’.,])\d{3}(?:\1\d{3})*(?:(?!\1)([.,])\d+)?", re.ASCII)
# A number such as 1.234, whose mark could be a decimal mark or a thousands separator.
AMBIGUOUS = re.compile(r"\+?[1-9]\d{0,2}[.,]\d{3}", re.ASCII)
_OTHER_MARK = {".": ",", ",": "."}


def is_missing(cell: str) -> bool:
    """Tell whether a cell is blank, or says that it has no value."""
    return cell.lower() in _MISSING


def is_number(cell: str) -> bool:
    """Tell whether a cell holds a number, in any of the usual notations."""
    return _parse(cell) is not None


def is_bad(cell: str) -> bool:
    """Tell whether `read_numbers` would refuse a cell, whatever the other cells hold."""
    number = _parse(cell)
    return not is_missing(cell) if number is None else not 0 <= number[0] <= LARGEST


def rough_numbers(cells: Sequence[str]) -> Floats:
    """Return a column's numbers, with NaN for any other cell, and never raise an error.

    They serve only to guess what a column holds, so an ambiguous 1,234 is simply read as 1.234.
    """
    found = {cell: _parse(cell) for cell in set(cells)}
    values = {c: n[0] if n and abs(n[0]) <= LARGEST else math.nan for c, n in found.items()}
    return np.array([values[cell] for cell in cells], dtype=np.float64)


def _parse(cell: str) -> tuple[float, str] | None:
    """Return a number and its decimal mark: "" if it shows none, "?" if it could be either."""
    if len(cell) > 40:
        return None
    if not cell.isascii():
        cell = unicodedata.normalize("NFKC", cell).replace("−", "-")
    if plain := _PLAIN.fullmatch(cell):
        mark = plain[1] or plain[2] or ""
        return float(cell.replace(",", ".")), "?" if mark and AMBIGUOUS.fullmatch(cell) else mark
    if grouped := _GROUPED.fullmatch(cell):
        mark = grouped[2] or _OTHER_MARK.get(grouped[1], "")
        return float(cell.replace(grouped[1], "").replace(",", ".")), mark
    return None


def read_numbers(
    columns: Mapping[str, Sequence[str]],
    lines: Sequence[int],
    separator: str,
    signed: Collection[str] = (),
) -> tuple[dict[str, Floats], list[str]]:
    """Return each column as numbers, with NaN where one is missing, and notes on the reading.

    `columns` holds the cells by column name, `lines` the row numbers for error messages, and
    `separator` the character between the file's cells. Only the columns that are named in `signed`
    may hold negative numbers.

    Whether 1.234 is about one or about a thousand is settled by the decimal marks in its own
    column, or else by those in the other columns. In a comma-separated file with no such marks, a
    column that looks rounded to three decimals is read in that way. If none of this settles it,
    ValueError is raised.
    """
    plain = {name: _read_plain(cells) for name, cells in columns.items()}
    numbers = {name: values for name, values in plain.items() if values is not None}
    read = {
        name: _read_column(name, columns[name], lines, name in signed)
        for name in plain
        if name not in numbers
    }
    marks = {name: {mark for _, mark in found.values()} for name, found in read.items()}
    points = {"." for name in numbers if "." in "".join(columns[name])}
    all_marks = points.union(*marks.values()) & {".", ","}
    notes = []
    for name in read:
        cells = columns[name]
        values = {cell: value for cell, (value, _) in read[name].items()}
        ambiguous = [cell for cell, (_, mark) in read[name].items() if mark == "?"]
        decimal = marks[name] & {".", ","} or all_marks
        if not decimal and separator == "," and _look_rounded(ambiguous, len(values)):
            decimal = {"."}
        if ambiguous and len(decimal) != 1:
            raise cell_error(
                lines[cells.index(ambiguous[0])], name, _ambiguity_question(ambiguous[0])
            )
        thousands = [c for c in ambiguous if min(decimal) not in unicodedata.normalize("NFKC", c)]
        values.update({cell: round(values[cell] * 1000) for cell in thousands})
        if thousands:
            notes.append(
                f"In column {quoted(name)}, {thousands[0]} was read as {values[thousands[0]]}, "
                f"because other numbers in the file have {quoted(min(decimal))} as decimal mark."
            )
        numbers[name] = np.array([values.get(cell, math.nan) for cell in cells], dtype=np.float64)
    return numbers, notes


def _read_plain(cells: Sequence[str]) -> Floats | None:
    """Quickly read a column of only digits and unambiguous decimal points, or else return None."""
    text = ";".join(cells)
    if re.search(r"[^0-9.;]", text) or ("." in text and not re.search(r"\.(?!\d{3}\b)\d", text)):
        return None
    try:
        values = np.array([cell or "nan" for cell in cells], dtype=np.float64)
    except ValueError:
        return None
    return None if (values > LARGEST).any() else values


def _read_column(
    name: str, cells: Sequence[str], lines: Sequence[int], is_signed: bool
) -> dict[str, tuple[float, str]]:
    """Return the number and decimal mark of each distinct cell that is not missing.

    Raises ValueError for the first cell that is not a number or is out of range.
    """
    found = {}
    for cell in dict.fromkeys(cells):
        number = _parse(cell)
        if number is not None and -LARGEST * is_signed <= number[0] <= LARGEST:
            found[cell] = number
        elif not is_missing(cell):
            if number is None:
                cause = "is not a number. Write the number alone, or NA if it is unknown."
            elif number[0] < 0 and not is_signed:
                cause = "is negative. Write 0 or more, or NA if it is unknown."
            else:
                cause = f"is too large. The limit is {LARGEST:g}."
            raise cell_error(lines[cells.index(cell)], name, f"{quoted(cell)} {cause}")
    return found


def _look_rounded(ambiguous: list[str], distinct: int) -> bool:
    """Tell whether most of a column is like 2.143 and 4.286, rather than 2.000 and 4.500.

    `ambiguous` holds the column's distinct ambiguous cells, and `distinct` counts all its distinct
    numbers.
    """
    return 2 * sum("." in cell and not cell.endswith("00") for cell in ambiguous) > max(distinct, 2)


def _ambiguity_question(cell: str) -> str:
    """Ask which of its two meanings an ambiguous number has."""
    whole = "".join(filter(str.isdigit, cell))
    return (
        f"is {quoted(cell)} {whole}, or a number with three decimals? "
        f"Write {whole} for the first, or {cell}0 for the second."
    )
