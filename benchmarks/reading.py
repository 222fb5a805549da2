"""Show that reading trials takes time and memory in proportion to the rows.

Run as `python -m benchmarks.reading`. Each file has twice the rows of the one before, so linear
growth shows as ratios near 2. The largest files allowed, and some refused, are timed last.
The memory is that of this process alone. The child process that opens a workbook uses more, up to
its own limit.
"""

import io
import timeit
import tracemalloc
import zipfile
from collections.abc import Callable
from functools import partial

import numpy as np
from openpyxl import Workbook

from model import read_trials
from model.trials.files.calamine_child import MAX_ELEMENTS
from model.trials.files.cells import MAX_CELLS, MAX_COLUMNS
from model.trials.files.file_to_table import MAX_BYTES
from model.trials.record import MAX_ROWS
from model.trials.summary import summarise

NAMES = ["density", "eaten", "duration", "eggs", "predators", "area", "se", "n", "eggs_se"]


def make_rows(rows: int, columns: int) -> list[list[object]]:
    """Return a header and rows in which hardly a number repeats, which is the slowest case."""
    values = np.random.default_rng(1).uniform(1, 1000, (rows, len(NAMES))).round(5)
    values[:, NAMES.index("n")] = 8
    extra = range(columns - len(NAMES))
    header: list[object] = [*NAMES[:columns], *(f"x{index}" for index in extra)]
    return [header, *(row[:columns] + [7] * len(extra) for row in values.tolist())]


def repeated_counts(rows: int) -> list[list[object]]:
    """Return arenas that were each counted four times, with controls and an unused treatment."""
    rng = np.random.default_rng(1)
    table: list[list[object]] = [["arena", "leaf", "hours", "predators", "offered", "eaten"]]
    for arena in range(rows // 4):
        leaf, offered = arena % 2, 10 * (1 + arena % 5)
        counts = rng.binomial(offered // 4, 0.3 + 0.3 * leaf, 4).cumsum().tolist()
        table += [
            [arena, "ab"[leaf], 6 * k, arena % 3, offered, n] for k, n in enumerate(counts, 1)
        ]
    return table


def as_text(rows: list[list[object]], separator: str = ",") -> bytes:
    return "\n".join(separator.join(map(str, row)) for row in rows).encode()


def as_workbook(rows: list[list[object]]) -> bytes:
    book = Workbook(write_only=True)
    sheet = book.create_sheet()
    for row in rows:
        sheet.append(row)
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def workbook_with_distant_cell() -> bytes:
    """Return a tiny workbook whose sheet would take 800 MB as a grid."""
    book = Workbook()
    book.active["A1"] = book.active["Z1000000"] = 1
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def highly_compressed_workbook() -> bytes:
    """Return a small workbook whose sheet unpacks to 100 MB."""
    file = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(as_workbook(make_rows(3, 2)))) as source,
        zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as target,
    ):
        for name in source.namelist():
            padding = b" " * 10**8 if name.endswith("sheet1.xml") else b""
            target.writestr(name, source.read(name) + padding)
    return file.getvalue()


def read(content: bytes) -> str:
    try:
        trials = read_trials(content, replaced=True, duration=1)
    except ValueError as error:
        return f"refused: {str(error)[:50]}"
    summarise(trials)
    return f"{len(trials):,} rows"


def seconds(content: bytes) -> float:
    """Time by the clock, since part of a workbook's work is done in another process."""
    return min(timeit.repeat(partial(read, content), "import gc; gc.enable()", repeat=3, number=1))


def peak_megabytes(content: bytes) -> float:
    tracemalloc.start()
    read(content)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def show_growth(name: str, save: Callable[[list[list[object]]], bytes]) -> None:
    print(f"{name:<8}{'rows':>8}{'seconds':>9}{'ratio':>7}{'MB':>7}{'ratio':>7}")
    before = None
    for rows in (MAX_ROWS // 4, MAX_ROWS // 2, MAX_ROWS):
        content = save(make_rows(rows, 4))
        now = seconds(content), peak_megabytes(content)
        ratios = [f"{a / b:.2f}" for a, b in zip(now, before, strict=True)] if before else ["", ""]
        print(f"{rows:>16,}{now[0]:>9.3f}{ratios[0]:>7}{now[1]:>7.1f}{ratios[1]:>7}")
        before = now


def show_limits() -> None:
    widest_sheet = (MAX_ELEMENTS // (MAX_ROWS + 100) - 1) // 2
    files = {
        "CSV, every role": as_text(make_rows(MAX_ROWS, len(NAMES))),
        "spaces, every role": as_text(make_rows(MAX_ROWS, len(NAMES)), " "),
        "decimal commas": as_text(make_rows(MAX_ROWS, len(NAMES)), ";").replace(b".", b","),
        "CSV, most cells": as_text(make_rows(MAX_ROWS, MAX_CELLS // MAX_ROWS)),
        "CSV, most columns": as_text(make_rows(MAX_CELLS // MAX_COLUMNS, MAX_COLUMNS)),
        "repeated counts": as_text(repeated_counts(MAX_ROWS)),
        "wide": as_text(
            [["density", *(f"rep {i}" for i in range(1, 11))]]
            + [[50, *range(10)]] * (MAX_ROWS // 10)
        ),
        "xlsx, most cells": as_workbook(make_rows(MAX_ROWS, widest_sheet)),
        "too many rows": b"5,2\n" * (3 * MAX_ROWS),
        "too many bytes": b"5" * (MAX_BYTES + 1),
        "swollen xlsx": highly_compressed_workbook(),
        "far-off cell": workbook_with_distant_cell(),
    }
    for name, content in files.items():
        print(f"{name:<20}{len(content) / 1e6:>5.1f} MB{seconds(content):>7.3f} s  {read(content)}")


if __name__ == "__main__":
    show_growth("CSV", as_text)
    show_growth("xlsx", as_workbook)
    show_limits()
