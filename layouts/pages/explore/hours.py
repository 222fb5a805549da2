"""One trial hour by hour, and the sentence that says why it differs from the steady state."""

from dataclasses import replace

import numpy as np

from layouts.charts.chart import Axis, Chart, Mark, curve
from layouts.page import Graph, Section
from layouts.pages.explore import trial
from layouts.pages.means import Design
from layouts.pages.mites import batch, parameters, state_at
from layouts.pages.protocol import first_satiation, hours_words, hunger_words
from layouts.settings.fields import Settings
from layouts.settings.form import Scene
from layouts.text import brief, number, percent
from model.arrays import Floats
from model.satiation.steady.solver import solve_batch
from model.satiation.transient.trial_curves import time_course

NOTICEABLE = 0.02  # of a rate


def _course(scene: Scene) -> tuple[Floats, Floats, Floats, Floats, str]:
    """Return hours, the catch and the gut by then, the first density, and words for the trial."""
    settings = scene.settings
    plan = trial.of_data(scene) or trial.by_hand(settings)
    density = np.array([float(settings["high"])])
    run = trial.protocol_at(scene, plan, density)
    area, length = np.ravel(run.area).item(), np.ravel(run.days).item()
    offered, run = trial.prey_offered(density, run).item(), run._replace(area=area, days=length)
    days, eaten, gut = time_course(parameters(settings), offered, run, trial.accuracy(scene))
    prey = f"{brief(offered)} prey on {brief(area)} cm²"
    prey += f"{'' if offered.is_integer() else ' on average'}, not replaced"
    if plan.replaced:
        prey = f"{brief(density[0])} prey per cm², replaced"
    words = f"{prey}. She starts {hunger_words(settings)}."
    return 24 * days, eaten, gut, density, words


def _across(scene: Scene, hours: Floats) -> Axis:
    """Leave room for a longer trial, unless the data fix its length."""
    return Axis("Hours since the start", limits=(0, hours[-1]) if trial.of_data(scene) else None)


def _marks(hours: Floats, own: Floats, steady: Floats, colour: str) -> list[Mark]:
    return [
        Mark("line", "Steady state", hours[[0, -1]], steady, "muted", "dash", live=True),
        curve("Mean of all such trials", hours, own, colour),
    ]


def gut_chart(scene: Scene) -> Chart:
    hours, _, gut, density, words = _course(scene)
    steady = state_at(scene, density).satiation.repeat(2)
    y = Axis("Gut fullness", limits=(0, 1.02), percent=True)
    return Chart(_across(scene, hours), y, _marks(hours, gut, steady, "satiation"), words)


def catch_chart(scene: Scene) -> Chart:
    hours, eaten, _, density, _ = _course(scene)
    steady = state_at(scene, density).predation * hours[[0, -1]] / 24
    note = "“High density”, beside the bars, sets the prey."
    if not (scene.settings["trial"] or trial.of_data(scene)):
        note += " For another trial, open “How the trial was run”."
    marks = _marks(hours, eaten, steady, "predation")
    return Chart(_across(scene, hours), Axis("Prey killed so far"), marks, note)


TAB = Section(
    "hours",
    "Hour by hour",
    (
        Graph("trial-gut", "Her gut during a trial", gut_chart, most_frames=25),
        Graph("trial-catch", "Her catch during a trial", catch_chart, most_frames=25),
    ),
)


def _factor(before: float, after: float) -> str:
    """Return what a rate is multiplied by, if that is enough to be seen."""
    is_seen = before > 1e-9 and abs(after / before - 1) >= NOTICEABLE
    return number(round(after / before, 4)) if is_seen else ""


def sentence(scene: Scene, plan: Design) -> list[str]:
    """Part the gap from the steady state into what her first hunger does, and then depletion."""
    density, frames = np.array([float(scene.settings["high"])]), scene.frames()
    columns = (
        24 * trial.protocol_at(scene, plan, density).days,
        solve_batch(*batch(scene, density), draft=scene.draft).predation,
        trial.rates(scene, replace(plan, replaced=True), density).predation,
        trial.rates(scene, plan, density).predation,
    )
    rows = np.empty((len(frames), len(columns)))
    for i, column in enumerate(columns):
        rows[:, i] = np.ravel(column)
    return [_words(frame.settings, *row) for frame, row in zip(frames, rows.tolist(), strict=True)]


def _words(settings: Settings, hours: float, steady: float, constant: float, actual: float) -> str:
    """The rates are those of the long run, of the trial if prey were replaced, and of the trial."""
    hunger, depletion = _factor(steady, constant), _factor(constant, actual)
    why = "The trial comes close to the long run."
    if hunger:
        first = settings["hunger"]
        if first == "starved" and constant < steady:
            first += f", but still {percent(first_satiation(settings) or 0)} full,"
        why = f"Starting {first} multiplies the rate by {hunger}"
        why += f", and prey running down by {depletion}." if depletion else "."
    elif depletion:
        why = f"Prey running down multiplies the rate by {depletion}."
    elif abs(actual - steady) >= NOTICEABLE * steady:
        why = ""
    return (
        f"At {brief(settings['high'])} prey per cm², a trial of {hours_words(hours)} gives "
        f"**{number(round(actual * hours / 24, 4))}** kills: a rate of "
        f"**{number(round(actual, 4))}** a day, where the long run gives **{number(steady)}**. "
        f"{why}"
    )
