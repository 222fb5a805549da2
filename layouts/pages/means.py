"""A user's mean rates as text, which is how a link carries them and the browser keeps them.

Commas part the entries. An entry is a flag, or `density:predation:se:n` with an optional
`:eggs:se:n`. Rates are per predator per day, and an unknown value is left blank. Entries of
`hours:` and `area:` (in cm² for each predator) give the design of the rows after them. Format 1 has
none.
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
FLAGS = ("depleted", "simulated", "arenas", "pooled", "binned", "shared", "varied")
_VALUE = Number("data", "", 0, 0, 1e12)
_DESIGN = {
    "hours": Number("hours", "", 24, 24 * trial.SHORTEST, 24 * trial.LONGEST),
    "area": Number("area", "", 1, trial.SMALLEST_AREA, 1e6),
}
_FORMAT = f"use up to {MOST_ROWS} entries of density:predation:se:n, with commas between"


@dataclass(frozen=True, eq=False)
class Design:
    """The length and the arena of the trials at each of some rising densities."""

    density: Floats
    hours: Floats
    area: Floats
    replaced: bool

    def at(self, density: Floats) -> tuple[Floats, Floats]:
        """Return the hours and the area, which between two densities go smoothly."""
        places, known = (np.log(np.maximum(x, 1e-300)) for x in (density, self.density))
        hours, area = (1 / np.interp(places, known, 1 / y) for y in (self.hours, self.area))
        return hours, area


class OwnMeans(NamedTuple):
    observed: dict[str, Observed]  # by response
    flags: frozenset[str]
    design: Design | None


def write_means(means: Means, flags: list[str]) -> str:
    columns = [means.density, means.predation, means.predation_se, means.n]
    if np.isfinite(means.oviposition).any():
        columns += [means.oviposition, means.oviposition_se, means.oviposition_n]
    rows = [
        ":".join(f"{value:.5g}".replace("+", "") if value == value else "" for value in row)
        for row in zip(*columns, strict=True)
    ]
    design = {"hours": 24 * means.days, "area": means.area}
    if all(f.low <= min(design[k]) and max(design[k]) <= f.high for k, f in _DESIGN.items()):
        for key, values in design.items():
            entries = [f"{key}:{value:.6g},".replace("+", "") for value in values]
            changes = zip(entries, ["", *entries], rows, strict=False)
            rows = [entry * (entry != last) + row for entry, last, row in changes]
    return ",".join([*flags, *["binned"] * means.binned, *["varied"] * means.varied, *rows])


def means_of(trials: Trials, *, simulated: bool, has_area: bool) -> str:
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
    entries = text.split(",")
    rows, designs, current = [], [], {}
    for first, *rest in (entry.split(":") for entry in entries if entry not in FLAGS):
        if first in _DESIGN:
            try:
                current[first] = _DESIGN[first].read(":".join(rest))
            except ValueError as allowed:
                raise ValueError(f"for {first}, {allowed}") from None
        else:
            rows.append([first, *rest])
            designs.append([current.get(key, np.nan) for key in _DESIGN])
    if current and np.isnan(designs).any():
        raise ValueError("give both hours: and area: before the first mean, or neither")
    if not 0 < len(rows) <= MOST_ROWS or any(len(row) not in (4, 7) for row in rows):
        raise ValueError(_FORMAT)
    values = np.full((7, len(rows)), np.nan)
    for i, row in enumerate(rows):
        try:
            values[: len(row), i] = [_VALUE.read(cell) if cell else np.nan for cell in row]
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
