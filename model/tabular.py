"""Results as tables, for a data frame, a terminal or a notebook; and the format of a P value."""

from collections.abc import Iterable, Mapping
from html import escape
from typing import Any

SHOWN_ROWS = 12
SMALLEST_P = 0.001

Columns = dict[str, list[Any]]


def p_value(p: float) -> str:
    """Write a P value for a table, to two significant digits."""
    if p != p:
        return "–"
    return f"< {SMALLEST_P}" if p < SMALLEST_P else f"{p:#.2g}" if p < 0.995 else "1"


def p_phrase(p: float) -> str:
    """Write a P value for a sentence: "P = 0.017" or "P < 0.001"."""
    return f"P {p_value(p)}" if p < SMALLEST_P else f"P = {p_value(p)}"


def columns_of(rows: Iterable[Mapping[str, Any]]) -> Columns:
    """Turn rows that have the same keys into columns."""
    columns: Columns = {}
    for row in rows:
        for name, value in row.items():
            columns.setdefault(name, []).append(value)
    return columns


class Tabular:
    """A result that prints as a short table. A dataclass must be declared with `repr=False`."""

    def to_dict(self) -> Columns:
        """Return the result as columns of equal length, which `pandas.DataFrame` accepts.

        Returns
        -------
        dict of str to list
            The name of each column, with its values. The units are those of the result's
            attributes.

        Examples
        --------
        >>> from model import Parameters, steady_state
        >>> mite = Parameters(a=2.4, b=80.3, c=0.76, z=0, w_p=0.77, psi=0.263, omega=5.51)
        >>> columns = steady_state(mite, [1, 4]).to_dict()
        >>> columns["density"], round(columns["predation"][1], 2)
        ([1.0, 4.0], 5.97)
        """
        return {name: values.tolist() for name, values in vars(self).items()}

    def _heading(self) -> str:
        return type(self).__name__

    def _remarks(self) -> Iterable[str]:
        """Return any lines of text to print beneath the table."""
        return ()

    def _cells(self) -> tuple[list[list[str]], list[str]]:
        """Return the header and the first rows as text, and the lines that go beneath them."""
        columns = self.to_dict()
        rows = zip(*(values[:SHOWN_ROWS] for values in columns.values()), strict=True)
        cells = [[f"{v:.5g}" if isinstance(v, float) else str(v) for v in row] for row in rows]
        hidden = max(map(len, columns.values()), default=0) - len(cells)
        more = [f"… and {hidden:,} more, which .to_dict() gives"] if hidden else []
        return [list(columns), *cells], [*more, *filter(None, self._remarks())]

    def __repr__(self) -> str:
        cells, remarks = self._cells()
        widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
        lines = ["  ".join(map(str.rjust, row, widths)) for row in cells]
        return "\n".join([self._heading(), *lines, *remarks])

    def _repr_html_(self) -> str:
        (header, *rows), remarks = self._cells()

        def line(tag: str, texts: list[str]) -> str:
            return f"<tr>{''.join(f'<{tag}>{escape(text)}</{tag}>' for text in texts)}</tr>"

        return (
            f"<p><b>{escape(self._heading())}</b></p><table><thead>{line('th', header)}</thead>"
            f"<tbody>{''.join(line('td', row) for row in rows)}</tbody></table>"
            + "".join(f"<p>{escape(remark)}</p>" for remark in remarks)
        )
