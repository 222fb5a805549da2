"""Watch her hunt: one simulated mite on a leaf, and her days' catches on the predation graph."""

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

MOST_A_DAY = 2000  # captures; a busier mite is not followed
CAPTURES_PER_REQUEST, MOST_DAYS_PER_REQUEST = 600, 30
DRAWN = (2, 48)  # prey; the patch that is shown grows or shrinks to keep within these
DAYS, MEAN = "One day (simulated)", "Mean of those days"

SWITCH = Switch("hunt", "Watch her hunt", False, view=True, kept=True, refits=True)
DENSITY = Number("leaf", "Prey density", 1, 0.01, 100, "log", unit="per cm²", view=True)
PACE = Choice(  # the seconds that a day takes
    "pace", "Speed", "24", {"24": "Slow", "6": "Medium", "1": "Fast"},
    view=True, kept=True, refits=False,
)  # fmt: skip


class Prey(NamedTuple):
    shape: str
    one: str
    many: str
    patch: float  # cm² that the leaf stands for


_PREY = {
    "eggs": Prey("spider-egg", "Prey egg", "spider mite eggs", 2),
    "females": Prey("spider-mite", "Prey", "spider mites", 12),
}
_THRIPS = Prey("thrips", "Thrips", "thrips", 12)


def _prey(settings: Settings) -> Prey:
    return _PREY.get(settings["preset"].partition("-")[2], _THRIPS)


def _count(settings: Settings) -> int:
    return min(max(int(settings["leaf"] * _prey(settings).patch + 0.5), DRAWN[0]), DRAWN[1])


def _rate(scene: Scene) -> float:
    return float(state_at(scene, np.array([float(scene.settings["leaf"])])).predation[0])


def dependent_changes(scene: Scene, key: str) -> Settings:
    """Stretch the density axis to hold her leaf."""
    settings = scene.settings
    if not (settings["hunt"] and key in ("leaf", "hunt", "preset")):
        return {}
    return _room_for_leaf(settings)


def _room_for_leaf(settings: Settings) -> Settings:
    density = settings["leaf"]
    lowest = settings["x_min"] or (settings["axis"] == "log" and settings["x_max"] / 5000)
    if density > settings["x_max"]:
        return {"x_max": float(f"{1.2 * density:.2g}")}
    return {"x_min": density / 2} if density < lowest else {}


def with_days(chart: Chart, scene: Scene) -> Chart:
    """Name the points that the browser will drop on a chart, and make room for a good day."""
    settings = scene.settings
    if not settings["hunt"]:
        return chart
    if _room_for_leaf(settings):
        chart.note = f"Her leaf, at {brief(settings['leaf'])} per cm², is off this axis."
    elif not scene.draft:
        ends = np.array([settings["leaf"], settings["x_max"]], dtype=np.float64)
        state = state_at(scene, ends, variance=True)
        # One day's variance is above the long-run rate, by about a quarter where that is small.
        chart.y.least = (0, float(np.max(state.predation + 2 * np.sqrt(state.variance + 0.25))))
    chart.marks += [
        Mark("points", DAYS, [], [], "predation", size=7, opacity=0.6),
        Mark("points", MEAN, [], [], "ink", symbol="square-open", size=11),
    ]
    return chart


@framewise
def sentence(scene: Scene) -> str:
    """Give the curve's values at her leaf's density: those that her days average to."""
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
    """Return her next days, in hours. With no `state` she is adapted to the density."""
    settings, rate = scene.settings, _rate(scene)
    p, seed = parameters(settings), settings["seed"]
    density = float(effective_density(settings, np.array([float(settings["leaf"])]))[0])
    morning = Morning(*state) if state else first_morning(p, density, seed=seed, number=first)
    count = min(math.ceil(CAPTURES_PER_REQUEST / (rate + 1)), MOST_DAYS_PER_REQUEST) * (
        rate <= MOST_A_DAY
    )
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
    """Return the key and the small print, and for the script what the settings mean for her."""
    settings = scene.settings
    if not settings["hunt"]:
        return None
    prey, count, rate = _prey(settings), _count(settings), _rate(scene)
    mite = (parameters(settings).case(), settings["omega"], settings["seed"], prey.shape)
    efficiency = settings["eta"] and (settings["eta0"], settings["q"])
    facts = {
        "mite": zlib.crc32(repr((mite, efficiency)).encode()),
        "density": settings["leaf"],
        "scale": settings["axis"],
        "prey": prey.shape,
        "perDensity": prey.patch,
        "drawn": DRAWN,
        "full": settings["c"],
        "laying": settings["psi"],
        "model": number(rate),
        "marks": (DAYS, MEAN),
        "refusal": rate > MOST_A_DAY
        and f"She would kill {number(rate)} a day, and only {MOST_A_DAY:,} can be followed. "
        "Lower the prey density.",
    }
    area = brief(float(f"{count / settings['leaf']:.2g}"))
    key = (
        ("mite", "", "Predator"),
        (prey.shape, "", prey.one),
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
                f"{count} {prey.many} on {area} cm², enlarged, and replaced when killed."
            )
        ],
    ]


def _still(settings: Settings) -> h.Node:
    marks = f"--full:{settings['c']};--laying:{settings['psi']}"
    return [
        h.header[h.h2(".doing")["One mite on her leaf"], h.p(".clock")[h.i(".dial"), h.span]],
        h.div(".view")[leaf.still(_prey(settings).shape, _count(settings))],
        h.div(".readout")[
            h.div(".gauge", style=marks)[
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
