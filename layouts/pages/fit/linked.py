"""Means of trials with their design, as the text that a link to the fit page carries.

Entries are separated by commas. An entry is one of these:

- a flag, such as `replaced` or `hours`;
- a setting, such as `duration:24`, that holds for the rows after it;
- a row: `offered:eaten:se:n`, or `offered:eaten` if all rows are single arenas.

Rows after `predators:0` are controls. An entry such as `rows:12` gives the number of rows, so that
a link that was cut short can be detected. Unlike in the explorer's `means`, the counts are not
converted to rates.
"""

from collections.abc import Collection
from dataclasses import replace
from typing import Any
from urllib.parse import unquote

import numpy as np

from layouts.settings.fields import Number
from model.trials.messages import quoted
from model.trials.record import DAYS_PER_UNIT, LARGEST, Controls, Trials
from model.trials.roles.columns import MAX_GROUPS

MOST_ROWS = 120
_DESIGN = ("duration", "predators", "area")
_UNITS = {f"{unit}s": unit for unit in DAYS_PER_UNIT}
_NOTES = {
    "scaled": "These means came in a link, without their single trials. Each SE is that of counts "
    "around the sender's curve, scaled to the scatter between like arenas.",
    "geometric": "These are geometric means, since the sender's likelihood was lognormal.",
    "binned": "Arenas of nearly the same design were pooled, to keep the link short.",
}
_VALUE = Number("", "", 0, 0, LARGEST)


def write_trials(trials: Trials, flags: Collection[str]) -> str:
    """Write trials and their controls as text. `flags` are keys of `_NOTES`."""
    entries = ["replaced" if trials.replaced else "depleted", f"{trials.time_unit}s", *flags]
    entries.append(f"rows:{len(trials) + len(trials.controls or ())}")
    current = dict.fromkeys(_DESIGN, "1") | {"group": ""}
    for part in filter(None, (trials, trials.controls)):
        for i in range(len(part)):
            group = part.group[i].replace("%", "%25").replace(",", "%2C") if part.group else ""
            design = {"group": group} | {name: _text(getattr(part, name)[i]) for name in _DESIGN}
            entries += [f"{name}:{text}" for name, text in design.items() if text != current[name]]
            current = design
            row = [_text(part.offered[i]), _text(part.eaten[i])]
            if part.n is not None:
                row += ["" if part.se is None else _text(part.se[i], 4), _text(part.n[i], 12)]
            entries.append(":".join(row))
    return ",".join(entries)


def _text(value: float, digits: int = 5) -> str:
    return f"{value:.{digits}g}".replace("+", "") if value == value else ""


def read_linked(text: str) -> Trials:
    """Undo `write_trials`, or raise ValueError saying what is allowed."""
    flags, rows, declared_rows = set(), [], None
    current: dict[str, Any] = dict.fromkeys(_DESIGN, 1.0) | {"group": ""}
    for entry in text.split(","):
        name, _, value = entry.partition(":")
        try:
            if entry in ("replaced", "depleted", *_UNITS, *_NOTES):
                flags.add(entry)
            elif name == "rows":
                declared_rows = _VALUE.read(value)
            elif name in current:
                current[name] = unquote(value)[:500] if name == "group" else _VALUE.read(value)
            else:
                rows.append(current | _row(entry.split(":")))
        except ValueError:
            raise ValueError(f"{quoted(entry)} is no row, as if the link was cut short") from None
    units = [unit for word, unit in _UNITS.items() if word in flags]
    if len(flags & {"replaced", "depleted"}) != 1 or len(units) != 1:
        raise ValueError("start with replaced or depleted, and a unit such as hours")
    with_predators, controls = (
        [r for r in rows if bool(r["predators"]) == has] for has in (True, False)
    )
    if len(rows) > MOST_ROWS or not any(row["offered"] >= 1e-9 for row in with_predators):
        raise ValueError(f"use 1 to {MOST_ROWS} rows of offered:eaten:se:n, with prey on offer")
    if len({len(row) for row in rows}) > 1 or declared_rows not in (None, len(rows)):
        raise ValueError("some of its values are missing, as if the link was cut short")
    if len({row["group"] for row in with_predators}) > MAX_GROUPS:
        raise ValueError(f"use up to {MAX_GROUPS} groups")
    if "depleted" in flags and any(row["eaten"] > row["offered"] for row in rows):
        raise ValueError("more prey were eaten than offered, though none were replaced")
    design: dict[str, Any] = {"replaced": "replaced" in flags, "time_unit": units[0]}
    return replace(
        Trials(**_columns(with_predators), **design),
        controls=Controls(**_columns(controls), **design) if controls else None,
        notes=tuple(note for flag, note in _NOTES.items() if flag in flags),
    )


def _row(cells: list[str]) -> dict[str, float]:
    names = ("offered", "eaten", "se", "n")[: 2 if len(cells) == 2 else 4]
    row = {
        name: np.nan if name == "se" and not cell else _VALUE.read(cell)
        for name, cell in zip(names, cells, strict=True)
    }
    if row.get("n", 1) < 1:
        raise ValueError("a mean needs an arena")
    return row


def _columns(rows: list[dict[str, Any]]) -> dict[str, Any]:
    columns: dict[str, Any] = {name: np.array([row[name] for row in rows]) for name in rows[0]}
    groups = tuple(row["group"] or "(no group)" for row in rows)
    return columns | {"group": groups if any(row["group"] for row in rows) else None}
