"""Read the sheets of an xlsx, xls or ods workbook as text, as a spreadsheet would show them.

The workbook is opened in a child process. `calamine_child` says why, and describes the messages
that the two processes exchange.
"""

import pickle
import sys
from collections import defaultdict, deque
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import date, time, timedelta
from subprocess import DEVNULL, PIPE, Popen
from threading import Thread
from time import sleep
from typing import Any

import psutil

from model.trials.files import calamine_child as child
from model.trials.files.cells import Cells, visible
from model.trials.numerals import AMBIGUOUS

# The first bytes of a zip archive (xlsx or ods), and of an OLE compound file (xls, or xlsx with a
# password).
SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_REFUSALS = {
    child.DAMAGED: "This file is damaged, locked with a password, or not a workbook (.xlsx, .ods, "
    "or an old Excel workbook, .xls). Save the table as .xlsx or CSV, with no password.",
    child.TOO_LARGE: "The workbook holds too much to read quickly. Save the sheet with the trials "
    "as CSV, or delete the sheets and columns you do not need.",
}
# The message for a sheet whose cells are too far apart, and for a child process that aborted or was
# killed.
_UNREADABLE = (
    "The workbook holds too much to read, has a cell far from the table, or is damaged. "
    "Copy the table alone to a new workbook, or save it as CSV."
)


class Workbook:
    """An open workbook. Whatever cannot be read raises ValueError, with a message for the user."""

    def __init__(self, process: Popen[bytes], content: bytes) -> None:
        self._process = process
        # The filled cells are counted here too, since a small ods file can repeat a cell any number
        # of times.
        self._cells_left = child.MAX_ELEMENTS // 2
        self._send(content)
        self.names: list[str] = self._receive()  # of the visible sheets

    def cells(self, name: str, max_rows: int | None = None) -> Cells:
        """Return the cells of a sheet, or only those of its first `max_rows` filled rows."""
        self._send((name, max_rows))
        merged = self._receive()
        if isinstance(merged, int):
            raise ValueError(_REFUSALS.get(merged, _UNREADABLE))
        rows = iter(self._receive, None)
        try:
            return _displayed_cells(self._counted(rows), merged)
        except ValueError:
            # The unread rows must not be taken for those of the next sheet. They are discarded
            # below, and if they are a whole sheet's the child is stopped first.
            if max_rows is None:
                self._process.kill()
            with suppress(ValueError):
                deque(rows, 0)
            raise

    def _counted(self, rows: Iterator[Any]) -> Iterator[tuple[int, list[Any]]]:
        """Pass the rows on, and raise ValueError once too many filled cells have been read."""
        for number, values in rows:
            self._cells_left -= len(values) - values.count("")
            if self._cells_left < 0:
                raise ValueError(_REFUSALS[child.TOO_LARGE])
            yield number, values

    def _send(self, item: object) -> None:
        assert self._process.stdin
        with suppress(OSError):
            self._process.stdin.write(pickle.dumps(item))
            self._process.stdin.flush()

    def _receive(self) -> Any:
        assert self._process.stdout
        # If the child fails, its output ends early and its exit status gives the reason.
        with suppress(EOFError, pickle.UnpicklingError):
            return pickle.load(self._process.stdout)
        raise ValueError(_REFUSALS.get(self._process.wait(), _UNREADABLE))


@contextmanager
def open_workbook(content: bytes) -> Iterator[Workbook]:
    """Hold a workbook open in a process of its own, until the block ends."""
    command = [sys.executable, "-P", child.__file__]
    with Popen(command, stdin=PIPE, stdout=PIPE, stderr=DEVNULL) as process:
        assert process.stdin
        try:
            if not child.LIMITS_ITSELF:
                Thread(
                    target=_enforce_limits, args=[psutil.Process(process.pid)], daemon=True
                ).start()
            yield Workbook(process, content)
        finally:
            process.kill()
            with suppress(OSError):
                process.stdin.close()


def _enforce_limits(process: psutil.Process) -> None:
    """Kill the child if it uses too much memory or time, on a system where it cannot set limits."""
    with suppress(psutil.Error):
        while process.is_running():
            for each in (process, *process.children()):  # on Windows, a launcher starts Python
                if each.memory_info().rss > child.MAX_MEMORY or (
                    each.cpu_times().user > child.MAX_SECONDS
                ):
                    each.kill()
            sleep(0.02)


def _displayed_cells(rows: Iterator[tuple[int, list[Any]]], merged: list[child.Range]) -> Cells:
    """Write each value as text, and repeat the value of a merged cell in each of its rows."""
    cells, starts = Cells(), defaultdict(list)
    for (top, left), (bottom, right) in merged:
        if right > left:
            cells.spans[top + 1, left] = right
        if bottom > top:
            starts[top + 1].append((left, bottom + 1))
    # For each column with a merge that is still open, the merge's last line and its value.
    open_merges: dict[int, tuple[int, str]] = {}
    for line, values in rows:
        row = list(map(as_text, values))
        if child.UNSAVED in row:
            unsaved = [i for i, cell in enumerate(row) if cell == child.UNSAVED]
            if len(unsaved) + row.count("") == len(row):
                continue
            cells.unsaved[line] = unsaved
            for index in unsaved:
                # The cell must count as a number while the header is sought. `tabulate` blanks it
                # afterwards.
                row[index] = "0"
        if open_merges:
            open_merges = {i: merge for i, merge in open_merges.items() if merge[0] >= line}
            for index, (_, value) in open_merges.items():
                row[index] = row[index] or value
        for index, last in starts.get(line, ()):
            if index < len(row) and index not in cells.unsaved.get(line, ()):
                open_merges[index] = last, row[index]
        while row and not row[-1]:  # calamine pads every row to the longest
            row.pop()
        cells.add(line, row)
    return cells


def as_text(value: str | float | date | time | timedelta) -> str:
    """Write a value so that a date or a time cannot pass for a count."""
    if isinstance(value, float):
        text = f"{value:.0f}" if value.is_integer() and abs(value) < 1e16 else f"{value:.15g}"
        # In a workbook the point is always a decimal mark. A fourth decimal keeps 1.234 from being
        # ambiguous when the text is parsed.
        return text + "0" if text[-4:-3] == "." and AMBIGUOUS.fullmatch(text) else text
    if isinstance(value, str):
        return value and " ".join(visible(value[:500]).split())
    if isinstance(value, date):
        return str(value)[:16].removesuffix(" 00:00")
    if isinstance(value, time):
        return f"{value.hour}:{value:%M:%S}"
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    return str(value).upper()  # TRUE, FALSE or a whole number
