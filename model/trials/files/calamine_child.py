"""The script that opens a workbook with calamine, run as a child process that may safely crash.

Calamine, a Rust library, lays a sheet out as a dense grid and trusts the sizes that a file states,
and Rust aborts the process when memory runs out. A separate process keeps that from ending the
server. Nothing is imported from `model`, because that would load numba.

The parent (`workbook`) and this script exchange pickles on standard input and output:

1. The parent sends the workbook's bytes, and receives the names of the visible sheets.
2. The parent sends a sheet's name and the most rows to read (None for all). It receives the
   sheet's merged ranges, then each filled row as (number, cells), and then None. If the sheet
   cannot be read, it receives only a status. This step may be repeated.

If the script stops, its exit status gives the reason.
"""

import io
import pickle
import posixpath
import re
import sys
import zipfile
from collections.abc import Iterator
from itertools import islice
from xml.etree import ElementTree
from xml.parsers import expat

from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

MAX_UNPACKED = 25_000_000  # bytes in one part of the zip archive, such as a sheet
MAX_ELEMENTS = 700_000  # XML elements in one part; a cell takes two
MAX_MEMORY = 80 * 2**20  # bytes
MAX_SECONDS = 10  # of processor time
LIMITS_ITSELF = sys.platform == "linux"
DAMAGED, TOO_LARGE, CELLS_FAR_APART = 10, 11, 12  # exit statuses
UNSAVED = "\ue000formula"  # stands for a formula with no saved result

Range = tuple[tuple[int, int], tuple[int, int]]  # the first and last cell, as row and column from 0

# The ids of Excel's built-in number formats. Every date, time or percentage is mapped to one id of
# its kind, because calamine does not recognise the East Asian dates.
_DATE, _TIME, _PERCENT = "22", "46", "9"
_BUILT_IN = (
    dict.fromkeys(map(str, [*range(14, 18), 22, *range(27, 37), *range(50, 59)]), _DATE)
    | dict.fromkeys(map(str, [*range(18, 22), *range(45, 48)]), _TIME)
    | dict.fromkeys(["9", "10"], _PERCENT)
)
# The parts of a format code that say nothing about its kind, such as quoted text and colours.
_LITERALS = re.compile(r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]|general')
# This matches a numeric cell whose style is among those put in place of %b. The groups capture all
# that comes before the value, including any formula, and the value.
_XLSX_NUMBER = (
    rb'(<(?:\w+:)?c\s(?![^>]*\bt="[^n])[^>]*\bs="(?:%b)"[^>]*(?<!/)>'
    rb"\s*(?:<(?:\w+:)?f\b[^<]*(?:</(?:\w+:)?f>\s*)?)?<(?:\w+:)?v>)([-+.\deE]+)"
)
# This matches a cell with a formula. The groups capture its XML namespace prefix, its attributes
# and the saved result.
_FORMULA = re.compile(
    rb"<((?:\w+:)?)c\b([^<>]*)(?<!/)>\s*<\1f\b[^<]*(?:</\1f>\s*)?"
    rb"(?:<\1v\s*/>|<\1v>([^<]*)</\1v>)?\s*</\1c>"
)


def _repacked(content: bytes, faults: list[int], merged: dict[str, list[Range]]) -> bytes:
    """Return a copy of an xlsx or ods archive that holds only its XML parts, checked and adjusted.

    Binary parts are dropped, so an xlsb workbook cannot be read. A part that is damaged or too
    large is replaced by invalid XML, so that it causes an error only if calamine needs it, and its
    status is appended to `faults`. The merged ranges of an ods are added to `merged`.
    """
    source, packed = zipfile.ZipFile(io.BytesIO(content)), io.BytesIO()
    parts = [p for p in source.infolist() if p.filename.endswith((".xml", ".rels", "mimetype"))]
    if sum(min(part.file_size, MAX_UNPACKED) for part in parts) > 4 * MAX_UNPACKED:
        raise MemoryError
    percent, usual = b"", _usual_names(source)
    book = "xl/workbook.xml"
    settings = _checked(source, source.getinfo(book)) if book in source.namelist() else b""
    is_uncalculated = bool(re.search(rb'fullCalcOnLoad="(1|true)"', settings))
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as target:
        for part in sorted(parts, key=lambda part: usual.get(part.filename) != "xl/styles.xml"):
            name = usual.get(part.filename, part.filename)
            try:
                xml = _checked(source, part)
            except (MemoryError, expat.ExpatError) as fault:
                faults.append(TOO_LARGE if isinstance(fault, MemoryError) else DAMAGED)
                target.writestr(name, "<")
                continue
            if name == "xl/styles.xml":
                xml, percent = _plain_styles(xml)
            elif name == "content.xml" and b"-spanned" in xml:
                merged |= _merged_in_ods(xml)
            target.writestr(name, _as_shown(_mark_unsaved(xml, is_uncalculated), percent))
    return packed.getvalue()


def _usual_names(archive: zipfile.ZipFile) -> dict[str, str]:
    """Map the paths of an xlsx's styles and shared strings to their usual paths.

    Calamine looks for these two parts only under their usual names.
    """
    path = "xl/_rels/workbook.xml.rels"
    links = _checked(archive, archive.getinfo(path)) if path in archive.namelist() else b"<none/>"
    return {
        posixpath.join("/xl", link.attrib["Target"])[1:]: f"xl/{kind}.xml"
        for link in ElementTree.fromstring(links)
        if (kind := posixpath.basename(link.attrib["Type"])) in ("styles", "sharedStrings")
    }


def _checked(archive: zipfile.ZipFile, part: zipfile.ZipInfo) -> bytes:
    """Unpack a part of the archive, or raise an error if it is too large or is not well formed.

    The XML is checked here because calamine would read past damage without an error.
    """
    if part.file_size > MAX_UNPACKED:
        raise MemoryError
    with archive.open(part) as file:
        xml = file.read(part.file_size)
    if xml.count(b"<") - xml.count(b"</") > MAX_ELEMENTS:
        raise MemoryError
    if b"<!ENTITY" in xml:
        raise expat.ExpatError
    if part.filename != "mimetype":
        expat.ParserCreate().Parse(xml, True)
    return xml


def _plain_styles(xml: bytes) -> tuple[bytes, bytes]:
    """Simplify the styles to one number format each for dates, times, percentages and the rest.

    Return the new XML, and a regular expression that matches the indices of the percentage styles.
    """
    root, formats = ElementTree.fromstring(xml), dict(_BUILT_IN)
    for own in root.iterfind("{*}numFmts/{*}numFmt"):
        code = set(_LITERALS.sub("", own.attrib["formatCode"][:60].lower()))
        signs = ((_DATE, "dy"), (_TIME, "hms"), (_PERCENT, "%"))
        formats[own.attrib["numFmtId"]] = next((k for k, sign in signs if code & set(sign)), "0")
    kinds = [formats.get(xf.get("numFmtId", ""), "0") for xf in root.iterfind("{*}cellXfs/{*}xf")]
    styles = "".join(f'<xf numFmtId="{kind}"/>' for kind in kinds)
    percent = "|".join(str(style) for style, kind in enumerate(kinds) if kind == _PERCENT)
    return f"<styleSheet><cellXfs>{styles}</cellXfs></styleSheet>".encode(), percent.encode()


def _as_shown(xml: bytes, percent: bytes) -> bytes:
    """Turn errors and percentages into text, which calamine would give as blanks and bare numbers.

    `percent` is the pattern from `_plain_styles`. The spaces in text are also marked to be kept,
    since calamine would otherwise run together the words of a cell in mixed fonts.
    """
    if percent:
        xml = re.sub(
            _XLSX_NUMBER % percent,
            lambda cell: b"%b%g%%" % (cell[1].replace(b' t="n"', b""), 100 * float(cell[2])),
            xml,
        )
    xml = re.sub(rb' t="e"(?=[^<>]*>)', b' t="str"', xml)
    xml = re.sub(rb'"percentage" office:value="[^"]*"', b'"string"', xml)  # in an ods
    return xml.replace(b"<t>", b'<t xml:space="preserve">')


def _mark_unsaved(xml: bytes, is_uncalculated: bool) -> bytes:
    """Replace each formula that has no saved result with the text `UNSAVED`.

    Some programs save 0 for every formula, and ask Excel to calculate on loading, which is what
    `is_uncalculated` says. If all the results in such a sheet are 0, they count as unsaved too.
    """
    if not re.search(rb"[<:]f[ >]", xml):
        return xml
    are_zeros = is_uncalculated and all(c[3] in (None, b"", b"0") for c in _FORMULA.finditer(xml))

    def marked(cell: re.Match[bytes]) -> bytes:
        if (cell[3] and not are_zeros) or (not cell[3] and b't="str"' in cell[2]):
            return cell[0]
        place = b"".join(re.findall(rb'\sr="\w+"', cell[2]))
        return b'<c%b t="str"><v>%b</v></c>' % (place, UNSAVED.encode())

    return _FORMULA.sub(marked, xml)


def _merged_in_ods(xml: bytes) -> dict[str, list[Range]]:
    """Return each sheet's merged ranges, which calamine gives only for Excel's formats."""
    merged: dict[str, list[Range]] = {}
    ranges: list[Range] = []
    row = next_row = column = 0

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal ranges, row, next_row, column

        def number(of: str) -> int:
            return int(attributes.get(f"table:number-{of}", 1))

        if tag == "table:table":
            ranges, next_row = merged.setdefault(attributes.get("table:name", ""), []), 0
        elif tag == "table:table-row":
            row, next_row, column = next_row, next_row + number("rows-repeated"), 0
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            last = row + number("rows-spanned") - 1, column + number("columns-spanned") - 1
            if last != (row, column):
                ranges.append(((row, column), last))
            column += number("columns-repeated")

    parser = expat.ParserCreate()
    parser.StartElementHandler = start
    parser.Parse(xml, True)
    return merged


def _numbers_in_xls(content: bytes) -> dict[str, int]:
    """Count each sheet's numbers with xlrd, as a check on calamine, which ignores some damage."""
    import xlrd

    counts, numeric = {}, (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE)
    options = {"logfile": io.StringIO(), "on_demand": True, "ragged_rows": True}
    with xlrd.open_workbook(file_contents=content, **options) as book:
        for name in book.sheet_names():
            sheet = book.sheet_by_name(name)
            kinds = (sheet.row_types(row) for row in range(sheet.nrows))
            counts[name] = sum(row.count(kind) for row in kinds for kind in numeric)
            book.unload_sheet(name)
    return counts


def _rows(sheet: CalamineSheet) -> Iterator[object]:
    """Yield the number, from 1, and the cells of each row that is not empty."""
    if sheet.start is not None:
        for number, row in enumerate(sheet.iter_rows(), 1):
            if row.count("") < len(row):
                yield number, [""] * sheet.start[1] + row


def _count_numbers(sheet: CalamineSheet) -> int:
    """Count the cells that hold a number, which may be shown as a date or a time."""
    rows = sheet.iter_rows() if sheet.start is not None else ()
    return sum(not isinstance(cell, str | bool) for row in rows for cell in row)


def _send(item: object) -> None:
    sys.stdout.buffer.write(pickle.dumps(item))


def _serve(content: bytes, faults: list[int]) -> None:
    """Open the workbook and answer the parent's requests until the process is stopped."""
    merged: dict[str, list[Range]] = {}
    numbers: dict[str, int] | None = None
    if content.startswith(b"PK"):
        content = _repacked(content, faults, merged)
    else:
        numbers = _numbers_in_xls(content)
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    shown = [each for each in book.sheets_metadata if each.visible == SheetVisibleEnum.Visible]
    _send([each.name for each in shown if each.typ == SheetTypeEnum.WorkSheet])
    sheet = None
    while True:
        sys.stdout.flush()
        name, max_rows = pickle.load(sys.stdin.buffer)
        try:
            if sheet is None or sheet.name != name:
                sheet = None  # free the last sheet first, as two may not fit in memory
                sheet = book.get_sheet_by_name(name)
                if numbers is not None and _count_numbers(sheet) != numbers[name]:
                    raise ValueError("the two readers disagree")
        except Exception as error:
            sheet = None
            _send(_status(error, faults))
            continue
        _send(sheet.merged_cell_ranges or merged.get(name, []))
        for row in islice(_rows(sheet), max_rows):
            _send(row)
        _send(None)


def _status(error: BaseException, faults: list[int]) -> int:
    """Return the status that explains an error, given the `faults` found while repacking."""
    if isinstance(error, MemoryError):
        return TOO_LARGE
    return CELLS_FAR_APART if "Cell limit" in str(error) else max(faults, default=DAMAGED)


def _main() -> int:
    if LIMITS_ITSELF:
        import resource

        resource.setrlimit(resource.RLIMIT_DATA, (MAX_MEMORY, MAX_MEMORY))
        resource.setrlimit(resource.RLIMIT_CPU, (MAX_SECONDS, MAX_SECONDS))
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    faults: list[int] = []
    try:
        _serve(pickle.load(sys.stdin.buffer), faults)
    except BaseException as error:  # a panic in Rust does not derive from Exception
        return _status(error, faults)
    return 0


if __name__ == "__main__":
    sys.exit(_main())
