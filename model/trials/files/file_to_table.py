"""The first step: from a file to one table with a row for each trial, from the right sheets."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from enum import IntEnum
from numbers import Integral

from model.trials.files.cells import MAX_HEADING_ROWS, Cells
from model.trials.files.table import Table, check_size, tabulate, unique_names
from model.trials.files.text import read_text
from model.trials.files.wide import reshape
from model.trials.files.workbook import SIGNATURES, Workbook, open_workbook
from model.trials.messages import Place, listed, origin_of, quoted
from model.trials.numerals import is_number
from model.trials.roles.columns import MAX_GROUPS, Choices, choices_in, guess_columns
from model.trials.roles.names import area_unit_of, role_of, time_unit_of

MAX_BYTES = 5 * 1024 * 1024
EVERY_SHEET = "*"  # that holds trials. No sheet can have this name
_GLANCE = MAX_HEADING_ROWS + 50  # rows by which a sheet is judged

Sheets = str | int | Sequence[str | int] | None


class SheetError(ValueError):
    """A fault in one sheet, of a workbook that may have others to choose."""

    def __init__(self, message: str, sheets: Sequence[str] = (), taken: Sequence[str] = ()) -> None:
        super().__init__(message)
        self.sheets, self.taken = tuple(sheets), tuple(taken)


class _Holds(IntEnum):
    NOTHING = 0
    UNREAD = 1  # too large, damaged, or never looked at
    NUMBERS = 2
    COUNTS = 3  # in columns that leave a question
    TRIALS = 4


def read_table(
    content: bytes | str,
    sheet: Sheets = None,
    layout: str | None = None,
    chosen: Choices | None = None,
) -> Table:
    """Read the contents of a text file or a workbook, or pasted text.

    The format is found from the contents. The options are those of `read_trials`, whose choice of
    columns helps to find the sheet and its layout. Raises ValueError, in words for the user.
    """
    if isinstance(content, str):
        content = content[: MAX_BYTES + 1].encode("utf-8", "replace")
    if len(content) > MAX_BYTES:
        raise ValueError("The file is larger than 5 MB. Delete the columns you do not need.")
    if content.startswith(SIGNATURES):
        with open_workbook(content) as book:
            return _from_sheets(book, sheet, layout, chosen)
    if sheet is not None:
        raise ValueError(f"sheet = {sheet!r:.60} is not allowed: this file is text, with no sheets")
    return reshape(tabulate(read_text(content)), layout, chosen)


def _from_sheets(
    book: Workbook, sheet: Sheets, layout: str | None, chosen: Choices | None
) -> Table:
    def read(name: str) -> Table:
        return reshape(tabulate(_split(book.cells(name))), layout, chosen)

    is_every = isinstance(sheet, str) and sheet == EVERY_SHEET
    taken = [] if sheet is None or is_every else _named(book.names, sheet)
    holds = dict.fromkeys(book.names, _Holds.UNREAD)
    tables: dict[str, Table] = {}
    faults: dict[str, ValueError] = {}

    def take(name: str) -> None:
        try:
            tables[name] = read(name)
        except ValueError as fault:
            faults[name] = fault

    for name in taken:  # before a glance at another sheet can cost the process its life
        take(name)
    for index, name in enumerate(book.names):
        if name in taken or (taken and index > MAX_GROUPS and not is_every):
            continue
        try:
            holds[name] = _judge(_split(book.cells(name, _GLANCE)), chosen)
        except ValueError as fault:
            faults[name] = fault
        if holds[name] == _Holds.TRIALS and (is_every or not taken):
            taken.append(name)
            take(name)
    best = max(holds.values(), default=_Holds.NOTHING)
    if not taken and best == _Holds.NOTHING:
        raise ValueError(_no_numbers(book))
    if not taken:
        taken = [name for name in holds if holds[name] == best][: None if is_every else 1]
        for name in [name for name in taken if name not in faults]:
            take(name)
    sheets = tuple(name for name in holds if holds[name] != _Holds.NOTHING)
    try:
        for name in [name for name in taken if name in faults]:
            raise ValueError(f"Sheet {quoted(name)}: " * (len(sheets) > 1) + str(faults[name]))
        table = _joined({n: tables[n] for n in taken}, chosen) if taken[1:] else tables[taken[0]]
    except ValueError as fault:
        raise SheetError(str(fault), sheets, taken) from None
    table = replace(table, sheets=sheets, taken=tuple(taken))
    unasked = sheet is None or is_every
    return _with_note(
        table, book.names, [n for n in holds if unasked and holds[n] > _Holds.NUMBERS]
    )


def _named(names: list[str], sheet: Sheets) -> list[str]:
    """Return the sheets that the user means by names, or by positions from 0."""
    spellings = {name.strip().casefold(): name for name in names}
    taken = []
    for each in sheet if isinstance(sheet, list | tuple) and sheet else [sheet]:
        name = None
        if isinstance(each, str):
            name = each if each in names else spellings.get(each.strip().casefold())
        elif isinstance(each, Integral) and not isinstance(each, bool):
            name = names[int(each)] if -len(names) <= int(each) < len(names) else None
        if name is None:
            options = listed([quoted(name) for name in names], "or", most=15)
            message = (
                f"The workbook has no visible sheet {each!r:.40}: choose {options}, "
                f"or a position from 0 to {len(names) - 1}."
            )
            raise SheetError(message, names)
        taken.append(name)
    return list(dict.fromkeys(taken))


def _split(cells: Cells) -> Cells:
    """Read lines of text that were pasted into one column of a sheet as the text that they are."""
    if not cells.rows or any(len(row) - row.count("") > 1 for row in cells.rows):
        return cells
    lines = [""] * cells.lines[-1]
    for line, row in zip(cells.lines, cells.rows, strict=True):
        lines[line - 1] = row[-1]
    with suppress(ValueError):
        split = read_text("\n".join(lines).encode())
        if 2 * sum(sum(map(is_number, row)) > 1 for row in split.rows[:_GLANCE]) >= len(
            cells.rows[:_GLANCE]
        ):
            split.notes.append("The sheet holds lines of text, which were split into columns.")
            return split
    return cells


def _judge(cells: Cells, chosen: Choices | None) -> _Holds:
    if not any(sum(map(is_number, row)) > 1 for row in cells.rows):
        return _Holds.NOTHING
    with suppress(ValueError):
        table = reshape(tabulate(cells), None, chosen)
        own = choices_in(table, chosen)
        wanted = [r for r in ("offered", "eaten", "remaining") if (chosen or {}).get(r)]
        if guess_columns(table, own).has_counts and len(own) == len(wanted):
            return _Holds.TRIALS
        roles = {found[0] for name in table.header if (found := role_of(name))}
        if "offered" in roles and roles & {"eaten", "remaining"}:
            return _Holds.COUNTS
    return _Holds.NUMBERS


def _no_numbers(book: Workbook) -> str:
    """Show a cell that is in the way, if any sheet has the look of a table."""
    for name in book.names[:MAX_GROUPS]:
        cells = book.cells(name, _GLANCE)
        rows = [
            (line, row)
            for line, row in zip(cells.lines, cells.rows, strict=True)
            if len(row) - row.count("") > 1
        ]
        texts = [(n, c) for n, row in rows[1:] for c in row if c and not is_number(c)]
        if texts:
            line, cell = max(texts, key=lambda text: any(map(str.isdigit, text[1])))
            return (
                f"Sheet {quoted(name)} holds text where numbers are needed, such as {quoted(cell)} "
                f"in row {line}. Write the prey offered and eaten as plain numbers, with no units."
            )
    return (
        "No sheet of this workbook holds rows of trials. Give the prey offered and the prey eaten."
    )


def _joined(tables: dict[str, Table], chosen: Choices | None) -> Table:
    """Put sheets one below another, matching their columns by name, or else by role."""
    names: dict[str, str] = {}  # of the joined columns, in small letters and as written
    by_role: dict[str, str] = {}
    renamed = {}
    for sheet, table in tables.items():
        own = {name: names.get(name.casefold(), name) for name in table.header}
        for role, name in guess_columns(table, choices_in(table, chosen)).columns.items():
            first = by_role.setdefault(role, own[name])
            unit_of: Callable[[str], object] = time_unit_of if role == "duration" else area_unit_of
            if unit_of(first) != unit_of(name):
                raise ValueError(
                    f"Sheet {quoted(sheet)} has {quoted(name)} where another has {quoted(first)}. "
                    "Give them one name and one unit."
                )
            if first not in own.values():
                own[name] = first
        renamed[sheet] = {new: name for name, new in own.items()}
        names |= {
            new if new.casefold() in names else new.casefold(): new
            for new in own.values()
            if new not in names.values()
        }
    header = unique_names([*names.values(), "Sheet"])
    check_size(sum(len(table.rows) for table in tables.values()), len(header))
    rows: list[list[str]] = []
    lines: list[int] = []
    for sheet, table in tables.items():
        own = renamed[sheet]
        order = [table.header.index(own[name]) if name in own else None for name in header[:-1]]
        rows += [[sheet, *("" if i is None else row[i] for i in order)] for row in table.rows]
        origins = {id(origin): origin for origin in map(origin_of, table.lines)}
        origins = {k: o._replace(sheet=sheet, names={**own, **o.names}) for k, o in origins.items()}
        lines += [Place(line, origins[id(origin_of(line))]) for line in table.lines]
    first_table = next(iter(tables.values()))
    return replace(
        first_table,
        header=(header[-1], *header[:-1]),
        labels=(header[-1], *header[:-1]),
        rows=rows,
        lines=lines,
        notes=tuple(f"Sheet {quoted(s)}: {n}" for s, t in tables.items() for n in t.notes)[:20],
        known={**first_table.known, "group": header[-1]},
        unsaved=tuple(dict.fromkeys(name for table in tables.values() for name in table.unsaved)),
    )


def _with_note(table: Table, names: list[str], with_trials: list[str]) -> Table:
    """Say which sheets were read. It matters most where nobody chose, and others hold trials."""
    others = listed([quoted(name) for name in names if name not in table.taken], "or")
    taken = listed([quoted(name) for name in table.taken])
    if not others and len(table.taken) == 1:
        return table
    note = f"Sheets {taken} were read" if table.taken[1:] else f"Sheet {taken} was read"
    note += f", and not {others}." if others else "."
    if more := [quoted(name) for name in with_trials if name not in table.taken]:
        note += f" There are trials in {listed(more)} too: choose a sheet, or several as groups."
        return replace(table, warnings=(note,))
    return replace(table, notes=(note, *table.notes))
