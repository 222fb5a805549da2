"""Bring the columns of a file to what `Trials` holds, with a note for each conversion."""

from collections import Counter
from collections.abc import Callable, Sequence
from copy import copy
from dataclasses import fields
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from model.arrays import Floats
from model.trials.files.heading import tidy_name
from model.trials.files.table import Table
from model.trials.messages import Caution, cell_error, listed, named_columns, named_rows, quoted
from model.trials.numerals import is_bad, is_missing, is_number, read_numbers, rough_numbers
from model.trials.record import JOINER, SMALLEST, Trials
from model.trials.roles.columns import GROUPS, LABELS, MAX_GROUPS, SPREADS, control_marks
from model.trials.roles.names import area_unit_of, words_of

NO_GROUP = "(no group)"
_STRAIGHT = str.maketrans("‘’“”–—", "''\"\"--")
FEW_ROWS = 0.02  # a share of the rows, too small to change a conclusion
STRAY = 5  # a group with this many times fewer rows than most, and 2 at most, may be a slip

Mask = NDArray[np.bool_]
Spellings = dict[tuple[str, str], str]  # by role and by what spellings share


class ImpossibleRows(ValueError):
    """More prey were eaten or left than were offered. Such rows can be left out on request."""

    def __init__(self, fault: str) -> None:
        super().__init__(f"{fault} To leave such rows out, use drop_impossible=True.")
        self.fault = fault


class Rows(dict[str, Floats]):
    """Columns of numbers by role, which remember their place in the file and keep the notes."""

    def __init__(self, table: Table, columns: dict[str, str], covariates: Sequence[str]) -> None:
        counted = {role: name for role, name in columns.items() if role not in LABELS}
        cells = {name: table.column(name) for name in counted.values()}
        self.table, self.names = table, columns
        self.index = np.arange(len(table.rows))  # in the table
        self.is_control = _find_controls(table, columns)
        self.is_faulty = _blank_faults(cells, self.is_control, is_bad)
        self.are_controls = False
        self.as_written: dict[str, Floats] = {}  # the settings, before any change of unit
        self.spellings: Spellings = {}
        self.warnings: list[str] = []  # the notes on rows that were lost, or may not belong
        signed = {name: table.column(name) for name in covariates if name not in cells}
        _blank_faults(signed, self.is_control, lambda cell: not is_number(cell))
        numbers, self.notes = read_numbers(cells | signed, table.lines, table.separator, signed)
        self._covariates = {name: numbers[name] for name in covariates}  # of all the table's rows
        super().__init__({role: numbers[name] for role, name in counted.items()})

    def named(self, where: Mask) -> str:
        """Count and name some rows."""
        return named_rows([self.table.lines[i] for i in self.index[where].tolist()])

    def note(self, where: Mask, text: str, *, warns: bool = False) -> None:
        """Add a note if it concerns any row. The rows are named in place of "{rows}"."""
        if where.any():
            text = text.replace("{rows}", self.named(where), 1)
            if warns:
                self.warnings.append(Caution(text) if where.mean() > FEW_ROWS else text)
            else:
                self.notes.append(text)

    def leave_out(self, where: Mask, reason: str) -> None:
        """Drop some rows, and say which and why."""
        if where.all():
            raise ValueError(f"No rows are left to read: in {self.named(where)}, {reason}.")
        self.note(where, f"Left out {{rows}}: {reason}.", warns=True)
        self._keep(~where)

    def _keep(self, where: Mask) -> None:
        self.update({role: values[where] for role, values in self.items()})
        self.index = self.index[where]

    def split_off_controls(self) -> Self | None:
        """Take out the rows with no predator, and return them."""
        if not (where := self.is_control[self.index]).any():
            return None
        controls = copy(self)
        controls.are_controls, controls.notes, controls.warnings = True, [], []
        controls.as_written, controls.spellings = {}, {}
        controls._keep(where)
        if where.all():
            self.leave_out(where, "there was no predator")
        self._keep(~where)
        return controls

    def refuse(self, where: Mask, role: str, cause: str) -> None:
        """Raise for the first row at fault. Its values stand in place of "{eaten}" and the like.

        Controls at fault are only left out.
        """
        if self.are_controls:
            self.leave_out(where, cause)
        elif where.any():
            row = int(where.argmax())
            cause = cause.format_map({k: f"{v[row]:.10g}" for k, v in self.items()})
            if where.sum() > 1:
                cause += f" This concerns {self.named(where)}."
            raise cell_error(self.table.lines[self.index[row]], self.names[role], cause)

    def impossible(self, where: Mask, role: str, cause: str, *, drop: bool) -> None:
        """Refuse rows with more prey than were offered, as `refuse` does, or `drop` them."""
        if drop:
            self.leave_out(where, f"more prey were {role} than offered")
            return
        try:
            self.refuse(where, role, cause)
        except ValueError as fault:
            raise ImpossibleRows(str(fault)) from None

    def arrays(self) -> dict[str, Any]:
        """Return the columns of numbers that `Trials` holds."""
        columns = {field.name: self[field.name] for field in fields(Trials) if field.name in self}
        return columns | {"covariates": {k: v[self.index] for k, v in self._covariates.items()}}

    def cells(self, role: str) -> list[str]:
        column = self.table.column(self.names[role])
        return [column[row] for row in self.index.tolist()]


def _find_controls(table: Table, columns: dict[str, str]) -> Mask:
    """Return the rows that have 0 predators, or the mark of a control."""
    found = np.zeros(len(table.rows), dtype=np.bool_)
    if name := columns.get("control"):
        found = control_marks(table.column(name), name)
        if not found.any():
            raise ValueError(
                f"No row of column {quoted(name)} is marked as a control. Write “control” in "
                "those that had no predator, or choose none as the mark of controls."
            )
    if name := columns.get("predators"):
        cells = table.column(name)
        zeros = {cell for cell in set(cells) if not cell.strip("+-0.,eE")}
        zeros = {cell for cell in zeros if rough_numbers([cell])[0] == 0}
        found |= np.array([cell in zeros for cell in cells], dtype=np.bool_)
    return found


def _blank_faults(
    cells: dict[str, list[str]], where: Mask, is_fault: Callable[[str], bool]
) -> Mask:
    """Blank the cells of some rows that would be refused, and return the rows that had any."""
    is_faulty, rows = np.zeros_like(where), np.flatnonzero(where).tolist()
    for column in cells.values():
        bad = set(filter(is_fault, {column[row] for row in rows}))
        for row in [row for row in rows if column[row] in bad]:
            column[row], is_faulty[row] = "", True
    return is_faulty


def convert(
    rows: Rows, replaced: bool, duration: float | None, area: float | None, drop_impossible: bool
) -> None:
    """Leave out rows that lack a value, refuse impossible ones, and convert all but the groups."""
    for role in ("offered", "eaten" if "eaten" in rows else "remaining", "predators", "area"):
        if role in rows:
            rows.leave_out(np.isnan(rows[role]), f"column {quoted(rows.names[role])} has no value")
    for role in ("duration", "predators", "area"):
        if role in rows:
            cause = f"{{{role}}} is too small. Write a number above 0, or NA if it is unknown."
            rows.refuse(rows[role] < SMALLEST, role, cause)
    convert_duration(rows, duration)
    rows.as_written = {role: rows[role] for role in ("duration", "area") if role in rows}
    convert_area(rows, area)
    convert_counts(rows, replaced, drop_impossible)
    if rows.keys() & {"n", *SPREADS}:
        convert_means(rows)
    rows.setdefault("predators", np.ones(len(rows.index)))


def convert_duration(rows: Rows, given: float | None) -> None:
    """A column wins over the duration given, which fills its blanks."""
    if "duration" not in rows or np.isnan(rows["duration"]).all():
        if given is None:
            raise ValueError("How long did each trial last? No column says, so give the duration.")
        rows["duration"] = np.full(len(rows.index), float(given))
        return
    name, blank = quoted(rows.names["duration"]), np.isnan(rows["duration"])
    stated = np.unique(rows["duration"][~blank])
    if given is not None and (stated != given).any():
        rows.notes.append(f"Durations are those in column {name}, and not the {given:g} given.")
    if given is None and len(stated) > 1:
        rows.leave_out(blank, f"column {name} has no value, and no duration was given")
        return
    fill, source = (stated[0], "as in all other rows") if given is None else (given, "as given")
    rows["duration"] = np.where(blank, fill, rows["duration"])
    rows.note(
        blank,
        f"The duration is blank in {{rows}} and was taken as {fill:g}, {source}. "
        "If these are controls, give them a 0 in a column of predators.",
        warns=True,
    )


def convert_area(rows: Rows, given: float | None) -> None:
    """Give areas in cm², and prey as a number per arena."""
    name = rows.names["offered"]
    per_area = area_unit_of(name)
    if "area" not in rows and given is None:
        rows["area"] = np.ones(len(rows.index))
        if per_area not in (None, 1):
            rows.notes.append(
                f"Densities stay in the unit of column {quoted(name)}: "
                "with no arena area, they were not converted to prey per cm²."
            )
        return
    unit: float | None = 1
    if "area" in rows:
        unit = area_unit_of(column := rows.names["area"])
        if given is not None:
            rows.notes.append(f"Areas are those in column {quoted(column)}, and not the one given.")
    elif given is not None:
        rows["area"] = np.full(len(rows.index), float(given))
    if unit is None:
        rows.notes.append(f"Areas in column {quoted(rows.names['area'])} were taken to be in cm².")
    elif unit != 1:
        rows["area"] = unit * rows["area"]
        rows.notes.append(f"Areas were multiplied by {unit:g} to give cm².")
    if per_area:
        rows["offered"] = np.round(rows["offered"] * rows["area"] / per_area, 9)
        rows.notes.append(f"Prey offered is column {quoted(name)} times the arena area.")
    elif "density" in words_of(name):
        rows.notes.append(f"Column {quoted(name)} was read as the number of prey in the arena.")


def convert_counts(rows: Rows, replaced: bool, drop: bool) -> None:
    """Find the prey eaten, and check them against the prey offered."""
    if "eaten" not in rows:
        if replaced:
            raise ValueError(
                "Where prey were replaced, the number remaining does not tell how many were "
                "eaten. Choose a column of prey eaten, or say that prey were not replaced."
            )
        cause = "{remaining} prey remain of only {offered} offered."
        rows.impossible(rows["remaining"] > rows["offered"], "remaining", cause, drop=drop)
        rows["eaten"] = rows["offered"] - rows["remaining"]
        remaining = quoted(rows.names["remaining"])
        rows.notes.append(f"Prey eaten is the number offered less the number in {remaining}.")
        return
    cause = "{eaten} eaten, but none were offered."
    rows.impossible((rows["offered"] == 0) & (rows["eaten"] > 0), "eaten", cause, drop=drop)
    if not replaced:
        cause = (
            "{eaten} prey were eaten of only {offered} offered. "
            "If prey were replaced as they were eaten, say so; if not, correct the count."
        )
        rows.impossible(rows["eaten"] > rows["offered"], "eaten", cause, drop=drop)
        if "remaining" in rows:
            rows.note(
                np.abs(rows["offered"] - rows["eaten"] - rows["remaining"]) > 0.05,
                "Prey eaten and remaining do not add up to those offered in {rows}. "
                "The number eaten was used.",
            )


def convert_means(rows: Rows) -> None:
    """Give each mean a standard error and a number of replicates."""
    if "n" in rows:
        cause = "the number of replicates is {n}. Write a whole number from 1 up."
        rows.refuse((rows["n"] < 1) | (rows["n"] % 1 > 0), "n", cause)
    n = rows.get("n", np.full(len(rows.index), np.nan))
    for mean, prefix, label in (("eaten", "", "prey eaten"), ("eggs", "eggs_", "eggs laid")):
        se, sd = f"{prefix}se", f"{prefix}sd"
        if mean not in rows:
            rows.pop(se, None)
            continue
        rows.setdefault(se, np.full(len(n), np.nan))
        if sd in rows and np.isnan(rows[se]).any():
            rows[se] = np.where(np.isnan(rows[se]), rows[sd] / np.sqrt(n), rows[se])
            rows.notes.append(f"The SD of {label} was divided by √n to give its SE.")
        unknown = np.isnan(rows[se]) & ~np.isnan(rows[mean])
        rows.note(unknown, f"The SE of {label} is unknown in {{rows}}.")
    rows.note(np.isnan(n), "The number of replicates is unknown in {rows} and was taken as 1.")
    rows["n"] = np.nan_to_num(n, nan=1.0)


def convert_groups(rows: Rows, known: Spellings | None = None) -> tuple[str, ...] | None:
    """Return each row's group. Several columns give names such as "female / 25"."""
    roles = [role for role in GROUPS if role in rows.names]
    rows.spellings = dict(known or {})
    parts = [_labels(rows, role) for role in roles]
    groups = tuple(map(JOINER.join, zip(*parts, strict=True)))
    _check_number(rows, len(set(groups)), roles)
    return groups or None


def convert_individuals(rows: Rows) -> tuple[str, ...] | None:
    """Return the label of each row's predator, which is empty where the cell is blank."""
    if "individual" not in rows.names:
        return None
    names = ["" if is_missing(cell) else _spelling(cell) for cell in rows.cells("individual")]
    blank = np.array([not name for name in names])
    rows.note(blank, "The predator has no label in {rows}, so each counts as one more predator.")
    return tuple(names)


def _spelling(cell: str) -> str:
    """Return what labels share if they differ only in case, spacing or a closing stop.

    Case is all that tells short codes apart, such as the genotypes AA and Aa.
    """
    name = tidy_name(cell).translate(_STRAIGHT).rstrip(".,;: ") or cell
    return name.casefold() if len(name) > 2 else name


def _check_number(rows: Rows, groups: int, roles: list[str]) -> None:
    if groups > MAX_GROUPS and not rows.are_controls:
        names = named_columns([rows.names[role] for role in roles])
        raise ValueError(
            f"There are more than {MAX_GROUPS} groups in {names}. "
            "Choose another column as the group, or none."
        )


def _labels(rows: Rows, role: str) -> list[str]:
    """Return a column's labels, with those joined that have one `_spelling`."""
    cells = rows.cells(role)
    names = {}
    before = len(rows.spellings)
    for cell, _ in Counter(cells).most_common():
        name = NO_GROUP if is_missing(cell) and cell.lower() != "none" else tidy_name(cell)
        names[cell] = rows.spellings.setdefault((role, _spelling(name)), name)
        _check_number(rows, len(rows.spellings) - before, [role])
    merged = [
        f"{quoted(cell)} with {quoted(name)}"
        for cell, name in names.items()
        if name not in (NO_GROUP, tidy_name(cell))
    ]
    if merged:
        rows.notes.append(f"Groups spelled alike were joined: {listed(merged, most=4)}.")
    labels = [names[cell] for cell in cells]
    blank = np.array([name == NO_GROUP for name in labels])
    rows.note(blank, f"The group is blank in {{rows}} and was named {quoted(NO_GROUP)}.")
    counts = Counter(labels)
    usual = np.median(list(counts.values()))
    strays = [
        name for name, n in counts.items() if n <= 2 and STRAY * n <= usual and name != NO_GROUP
    ]
    for name in strays[:3]:
        where = rows.named(np.array([label == name for label in labels]))
        text = f"Only {where} of column {quoted(rows.names[role])} says {quoted(name)}"
        rows.warnings.append(Caution(f"{text}, which makes a group. If it is a slip, correct it."))
    return labels
