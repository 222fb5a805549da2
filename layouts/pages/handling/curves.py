"""The graphs and numbers of the handling page.

They show the steady-state satiation (SSS) curve, the upper limits that handling and digestion each
put on it, the classic curves, and how the predator spends its time. The risk to each prey is the
rate of predation F divided by the density x, in cm² per day.
"""

from dataclasses import replace

import htpy as h
import numpy as np

from layouts.charts.chart import Axis, Chart, Mark, curve, round_values, spread
from layouts.charts.overlays import Overlay
from layouts.page import Columns
from layouts.pages.handling.settings import UNDEFENDED, hunter, is_defence
from layouts.settings.form import Scene
from layouts.text import brief, number, percent, table
from model.arrays import Floats
from model.handling import CLASSIC, sss

RATE, RISK = "Prey eaten per day", "Risk (% a day on 100 cm²)"
# fmt: off
OVERLAYS = {
    "type1": Overlay("Type I", "type1", "sky", "longdash", (r"F = \min(ax,\ F_{\max})",),
                     "A straight line up to a hard limit, as in many filter feeders."),
    "type3": Overlay("Type III", "type3", "variance", "dashdot",
                     (r"F = F_{\max}\,\frac{x^2}{x^2 + (F_{\max}/a)^2}",),
                     "S-shaped, as when rare prey are overlooked or find refuge. We give it the "
                     "plateau and half-way point of type II."),
    "disc": Overlay("Disc equation", "disc", "amber", "dash", (r"F = \frac{ax}{1 + abx}",),
                    "Holling's type II, with success rate *a* and handling time *b*, and no "
                    "satiation (Eq. 2)."),
    "summed": Overlay("Times summed", "summed", "ink", "dot", (r"F = \frac{ax}{1 + a(b + c)x}",),
                      "As if the predator could do nothing else while it digests (Eq. 5)."),
    "ivlev": Overlay("Gause-Ivlev", "ivlev", "oviposition", "sparse",
                     (r"F = F_{\max}(1 - e^{-ax/F_{\max}})",),
                     "A description of satiation, with no mechanism behind it (Eq. 1). We give it "
                     "this predator's starting slope and plateau."),
    "rogers": Overlay("Random predator", "rogers", "muted", "solid",
                      (r"F = x\,(1 - e^{-a(1 - F/F_{\max})})",),
                      "Rogers's type II for prey that are not replaced: here one day in 1 cm²."),
}
# fmt: on
TYPES = {
    "type1": OVERLAYS["type1"],
    "type2": OVERLAYS["disc"]._replace(name="Type II"),
    "type3": OVERLAYS["type3"],
}


def _axis(scene: Scene) -> Axis:
    return Axis("Prey density (per cm²)", limits=(0, scene.settings["x_max"]))


def _grid(scene: Scene) -> Floats:
    """Return the densities to draw. They start just above 0, where the risk F/x would be 0/0."""
    return np.maximum(spread(_axis(scene), 81), 1e-9)


def _classic_marks(scene: Scene, forms: dict[str, Overlay], risk: bool) -> list[Mark]:
    """Return a line for each of these classic curves, as the risk F/x if `risk`, or else as F."""
    predator, marks = hunter(scene.settings), []
    for key, form in forms.items():
        x = _grid(scene)
        if key == "type1":  # put a point exactly where the line meets its plateau
            corner = 1 / max(predator.success_rate * predator.limiting_time, 1 / x[-1])
            x = np.append(x[0], corner + x * (1 - corner / x[-1]))
        marks.append(form.mark(x, CLASSIC[key](predator, x) / (x if risk else 1)))
    return marks


def response_chart(scene: Scene) -> Chart:
    """Draw the SSS curve, with the limits from handling and digestion and any classic curves."""
    settings, x = scene.settings, _grid(scene)
    predator, divisor = hunter(settings), x if settings["risk"] else 1
    marks = [curve("This predator", x, sss(predator, x).rate / divisor, "predation")]
    if is_defence(settings):
        rate = sss(hunter(UNDEFENDED), x).rate
        marks.append(Mark("line", "Undefended prey", x, rate / divisor, "ghost", width=1.6))
    marks += _classic_marks(
        scene, {key: OVERLAYS[key] for key in settings["overlays"]}, settings["risk"]
    )
    ceilings = (
        ("Handling allows", predator.handling_time, "predation-soft", "dash"),
        ("Digestion allows", predator.digestion_time, "satiation", "dot"),
    )
    note = ""
    for name, time, colour, dash in () if settings["risk"] else ceilings:
        # A limit far above the curve would flatten it, so the axis is not extended to show such a
        # limit, and the note gives its value instead.
        is_near = bool(time * np.max(marks[0].y) > 0.4)
        level = [1 / max(time, 1e-12)] * 2
        mark = Mark("line", name, x[[0, -1]], level, colour, dash, live=True)
        marks.append(replace(mark, fit=is_near, legend=is_near))
        if time and not is_near:
            note += f"{name} {number(1 / time)} a day. "
    if predator.confusion and len(marks) > 1:
        note += "Only this predator's curve includes confusion."
    return Chart(_axis(scene), Axis(RISK if settings["risk"] else RATE), marks, note)


def budget_chart(scene: Scene) -> Chart:
    """Draw the shares of the day spent handling, searching and resting, as stacked areas."""
    x = _grid(scene)
    budget = sss(hunter(scene.settings), x)
    busy = budget.handling + budget.searching
    marks = [
        Mark("area", "Resting", x, np.ones(len(x)), "grid"),
        Mark("area", "Searching", x, busy, "oviposition-soft", live=True),
        Mark("area", "Handling", x, budget.handling, "predation-soft", live=True),
        curve("Where rest begins", x, busy, "oviposition"),
        Mark("line", "Hunger (empty share of the gut)", x, budget.hunger, "ink", "dash", live=True),
    ]
    return Chart(_axis(scene), Axis("Share of the day", limits=(0, 1), percent=True), marks)


def types_chart(risk: bool, scene: Scene) -> Chart:
    """Draw Holling's three types for this predator, as the risk F/x if `risk`, or else as F."""
    marks = [replace(mark, fit=True, width=2.5) for mark in _classic_marks(scene, TYPES, risk)]
    return Chart(_axis(scene), Axis(RISK if risk else RATE), marks)


def _export_densities(axis: Axis) -> Floats:
    """Return the CSV's default densities: those of the table and those of the graph, each once."""
    listed, drawn = np.array(round_values(axis)), spread(axis, 81)
    return np.union1d(listed, drawn[~np.isclose(drawn[:, None], listed, 1e-9, 0).any(axis=1)])


def numbers(scene: Scene, density: Floats | None) -> Columns:
    """Return the CSV's columns. At a density of 0 the risk is its limit, the success rate."""
    x = _export_densities(_axis(scene)) if density is None else density
    predator = hunter(scene.settings)
    budget = sss(predator, x)._asdict()
    rate = budget.pop("rate")
    risk = np.divide(rate, x, np.full(len(x), float(predator.success_rate)), where=x > 0)
    classic = {name: form(predator, x) for name, form in CLASSIC.items()}
    return {"density": x, "sss": rate, "risk": risk} | budget | classic


def number_table(scene: Scene) -> h.Node:
    x = np.array(round_values(_axis(scene)), dtype=np.float64)
    values = numbers(scene, x)
    shares = ("hunger", "searching", "handling", "resting")
    return table(
        "The steady state. The last three columns are shares of the day",
        ["Prey per cm²", "Eaten per day", RISK, *(name.title() for name in shares)],
        zip(
            map(brief, x),
            values["sss"],
            values["risk"],
            *(map(percent, values[name]) for name in shares),
            strict=True,
        ),
    )
