"""Feeding trials, checked and ready to fit."""

from collections.abc import Iterable
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from itertools import compress
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import NDArray

from model.arrays import Floats, Integers
from model.tabular import Columns, Tabular

MAX_ROWS = 50_000
SMALLEST, LARGEST = 1e-9, 1e12  # the range of any value, except that counts may also be 0
DAYS_PER_UNIT = {"day": 1.0, "hour": 1 / 24, "minute": 1 / 1440, "second": 1 / 86400}
MAX_COVARIATES = 6
GROUP_SEPARATOR = " / "  # joins the labels of a group that is made from several columns
_LABELS = ("group", "individual")


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Trials(Tabular):
    """Feeding trials, checked and ready to fit. `read_trials` makes them from a file or a table.

    There is one row for each arena, or for each mean of several arenas, and every array has one
    value for each row. Counts are per arena and per trial. The prey density is offered/area, and
    the feeding rate per predator is eaten/(predators·duration). `len(trials)` is the number of
    rows, and printing the trials shows the first rows as a table.

    Attributes
    ----------
    offered : ndarray
        The number of prey in the arena at the start.
    eaten : ndarray
        The number of prey eaten during the trial, by all the predators in the arena.
    duration : ndarray
        The length of the trial, in `time_unit`.
    predators : ndarray
        The number of predators in the arena.
    area : ndarray
        The area of the arena, in cm². It is 1 if none was given, so that densities and fitted
        parameters are then per arena.
    replaced : bool
        Whether prey were replaced as they were eaten, so that their density stayed constant.
    time_unit : {"day", "hour", "minute", "second"}
        The unit of `duration`, and so the unit of time of fitted parameters.
    group : tuple of str or None
        The name of each row's group, or None if there are no groups. `groups` lists each once.
    individual : tuple of str or None
        The label of each row's predator, which is "" where it has none. None if no column of
        labels was chosen.
    covariates : dict of str to ndarray
        The values of each covariate, by the name of its column and in that column's own unit.
        A blank is NaN.
    n : ndarray or None
        The number of arenas behind each mean, or None if the rows are single arenas.
    se : ndarray or None
        For means, the standard error of `eaten`, in prey per arena. It is NaN where unknown.
    eggs : ndarray or None
        The number of eggs laid in the arena during the trial. It is NaN where unknown.
    eggs_se : ndarray or None
        For means, the standard error of `eggs`, in eggs per arena. It is NaN where unknown.
    notes : tuple of str
        What a reader of the results should know, in plain text: all that was left out, pooled
        or converted. The cautions come first.
    cautions : tuple of str or None
        Those of the notes that could change a conclusion. None if they were not recorded, as in
        trials that a browser stored before format 3.
    roles : tuple of str
        For each column that was used, a phrase that says what it was taken to hold.
    controls : Trials or None
        The arenas with no predator, in which `eaten` counts the prey that died of other causes.
    are_counts : bool or None
        Whether the values are counts of prey, as the user stated. None if this was not stated.
    measure : str
        A phrase that says which column is named as a rate, a mass or a concentration, and so
        may not hold counts. It is "" if there is no such column.
    reading : dict or None
        The keyword arguments with which `read_trials` gives these trials from their source, as
        plain values. None for trials that were not made by `read_trials`, and for those that a
        browser stored in format 1.

    Examples
    --------
    >>> from model import read_trials
    >>> columns = {"offered": [5, 10, 20], "eaten": [3, 6, 9]}  # made-up counts
    >>> trials = read_trials(columns, replaced=False, duration=24, time_unit="hour", area=10)
    >>> trials
    3 trials, prey not replaced, time in hours
    offered  eaten  duration  predators  area
          5      3        24          1    10
         10      6        24          1    10
         20      9        24          1    10
    >>> (trials.offered / trials.area).tolist()  # prey per cm²
    [0.5, 1.0, 2.0]
    >>> (trials.eaten / (trials.predators * trials.duration)).tolist()  # per predator per hour
    [0.125, 0.25, 0.375]
    """

    offered: Floats
    eaten: Floats
    duration: Floats
    predators: Floats
    area: Floats
    replaced: bool
    time_unit: str = "day"
    group: tuple[str, ...] | None = None
    individual: tuple[str, ...] | None = None
    covariates: dict[str, Floats] = field(default_factory=dict)
    n: Floats | None = None
    se: Floats | None = None
    eggs: Floats | None = None
    eggs_se: Floats | None = None
    notes: tuple[str, ...] = ()
    cautions: tuple[str, ...] | None = None
    roles: tuple[str, ...] = ()
    controls: "Controls | None" = None
    are_counts: bool | None = None
    measure: str = ""
    reading: dict[str, Any] | None = None

    # The arrays that may not hold 0.
    POSITIVE: ClassVar[tuple[str, ...]] = ("duration", "predators", "area", "n")

    def __post_init__(self) -> None:
        rows = len(self.offered)
        if not 0 < rows <= MAX_ROWS:
            raise ValueError(f"trials hold {rows} rows: use 1 to {MAX_ROWS:,}")
        if self.time_unit not in DAYS_PER_UNIT:
            raise ValueError(f"time_unit = {self.time_unit!r}: use {', '.join(DAYS_PER_UNIT)}")
        if len(self.covariates) > MAX_COVARIATES:
            raise ValueError(f"trials hold too many covariates: use up to {MAX_COVARIATES}")
        labels = [(name, getattr(self, name)) for name in _LABELS]
        for name, column in (*labels, *self.covariates.items()):
            if column is not None and len(column) != rows:
                raise ValueError(f"{name} holds {len(column)} values: use {rows}, one a row")
        for name, values in self.covariates.items():
            if values.ndim != 1 or (np.abs(values) > LARGEST).any():
                raise ValueError(f"{name} is not allowed: use numbers from -1e12 to 1e12")
        for name, values in self._arrays().items():
            if values.shape != (rows,):
                raise ValueError(f"{name} holds {values.size} values: use {rows}, one a row")
            known = values[~np.isnan(values)] if name in ("se", "eggs", "eggs_se") else values
            low = SMALLEST if name in self.POSITIVE else 0
            bad = known[~((known >= low) & (known <= LARGEST))]
            if bad.size:
                raise ValueError(f"{name} = {bad[0]:g} is not allowed: use {low:g} to 1e12")

    def __len__(self) -> int:
        return len(self.offered)

    def _arrays(self) -> dict[str, Any]:
        """Return the fields that hold an array, by name."""
        values = {each.name: getattr(self, each.name) for each in fields(self)}
        return {name: value for name, value in values.items() if isinstance(value, np.ndarray)}

    @cached_property
    def groups(self) -> list[str]:
        """The names of the groups, in order of first appearance."""
        return list(dict.fromkeys(self.group or ()))

    @cached_property
    def group_numbers(self) -> Integers:
        """The position of each row's group in `groups`, or all zeros if there are no groups."""
        positions = {name: position for position, name in enumerate(self.groups)}
        return np.array([positions[name] for name in self.group or ()] or [0] * len(self))

    @property
    def has_prey(self) -> NDArray[np.bool_]:
        """Which rows had prey on offer. The others carry no information about feeding."""
        return self.offered >= SMALLEST

    def where(self, rows: NDArray[np.bool_]) -> Self:
        """Return the trials in some of the rows.

        Parameters
        ----------
        rows : ndarray of bool
            One value for each row, which is True if the row is to be kept. At least one must be.

        Returns
        -------
        Trials
            The chosen rows, in the same units, with all the controls and notes.

        Examples
        --------
        >>> from model import read_trials
        >>> columns = {"offered": [5, 10, 20], "eaten": [3, 6, 9]}  # made-up counts
        >>> trials = read_trials(columns, replaced=False, duration=1)
        >>> trials.where(trials.offered >= 10).eaten.tolist()
        [6.0, 9.0]
        """
        kept = {name: values[rows] for name, values in self._arrays().items()}
        for name in _LABELS:
            kept[name] = (labels := getattr(self, name)) and tuple(compress(labels, rows))
        covariates = {name: values[rows] for name, values in self.covariates.items()}
        return replace(self, covariates=covariates, **kept)

    @cached_property
    def served(self) -> NDArray[np.bool_]:
        """Which controls measure the background mortality of which groups.

        This is a boolean array with a row for each control and a column for each of `groups`. A
        control applies to the groups that share its labels, apart from a word such as "control"
        that no trial has in that column. So "control / 10" applies to "newt / 10" and to "beetle /
        10". A control that would match every group in this way does not distinguish between them,
        so it belongs to no group and its row is all False.
        """
        if self.controls is None:
            return np.zeros((0, len(self.groups)), dtype=np.bool_)
        groups = [name.split(GROUP_SEPARATOR) for name in self.groups]
        known = {(position, label) for parts in groups for position, label in enumerate(parts)}

        def applies_to(name: str) -> list[bool]:
            if name in self.groups:
                return [name == group for group in self.groups]
            identifying = {
                (position, label)
                for position, label in enumerate(name.split(GROUP_SEPARATOR))
                if (position, label) in known or label.lstrip("-0.")[:1].isdigit()
            }
            matches = [identifying <= set(enumerate(parts)) for parts in groups]
            return [False] * len(groups) if all(matches) else matches

        by_name = [applies_to(name) for name in self.controls.groups or [""]]
        return np.array(by_name, dtype=np.bool_)[self.controls.group_numbers]

    def controls_of(self, group: str | None) -> "Controls | None":
        """Return the controls (arenas with no predator) that belong to one group.

        Parameters
        ----------
        group : str or None
            One of the names in `groups`, or None for the controls that belong to no group.
            `served` explains how controls are matched to groups.

        Returns
        -------
        Trials or None
            The controls, or None if there are none. Their `eaten` is the number of prey that
            died in each arena.

        Examples
        --------
        >>> from model import read_trials
        >>> columns = {  # made-up counts
        ...     "group": ["bean", "rose", "bean"],
        ...     "predators": [1, 1, 0],
        ...     "offered": [20, 20, 20],
        ...     "eaten": [9, 5, 1],
        ... }
        >>> trials = read_trials(columns, replaced=False, duration=1)
        >>> trials.controls_of("bean").eaten.tolist()
        [1.0]
        >>> trials.controls_of("rose") is None
        True
        """
        if self.controls is None:
            return None
        rows = (
            ~self.served.any(axis=1) if group is None else self.served[:, self.groups.index(group)]
        )
        return self.controls.where(np.asarray(rows)) if rows.any() else None

    def only(self, group: str) -> "Trials":
        """Return the trials of one group, for example to fit that group by itself.

        Parameters
        ----------
        group : str
            One of the names in `groups`.

        Returns
        -------
        Trials
            The group's rows, in the same units. Their controls are the group's own or, if it has
            none, those that belong to no group.

        Raises
        ------
        ValueError
            If there is no group of that name.

        Examples
        --------
        >>> from model import read_trials
        >>> columns = {  # made-up counts
        ...     "sex": ["female", "female", "male", "male"],
        ...     "offered": [10, 20, 10, 20],
        ...     "eaten": [6, 9, 3, 5],
        ... }
        >>> trials = read_trials(columns, replaced=False, duration=1)
        >>> trials.groups
        ['female', 'male']
        >>> trials.only("male").eaten.tolist()
        [3.0, 5.0]
        """
        if group not in self.groups:
            raise ValueError(f"group = {group!r} is not in the data: use one of {self.groups}")
        own = self.where(np.array([name == group for name in self.group or ()]))
        return replace(own, controls=self.controls_of(group) or self.controls_of(None))

    def to_dict(self) -> Columns:
        """Return the trials as columns of equal length, which `pandas.DataFrame` accepts.

        The controls are not included. Their table is `trials.controls.to_dict()`.

        Returns
        -------
        dict of str to list
            Each list has one value for each row. The columns are "offered" and "eaten" (prey per
            arena), "duration" (in `time_unit`), "predators" (per arena) and "area" (cm²). Then
            come "n", "se", "eggs", "eggs_se", "group" and "individual", if the trials have them,
            and the covariates. A covariate that has the name of another column gains the suffix
            " (covariate)".

        Examples
        --------
        >>> from model import read_trials
        >>> columns = {"density": [5, 10], "alive": [2, 4]}  # made-up counts
        >>> table = read_trials(columns, replaced=False, duration=1).to_dict()
        >>> list(table)
        ['offered', 'eaten', 'duration', 'predators', 'area']
        >>> table["eaten"]
        [3.0, 6.0]
        """
        labels = {name: list(getattr(self, name)) for name in _LABELS if getattr(self, name)}
        columns = {name: values.tolist() for name, values in self._arrays().items()} | labels
        for name, values in self.covariates.items():
            columns[f"{name} (covariate)" if name in columns else name] = values.tolist()
        return columns

    def _heading(self) -> str:
        kind = "trials" if self.n is None else "means"
        controls = f" and {len(self.controls):,} controls" if self.controls else ""
        prey = "replaced" if self.replaced else "not replaced"
        return f"{len(self):,} {kind}{controls}, prey {prey}, time in {self.time_unit}s"

    def _remarks(self) -> Iterable[str]:
        return self.cautions or ()

    def to_json(self) -> dict[str, Any]:
        """Return every attribute as values that JSON can hold, for example for a browser to store.

        Returns
        -------
        dict
            The attributes by name, in the same units. Arrays become lists, and an unknown value
            (NaN) becomes None. `from_json` makes trials of the result again.

        Examples
        --------
        >>> from model import read_trials
        >>> columns = {"offered": [5, 10], "eaten": [3, 6], "eggs": [1, None]}  # made-up counts
        >>> read_trials(columns, replaced=False, duration=1).to_json()["eggs"]
        [1.0, None]
        """
        plain = {each.name: getattr(self, each.name) for each in fields(self)}
        for name, values in self._arrays().items():
            plain[name] = _json_list(values)
        plain["covariates"] = {name: _json_list(each) for name, each in self.covariates.items()}
        return plain | {"controls": self.controls and self.controls.to_json()}

    @classmethod
    def from_json(cls, plain: dict[str, Any]) -> Self:
        """Make trials from the result of `to_json`, checking every value again.

        Parameters
        ----------
        plain : dict
            The result of `to_json`, which may have been written as JSON and read back.

        Returns
        -------
        Trials
            The trials that were stored, in the same units.

        Raises
        ------
        ValueError
            If a value is out of range, or the columns differ in length.

        Examples
        --------
        >>> import json
        >>> from model import Trials, read_trials
        >>> columns = {"offered": [5, 10], "eaten": [3, 6]}  # made-up counts
        >>> text = json.dumps(read_trials(columns, replaced=False, duration=1).to_json())
        >>> Trials.from_json(json.loads(text)).eaten.tolist()
        [3.0, 6.0]
        """
        values: dict[str, Any] = {}
        for name, value in plain.items():
            if name in ("replaced", "time_unit", "are_counts", "measure") or value is None:
                values[name] = value
            elif name == "reading":
                values[name] = dict(value)
            elif name == "controls":
                values[name] = Controls.from_json({**value, "controls": None})
            elif name == "covariates":
                values[name] = {str(k): np.array(v, dtype=np.float64) for k, v in value.items()}
            elif name in (*_LABELS, "notes", "cautions", "roles"):
                values[name] = tuple(map(str, value))
            else:
                values[name] = np.array(value, dtype=np.float64)
        return cls(**values)


def _json_list(values: Floats) -> list[float | None]:
    """Return the values as a list, with None in place of NaN."""
    return [None if value != value else value for value in values.tolist()]


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Controls(Trials):
    """Arenas with no predator, in which `eaten` counts the prey that died of other causes."""

    POSITIVE: ClassVar = ("duration", "area", "n")
