"""The trial as it was run: its controls, its design, and the rates that the model predicts.

A design is the length of the trial, the area of its arena, and whether prey are replaced. It comes
from the user's data if those are shown, and otherwise from the controls.
"""

from dataclasses import replace
from typing import NamedTuple

import htpy as h
import numpy as np

from layouts.charts.chart import spread
from layouts.page import Section, Slot
from layouts.pages import protocol
from layouts.pages.explore.own_means import own_means
from layouts.pages.means import Design
from layouts.pages.mites import PRESETS, density_axis, parameters
from layouts.settings.fields import Number, Settings, Switch
from layouts.settings.form import Scene, once_per_scene
from layouts.text import brief
from model.arrays import Floats
from model.satiation.parameters import Batch
from model.satiation.transient.trial import (
    EXACT,
    PREVIEW,
    Accuracy,
    Protocol,
    estimated_kills,
    is_steady,
    outcomes,
    trial_table,
)
from model.satiation.transient.trial_curves import mean_curves

# If more densities than this are asked for, only some are solved and the rest are interpolated, as
# they are for a curve.
MOST_SOLVED = 100
# Without replacement, the curve has a corner at each whole number of prey. These are the numbers at
# which the corner is large enough to be seen.
CORNERS = np.arange(1.0, 7)
# Roughly the number of densities that are solved for a curve and its table.
CURVE_SAMPLES = 21
# The most kills, over all densities, that are solved one by one for an exact view. That many take
# about 0.3 s.
MOST_KILLS = 2500
APPROXIMATE = (
    "This trial has too many kills to solve exactly in good time, so its numbers are approximate: "
    "mostly within 0.5%, and at worst about 8% off."
)


def _is_from_data(settings: Settings) -> bool:
    """Return whether the design comes from the data. A link of format 1 has means but no design."""
    if settings["observed"] == "link":
        return "hours:" in settings["data"]
    return bool(settings["observed"] != "published")


def _is_from_controls(settings: Settings) -> bool:
    """Return whether a trial is switched on and takes its design from the controls."""
    return settings["trial"] and not _is_from_data(settings)


def _has_trial(settings: Settings) -> bool:
    """Return whether there is a trial, with a design from either the controls or the data."""
    return settings["trial"] or _is_from_data(settings)


# fmt: off
SWITCH = Switch("trial", "Predict a trial", False,
                when=lambda settings: not _is_from_data(settings),
                help="A real trial is short, and may run out of prey.")
FIELDS = (
    SWITCH,
    Number("hours", "Length", 6, 0.25, 96, "log", unit="hours", graph="predation",
           when=_is_from_controls,
           help="The longer the trial, the less her first hunger counts."),
    replace(protocol.HUNGER, when=_has_trial),
    replace(protocol.STARVED, when=lambda s: _has_trial(s) and s["hunger"] == "starved"),
    replace(protocol.REPLACED, default=False, when=_is_from_controls),
    replace(protocol.AREA, when=lambda s: _is_from_controls(s) and not s["replaced"]),
)
# fmt: on


class Rates(NamedTuple):
    """Kills and eggs per predator per day, averaged over the whole trial."""

    predation: Floats
    oviposition: Floats


def design_from_controls(settings: Settings) -> Design:
    """Return the design that the controls describe, which is the same at every density."""
    one = np.ones(1)
    return Design(one, settings["hours"] * one, settings["area"] * one, settings["replaced"])


def design_from_data(scene: Scene) -> Design | None:
    """Return the design of the user's data, or None if none are shown or they have no design."""
    own = own_means(scene) if _is_from_data(scene.settings) else None
    return own.design if own else None


def design(scene: Scene) -> Design | None:
    """Return the design to predict, or None for the steady state.

    Data in which prey were replaced and the predator was adapted are in the steady state already.
    """
    settings = scene.settings
    if not _is_from_data(settings):
        return design_from_controls(settings) if settings["trial"] else None
    found = design_from_data(scene)
    return None if found and found.replaced and settings["hunger"] == "adapted" else found


def protocol_at(scene: Scene, trial_design: Design, density: Floats) -> Protocol:
    """Return how the trials at these densities are run. Arrays have a row for each frame."""
    settings = scene.by_frame()
    hours, area = settings["hours"], settings["area"]
    if design_from_data(scene):
        is_uniform = np.ptp(trial_design.hours) == np.ptp(trial_design.area) == 0
        hours, area = (
            (trial_design.hours[0], trial_design.area[0])
            if is_uniform
            else trial_design.at(density)
        )
    start, efficiency = protocol.first_satiation(settings), protocol.efficiency(settings)
    return Protocol(area, hours / 24, start, trial_design.replaced, *efficiency)


def prey_offered(density: Floats, trial_protocol: Protocol) -> Floats:
    """Return the number of prey offered at each density, which is the density times the area.

    A link gives densities to only five digits, and they usually stand for whole numbers of prey. A
    result within 0.02% of a whole number is therefore rounded to it.
    """
    offered = density * trial_protocol.area
    whole = offered.round()
    return np.where(np.abs(offered - whole) <= 2e-4 * whole, whole, offered)


def _table_arguments(
    scene: Scene, trial_design: Design, density: Floats
) -> tuple[Batch, Floats, Protocol]:
    """Return the arguments of `trial_table`."""
    trial_protocol = protocol_at(scene, trial_design, density)
    predators = parameters(scene.settings).batch(*scene.along or ())
    return predators, prey_offered(np.atleast_2d(density), trial_protocol), trial_protocol


def accuracy_at(scene: Scene, trial_design: Design, density: Floats) -> Accuracy:
    """Return EXACT, or PREVIEW if solving these densities exactly would take too long.

    The work is estimated as the total number of kills in the trials.
    """
    if len(density) > MOST_SOLVED:
        density = _curve_samples(density.max())
    predators, offered, trial_protocol = _table_arguments(scene, trial_design, density)
    trials = trial_table(predators, offered, trial_protocol)[0]
    if is_steady(trials):
        return EXACT
    kills = estimated_kills(trials, predators.shape, above=10)
    # A trial with very many kills is solved by the fluid approximation, which takes about as long
    # as 100 kills do.
    work = np.where(kills > EXACT.most_kills, 100, kills).sum()
    if trial_protocol.start is None:
        # An adapted predator's trial can need a grid of times that is this many times finer.
        work *= EXACT.resolution.adapted
    return EXACT if work <= MOST_KILLS else PREVIEW


def _curve_samples(highest: float) -> Floats:
    """Return densities like those solved for a curve, for estimating how long that would take."""
    return highest * np.linspace(0, 1, CURVE_SAMPLES) ** 3


@once_per_scene
def accuracy(scene: Scene) -> Accuracy:
    """Return the accuracy that all the page's graphs and texts use for the trial."""
    if scene.is_preview:
        return PREVIEW
    trial_design = design_from_data(scene) or design_from_controls(scene.settings)
    density = np.append(_curve_samples(scene.settings["x_max"]), trial_design.density)
    return accuracy_at(scene, trial_design, density[:MOST_SOLVED])


def is_approximate(scene: Scene) -> bool:
    """Return whether the trial has only a preview's accuracy even though no slider is dragged."""
    return not scene.is_preview and design(scene) is not None and accuracy(scene) is PREVIEW


def rates(
    scene: Scene, trial_design: Design, density: Floats, level: Accuracy | None = None
) -> Rates:
    """Return the trial's rates at each starting density, per cm².

    During a drag the arrays have a row for each frame. `level` overrides the page's accuracy.
    """
    level = level or accuracy(scene)
    if len(density) > MOST_SOLVED:
        order = density.argsort()
        rising = _interpolated(scene, trial_design, density[order], level)
        return Rates(*np.array(rising)[..., order.argsort()])
    predators, offered, trial_protocol = _table_arguments(scene, trial_design, density)
    trials = trial_table(predators, offered, trial_protocol)
    # Keep the mean catch and the integral for eggs, and skip the variance that lies between them.
    totals = outcomes(trials.reshape(-1, trials.shape[-1]), predators.shape, level)[::2]
    return _per_day(scene, totals.reshape(2, *trials.shape[:2]), predators, trial_protocol)


@once_per_scene
def curves(scene: Scene) -> tuple[Floats, Rates] | None:
    """Return densities along the axis and the trial's rates there, or None if there is no trial."""
    if (trial_design := design(scene)) is None:
        return None
    density = spread(density_axis(scene.settings))
    if not trial_design.replaced:  # the curve has a corner at each whole number of prey
        corners = (CORNERS / protocol_at(scene, trial_design, density[:1]).area).clip(
            *density[[0, -1]]
        )
        regular = np.broadcast_to(density, (*corners.shape[:-1], len(density)))
        density = np.sort(np.concatenate([regular, corners], axis=-1))
    return density, _interpolated(scene, trial_design, density, accuracy(scene))


def _interpolated(scene: Scene, trial_design: Design, density: Floats, level: Accuracy) -> Rates:
    """Return the rates at densities in rising order, solving some and interpolating the rest."""
    predators, offered, trial_protocol = _table_arguments(scene, trial_design, density)
    return _per_day(
        scene, mean_curves(predators, offered, trial_protocol, level), predators, trial_protocol
    )


def _per_day(scene: Scene, totals: Floats, predators: Batch, trial_protocol: Protocol) -> Rates:
    """Convert totals over the trial to rates per day.

    `totals` holds the mean catch and the mean of ∫max(0, s − ψ)dt, each by frame and density. The
    eggs laid are ω times that integral.
    """
    killed = totals[0] / trial_protocol.days
    eggs = predators.omega * totals[1] / trial_protocol.days
    return Rates(killed, eggs) if scene.along else Rates(killed[0], eggs[0])


def as_link(settings: Settings) -> dict[str, str]:
    """Return the link keys that make a virtual experiment run the trial that is set up here."""
    return {f.key: f.write(settings[f.key]) for f in FIELDS[1:] if f.when and f.when(settings)}


def dependent_changes(scene: Scene, key: str) -> Settings:
    """Change an adapted predator to a starved one when the trial is switched on.

    That is the commonest design, and it shows how much a trial can change the curve.
    """
    is_switched_on = (
        key == SWITCH.key and scene.settings[key] and scene.settings["hunger"] == "adapted"
    )
    return {"hunger": "starved"} if is_switched_on else {}


def name_pin(pin: Settings) -> tuple[str, tuple[str, ...]]:
    """Return a name for pinned settings, and the keys that need no mention beside that name."""
    name = PRESETS[pin["preset"]].label
    if not pin["trial"]:
        return name, ("hours", "replaced", "area")
    hunger = f"starved {brief(pin['starved'])} h" if pin["hunger"] == "starved" else pin["hunger"]
    prey = "with prey replaced" if pin["replaced"] else f"on {brief(pin['area'])} cm²"
    description = f"{brief(pin['hours'])} h {prey}, {hunger}"
    return f"{name}, {description}", tuple(field.key for field in FIELDS)


def _range_text(values: Floats, unit: str) -> str:
    """Return the range of the values as text, or the one value if both ends read the same."""
    return " to ".join(dict.fromkeys(map(brief, (values.min(), values.max())))) + f" {unit}"


def _data_design_text(scene: Scene) -> h.Node:
    """Return a description of the design that comes from the data, if it does."""
    if not _is_from_data(scene.settings):
        return None
    if (trial_design := design_from_data(scene)) is None:
        return h.p(".help")[
            "The design comes from the data, once they have been read on Your data."
        ]
    arena = (
        ""
        if trial_design.replaced
        else f" on {_range_text(trial_design.area, 'cm²')} for each predator"
    )
    length = _range_text(trial_design.hours, "hour" if (trial_design.hours == 1).all() else "hours")
    return h.p(".help")[
        f"From the data: {length}{arena}, with prey "
        f"{'replaced' if trial_design.replaced else 'not replaced'}. Data do not tell her first "
        "hunger, so choose it:"
    ]


SECTION = Section("trial", "How the trial was run", (Slot("given", _data_design_text), *FIELDS))
