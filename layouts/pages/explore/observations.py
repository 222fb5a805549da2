"""The explorer's evidence as marks on its curves."""

from dataclasses import replace

import numpy as np

from layouts.charts.chart import Axis, Mark, points
from layouts.pages.explore.goodness_of_fit import measured, quoted
from layouts.settings.form import Scene
from layouts.text import brief, number
from model.data import sabelis, van_rijn


def marks(scene: Scene, response: str, axis: Axis) -> list[Mark]:
    """Return every observation of `response`, each kind in a marker of its own."""
    is_derived = scene.settings["preset"] in sabelis.DERIVED
    plateau = (
        "With ample prey: from Sabelis's rates"
        if is_derived
        else "Real plateau: approximate, quoted"
    )
    # The plateaus of other studies say nothing of one mite's days, or of one design of trial.
    is_long_run = not (scene.settings["hunt"] or scene.settings["trial"])
    values = [value for value in quoted(scene, response) if value.own_study or is_long_run]
    found = _quoted_marks(values, axis, plateau)
    data = measured(scene)
    if data and response in data.observed:
        o = data.observed[response]
        if data.chain is not None:
            chain = points("Sabelis's prediction", o.density, data.chain, "x-thin")
            found.append(replace(chain, colour="muted"))
        labels = [
            f"{data.name}: {number(mean)} a day at {brief(x)} (n = {n:g})"
            for x, mean, n in zip(o.density, o.mean, o.n, strict=True)
        ]
        name = data.name + (", 95% interval" if np.isfinite(o.margin).any() else "")
        found.append(Mark("points", name, o.density, o.mean, "ink", error=o.margin, labels=labels))
    return found


def credit(scene: Scene, response: str) -> str:
    data = None if scene.draft else measured(scene)
    return data.credit if data and response in data.observed else ""


def _quoted_marks(values: list[van_rijn.Quoted], axis: Axis, plateau: str) -> list[Mark]:
    assert axis.limits
    start, end = axis.place(axis.limits)
    stub = end - 0.13 * (end - start)
    level = [{"sqrt": stub**2, "linear": stub}.get(axis.scale) or 10**stub, axis.limits[1]]
    found = []
    if placed := [value for value in values if value.density is not None]:
        x, y = [value.density or 0 for value in placed], [value.value for value in placed]
        mark = points("Real mites: approximate, quoted", x, y, "diamond-open", 11)
        found.append(replace(mark, labels=[*map(_label, placed)]))
    styles = {True: (plateau, "ink", "dash"), False: ("Plateaus in other studies", "muted", "dot")}
    for is_own, (name, colour, dash) in styles.items():
        if plateaus := [v for v in values if v.density is None and v.own_study == is_own]:
            y = [height for v in plateaus for height in (v.value, v.value, np.nan)]
            labels = [_label(value) for value in plateaus for _ in range(3)]
            x = [*level, np.nan] * len(plateaus)
            found.append(Mark("line", name, x, y, colour, dash, labels=labels))
    return found


def _label(value: van_rijn.Quoted) -> str:
    return f"About {value.value:g} a day: {value.source}"
