"""The controls and presets of the populations page, and the system that they describe."""

import math
from dataclasses import replace
from functools import lru_cache
from typing import TypeVar

import numpy as np

from layouts.pages import mites
from layouts.settings.fields import Choice, Field, Number, Settings, Switch
from layouts.settings.form import Preset, Scene, once_per_scene
from model.populations.response import (
    Efficiency,
    Response,
    lookalike,
    mite,
    preview_mites,
    textbook,
)
from model.populations.system import System
from model.populations.trajectory import Start

# The density per cm² below which a population counts as extinct. It is one animal in 100 m², which
# is an illustrative value.
EXTINCT = 1e-6
# The Holling type of each textbook preset. Every other preset is a mite.
TYPES = {"lotka-volterra": 1, "type1": 1, "rosenzweig-macarthur": 2, "type3": 3}
# The two sets of densities, per cm², at which the look-alike can be fitted. "common" spans van
# Rijn's trials. "scarce" spans the default preset's cycle from trough to peak, and is evenly spaced
# on a logarithmic scale.
_FITTED_AT = {
    "common": (0.067, 0.1, 0.25, 0.5, 1.0, 2.0, 4.0),
    "scarce": tuple(np.geomspace(0.0035, 0.16, 7).tolist()),
}

# Only single predators are cached. The tables of a drag's frames are large, and are used once.
_textbook, _lookalike = lru_cache(32)(textbook), lru_cache(32)(lookalike)

AnyField = TypeVar("AnyField", bound=Field)


def is_mite(settings: Settings) -> bool:
    return settings["preset"] not in TYPES


def _is_textbook(settings: Settings) -> bool:
    return not is_mite(settings)


def _for_mites_only(field: AnyField) -> AnyField:
    """Return a copy of a field that is shown only while the preset is a mite."""
    when = field.when or (lambda settings: True)
    return replace(field, when=lambda settings: is_mite(settings) and when(settings))


# fmt: off
CAPACITY = Number(
    "capacity", "Capacity", 0.2, 0.01, 100, "log", symbol="K", unit="prey per cm²",
    when=lambda settings: not settings["unlimited"],
    help="The most prey that the plant can feed. Every preset's value is illustrative.")
RATES = (
    Number("growth", "Prey growth", 0.166, 0.01, 2, "log", symbol="r", unit="per day",
           help="How fast prey multiply while they are few and nothing eats them."),
    Number("mortality", "Predator deaths", 0.1, 0.01, 1, "log", symbol="m", unit="per day",
           help="At 0.1 a predator lives 10 days on average. That value is illustrative."),
    Number("recruitment", "Recruitment", 0.1, 0.01, 1, "log", symbol="e",
           unit="daughters per egg", when=is_mite,
           help="The share of eggs that become adult females. The low, illustrative 0.1 stands "
                "in for the time to grow up."),
    Number("conversion", "Conversion", 0.03, 0.001, 1, "log", symbol="e",
           unit="predators per prey", when=_is_textbook,
           help="The new predators that one eaten prey yields. The value is illustrative."),
)
UNLIMITED = Switch("unlimited", "Unlimited food for the prey", False,
                   help="With no capacity, only predators can stop the prey.")
LOOKALIKE = Switch("lookalike", "Add her type II look-alike", False, view=True, refits=True,
                   when=is_mite,
                   help="Holling's disc equation, fitted to her kills. It lays the same eggs.")
FITTED = Choice("fitted", "Fit it where prey are", "common",
                {"common": "Common", "scarce": "Scarce"}, view=True,
                when=lambda settings: is_mite(settings) and settings["lookalike"])
EFFICIENCY = _for_mites_only(mites.EFFICIENCY[0])
START = (
    Number("prey_start", "Prey at the start", 0.1, EXTINCT, 100, unit="per cm²", slider=False,
           help="Type it, or drag the ring on the phase plane."),
    Number("predators_start", "Predators at the start", 0.002, EXTINCT, 100, unit="per cm²",
           slider=False, help="Type it, or drag the ring on the phase plane."),
)
DAYS = Number("days", "Days to show", 300, 1, 2000, slider=False, view=True, refits=True)
FEEDING = (
    *map(_for_mites_only, (*mites.CAPTURE, *mites.EGGS, mites.CAP, *mites.EFFICIENCY[1:])),
    Number("attack_rate", "Attack rate", 10, 0.1, 1000, "log", unit="cm²/day", when=_is_textbook,
           help="The area that a searching predator clears of prey in a day. Type III has the "
                "plateau and half-way point of the type II with this rate."),
    Number("handling_time", "Handling time", 0.1, 0.001, 10, "log", unit="days",
           when=lambda settings: TYPES.get(settings["preset"], 0) > 1,
           help="The time that one prey takes. The plateau is 1 over this."),
)
SCALE = Choice("scale", "Scale", "10",
               {"1": "Same for both", "10": "Predators × 10", "100": "Predators × 100",
                "log": "Logarithmic"}, menu=True, view=True)
TABLE = Choice("table", "Table", "days", {"days": "By day", "capacity": "By capacity"}, view=True)

# What each mite's preset sets on this page. Each capacity is a little above the one at which cycles
# begin.
_MITE_VALUES: dict[str, Settings] = {
    "cucumeris-1": {},
    "cucumeris-2": {"capacity": 0.25},
    "cucumeris-3": {"capacity": 0.25},
    "barkeri-1": {"growth": 0.176, "capacity": 0.4, "prey_start": 0.2},
    "barkeri-2": {"growth": 0.176, "capacity": 0.5, "prey_start": 0.2},
    "barkeri-3": {"growth": 0.176, "capacity": 0.6, "prey_start": 0.2},
    "persimilis-eggs": {"growth": 0.2, "capacity": 14, "prey_start": 3, "predators_start": 0.02,
                        "scale": "100"},
    "persimilis-females": {"growth": 0.2, "capacity": 1.2, "prey_start": 0.4,
                           "predators_start": 0.01},
    "occidentalis-eggs": {"growth": 0.2, "capacity": 4, "prey_start": 2, "predators_start": 0.03},
}
_TEXTBOOK_VALUES = {"growth": 0.3, "capacity": 2.5, "prey_start": 1, "predators_start": 0.02,
                    "days": 150}
_TYPE1_VALUES = _TEXTBOOK_VALUES | {"conversion": 0.02}
_TEXTBOOK = {
    "lotka-volterra": ("Lotka–Volterra", "Type I, with unlimited food.",
                       _TYPE1_VALUES | {"unlimited": True}),
    "type1": ("Type I with a capacity", "Kills in proportion to prey, with no ceiling.",
              _TYPE1_VALUES),
    "rosenzweig-macarthur": ("Rosenzweig–MacArthur", "Type II, with a capacity.", _TEXTBOOK_VALUES),
    "type3": ("Type III with a capacity", "An S-shaped response: rare prey are overlooked.",
              _TEXTBOOK_VALUES),
}
# fmt: on


def _mite_preset(key: str) -> Preset:
    preset = mites.PRESETS[key]
    values = {name: value for name, value in preset.values.items() if name != "x_max"}
    source = f"{preset.source} The capacity, deaths, recruitment and start are illustrative."
    return preset._replace(source=source, values=values | _MITE_VALUES[key])


PRESETS = {key: _mite_preset(key) for key in mites.PRESETS} | {
    key: Preset(label, f"{about} All values are illustrative.", values, "Textbook predators")
    for key, (label, about, values) in _TEXTBOOK.items()
}


_FEEDING_KEYS = {field.key for field in FEEDING}


def implied(given: Settings) -> Settings:
    """Turn off unlimited food if a link gives a capacity, even if its preset has none."""
    return {"unlimited": False} if "capacity" in given else {}


def system(s: Settings) -> System:
    """Return the predator–prey system that the settings describe."""
    if is_mite(s):
        return _system_with(s, mite(mites.parameters(s), _efficiency(s)))
    return _system_with(s, _textbook(TYPES[s["preset"]], s["attack_rate"], s["handling_time"]))


def _efficiency(s: Settings) -> Efficiency | None:
    return (s["eta0"], s["q"]) if s["eta"] else None


def _system_with(s: Settings, response: Response) -> System:
    """Return the system with this predator's response and the settings' rates and capacity."""
    capacity = math.inf if s["unlimited"] else s["capacity"]
    recruitment = s["recruitment" if is_mite(s) else "conversion"]
    return System(response, s["growth"], capacity, recruitment, s["mortality"])


@once_per_scene
def systems(scene: Scene) -> tuple[System, System | None]:
    """Return the predator's system, and the look-alike's system or None if that is not shown.

    During a drag, whatever the slider changes in a system has a row for each frame.
    """
    s, main = scene.settings, system(scene.settings)
    if scene.along:
        key, values = scene.along
        by_frame, response = scene.by_frame(), main.response
        if key in _FEEDING_KEYS and is_mite(s):
            response = preview_mites(mites.parameters(s).batch(key, values), _efficiency(by_frame))
        elif key in _FEEDING_KEYS:
            response = textbook(
                TYPES[s["preset"]], by_frame["attack_rate"], by_frame["handling_time"]
            )
        main = _system_with(by_frame, response)
    if not (s["lookalike"] and is_mite(s)):
        return main, None
    fit = lookalike if len(main.response.tables) > 1 else _lookalike
    return main, replace(main, response=fit(main.response, fitted_at(s)))


def fitted_at(settings: Settings) -> tuple[float, ...]:
    """Return the densities, per cm², at which the look-alike is fitted.

    They are ten times higher if the prey are mites' eggs, which are offered in greater numbers.
    """
    factor = 10 if settings["preset"].endswith("-eggs") else 1
    return tuple(factor * density for density in _FITTED_AT[settings["fitted"]])


def start(settings: Settings) -> Start:
    """Return the densities of prey and of predators on day 0, per cm²."""
    return settings["prey_start"], settings["predators_start"]
