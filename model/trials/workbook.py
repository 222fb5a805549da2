"""The first sheet with data in an xlsx workbook.

The XML is read here, and not by openpyxl, so that the limits hold before the work is done and a
sheet of 50,000 rows fits in one request.
"""

import io
import posixpath
import zipfile
import zlib
from collections.abc import Callable
from xml.parsers import expat

from model.trials.grid import Grid
from model.trials.messages import listed, quoted
from model.trials.numerals import is_number
from model.trials.sheet import CellReader

MAX_UNPACKED = 25_000_000
MAX_ELEMENTS = 700_000  # a cell takes two
_TOO_LARGE = (
    "The workbook holds too much to read quickly. Save the sheet with the trials as CSV, or "
    "delete the sheets and columns you do not need."
)
_DAMAGED = "This file is not an Excel workbook, or it is damaged. Save the table as .xlsx or CSV."
_FAULTS = (zipfile.BadZipFile, zlib.error, expat.ExpatError, EOFError, LookupError, RuntimeError)

Attributes = dict[str, str]


class _Archive:
    """The parts of a workbook, with one allowance of bytes and XML elements for them all."""

    def __init__(self, content: bytes) -> None:
        self.zip = zipfile.ZipFile(io.BytesIO(content))
        self.bytes_left = MAX_UNPACKED
        self.elements_left = MAX_ELEMENTS

    def parse(
        self,
        path: str,
        start: Callable[[str, Attributes], None],
        end: Callable[[str], None] | None = None,
        text: Callable[[str], None] | None = None,
    ) -> None:
        """Unpack one part and pass its XML to the handlers."""
        info = self.zip.getinfo(path)
        if info.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise zipfile.BadZipFile
        self.bytes_left -= info.file_size
        if self.bytes_left < 0:
            raise ValueError(_TOO_LARGE)
        with self.zip.open(info) as part:
            xml = part.read(info.file_size)
        self.elements_left -= xml.count(b"<") - xml.count(b"</") + 100  # opening a part costs too
        if self.elements_left < 0:
            raise ValueError(_TOO_LARGE)
        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartDoctypeDeclHandler = _refuse_entities
        parser.StartElementHandler = start
        parser.EndElementHandler = end
        parser.CharacterDataHandler = text
        parser.Parse(xml, True)

    def elements(self, path: str) -> list[tuple[str, Attributes]]:
        """Return the elements of one part in order, without their namespace prefixes."""
        found: list[tuple[str, Attributes]] = []
        self.parse(path, lambda tag, values: found.append((tag.rpartition(":")[2], values)))
        return found

    def links(self, path: str) -> dict[str, tuple[str, str]]:
        """Return the kind and the path of each part that this one refers to, by its id."""
        folder, name = posixpath.split(path)
        return {
            link["Id"]: (
                posixpath.basename(link["Type"]),
                posixpath.normpath(posixpath.join(folder, link["Target"])).lstrip("/"),
            )
            for tag, link in self.elements(posixpath.join(folder, "_rels", f"{name}.rels"))
            if tag == "Relationship"
        }


def _refuse_entities(*_: object) -> None:
    raise expat.ExpatError


def read_workbook(content: bytes) -> Grid:
    """Return the cells of the first visible sheet that holds a table of numbers."""
    try:
        return _first_table(_Archive(content))
    except _FAULTS:
        raise ValueError(_DAMAGED) from None


def _first_table(archive: _Archive) -> Grid:
    book = dict(archive.links("").values())["officeDocument"]
    links = archive.links(book)
    parts = dict(links.values())
    sheets = {
        sheet["name"]: links[next((sheet[key] for key in sheet if key.endswith(":id")), "")]
        for tag, sheet in archive.elements(book)
        if tag == "sheet" and sheet.get("state", "visible") == "visible"
    }
    if not sheets:
        raise ValueError(_DAMAGED)
    reader = CellReader(archive.elements(parts["styles"]) if "styles" in parts else [])
    if "sharedStrings" in parts:
        archive.parse(parts["sharedStrings"], reader.start, reader.end, reader.text)
    for name, (kind, path) in sheets.items():
        if kind != "worksheet":
            continue
        grid = reader.begin_sheet()
        archive.parse(path, reader.start, reader.end, reader.text)
        if any(sum(map(is_number, row)) > 1 for row in grid.rows[:150]):
            if others := [quoted(other) for other in sheets if other != name]:
                grid.notes.append(f"Sheet {quoted(name)} was read, and not {listed(others, 'or')}.")
            return grid
    raise ValueError(
        "No sheet of this workbook has two columns of numbers. If they are formulas, open the "
        "workbook in a spreadsheet program and save it again."
    )
