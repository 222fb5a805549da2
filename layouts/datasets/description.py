"""Parse the "key: value" lines that describe a data set. docs/data-sets.md gives their format."""

import csv
import re
from collections.abc import Callable
from difflib import get_close_matches
from typing import Any, NamedTuple

from layouts.settings.fields import Number
from model.trials.messages import listed, quoted
from model.trials.record import DAYS_PER_UNIT
from model.trials.roles.columns import COVARIATES, ROLES

_POSITIVE = Number("", "", 1, 1e-6, 1e9)
_SHORT_UNITS = {"d": "day", "h": "hour", "hr": "hour", "min": "minute", "sec": "second"}
# A number and an optional unit, as in "24 hours".
_AMOUNT = re.compile(r"(.*?[\d.])\s*([^\W\d].*)?")
# The required keys, each with the example that is quoted if it is missing.
_ESSENTIAL = {
    "title": "title: Its name in the menu",
    "source": "source: Who measured it, or where it was published",
    "replaced": "replaced: no” if the prey ran down, or “replaced: yes",
}


class Description(NamedTuple):
    about: dict[str, Any]  # the title, source and so on, by the keys of `ABOUT`
    keywords: dict[str, Any]  # the keyword arguments for `read_trials`


def _text(max_length: int) -> Callable[[str], str]:
    """Return a parser that accepts any text of up to `max_length` characters."""

    def read(text: str) -> str:
        if len(text) > max_length:
            raise ValueError(f"use at most {max_length} characters")
        return text

    return read


def _yes_or_no(text: str) -> bool:
    if text.lower() not in ("yes", "no", "true", "false"):
        raise ValueError("use yes or no")
    return text.lower() in ("yes", "true")


def _time_unit(text: str) -> str:
    word = text.lower().removesuffix("s") or "second"
    if (unit := _SHORT_UNITS.get(word, word)) not in DAYS_PER_UNIT:
        raise ValueError(f"use {listed([f'{unit}s' for unit in DAYS_PER_UNIT], 'or')}")
    return unit


def _amount(text: str) -> tuple[float, str | None]:
    """Split text such as "24 hours" into a positive number and its unit, or None for no unit."""
    found = _AMOUNT.fullmatch(text)
    return _POSITIVE.read(found[1] if found else text), found[2] if found else None


def _duration(text: str) -> dict[str, Any]:
    value, unit = _amount(text)
    return {"duration": value} | ({"time_unit": _time_unit(unit)} if unit else {})


def _area(text: str) -> dict[str, Any]:
    value, unit = _amount(text)
    if unit not in (None, "cm2", "cm²", "cm^2"):
        raise ValueError("give it in cm²")
    return {"area": value}


def _names(text: str) -> list[str]:
    """Split a list of names at its commas. A name that contains a comma must be quoted."""
    return [name.strip() for name in next(csv.reader([text], skipinitialspace=True))]


def _column(role: str) -> Callable[[str], dict[str, Any]]:
    """Return a parser for the line that chooses a role's column. "none" turns the role off."""

    def read(text: str) -> dict[str, Any]:
        names = _names(text) if role in ("group", COVARIATES) else text
        return {"columns": {role: None if text.lower() == "none" else names}}

    return read


def column_key(role: str) -> str:
    """Return the key of the line that chooses a role's column, such as "eaten column"."""
    return role if role == COVARIATES else f"{role.replace('_', ' ')} column"


# The keys that describe the data set itself, each with the parser of its value.
ABOUT: dict[str, Callable[[str], Any]] = {
    "title": _text(80),
    "source": _text(400),
    "note": _text(600),
    "simulated": _yes_or_no,
    "file": _text(255),
}
# The keys that say how to read the file. Each parser returns keyword arguments of `read_trials`.
READING: dict[str, Callable[[str], dict[str, Any]]] = {
    "replaced": lambda text: {"replaced": _yes_or_no(text)},
    "duration": _duration,
    "time unit": lambda text: {"time_unit": _time_unit(text)},
    "area": _area,
    "sheet": lambda text: {"sheet": text},
    "sheets": lambda text: {"sheet": "*" if text.lower() == "all" else _names(text)},
    "layout": lambda text: {"layout": text.lower()},
    "keep last": lambda text: {"keep_last": _yes_or_no(text)},
    "drop impossible": lambda text: {"drop_impossible": _yes_or_no(text)},
    "counts": lambda text: {"are_counts": _yes_or_no(text)},
}
COLUMNS = {column_key(role): _column(role) for role in (*ROLES, COVARIATES)}


def entries(text: str) -> list[tuple[int, str, str]]:
    """Return each entry's line number, key and value. The key is "" if the line has no colon.

    An indented line continues the entry above it, unless it starts with a known key.
    """
    found: list[tuple[int, str, str]] = []
    for number, raw in enumerate(text.splitlines(), 1):
        line = " ".join("".join(c if c.isprintable() else " " for c in raw).split())
        if not line or raw.startswith("#"):
            continue
        name, colon, value = line.partition(":")
        key = name.strip().lower().replace("_", " ")
        if key not in READING and column_key(key) in COLUMNS:
            key = column_key(key)
        if found and raw[0].isspace() and not (colon and key in ABOUT | READING | COLUMNS):
            found[-1] = (*found[-1][:2], f"{found[-1][2]} {line}".strip())
        else:
            found.append((number, key, value.strip()) if colon else (number, "", line))
    return found


def read_description(text: str) -> Description:
    """Read a description, or raise ValueError with the line and the mistake."""
    found, seen = Description({}, {}), set()
    for number, key, value in entries(text):
        try:
            if key in seen:
                raise ValueError(f"“{key}:” is given twice.")
            _add(found, key, value)
        except ValueError as mistake:
            raise ValueError(f"Line {number}: {mistake}") from None
        seen.add(key)
    if missing := [f"“{line}”" for key, line in _ESSENTIAL.items() if key not in seen]:
        raise ValueError(f"A line is missing. Add {'; and '.join(missing)}.")
    return found


def _add(description: Description, key: str, value: str) -> None:
    """Parse one entry and add it to the description, or raise ValueError with the mistake."""
    if not key:
        raise ValueError(
            f"{quoted(value)} is not of the form “key: value”. Indent a line that goes on from "
            "the one above."
        )
    if key not in (known := ABOUT | READING | COLUMNS):
        if near := get_close_matches(key, known, 1, 0.7):
            raise ValueError(f"there is no key {quoted(key)}. Did you mean “{near[0]}”?")
        keys = ", ".join([*ABOUT, *READING])
        raise ValueError(f"there is no key {quoted(key)}. Use {keys}, or one like “eaten column”.")
    if not value:
        raise ValueError(f"“{key}:” has nothing after it.")
    try:
        parsed = known[key](value)
    except ValueError as allowed:
        raise ValueError(f"{quoted(value)} is not allowed after “{key}:”: {allowed}.") from None
    if key in ABOUT:
        description.about[key] = parsed
    elif "columns" in parsed:
        description.keywords.setdefault("columns", {}).update(parsed["columns"])
    elif any(description.keywords.get(name, new) != new for name, new in parsed.items()):
        raise ValueError(f"“{key}:” contradicts a line above it.")
    else:
        description.keywords.update(parsed)
