"""The animation of one simulated predator on a leaf, and its daily catches on the graph.

The server simulates the days. Scripts in the browser animate them, and add a point to the predation
graph for each day's catch.
"""

import json
import math
import zlib
from typing import Any, NamedTuple

import htpy as h
import numpy as np

from layouts.charts.chart import Chart, Mark
from layouts.page import Picture, Slot, framewise
from layouts.pages.explore import leaf
from layouts.pages.mites import effective_density, parameters, state_at
from layouts.settings.fields import Choice, Number, Settings, Switch
from layouts.settings.form import Scene
from layouts.text import brief, number, percent, rich
from model.satiation.simulated.days import Morning, first_morning, live_a_day

# A predator that makes more captures than this in a day is not animated.
MOST_A_DAY = 2000
CAPTURES_PER_REQUEST, MOST_DAYS_PER_REQUEST = 600, 30
# The fewest and the most prey that are drawn. The area that the leaf stands for grows or shrinks to
# keep their number within these limits.
PREY_DRAWN = (2, 48)
# The names of the two marks to which the browser adds points.
DAY_MARK, MEAN_MARK = "One day (simulated)", "Mean of those days"

SWITCH = Switch("hunt", "Watch her hunt", False, view=True, kept=True, refits=True)
DENSITY = Number("leaf", "Prey density", 1, 0.01, 100, "log", unit="per cm²", view=True)
PACE = Choice(  # each option is the number of seconds that a simulated day takes on the screen
    "pace", "Speed", "24", {"24": "Slow", "6": "Medium", "1": "Fast"},
    view=True, kept=True, refits=False,
)  # fmt: skip


class Prey(NamedTuple):
    """How one kind of prey is drawn and named."""

    shape: str  # the id of its drawing in `leaf`
    singular: str
    plural: str
    leaf_area: float  # the area in cm² that the drawn leaf normally stands for


_PREY = {
    "eggs": Prey("spider-egg", "Prey egg", "spider mite eggs", 2),
    "females": Prey("spider-mite", "Prey", "spider mites", 12),
}
_THRIPS = Prey("thrips", "Thrips", "thrips", 12)


def _prey(settings: Settings) -> Prey:
    return _PREY.get(settings["preset"].partition("-")[2], _THRIPS)


def _prey_count(settings: Settings) -> int:
    """Return the number of prey to draw on the leaf."""
    return min(
        max(int(settings["leaf"] * _prey(settings).leaf_area + 0.5), PREY_DRAWN[0]), PREY_DRAWN[1]
    )


def _predation_rate(scene: Scene) -> float:
    """Return the steady-state kills per day at the leaf's prey density."""
    return float(state_at(scene, np.array([float(scene.settings["leaf"])])).predation[0])


def dependent_changes(scene: Scene, key: str) -> Settings:
    """Extend the density axis, if necessary, to include the prey density of the animation."""
    settings = scene.settings
    if not (settings["hunt"] and key in ("leaf", "hunt", "preset")):
        return {}
    return _axis_change_for_leaf(settings)


def _axis_change_for_leaf(settings: Settings) -> Settings:
    """Return the change that brings the leaf's density onto the axis, or {} if it is there."""
    density = settings["leaf"]
    lowest = settings["x_min"] or (settings["axis"] == "log" and settings["x_max"] / 5000)
    if density > settings["x_max"]:
        return {"x_max": float(f"{1.2 * density:.2g}")}
    return {"x_min": density / 2} if density < lowest else {}


def with_daily_catches(chart: Chart, scene: Scene) -> Chart:
    """Add to a chart the empty marks that the browser fills with daily catches.

    The vertical axis is extended to two standard deviations above the mean catch, so that the point
    of a good day still fits.
    """
    settings = scene.settings
    if not settings["hunt"]:
        return chart
    if _axis_change_for_leaf(settings):
        chart.note = f"Her leaf, at {brief(settings['leaf'])} per cm², is off this axis."
    elif not scene.is_preview:
        ends = np.array([settings["leaf"], settings["x_max"]], dtype=np.float64)
        state = state_at(scene, ends, variance=True)
        # The variance of one day's catch exceeds the long-run variance per day, by about 0.25 where
        # the latter is small.
        chart.y.least = (0, float(np.max(state.predation + 2 * np.sqrt(state.variance + 0.25))))
    chart.marks += [
        Mark("points", DAY_MARK, [], [], "predation", size=7, opacity=0.6),
        Mark("points", MEAN_MARK, [], [], "ink", symbol="square-open", size=11),
    ]
    return chart


@framewise
def sentence(scene: Scene) -> str:
    """Give the steady state at the leaf's density, which is what the simulated days average to."""
    density = scene.settings["leaf"]
    state = state_at(scene, np.array([float(density)]))
    killed, eggs = state.predation[0], round(state.oviposition[0], 4)
    days = " Each day's catch drops on the graph. Days differ by luck, and the curve is their mean."
    return (
        f"On her leaf, at {brief(density)} prey per cm², she averages **{number(killed)}** kills "
        f"and **{number(eggs)}** eggs a day in the long run, with her gut "
        f"**{percent(state.satiation[0])}** full.{days if killed <= MOST_A_DAY else ''}"
    )


def _animation(scene: Scene, first: int, state: tuple[float, float] | None) -> dict[str, Any]:
    """Simulate the next days of the animation, beginning with day number `first`.

    `state` is the predator's satiation and the share of its next egg that is made, at the start of
    that day. If it is None, the predator starts adapted to the density. The result holds the days,
    with times in hours, and the state from which the next request goes on.
    """
    settings, rate = scene.settings, _predation_rate(scene)
    p, seed = parameters(settings), settings["seed"]
    density = float(effective_density(settings, np.array([float(settings["leaf"])]))[0])
    morning = Morning(*state) if state else first_morning(p, density, seed=seed, number=first)
    days_per_request = min(math.ceil(CAPTURES_PER_REQUEST / (rate + 1)), MOST_DAYS_PER_REQUEST)
    count = days_per_request if rate <= MOST_A_DAY else 0
    days = []
    for i in range(count):
        day = live_a_day(p, density, morning, seed=seed, number=first + i)
        morning = day.next_morning
        days.append(
            {
                "captures": (24 * day.captures).round(4).tolist(),
                "eaten": day.eaten.round(3).tolist(),
                "eggs": (24 * day.eggs).round(4).tolist(),
                "hours": (24 * day.times).round(4).tolist(),
                "gut": day.satiation.round(4).tolist(),
            }
        )
    return {"days": days, "state": list(morning)}


def _caption(scene: Scene) -> h.Node:
    """Return the legend and the small print under the animation.

    The legend's `data-facts` attribute tells the script what it needs to know of the settings. Its
    "mite" is a checksum, which changes whenever the simulated predator does.
    """
    settings = scene.settings
    if not settings["hunt"]:
        return None
    prey, count, rate = _prey(settings), _prey_count(settings), _predation_rate(scene)
    mite = (parameters(settings).case(), settings["omega"], settings["seed"], prey.shape)
    efficiency = settings["eta"] and (settings["eta0"], settings["q"])
    facts = {
        "mite": zlib.crc32(repr((mite, efficiency)).encode()),
        "density": settings["leaf"],
        "scale": settings["axis"],
        "prey": prey.shape,
        "perDensity": prey.leaf_area,
        "drawn": PREY_DRAWN,
        "full": settings["c"],
        "laying": settings["psi"],
        "model": number(rate),
        "marks": (DAY_MARK, MEAN_MARK),
        "refusal": rate > MOST_A_DAY
        and f"She would kill {number(rate)} a day, and only {MOST_A_DAY:,} can be followed. "
        "Lower the prey density.",
    }
    area = brief(float(f"{count / settings['leaf']:.2g}"))
    key = (
        ("mite", "", "Predator"),
        (prey.shape, "", prey.singular),
        (prey.shape, "remains", "Leftovers"),
        ("laid", "", "Her egg"),
    )
    return [
        h.ul(".legend.key", data_facts=json.dumps(facts))[
            [h.li[leaf.swatch(shape, style), name] for shape, style, name in key]
        ],
        h.p(".small-print")[
            rich(
                "Kills and gut are **simulated**; the walking is illustration. "
                f"{count} {prey.plural} on {area} cm², enlarged, and replaced when killed."
            )
        ],
    ]


def _still(settings: Settings) -> h.Node:
    """Return the picture before the script animates it: the leaf, clock, gut gauge and counts."""
    thresholds = f"--full:{settings['c']};--laying:{settings['psi']}"
    return [
        h.header[h.h2(".doing")["One mite on her leaf"], h.p(".clock")[h.i(".dial"), h.span]],
        h.div(".view")[leaf.still(_prey(settings).shape, _prey_count(settings))],
        h.div(".readout")[
            h.div(".gauge", style=thresholds)[
                h.span(".name")["Gut ", h.b["–"]],
                h.div(".tube")[h.i(".level"), h.i(".laying"), h.i(".full")],
            ],
            h.p(".tally")["Today ", h.b(".killed")["0"], " killed, ", h.b(".eggs")["0"], " laid"],
        ],
        h.p(".unseen.told", role="status"),
    ]


INTRO = h.div(".intro.card")[
    leaf.emblem(),
    h.p[
        rich(
            "This mite is a predator. Her **functional response** is her catch as prey get more "
            "common."
        )
    ],
    h.div(".buttons")[
        h.button(".primary", type="button", data_change=SWITCH.key, value="1")[SWITCH.name],
        h.a(".button", href="./lessons?lesson=types")["Start lesson 1"],
    ],
]
PICTURE = Picture(SWITCH, _still, Slot("hunt", _caption), (PACE, DENSITY), _animation)
