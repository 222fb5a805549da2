"""The numbers of a table by role, while rows are checked and left out."""

import numpy as np
from numpy.typing import NDArray

from model.arrays import Floats
from model.trials.messages import cell_error, named_rows
from model.trials.numerals import read_numbers
from model.trials.table import Table

Mask = NDArray[np.bool_]


class Rows:
    """Columns of numbers by role, which remember their place in the file and keep the notes."""

    def __init__(self, table: Table, columns: dict[str, str]) -> None:
        cells = {name: table.column(name) for role, name in columns.items() if role != "group"}
        numbers, notes = read_numbers(cells, table.lines, table.separator)
        self.names = columns
        self.values = {role: numbers[name] for role, name in columns.items() if role != "group"}
        self.lines = np.array(table.lines)
        self.positions = np.arange(len(table.lines))  # in the table
        self.notes = [*table.notes, *notes]

    def __len__(self) -> int:
        return len(self.lines)

    def __contains__(self, role: str) -> bool:
        return role in self.values

    def __getitem__(self, role: str) -> Floats:
        return self.values[role]

    def __setitem__(self, role: str, values: Floats) -> None:
        self.values[role] = values

    def named(self, where: Mask) -> str:
        """Count and name some rows."""
        return named_rows(self.lines[where].tolist())

    def note(self, where: Mask, text: str) -> None:
        """Add a note if it concerns any row. The rows are named in place of "{rows}"."""
        if where.any():
            self.notes.append(text.replace("{rows}", self.named(where), 1))

    def leave_out(self, where: Mask, reason: str) -> None:
        """Drop some rows, and say which and why."""
        if where.all():
            raise ValueError(f"No rows are left to read: in {self.named(where)}, {reason}.")
        self.note(where, f"Left out {{rows}}: {reason}.")
        self.values = {role: values[~where] for role, values in self.values.items()}
        self.lines, self.positions = self.lines[~where], self.positions[~where]

    def refuse(self, where: Mask, role: str, cause: str) -> None:
        """Raise for the first row at fault. Its values stand in place of "{eaten}" and the like."""
        if where.any():
            row = int(where.argmax())
            cause = cause.format_map({k: f"{v[row]:.10g}" for k, v in self.values.items()})
            if where.sum() > 1:
                cause += f" This concerns {self.named(where)}."
            raise cell_error(int(self.lines[row]), self.names[role], cause)
