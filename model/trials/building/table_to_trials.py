"""Check an inspected table and turn it into trials. `read_trials` also takes the earlier steps."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace
from typing import IO, Any

import numpy as np

from model.arrays import check_range
from model.trials.building import conversions
from model.trials.building.controls import read_controls
from model.trials.files.data_frames import is_data_frame, table_from_data_frame
from model.trials.files.file_to_table import MAX_BYTES, Sheets, read_table
from model.trials.files.wide import reshape
from model.trials.measures import measure_of, why_not_counts
from model.trials.messages import Caution, cautions_among, listed, quoted
from model.trials.record import LARGEST, SMALLEST, Trials
from model.trials.roles.columns import ROLES, Choices
from model.trials.roles.inspection import Inspection, inspect_table


def read_trials(
    source: str | os.PathLike[str] | bytes | IO[bytes] | IO[str] | Mapping[str, Any] | Any,
    *,
    replaced: bool,
    duration: float | None = None,
    time_unit: str | None = None,
    columns: Choices | None = None,
    area: float | None = None,
    sheet: Sheets = None,
    layout: str | None = None,
    keep_last: bool = False,
    are_counts: bool | None = None,
    drop_impossible: bool = False,
) -> Trials:
    """Read feeding trials from a text file, a workbook, a data frame or a dict of columns.

    The table needs a row for each arena, or for each mean of several arenas, with the number of
    prey offered and the number eaten or remaining. What each column holds (its role) is guessed
    from its name and its values. docs/data-files.md lists the roles, formats and limits.

    Parameters
    ----------
    source : str, path-like, bytes, file, data frame or dict
        The path, the bytes or the open file of a text table, such as a CSV, or of an xlsx, xls or
        ods workbook. It may also be a pandas or polars data frame, or a dict of columns. A str
        is always taken as a path.
    replaced : bool
        Whether prey were replaced as they were eaten, so that their density stayed constant.
    duration : float, optional
        The length, in `time_unit`, of every trial for which the table gives none. It is required
        if there is no column of durations.
    time_unit : {"day", "hour", "minute", "second"}, optional
        The unit of all the durations. It only names the unit, and converts nothing. The default
        is the unit in the name of the duration column, or else "day".
    columns : dict, optional
        The names of the columns for some roles, which override the guesses, as in
        {"offered": "Nprey1", "predators": None, "group": ["sex", "temperature"]}. None turns a
        role off. Three roles are never guessed: "covariates" takes columns of numbers for
        `fit_response`, "individual" the labels of predators that were used in several trials,
        and "control" the labels that mark arenas with no predator.
    area : float, optional
        The area of every arena, in cm², if no column gives it. With neither, the area is 1, so
        that densities are per arena.
    sheet : str, int or list of these, optional
        The sheet of a workbook, by its name or by its position from 0. A list of sheets, or "*"
        for all that hold trials, makes each sheet a group. The default is the first sheet that
        holds trials.
    layout : {"long", "replicates", "densities", "blocks", "transposed"}, optional
        How the table is arranged: with a row for each trial, a column for each replicate, a
        column for each density, several tables side by side, or a column for each trial. By
        default the layout is detected.
    keep_last : bool, default False
        Whether to keep only the last count of each arena that was counted several times.
    are_counts : bool, optional
        Whether the values count prey. If it is not given and they look like rates or
        concentrations, a caution says so.
    drop_impossible : bool, default False
        Whether to leave out rows with more prey eaten or remaining than offered, instead of
        raising an error.

    Returns
    -------
    Trials
        The checked trials, with counts per arena, durations in `time_unit` and areas in cm².
        Their `notes` tell all that was left out, pooled or converted, the most important first,
        and their `cautions` are the notes that could change a conclusion.

    Raises
    ------
    ValueError
        With a question if the table is ambiguous, or with the row, the column and the cause if
        a value is wrong.

    Examples
    --------
    >>> from model import read_trials
    >>> table = {"density": [5, 10, 20], "alive": [2, 4, 11]}  # made-up counts
    >>> trials = read_trials(table, replaced=False, duration=24, time_unit="hour")
    >>> trials
    3 trials, prey not replaced, time in hours
    offered  eaten  duration  predators  area
          5      3        24          1     1
         10      6        24          1     1
         20      9        24          1     1
    >>> trials.notes
    ('Prey eaten is the number offered less the number in “alive”.',)

    Name the columns whose roles cannot be guessed:

    >>> table = {"x": [5, 10, 20], "y": [3, 6, 9]}  # made-up counts
    >>> roles = {"offered": "x", "eaten": "y"}
    >>> read_trials(table, replaced=False, duration=1, columns=roles).eaten.tolist()
    [3.0, 6.0, 9.0]
    """
    reading = Reading(
        replaced,
        duration,
        time_unit,
        columns,
        area,
        sheet,
        layout,
        keep_last,
        are_counts,
        drop_impossible,
    )
    if is_data_frame(source):
        if sheet is not None:
            raise ValueError(f"sheet = {sheet!r:.60} is not allowed: a data frame has no sheets")
        return trials_from(
            inspect_table(reshape(table_from_data_frame(source), layout, columns), columns), reading
        )
    if isinstance(source, bytes | bytearray):
        content: bytes | str = bytes(source)
    elif isinstance(source, str | os.PathLike):
        with open(source, "rb") as file:
            content = file.read(MAX_BYTES + 1)
    elif hasattr(source, "read"):
        content = source.read(MAX_BYTES + 1)
    else:
        raise ValueError(
            f"source = {source!r:.60} is not allowed: use a path, bytes, a file, a data frame or "
            "a dict of columns"
        )
    return trials_from(inspect_table(read_table(content, sheet, layout, columns), columns), reading)


@dataclass(frozen=True)
class Reading:
    """The keyword arguments of `read_trials`."""

    replaced: bool
    duration: float | None = None
    time_unit: str | None = None
    columns: Choices | None = None
    area: float | None = None
    sheet: Sheets = None
    layout: str | None = None
    keep_last: bool = False
    are_counts: bool | None = None
    drop_impossible: bool = False

    def __post_init__(self) -> None:
        answered = ["are_counts"] if self.are_counts is not None else []
        for name in ("replaced", "keep_last", "drop_impossible", *answered):
            if not isinstance(value := getattr(self, name), bool | np.bool_):
                raise ValueError(f"{name} = {value!r:.60} is not allowed: use True or False")
        for name in ("duration", "area"):
            if (value := getattr(self, name)) is not None:
                check_range(name, value, SMALLEST, LARGEST)
        if self.columns and not hasattr(self.columns, "items"):
            raise ValueError(
                f"columns = {self.columns!r:.60} is not allowed: use roles and names, "
                "as in {'offered': 'N0'}"
            )

    def arguments(self) -> dict[str, Any]:
        """Return the arguments that differ from their defaults, as values that JSON can hold."""
        given = {field.name: _plain(getattr(self, field.name)) for field in fields(self)}
        given["columns"] = {r: _names(n) for r, n in (self.columns or {}).items()} or None
        given |= {name: given[name] or None for name in ("keep_last", "drop_impossible")}
        return {name: value for name, value in given.items() if value is not None}


def _plain(value: Any) -> Any:
    """Convert numpy scalars to Python's own, and tuples to lists."""
    if isinstance(value, list | tuple):
        return list(map(_plain, value))
    if isinstance(value, np.generic | np.ndarray):
        return value.item()
    return value


def _names(chosen: str | Sequence[str] | None) -> str | list[str] | None:
    """Return a choice of columns in its simplest form: None, one name, or a list of several."""
    names = [str(n) for n in (chosen if isinstance(chosen, list | tuple) else [chosen]) if n]
    return names if names[1:] else next(iter(names), None)


def trials_from(inspection: Inspection, reading: Reading) -> Trials:
    """Check an inspected table and turn it into trials, or raise ValueError with the cause."""
    guess, replaced = inspection.guess, bool(reading.replaced)
    used = dict(guess.columns)
    _check_answered(inspection, reading)
    table = (
        inspection.repeats.last_of(inspection.table)
        if inspection.repeats and reading.keep_last
        else inspection.table
    )
    if replaced and "eaten" in used:
        used.pop("remaining", None)
    rows = conversions.Rows(table, used, guess.covariates)
    if reading.time_unit and guess.time_unit not in (None, reading.time_unit):
        rows.notes.append(
            f"Durations were taken to be in {reading.time_unit}s, as given, "
            f"although column {quoted(used['duration'])} says {guess.time_unit}s."
        )
    unit = reading.time_unit or guess.time_unit or "day"
    options: dict[str, Any] = {
        "replaced": replaced,
        "duration": reading.duration,
        "area": reading.area,
        "drop_impossible": bool(reading.drop_impossible),
    }

    control_rows = rows.split_off_controls()
    conversions.convert(rows, **options)
    group = conversions.convert_groups(rows)
    controls, control_notes = (
        read_controls(control_rows, rows, **options) if control_rows else (None, [])
    )
    trials = Trials(
        **rows.arrays(),
        replaced=replaced,
        time_unit=unit,
        group=group,
        individual=conversions.convert_individuals(rows),
        roles=(
            *(f"{quoted(name)} as {_role_words(role)}" for role, name in used.items()),
            *(f"{quoted(name)} as a covariate" for name in guess.covariates),
        ),
        controls=controls and replace(controls, time_unit=unit),
        are_counts=_plain(reading.are_counts),
        measure=measure_of(used, rows["eaten"], rows["duration"], replaced),
        reading=replace(reading, time_unit=unit).arguments(),
    )
    values_warning = _check_values_are_counts(trials, rows)
    notes = (
        inspection.note_on_repeats(reading.keep_last),
        *map(Caution, table.warnings),
        inspection.note_on_formulas(),
        Caution(values_warning),
        *rows.warnings,
        *(finding.text for finding in inspection.findings),
        *control_notes,
        *guess.notes,
        *rows.notes,
        *table.notes,
        _unused_columns_note(inspection, used),
    )
    ordered = sorted(filter(None, notes), key=lambda note: not isinstance(note, Caution))
    return replace(trials, notes=tuple(map(str, ordered)), cautions=cautions_among(notes))


def _role_words(role: str) -> str:
    """Return a role's title for use within a sentence, keeping the capitals of "SE" and "SD"."""
    words = ROLES.get(role, ROLES["group"])
    return words if words[:2].isupper() else words.lower()


def _check_answered(inspection: Inspection, reading: Reading) -> None:
    """Raise ValueError if the table cannot be read without more from the user.

    That is so if a question about a column is open, if the counts are formulas with no saved
    results, or if `keep_last` was asked for and no repeated counts were found.
    """
    table, columns = inspection.table, inspection.guess.columns
    if inspection.guess.questions:
        raise ValueError(
            " ".join([*inspection.guess.questions.values(), inspection.note_on_formulas()]).strip()
        )
    needed = [columns["offered"], columns.get("eaten") or columns["remaining"]]
    lacks_eaten = reading.replaced and "eaten" not in columns
    if table.unsaved and (lacks_eaten or any(map(table.is_blank, needed))):
        raise ValueError(inspection.note_on_formulas())
    if reading.keep_last and not inspection.repeats:
        raise ValueError(
            "No arena was found that was counted more than once. Choose the column of arena "
            "labels, or keep all counts."
        )


def _check_values_are_counts(trials: Trials, rows: conversions.Rows) -> str:
    """Return a warning if the values do not look like counts and `are_counts` is None, or "".

    Milder cases, such as a few fractions among the counts, add an ordinary note to `rows` instead.
    """
    reason = why_not_counts(trials)
    if trials.are_counts is False:
        rows.notes.append("The values are rates or concentrations, as given, and not counts.")
    elif reason and trials.are_counts is None:
        return (
            f"These look like rates or concentrations, not whole counts: {reason}. If they are, "
            "fit them with the lognormal or the normal likelihood."
        )
    elif trials.n is None:
        is_fractional = (trials.eaten % 1 > 0) | ((trials.offered % 1 > 0) & (not trials.replaced))
        rows.note(
            is_fractional, "The prey in {rows} are not whole counts. They were used as they are."
        )
    return ""


def _unused_columns_note(inspection: Inspection, used: dict[str, str]) -> str:
    """Return a note that lists the unused columns that no other note mentions, or "" if none."""
    table = inspection.table
    mentioned = {
        *used.values(),
        *inspection.guess.covariates,
        *table.made,
        *(inspection.repeats[:1] if inspection.repeats else ()),
    }
    mentioned |= {finding.column for finding in inspection.findings}
    names = [quoted(name) for name in table.header if name not in mentioned]
    if table.header[0] not in mentioned and table.is_row_numbers(table.header[0]):
        names[0] += " (row numbers)"
    if not names:
        return ""
    kind = "Other column" if inspection.findings else "Column"
    plural = "s" if len(names) > 1 else ""
    return f"{kind}{plural} not used: {listed(names, most=30)}."
