"""The last step: check a table and turn it into trials. `read_trials` takes all the steps."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace
from typing import IO, Any

import numpy as np

from model.arrays import check_range
from model.trials.building import conversions
from model.trials.building.controls import read_controls
from model.trials.files.data_frames import frame_table, is_frame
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
    """Read trials from text or an xlsx, xls or ods workbook: a path, bytes or an open file.

    `source` may also be a pandas or polars data frame, or a dict of columns.

    `replaced` says whether prey were replaced as they were eaten. `duration` is that of every
    trial for which the file gives none. `time_unit` names the unit of all durations and converts
    nothing; it defaults to the unit in the name of the duration column, or else to "day". `area`
    is that of every arena in cm², where no column gives it.

    Columns are guessed from their names and values. `columns` overrides the guess for some roles,
    as in {"offered": "Nprey1", "predators": None, "group": ["sex", "temperature"]}. Two roles are
    never guessed: "covariates" takes columns of numbers for `fit_response`, and "individual" the
    labels of predators that were used in several trials.

    `sheet` is a name or a position from 0. A list of them, or "*" for all that hold trials, makes
    each sheet a group. `layout` is "long", "replicates", "densities", "blocks" or "transposed",
    where the reader does not see it. `keep_last` keeps only the last count of an arena that was
    counted several times. `are_counts` says whether the values count prey, where they look like
    rates or concentrations. `drop_impossible` leaves out rows with more prey eaten than offered.

    Raises ValueError with a question if the file is ambiguous, or with the row, the column and
    the cause if a value is wrong. Whatever was left out, pooled or converted is told in
    `Trials.notes`, the weightiest first. `Trials.cautions` has those that could change a result.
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
    if is_frame(source):
        if sheet is not None:
            raise ValueError(f"sheet = {sheet!r:.60} is not allowed: a data frame has no sheets")
        return trials_from(
            inspect_table(reshape(frame_table(source), layout, columns), columns), reading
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
        """Return those that differ from their defaults, as values that JSON and Python share."""
        given = {field.name: _plain(getattr(self, field.name)) for field in fields(self)}
        given["columns"] = {r: _names(n) for r, n in (self.columns or {}).items()} or None
        given |= {name: given[name] or None for name in ("keep_last", "drop_impossible")}
        return {name: value for name, value in given.items() if value is not None}


def _plain(value: Any) -> Any:
    if isinstance(value, list | tuple):
        return list(map(_plain, value))
    if isinstance(value, np.generic | np.ndarray):
        return value.item()
    return value


def _names(chosen: str | Sequence[str] | None) -> str | list[str] | None:
    names = [str(n) for n in (chosen if isinstance(chosen, list | tuple) else [chosen]) if n]
    return names if names[1:] else next(iter(names), None)


def trials_from(found: Inspection, reading: Reading) -> Trials:
    """Check the table of a survey, and turn it into trials."""
    guess, replaced = found.guess, bool(reading.replaced)
    used = dict(guess.columns)
    _check_answered(found, reading)
    table = (
        found.repeats.last_of(found.table) if found.repeats and reading.keep_last else found.table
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

    spare = rows.split_off_controls()
    conversions.convert(rows, **options)
    group = conversions.convert_groups(rows)
    controls, on_controls = read_controls(spare, rows, **options) if spare else (None, [])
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
    on_values = _on_values(trials, rows)
    notes = (
        found.on_repeats(reading.keep_last),
        *map(Caution, table.warnings),
        found.on_formulas(),
        Caution(on_values),
        *rows.warnings,
        *(finding.text for finding in found.findings),
        *on_controls,
        *guess.notes,
        *rows.notes,
        *table.notes,
        _on_unused(found, used),
    )
    ordered = sorted(filter(None, notes), key=lambda note: not isinstance(note, Caution))
    return replace(trials, notes=tuple(map(str, ordered)), cautions=cautions_among(notes))


def _role_words(role: str) -> str:
    words = ROLES.get(role, ROLES["group"])
    return words if words[:2].isupper() else words.lower()


def _check_answered(found: Inspection, reading: Reading) -> None:
    table, columns = found.table, found.guess.columns
    if found.guess.questions:
        raise ValueError(" ".join([*found.guess.questions.values(), found.on_formulas()]).strip())
    needed = [columns["offered"], columns.get("eaten") or columns["remaining"]]
    lacks_eaten = reading.replaced and "eaten" not in columns
    if table.unsaved and (lacks_eaten or any(map(table.is_blank, needed))):
        raise ValueError(found.on_formulas())
    if reading.keep_last and not found.repeats:
        raise ValueError(
            "No arena was found that was counted more than once. Choose the column of arena "
            "labels, or keep all counts."
        )


def _on_values(trials: Trials, rows: conversions.Rows) -> str:
    """Return a warning if the values are no counts. A few odd ones get a plain note."""
    reason = why_not_counts(trials)
    if trials.are_counts is False:
        rows.notes.append("The values are rates or concentrations, as given, and not counts.")
    elif reason and trials.are_counts is None:
        return (
            f"These look like rates or concentrations, not whole counts: {reason}. If they are, "
            "fit them with the lognormal or the normal likelihood."
        )
    elif trials.n is None:
        broken = (trials.eaten % 1 > 0) | ((trials.offered % 1 > 0) & (not trials.replaced))
        rows.note(broken, "The prey in {rows} are not whole counts. They were used as they are.")
    return ""


def _on_unused(found: Inspection, used: dict[str, str]) -> str:
    table = found.table
    told = {
        *used.values(),
        *found.guess.covariates,
        *table.made,
        *(found.repeats[:1] if found.repeats else ()),
    }
    told |= {finding.column for finding in found.findings}
    names = [quoted(name) for name in table.header if name not in told]
    if table.header[0] not in told and table.is_row_numbers(table.header[0]):
        names[0] += " (row numbers)"
    kind = "Other column" if found.findings else "Column"
    return f"{kind}{'s' * (len(names) > 1)} not used: {listed(names, most=30)}." * bool(names)
