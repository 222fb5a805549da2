"""A user's mean rates as text, which is how a link carries them and the browser keeps them.

The text is a list of entries, separated by commas. There are three kinds of entry:

- A flag, which is one of `FLAGS`.
- A row of means, `density:predation:se:n`, optionally followed by `:eggs:se:n`. Rates are per
  predator per day, and an unknown value is left blank.
- `hours:` or `area:` followed by a number. These give the length of the trials, and the area in cm²
  for each predator, for the rows that come after them. Links of format 1 have no such entries.
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from layouts.settings.fields import Number
from model.arrays import MAX_DENSITY, Floats
from model.fitting.means import Observed
from model.satiation.transient import trial
from model.trials.record import Trials
from model.trials.summary import Means, summarise

MOST_ROWS = 40
# The flags say that: prey were not replaced (depleted); the trials were simulated; no area was
# given, so densities are per arena (arenas); groups were pooled; neighbouring densities were pooled
# (binned); predators shared an arena; trials at one density differed in length or area (varied).
FLAGS = ("depleted", "simulated", "arenas", "pooled", "binned", "shared", "varied")
_CELL_FIELD = Number("data", "", 0, 0, 1e12)
_DESIGN_FIELDS = {
    "hours": Number("hours", "", 24, 24 * trial.SHORTEST, 24 * trial.LONGEST),
    "area": Number("area", "", 1, trial.SMALLEST_AREA, 1e6),
}
_FORMAT_HINT = f"use up to {MOST_ROWS} entries of density:predation:se:n, with commas between"


@dataclass(frozen=True, eq=False)
class Design:
    """The length of the trials and the area of their arena, at each density in rising order.

    Densities are in prey per cm², and areas in cm² for each predator. `replaced` says whether prey
    were replaced as they were killed.
    """

    density: Floats
    hours: Floats
    area: Floats
    replaced: bool

    def at(self, density: Floats) -> tuple[Floats, Floats]:
        """Return the length in hours and the area in cm² of a trial at each of these densities.

        Between two known densities, 1/hours and 1/area are interpolated linearly against the
        logarithm of the density. Outside the known range, the nearest known values are used.
        """
        log_wanted, log_known = (np.log(np.maximum(x, 1e-300)) for x in (density, self.density))
        hours, area = (1 / np.interp(log_wanted, log_known, 1 / y) for y in (self.hours, self.area))
        return hours, area


class OwnMeans(NamedTuple):
    """The user's means, as read from their text. `design` is None if the text gives none."""

    observed: dict[str, Observed]  # keyed by "predation" and "oviposition"
    flags: frozenset[str]
    design: Design | None


def write_means(means: Means, flags: list[str]) -> str:
    """Return the text for these means, in the format that the module's docstring describes.

    The length and the area are written before the first row, and again wherever they change. Both
    are left out if any value lies outside the range that the model of a trial accepts.
    """
    columns = [means.density, means.predation, means.predation_se, means.n]
    if np.isfinite(means.oviposition).any():
        columns += [means.oviposition, means.oviposition_se, means.oviposition_n]
    rows = [
        ":".join(f"{value:.5g}".replace("+", "") if value == value else "" for value in row)
        for row in zip(*columns, strict=True)
    ]
    design = {"hours": 24 * means.days, "area": means.area}
    if all(f.low <= min(design[k]) and max(design[k]) <= f.high for k, f in _DESIGN_FIELDS.items()):
        for key, values in design.items():
            entries = [f"{key}:{value:.6g},".replace("+", "") for value in values]
            changes = zip(entries, ["", *entries], rows, strict=False)
            rows = [row if entry == previous else entry + row for entry, previous, row in changes]
    binned = ["binned"] if means.binned else []
    varied = ["varied"] if means.varied else []
    return ",".join([*flags, *binned, *varied, *rows])


def means_of(trials: Trials, *, simulated: bool, has_area: bool) -> str:
    """Return the text for the mean rates of these trials, with the flags that apply to them."""
    flags = {
        "depleted": not trials.replaced,
        "simulated": simulated,
        "arenas": not has_area,
        "shared": bool((trials.predators > 1).any()),
        "pooled": len(trials.groups) > 1,
    }
    return write_means(summarise(trials), [flag for flag, holds in flags.items() if holds])


@lru_cache(16)  # every frame of a drag asks for the same means
def read_means(text: str) -> OwnMeans:
    """Parse the text of some means. A ValueError tells the user what is wrong with it."""
    entries = text.split(",")
    rows, designs, current = [], [], {}
    for first, *rest in (entry.split(":") for entry in entries if entry not in FLAGS):
        if first in _DESIGN_FIELDS:
            try:
                current[first] = _DESIGN_FIELDS[first].read(":".join(rest))
            except ValueError as allowed:
                raise ValueError(f"for {first}, {allowed}") from None
        else:
            rows.append([first, *rest])
            designs.append([current.get(key, np.nan) for key in _DESIGN_FIELDS])
    if current and np.isnan(designs).any():
        raise ValueError("give both hours: and area: before the first mean, or neither")
    if not 0 < len(rows) <= MOST_ROWS or any(len(row) not in (4, 7) for row in rows):
        raise ValueError(_FORMAT_HINT)
    values = np.full((7, len(rows)), np.nan)
    for i, row in enumerate(rows):
        try:
            values[: len(row), i] = [_CELL_FIELD.read(cell) if cell else np.nan for cell in row]
        except ValueError:
            raise ValueError(
                f"entry {i + 1} holds something that is not a number from 0 up"
            ) from None
    if not ((values[0] <= MAX_DENSITY) & (values[1] >= 0) & (values[3] >= 1)).all():
        raise ValueError(
            f"each entry needs a density up to {MAX_DENSITY:g}, a rate and an n of 1 or more"
        )
    observed = {}
    for response, (mean, se, n) in {"predation": values[1:4], "oviposition": values[4:]}.items():
        known = (mean >= 0) & (n >= 1)
        if known.any():
            observed[response] = Observed(values[0][known], mean[known], se[known], n[known])
    order = np.argsort(values[0])
    hours, area = np.array(designs)[order].T
    design = Design(values[0][order], hours, area, "depleted" not in entries) if current else None
    return OwnMeans(observed, frozenset(FLAGS).intersection(entries), design)
