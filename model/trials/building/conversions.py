"""Check the columns of a table and convert them to what `Trials` holds, noting each change."""

from collections import Counter
from collections.abc import Callable, Sequence
from copy import copy
from dataclasses import fields
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from model.arrays import Floats
from model.trials.files.table import Table
from model.trials.labels import spelling_key, tidy_name
from model.trials.messages import Caution, cell_error, listed, named_columns, named_rows, quoted
from model.trials.numerals import is_bad, is_missing, is_number, read_numbers, rough_numbers
from model.trials.record import GROUP_SEPARATOR, SMALLEST, Trials
from model.trials.roles.columns import GROUPS, LABELS, MAX_GROUPS, SPREADS, control_marks
from model.trials.roles.names import area_unit_of, words_of

NO_GROUP = "(no group)"
# A warning about at most this share of the rows is no `Caution`, since so few rows are unlikely to
# change a conclusion.
NEGLIGIBLE_SHARE = 0.02
# A group of one or two rows may be a mistyped label if the median group has at least this many
# times as many rows.
RARE_GROUP_RATIO = 5

Mask = NDArray[np.bool_]
# This maps a role and a label's `spelling_key` to the form of the label that names the group.
Spellings = dict[tuple[str, str], str]


class ImpossibleRows(ValueError):
    """More prey were eaten or left than were offered. Such rows can be left out on request.

    `fault` is the message without its advice on `drop_impossible`, which suits only Python users.
    """

    def __init__(self, fault: str) -> None:
        super().__init__(f"{fault} To leave such rows out, use drop_impossible=True.")
        self.fault = fault


class Rows(dict[str, Floats]):
    """The table's columns of numbers by role, while they are being checked and converted.

    Rows are dropped along the way, so `index` keeps each row's position in the table, by which
    notes and errors name it. `notes` and `warnings` collect what is to be told to the user.
    `is_control` and `is_faulty` have a value for every row of the table, and the second marks the
    controls that had an unreadable cell.
    """

    def __init__(self, table: Table, columns: dict[str, str], covariates: Sequence[str]) -> None:
        counted = {role: name for role, name in columns.items() if role not in LABELS}
        cells = {name: table.column(name) for name in counted.values()}
        self.table, self.names = table, columns
        self.index = np.arange(len(table.rows))
        self.is_control = _find_controls(table, columns)
        self.is_faulty = _blank_faults(cells, self.is_control, is_bad)
        self.are_controls = False
        self.as_written: dict[str, Floats] = {}  # durations and areas, in their original units
        self.spellings: Spellings = {}
        self.warnings: list[str] = []  # notes on rows that were left out or are in doubt
        signed = {name: table.column(name) for name in covariates if name not in cells}
        _blank_faults(signed, self.is_control, lambda cell: not is_number(cell))
        numbers, self.notes = read_numbers(cells | signed, table.lines, table.separator, signed)
        self._covariates = {name: numbers[name] for name in covariates}  # for every table row
        super().__init__({role: numbers[name] for role, name in counted.items()})

    def named(self, where: Mask) -> str:
        """Return a phrase that counts and names the rows that `where` marks."""
        return named_rows([self.table.lines[i] for i in self.index[where].tolist()])

    def note(self, where: Mask, text: str, *, warns: bool = False) -> None:
        """Add a note if `where` marks any row. The rows are named in place of "{rows}".

        With `warns` it goes among the warnings, as a `Caution` if it concerns more than a few rows.
        """
        if where.any():
            text = text.replace("{rows}", self.named(where), 1)
            if warns:
                self.warnings.append(Caution(text) if where.mean() > NEGLIGIBLE_SHARE else text)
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
        """Remove the rows with no predator and return them, or return None if there are none."""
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
        """Raise ValueError for the first row that `where` marks, in the column of `role`.

        That row's values replace "{eaten}" and the like in `cause`. If these rows are controls, the
        marked ones are left out instead, and there is no error unless none remains.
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
        """Return the text of a role's column, in the rows that remain."""
        column = self.table.column(self.names[role])
        return [column[row] for row in self.index.tolist()]


def _find_controls(table: Table, columns: dict[str, str]) -> Mask:
    """Return which rows have 0 predators, or are marked in the column chosen as "control"."""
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
    """Blank the faulty cells in the rows that `where` marks, and return which rows had any."""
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
    """Give every row a duration. A column overrides the `given` one, which fills its blanks.

    If none is given, blanks take the duration of the other rows, provided that these all have the
    same. Otherwise the rows with blanks are left out.
    """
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
    """Convert areas to cm², and prey offered per unit of area to a number per arena.

    `given` is the area of every arena in cm², and is used only if no column holds areas.
    """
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
    """Give each mean a number of replicates n, and a standard error, which is SD/√n if need be."""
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
    """Return each row's group, or None. Several columns give names such as "female / 25".

    `known` holds spellings that were already chosen, so that controls get the trials' group names.
    """
    roles = [role for role in GROUPS if role in rows.names]
    rows.spellings = dict(known or {})
    parts = [_labels(rows, role) for role in roles]
    groups = tuple(map(GROUP_SEPARATOR.join, zip(*parts, strict=True)))
    _check_group_count(rows, len(set(groups)), roles)
    return groups or None


def convert_individuals(rows: Rows) -> tuple[str, ...] | None:
    """Return the label of each row's predator, which is empty where the cell is blank."""
    if "individual" not in rows.names:
        return None
    names = ["" if is_missing(cell) else spelling_key(cell) for cell in rows.cells("individual")]
    blank = np.array([not name for name in names])
    rows.note(blank, "The predator has no label in {rows}, so each counts as one more predator.")
    return tuple(names)


def _check_group_count(rows: Rows, groups: int, roles: list[str]) -> None:
    if groups > MAX_GROUPS and not rows.are_controls:
        names = named_columns([rows.names[role] for role in roles])
        raise ValueError(
            f"There are more than {MAX_GROUPS} groups in {names}. "
            "Choose another column as the group, or none."
        )


def _labels(rows: Rows, role: str) -> list[str]:
    """Return each row's label in one group column, with a warning for any very small group.

    Labels that have the same `spelling_key` are all written in their commonest form.
    """
    cells = rows.cells(role)
    names = {}
    before = len(rows.spellings)
    for cell, _ in Counter(cells).most_common():
        name = NO_GROUP if is_missing(cell) and cell.lower() != "none" else tidy_name(cell)
        names[cell] = rows.spellings.setdefault((role, spelling_key(name)), name)
        _check_group_count(rows, len(rows.spellings) - before, [role])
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
    median_size = np.median(list(counts.values()))
    rare_labels = [
        name
        for name, n in counts.items()
        if n <= 2 and RARE_GROUP_RATIO * n <= median_size and name != NO_GROUP
    ]
    for name in rare_labels[:3]:
        where = rows.named(np.array([label == name for label in labels]))
        text = f"Only {where} of column {quoted(rows.names[role])} says {quoted(name)}"
        rows.warnings.append(Caution(f"{text}, which makes a group. If it is a slip, correct it."))
    return labels
