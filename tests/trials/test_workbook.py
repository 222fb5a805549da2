import datetime
import io
import random
import struct
import zipfile
from pathlib import Path

import pytest
import xlwt
from openpyxl import Workbook
from python_calamine import CalamineWorkbook

from model import read_trials
from model.trials.files import calamine_child
from model.trials.files.calamine_child import MAX_ELEMENTS, MAX_UNPACKED
from model.trials.files.file_to_table import read_table

ROWS = [["density", "eaten"], [5, 2], [10, 4]]
SHEET = "xl/worksheets/sheet1.xml"


def workbook(**sheets):
    book = Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        sheet.sheet_state = "hidden" if name == "Hidden" else "visible"
        for row in rows:
            sheet.append(row)
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def edited(content, changes):
    """Return a copy of a zipped workbook. `changes` maps a part's name to (old, new) bytes."""
    file = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as source, zipfile.ZipFile(file, "w", 8) as target:
        for name in {*source.namelist(), *changes}:
            part = source.read(name) if name in source.namelist() else b""
            target.writestr(name, part.replace(*changes[name]) if name in changes else part)
    return file.getvalue()


def formatted(value, code):
    """Return an xlsx workbook with one cell that holds `value` in the number format `code`."""
    book = Workbook()
    for row in [["density", "eaten", "x"], [5, 2, value]]:
        book.active.append(row)
    book.active["C2"].number_format = code
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def xls(distant_cell=None, **sheets):
    book = xlwt.Workbook()
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        sheet.visibility = int(name == "Hidden")
        for line, row in enumerate(rows):
            for column, value in enumerate(row):
                code = "yyyy-mm-dd" if isinstance(value, datetime.date) else "General"
                sheet.write(line, column, value, xlwt.easyxf(num_format_str=code))
    if distant_cell:
        sheet.write(*distant_cell, 1)
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def ods_cell(value):
    if value is None:
        return "<table:table-cell/>"
    if isinstance(value, datetime.date):
        return f'<table:table-cell office:value-type="date" office:date-value="{value}"/>'
    if isinstance(value, str):
        text = f"<text:p>{value}</text:p>"
        return f'<table:table-cell office:value-type="string">{text}</table:table-cell>'
    return f'<table:table-cell office:value-type="float" office:value="{value}"/>'


def ods(more="", manifest="", **sheets):
    tables = "".join(
        f'<table:table table:name="{name}" table:style-name="{name}">'
        + "".join(f"<table:table-row>{''.join(map(ods_cell, r))}</table:table-row>" for r in rows)
        + f"{more}</table:table>"
        for name, rows in sheets.items()
    )
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr(
            "META-INF/manifest.xml", f"<manifest:manifest>{manifest}</manifest:manifest>"
        )
        archive.writestr(
            "content.xml",
            '<office:document-content><office:automatic-styles><style:style style:name="Hidden" '
            'style:family="table"><style:table-properties table:display="false"/></style:style>'
            "</office:automatic-styles><office:body><office:spreadsheet>"
            f"{tables}</office:spreadsheet></office:body></office:document-content>",
        )
    return file.getvalue()


def repeated(rows, columns, value):
    """Return the XML of an ods row that repeats one value over so many rows and columns."""
    cell = ods_cell(value).replace("-cell", f'-cell table:number-columns-repeated="{columns}"', 1)
    return f'<table:table-row table:number-rows-repeated="{rows}">{cell}</table:table-row>'


def with_row(row):
    return edited(workbook(Data=ROWS), {SHEET: (b"</sheetData>", row + b"</sheetData>")})


def test_the_first_visible_sheet_with_data_is_read_and_the_others_are_named():
    rows = [["Trials"], [], [None, "density", None, "eaten"], [None, 5, None, 2]]
    table = read_table(workbook(About=[["Read me"]], Hidden=ROWS, Mites=rows, Later=ROWS))
    assert (table.header, table.rows, table.lines) == (("density", "eaten"), [["5", "2"]], [4])
    assert table.warnings[0].startswith("Sheet “Mites” was read, and not “About” or “Later”. ")


def test_shared_strings_and_saved_results_of_formulas_are_read():
    link = b'<Relationship Id="s" Type="x/sharedStrings" Target="words.xml"/></Relationships>'
    words = b"<sst><si><r><t>G. </t></r><r><t>pulex</t></r><rPh><t>x</t></rPh></si></sst>"
    row = b'<row r="7"><c><f>2*10</f><v>20</v></c><c><v>7</v></c><c t="s"><v>0</v></c></row>'
    changes = {
        "xl/_rels/workbook.xml.rels": (b"</Relationships>", link),
        "xl/words.xml": (b"", words),
        SHEET: (b"</sheetData>", row + b"</sheetData>"),
    }
    table = read_table(edited(workbook(Data=ROWS), changes))
    assert (table.lines[-1], table.rows[-1]) == (7, ["20", "7", "G. pulex"])


def test_three_decimals_in_a_workbook_are_not_in_doubt():
    content = workbook(Data=[["density", "eaten"], [5, 1.234], [10, 4]])
    assert read_trials(content, replaced=False, duration=1).eaten.tolist() == [1.234, 4]


@pytest.mark.parametrize(
    ("value", "shown"),
    [
        (datetime.time(12, 30), "12:30:00"),
        (datetime.timedelta(hours=40), "40:00:00"),
        (datetime.date(2024, 5, 1), "2024-05-01"),
        (True, "TRUE"),
    ],
)
def test_what_a_workbook_only_stores_as_a_number_is_not_taken_for_one(value, shown):
    content = workbook(Data=[["density", "eaten", "duration"], [5, 2, 1], [10, 4, value]])
    with pytest.raises(ValueError, match=f"Row 3, column “duration”: “{shown}” is not a number"):
        read_trials(content, replaced=False)


@pytest.mark.parametrize(
    ("old", "new", "times", "message"),
    [
        (b"</sheetData>", b" ", MAX_UNPACKED, "too much"),
        (b"</sheetData>", b"<row/>", MAX_ELEMENTS, "too much"),
        (b"</sheetData>", b'<row r="9"><c r="XFD9"><v>1</v></c></row>', 1, "Row 9 has more than"),
        (b"</sheetData>", b"<unclosed>", 1, "damaged"),
        (b"<worksheet", b'<!DOCTYPE worksheet [<!ENTITY a "b">]>', 1, "damaged"),
    ],
)
def test_unreasonable_workbooks_are_refused(old, new, times, message):
    content = edited(workbook(Data=ROWS), {SHEET: (old, new * times + old)})
    with pytest.raises(ValueError, match=message):
        read_table(content)


@pytest.mark.parametrize("save", [workbook, xls, ods])
def test_every_format_reads_the_same(save):
    day = datetime.date(2024, 5, 1)
    rows = [[], [None, "density", "eaten", "group"], [None, 5, 1.234, day], [], [None, 9, 4, "Süß"]]
    table = read_table(save(Empty=[], About=[["Read me"]], Hidden=ROWS, Mites=rows))
    assert table.header == ("density", "eaten", "group")
    assert table.rows == [["5", "1.2340", "2024-05-01"], ["9", "4", "Süß"]]
    assert table.lines == [3, 5]
    assert table.notes == ("Sheet “Mites” was read, and not “Empty” or “About”.",)


def test_dates_counted_from_1904_are_right():
    trials = read_trials(
        Path(__file__).parent / "cases/dates-1904.xlsx", replaced=False, duration=1
    )
    assert trials.groups == ["2024-05-02", "2024-05-01"]


@pytest.mark.parametrize(
    ("cell", "shown"),
    [
        (b'<c t="inlineStr"><is><t>a_x000D_b_x00E9_</t></is></c>', "a bé"),
        (b'<c t="inlineStr"><is><t>a_x005F_x000D_</t></is></c>', "a_x000D_"),
        (b'<c t="e"><f>1/0</f><v>#DIV/0!</v></c>', "#DIV/0!"),
        (b'<c t="e"><v>#SPILL!</v></c>', "#SPILL!"),
        (b"<c><f>A9-B9</f><v/></c>", ""),
    ],
)
def test_escapes_errors_and_formulas_with_no_result_are_read_as_they_show(cell, shown):
    row = b'<row r="9"><c><v>20</v></c>%b<c><v>7</v></c></row>' % cell
    assert read_table(with_row(row)).rows[-1] == ["20", shown, "7"]


@pytest.mark.parametrize(
    ("value", "code", "shown"),
    [(0.5, "0%", "50%"), (0.125, "0.0 %", "12.5%"), (5, '0" %"', "5"), (1.5, "h:mm", "36:00:00")],
)
def test_a_number_is_read_as_its_format_shows_it(value, code, shown):
    assert read_table(formatted(value, code)).rows == [["5", "2", shown]]


def test_an_east_asian_date_is_a_date():
    change = {"xl/styles.xml": (b'<xf numFmtId="9"', b'<xf numFmtId="31"')}
    assert read_table(edited(formatted(45413, "0%"), change)).rows[0][2] == "2024-05-01"


def test_a_percentage_in_an_ods_is_not_a_count():
    old = b'"float" office:value="4"/>'
    new = b'"percentage" office:value="4"><text:p>400%</text:p></table:table-cell>'
    table = read_table(edited(ods(Data=ROWS), {"content.xml": (old, new)}))
    assert table.rows[-1] == ["10", "400%"]


def test_a_sheet_that_is_not_read_may_be_too_large():
    change = {
        "xl/worksheets/sheet2.xml": (b"<sheetData>", b"<sheetData>" + b"<row/>" * MAX_ELEMENTS)
    }
    assert read_table(edited(workbook(Data=ROWS, Log=ROWS), change)).lines == [2, 3]


def test_the_empty_rows_that_pad_an_ods_cost_nothing():
    assert read_table(ods(repeated(1_048_573, 16_384, None), Data=ROWS)).lines == [2, 3]


XLS = xls(Data=ROWS)
ENCRYPTED = "<manifest:file-entry><manifest:encryption-data/></manifest:file-entry>"
CODE_PAGE, PASSWORD = struct.pack("<3H", 0x42, 2, 1200), struct.pack("<3H", 0x2F, 2, 1)
REFUSED = {
    "far-off xlsx": (with_row(b'<row><c r="XFD1048576"><v>1</v></c></row>'), "far from"),
    "far-down xlsx": (with_row(b'<row><c r="Z1000000"><v>1</v></c></row>'), "far from"),
    "far-off xls": (xls((65_535, 255), Data=ROWS), "far from"),
    "far-off ods": (ods(repeated(10**6, 1, None) + repeated(1, 50, 1), Data=ROWS), "far from"),
    "rows repeated": (ods(repeated(10**9, 2, 1), Data=ROWS), "too much"),
    "columns repeated": (ods(repeated(1, 10**9, 1), Data=ROWS), "more than 200"),
    "both repeated": (ods(repeated(10**9, 10**9, 1), Data=ROWS), "too much|damaged"),
    "many cells repeated": (ods(repeated(5000, 100, 1), Data=ROWS), "too much"),
    "long text repeated": (ods(repeated(40_000, 5, "x" * 30_000), Data=ROWS), "too much"),
    "short xls": (XLS[:1500], "damaged"),
    "short ods": (ods(Data=ROWS)[:-30], "damaged"),
    "locked xls": (XLS.replace(CODE_PAGE, PASSWORD), "password"),
    "locked ods": (ods(manifest=ENCRYPTED, Data=ROWS), "password"),
    "no numbers": (xls(Data=[["density", "eaten"]]), "No sheet"),
}


@pytest.mark.parametrize("name", REFUSED)
def test_a_workbook_that_is_too_large_damaged_or_locked_is_refused(name):
    content, message = REFUSED[name]
    with pytest.raises(ValueError, match=message):
        read_table(content)


def test_the_parent_enforces_the_memory_limit_where_the_child_process_cannot(monkeypatch):
    content = ods(repeated(40_000, 5, 1), Data=ROWS)
    monkeypatch.setattr(calamine_child, "LIMITS_ITSELF", False)
    assert read_table(content).lines[-1] == 40_003
    monkeypatch.setattr(calamine_child, "MAX_MEMORY", 1)
    with pytest.raises(ValueError, match="too much"):
        read_table(content)


@pytest.mark.parametrize("seed", range(20))
def test_a_damaged_xls_gives_a_table_or_a_plain_error(seed):
    rng, content = random.Random(seed), bytearray(XLS)
    for _ in range(20):
        content[rng.randrange(8, len(content))] = rng.choice([0, 1, 127, 255])
    try:
        outcome = f"Read {read_table(bytes(content)).header}"
    except ValueError as error:
        outcome = str(error)
    assert outcome.startswith(("Read ", "This file", "The workbook", "No sheet", "Row "))


def test_an_xls_that_calamine_would_read_in_part_is_refused():
    content = bytearray(xls(Data=[["density", "eaten"], *([n, n // 2] for n in range(1, 61))]))
    assert len(read_table(bytes(content)).rows) == 60
    content[content.find(b"\x08\x02\x10\x00") + 2150] = 66  # an offset from the first ROW record
    sheet = CalamineWorkbook.from_filelike(io.BytesIO(content)).get_sheet_by_index(0)
    assert sum(isinstance(cell, float | int) for row in sheet.to_python() for cell in row) < 120
    with pytest.raises(ValueError, match="damaged"):
        read_table(bytes(content))
