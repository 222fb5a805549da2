"""The trial as it was run: its controls, its design, and the rates that the model predicts."""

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

MOST_SOLVED = 100  # more densities than these are interpolated, as a curve is
CORNERS = np.arange(1.0, 7)  # the numbers of prey at which the curve's corners can be seen
CURVE_SAMPLES = 21  # about as many densities are solved for a curve and its table
MOST_KILLS = 2500  # that are solved one by one for an exact view, in about 0.3 s
APPROXIMATE = (
    "This trial has too many kills to solve exactly in good time, so its numbers are approximate: "
    "mostly within 0.5%, and at worst about 8% off."
)


def _is_given(settings: Settings) -> bool:
    """Say whether the design is the data's. A link of format 1 holds means without one."""
    if settings["observed"] == "link":
        return "hours:" in settings["data"]
    return bool(settings["observed"] != "published")


def _is_set(settings: Settings) -> bool:
    return settings["trial"] and not _is_given(settings)


def _is_run(settings: Settings) -> bool:
    return settings["trial"] or _is_given(settings)


# fmt: off
SWITCH = Switch("trial", "Predict a trial", False, when=lambda settings: not _is_given(settings),
                help="A real trial is short, and may run out of prey.")
FIELDS = (
    SWITCH,
    Number("hours", "Length", 6, 0.25, 96, "log", unit="hours", graph="predation", when=_is_set,
           help="The longer the trial, the less her first hunger counts."),
    replace(protocol.HUNGER, when=_is_run),
    replace(protocol.STARVED, when=lambda s: _is_run(s) and s["hunger"] == "starved"),
    replace(protocol.REPLACED, default=False, when=_is_set),
    replace(protocol.AREA, when=lambda s: _is_set(s) and not s["replaced"]),
)
# fmt: on


class Rates(NamedTuple):
    """Per predator and day, over the whole trial."""

    predation: Floats
    oviposition: Floats


def by_hand(settings: Settings) -> Design:
    one = np.ones(1)
    return Design(one, settings["hours"] * one, settings["area"] * one, settings["replaced"])


def of_data(scene: Scene) -> Design | None:
    own = own_means(scene) if _is_given(scene.settings) else None
    return own.design if own else None


def design(scene: Scene) -> Design | None:
    """Return the design to predict, or None for the steady state."""
    settings = scene.settings
    if not _is_given(settings):
        return by_hand(settings) if settings["trial"] else None
    found = of_data(scene)
    return None if found and found.replaced and settings["hunger"] == "adapted" else found


def protocol_at(scene: Scene, plan: Design, density: Floats) -> Protocol:
    """Return how the trials at these densities are run. Arrays have a row for each frame."""
    settings = scene.by_frame()
    hours, area = settings["hours"], settings["area"]
    if of_data(scene):
        is_uniform = np.ptp(plan.hours) == np.ptp(plan.area) == 0
        hours, area = (plan.hours[0], plan.area[0]) if is_uniform else plan.at(density)
    start, efficiency = protocol.first_satiation(settings), protocol.efficiency(settings)
    return Protocol(area, hours / 24, start, plan.replaced, *efficiency)


def prey_offered(density: Floats, run: Protocol) -> Floats:
    """A link gives densities to five digits, and these mostly stand for whole numbers of prey."""
    offered = density * run.area
    whole = offered.round()
    return np.where(np.abs(offered - whole) <= 2e-4 * whole, whole, offered)


def _trials(scene: Scene, plan: Design, density: Floats) -> tuple[Batch, Floats, Protocol]:
    """Return the arguments of `trial_table`."""
    run = protocol_at(scene, plan, density)
    predators = parameters(scene.settings).batch(*scene.along or ())
    return predators, prey_offered(np.atleast_2d(density), run), run


def accuracy_at(scene: Scene, plan: Design, density: Floats) -> Accuracy:
    """Return the exact accuracy, unless solving these densities with it would take too long."""
    if len(density) > MOST_SOLVED:
        density = _curve_samples(density.max())
    predators, offered, run = _trials(scene, plan, density)
    trials = trial_table(predators, offered, run)[0]
    if is_steady(trials):
        return EXACT
    kills = estimated_kills(trials, predators.shape, above=10)
    # The fluid approximation costs about as much as 100 kills do.
    work = np.where(kills > EXACT.most_kills, 100, kills).sum()
    if run.start is None:
        work *= EXACT.resolution.adapted
    return EXACT if work <= MOST_KILLS else PREVIEW


def _curve_samples(highest: float) -> Floats:
    return highest * np.linspace(0, 1, CURVE_SAMPLES) ** 3


@once_per_scene
def accuracy(scene: Scene) -> Accuracy:
    """Return the one accuracy with which the page shows its trial."""
    if scene.draft:
        return PREVIEW
    plan = of_data(scene) or by_hand(scene.settings)
    density = np.append(_curve_samples(scene.settings["x_max"]), plan.density)
    return accuracy_at(scene, plan, density[:MOST_SOLVED])


def is_approximate(scene: Scene) -> bool:
    """Say whether the page at rest shows a trial with only the preview's accuracy."""
    return not scene.draft and design(scene) is not None and accuracy(scene) is PREVIEW


def rates(scene: Scene, plan: Design, density: Floats, level: Accuracy | None = None) -> Rates:
    """Solve the trial at each density. During a drag the arrays have a row for each frame."""
    level = level or accuracy(scene)
    if len(density) > MOST_SOLVED:
        order = density.argsort()
        rising = _interpolated(scene, plan, density[order], level)
        return Rates(*np.array(rising)[..., order.argsort()])
    predators, offered, run = _trials(scene, plan, density)
    trials = trial_table(predators, offered, run)
    totals = outcomes(trials.reshape(-1, trials.shape[-1]), predators.shape, level)[::2]
    return _per_day(scene, totals.reshape(2, *trials.shape[:2]), predators, run)


@once_per_scene
def curves(scene: Scene) -> tuple[Floats, Rates] | None:
    """Return densities along the axis and the trial's rates there, or None if there is no trial."""
    if (plan := design(scene)) is None:
        return None
    density = spread(density_axis(scene.settings))
    if not plan.replaced:  # the curve has a corner at each whole number of prey
        corners = (CORNERS / protocol_at(scene, plan, density[:1]).area).clip(*density[[0, -1]])
        even = np.broadcast_to(density, (*corners.shape[:-1], len(density)))
        density = np.sort(np.concatenate([even, corners], axis=-1))
    return density, _interpolated(scene, plan, density, accuracy(scene))


def _interpolated(scene: Scene, plan: Design, density: Floats, level: Accuracy) -> Rates:
    predators, offered, run = _trials(scene, plan, density)
    return _per_day(scene, mean_curves(predators, offered, run, level), predators, run)


def _per_day(scene: Scene, totals: Floats, predators: Batch, run: Protocol) -> Rates:
    killed, eggs = totals[0] / run.days, predators.omega * totals[1] / run.days
    return Rates(killed, eggs) if scene.along else Rates(killed[0], eggs[0])


def as_link(settings: Settings) -> dict[str, str]:
    """Return the keys with which a virtual experiment runs the trial that is set here."""
    return {f.key: f.write(settings[f.key]) for f in FIELDS[1:] if f.when and f.when(settings)}


def dependent_changes(scene: Scene, key: str) -> Settings:
    """Begin with the commonest design, which shows what a trial can do to a curve."""
    is_begun = key == SWITCH.key and scene.settings[key] and scene.settings["hunger"] == "adapted"
    return {"hunger": "starved"} if is_begun else {}


def name_pin(pin: Settings) -> tuple[str, tuple[str, ...]]:
    name = PRESETS[pin["preset"]].label
    if not pin["trial"]:
        return name, ("hours", "replaced", "area")
    first = f"starved {brief(pin['starved'])} h" if pin["hunger"] == "starved" else pin["hunger"]
    prey = "with prey replaced" if pin["replaced"] else f"on {brief(pin['area'])} cm²"
    run = f"{brief(pin['hours'])} h {prey}, {first}"
    return f"{name}, {run}", tuple(field.key for field in FIELDS)


def _span(values: Floats, unit: str) -> str:
    return " to ".join(dict.fromkeys(map(brief, (values.min(), values.max())))) + f" {unit}"


def _given(scene: Scene) -> h.Node:
    if not _is_given(scene.settings):
        return None
    if (plan := of_data(scene)) is None:
        return h.p(".help")[
            "The design comes from the data, once they have been read on Your data."
        ]
    arena = "" if plan.replaced else f" on {_span(plan.area, 'cm²')} for each predator"
    length = _span(plan.hours, "hour" if (plan.hours == 1).all() else "hours")
    return h.p(".help")[
        f"From the data: {length}{arena}, with prey "
        f"{'replaced' if plan.replaced else 'not replaced'}. Data do not tell her first hunger, so "
        "choose it:"
    ]


SECTION = Section("trial", "How the trial was run", (Slot("given", _given), *FIELDS))
