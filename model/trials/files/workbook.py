"""The cells of the sheets of an xlsx, xls or ods workbook, as they look."""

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

SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")  # xlsx and ods; xls, and xlsx with a password
_REFUSALS = {
    child.DAMAGED: "This file is damaged, locked with a password, or not a workbook (.xlsx, .ods, "
    "or an old Excel workbook, .xls). Save the table as .xlsx or CSV, with no password.",
    child.TOO_LARGE: "The workbook holds too much to read quickly. Save the sheet with the trials "
    "as CSV, or delete the sheets and columns you do not need.",
}
_LOST = (  # for a sprawling sheet, and for a child that was aborted or killed
    "The workbook holds too much to read, has a cell far from the table, or is damaged. "
    "Copy the table alone to a new workbook, or save it as CSV."
)


class Workbook:
    """An open workbook. Whatever cannot be read raises ValueError, in words for the user."""

    def __init__(self, process: Popen[bytes], content: bytes) -> None:
        self._process = process
        self._allowance = child.MAX_ELEMENTS // 2  # of cells, which an ods can repeat at no cost
        self._send(content)
        self.names: list[str] = self._receive()  # of the visible sheets

    def cells(self, name: str, most: int | None = None) -> Cells:
        """Return a sheet's cells, or those of its first rows."""
        self._send((name, most))
        merged = self._receive()
        if isinstance(merged, int):
            raise ValueError(_REFUSALS.get(merged, _LOST))
        rows = iter(self._receive, None)
        try:
            return _as_they_look(self._counted(rows), merged)
        except ValueError:
            if most is None:  # the rest must not be taken for the rows of another sheet
                self._process.kill()
            with suppress(ValueError):
                deque(rows, 0)
            raise

    def _counted(self, rows: Iterator[Any]) -> Iterator[tuple[int, list[Any]]]:
        for number, values in rows:
            self._allowance -= len(values) - values.count("")
            if self._allowance < 0:
                raise ValueError(_REFUSALS[child.TOO_LARGE])
            yield number, values

    def _send(self, item: object) -> None:
        assert self._process.stdin
        with suppress(OSError):
            self._process.stdin.write(pickle.dumps(item))
            self._process.stdin.flush()

    def _receive(self) -> Any:
        assert self._process.stdout
        # The output breaks off if the child fails, and then its status tells why.
        with suppress(EOFError, pickle.UnpicklingError):
            return pickle.load(self._process.stdout)
        raise ValueError(_REFUSALS.get(self._process.wait(), _LOST))


@contextmanager
def open_workbook(content: bytes) -> Iterator[Workbook]:
    """Hold a workbook open in a process of its own, until the block ends."""
    command = [sys.executable, "-P", child.__file__]
    with Popen(command, stdin=PIPE, stdout=PIPE, stderr=DEVNULL) as process:
        assert process.stdin
        try:
            if not child.LIMITS_ITSELF:
                Thread(target=_watch, args=[psutil.Process(process.pid)], daemon=True).start()
            yield Workbook(process, content)
        finally:
            process.kill()
            with suppress(OSError):
                process.stdin.close()


def _watch(process: psutil.Process) -> None:
    """End a child that takes too much, on a system that will not hold it to its limits."""
    with suppress(psutil.Error):
        while process.is_running():
            for each in (process, *process.children()):  # on Windows, a launcher starts Python
                if each.memory_info().rss > child.MAX_MEMORY or (
                    each.cpu_times().user > child.MAX_SECONDS
                ):
                    each.kill()
            sleep(0.02)


def _as_they_look(rows: Iterator[tuple[int, list[Any]]], merged: list[child.Range]) -> Cells:
    """Write each value as text, and repeat that of a merged cell in each of its rows."""
    cells, starts = Cells(), defaultdict(list)
    for (top, left), (bottom, right) in merged:
        if right > left:
            cells.spans[top + 1, left] = right
        if bottom > top:
            starts[top + 1].append((left, bottom + 1))
    running: dict[int, tuple[int, str]] = {}  # column: the last line and the value
    for line, values in rows:
        row = list(map(as_text, values))
        if child.UNSAVED in row:
            unsaved = [i for i, cell in enumerate(row) if cell == child.UNSAVED]
            if len(unsaved) + row.count("") == len(row):
                continue
            cells.unsaved[line] = unsaved
            for index in unsaved:
                row[index] = "0"  # a number, until the header has been found
        if running:
            running = {i: run for i, run in running.items() if run[0] >= line}
            for index, (_, value) in running.items():
                row[index] = row[index] or value
        for index, last in starts.get(line, ()):
            if index < len(row) and index not in cells.unsaved.get(line, ()):
                running[index] = last, row[index]
        while row and not row[-1]:  # calamine pads every row to the longest
            row.pop()
        cells.add(line, row)
    return cells


def as_text(value: str | float | date | time | timedelta) -> str:
    """Write a value so that a date or a time cannot pass for a count."""
    if isinstance(value, float):
        text = f"{value:.0f}" if value.is_integer() and abs(value) < 1e16 else f"{value:.15g}"
        # In a workbook the point is surely decimal, and a fourth decimal says so.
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
