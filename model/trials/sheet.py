"""Turn the XML of a workbook's sheets and shared strings into cells of text."""

import re
from datetime import datetime, timedelta
from functools import lru_cache

from model.trials.grid import MAX_COLUMNS, Grid, too_wide, visible
from model.trials.numerals import AMBIGUOUS

_BUILT_IN = (
    dict.fromkeys(map(str, [*range(14, 18), 22, *range(27, 37), *range(50, 59)]), "date")
    | dict.fromkeys(map(str, [*range(18, 22), *range(45, 48)]), "clock")
    | dict.fromkeys(["9", "10"], "percent")
)
_LITERALS = re.compile(r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]|general')
_ESCAPED_CONTROL = re.compile("_x00[01][0-9A-F]_")
_DAY_ZERO = datetime(1899, 12, 30)


class CellReader:
    """Handlers for an XML parser. Feed it the shared strings first, and then each sheet."""

    def __init__(self, styles: list[tuple[str, dict[str, str]]]) -> None:
        self.kinds = _kinds_of_style(styles)
        self.strings: list[str] = []
        self.pieces: list[str] = []
        self.in_value = self.in_phonetic = False
        self.cell: dict[str, str] = {}
        self.begin_sheet()

    def begin_sheet(self) -> Grid:
        """Return the grid that the next sheet will fill."""
        self.grid = Grid()
        self.row: list[str] = []
        self.line = self.column = 0
        return self.grid

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if ":" in tag:
            tag = tag.rpartition(":")[2]
        if tag == "c":
            self.cell = attributes
        elif tag == "v" or tag == "t":
            self.in_value = not self.in_phonetic
        elif tag == "row":
            number = attributes.get("r", "")[:9]
            self.line = int(number) if number.isdecimal() else self.line + 1
            self.row, self.column = [], 0
        elif tag == "rPh":  # a guide to pronouncing Japanese, not part of the text
            self.in_phonetic = True

    def text(self, text: str) -> None:
        if self.in_value:
            self.pieces.append(text)

    def end(self, tag: str) -> None:
        self.in_value = False
        if ":" in tag:
            tag = tag.rpartition(":")[2]
        if tag == "c":
            letters = self.cell.get("r", "").rstrip("0123456789")
            self.column = _column_number(letters[:4]) if letters else self.column + 1
            if self.pieces and (value := self._value()):
                if self.column > MAX_COLUMNS:
                    raise ValueError(too_wide(self.line))
                if self.column > len(self.row) + 1:
                    self.row += [""] * (self.column - 1 - len(self.row))
                self.row.append(value)
        elif tag == "row":
            self.grid.add(self.line, self.row)
        elif tag == "si":
            self.strings.append(_tidy("".join(self.pieces)))
            self.pieces.clear()
        elif tag == "rPh":
            self.in_phonetic = False

    def _value(self) -> str:
        value = "".join(self.pieces)
        self.pieces.clear()
        kind = self.cell.get("t", "n")
        try:
            if kind == "n":
                return _shown(value, self.kinds.get(self.cell.get("s", "0"), ""))
            if kind == "s":
                return self.strings[int(value)]
        except (ValueError, OverflowError):
            return "#VALUE!"
        return ("FALSE" if value == "0" else "TRUE") if kind == "b" else _tidy(value)


def _tidy(text: str) -> str:
    return " ".join(visible(_ESCAPED_CONTROL.sub(" ", text[:500])).split())


@lru_cache(maxsize=1024)
def _column_number(letters: str) -> int:
    return sum((ord(letter) - 64) * 26**place for place, letter in enumerate(letters[::-1]))


def _shown(value: str, kind: str) -> str:
    """Write a number so that a date, a time of day or a percentage cannot pass for a count."""
    if not kind and value.isdecimal():
        return value[:40]
    number = float(value)
    if kind == "date":
        return (_DAY_ZERO + timedelta(days=number)).isoformat(" ", "minutes").removesuffix(" 00:00")
    if kind == "clock":
        minutes, seconds = divmod(round(number * 86400), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    if kind == "percent":
        return f"{100 * number:g}%"
    text = f"{number:.15g}"
    # In a workbook the point is surely decimal, and a fourth decimal says so.
    return text + "0" if text[-4:-3] == "." and AMBIGUOUS.fullmatch(text) else text


def _kinds_of_style(styles: list[tuple[str, dict[str, str]]]) -> dict[str, str]:
    """Return how each cell style shows a number: "date", "clock", "percent" or ""."""
    formats = dict(_BUILT_IN)
    kinds: dict[str, str] = {}
    in_cell_styles = False
    for tag, attributes in styles:
        if tag == "numFmt" and not in_cell_styles:
            code = _LITERALS.sub("", attributes["formatCode"][:60].lower())
            signs = (("date", "dy"), ("clock", "hms"), ("percent", "%"))
            found = (kind for kind, letters in signs if set(letters) & set(code))
            formats[attributes["numFmtId"]] = next(found, "")
        elif tag in ("cellXfs", "cellStyleXfs"):
            in_cell_styles = tag == "cellXfs"
        elif tag == "xf" and in_cell_styles:
            kinds[str(len(kinds))] = formats.get(attributes.get("numFmtId", ""), "")
    return kinds
