import datetime
import io
import zipfile

import pytest
from openpyxl import Workbook

from model.trials.reading import read_trials
from model.trials.table import read_table
from model.trials.workbook import MAX_ELEMENTS, MAX_UNPACKED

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
    file = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as source, zipfile.ZipFile(file, "w", 8) as target:
        for name in {*source.namelist(), *changes}:
            part = source.read(name) if name in source.namelist() else b""
            target.writestr(name, part.replace(*changes[name]) if name in changes else part)
    return file.getvalue()


def test_the_first_visible_sheet_with_data_is_read_and_the_others_are_named():
    rows = [["Trials"], [], [None, "density", None, "eaten"], [None, 5, None, 2]]
    table = read_table(workbook(About=[["Read me"]], Hidden=ROWS, Mites=rows, Later=ROWS))
    assert (table.header, table.rows, table.lines) == (("density", "eaten"), [["5", "2"]], [4])
    assert table.notes[0] == "Sheet “Mites” was read, and not “About” or “Later”."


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
