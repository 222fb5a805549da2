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

# The sentence mentions an effect only if it changes the rate by at least this share.
NOTICEABLE = 0.02


def _trajectory(scene: Scene) -> tuple[Floats, Floats, Floats, Floats, str]:
    """Solve one trial through time, at the "high" density.

    Return the times in hours, the mean number of prey killed by each time, the mean satiation at
    each time, the starting density per cm² (as an array of one), and a description of the trial.
    """
    settings = scene.settings
    trial_design = trial.design_from_data(scene) or trial.design_from_controls(settings)
    density = np.array([float(settings["high"])])
    protocol = trial.protocol_at(scene, trial_design, density)
    area, length = np.ravel(protocol.area).item(), np.ravel(protocol.days).item()
    offered, protocol = (
        trial.prey_offered(density, protocol).item(),
        protocol._replace(area=area, days=length),
    )
    days, eaten, gut = time_course(parameters(settings), offered, protocol, trial.accuracy(scene))
    prey = f"{brief(offered)} prey on {brief(area)} cm²"
    prey += f"{'' if offered.is_integer() else ' on average'}, not replaced"
    if trial_design.replaced:
        prey = f"{brief(density[0])} prey per cm², replaced"
    description = f"{prey}. She starts {hunger_words(settings)}."
    return 24 * days, eaten, gut, density, description


def _time_axis(scene: Scene, hours: Floats) -> Axis:
    """Return the axis of time. It leaves space for a longer trial, unless data fix the length."""
    return Axis(
        "Hours since the start", limits=(0, hours[-1]) if trial.design_from_data(scene) else None
    )


def _marks(hours: Floats, in_trial: Floats, steady: Floats, colour: str) -> list[Mark]:
    return [
        Mark("line", "Steady state", hours[[0, -1]], steady, "muted", "dash", live=True),
        curve("Mean of all such trials", hours, in_trial, colour),
    ]


def gut_chart(scene: Scene) -> Chart:
    hours, _, gut, density, description = _trajectory(scene)
    steady = state_at(scene, density).satiation.repeat(2)
    y = Axis("Gut fullness", limits=(0, 1.02), percent=True)
    return Chart(_time_axis(scene, hours), y, _marks(hours, gut, steady, "satiation"), description)


def catch_chart(scene: Scene) -> Chart:
    hours, eaten, _, density, _ = _trajectory(scene)
    steady = state_at(scene, density).predation * hours[[0, -1]] / 24
    note = "“High density”, beside the bars, sets the prey."
    if not (scene.settings["trial"] or trial.design_from_data(scene)):
        note += " For another trial, open “How the trial was run”."
    marks = _marks(hours, eaten, steady, "predation")
    return Chart(_time_axis(scene, hours), Axis("Prey killed so far"), marks, note)


TAB = Section(
    "hours",
    "Hour by hour",
    (
        Graph("trial-gut", "Her gut during a trial", gut_chart, most_frames=25),
        Graph("trial-catch", "Her catch during a trial", catch_chart, most_frames=25),
    ),
)


def _factor_text(before: float, after: float) -> str:
    """Return the ratio `after`/`before` as text, or "" if it is too close to 1 to mention."""
    is_noticeable = before > 1e-9 and abs(after / before - 1) >= NOTICEABLE
    return number(round(after / before, 4)) if is_noticeable else ""


def sentence(scene: Scene, trial_design: Design) -> list[str]:
    """Return, for each frame, a sentence on why the trial differs from the steady state.

    The difference is split into two factors. The effect of the predator's starting hunger is found
    by solving the trial with prey replaced. What remains is the effect of prey depletion.
    """
    density, frames = np.array([float(scene.settings["high"])]), scene.frames()
    columns = (
        24 * trial.protocol_at(scene, trial_design, density).days,
        solve_batch(*batch(scene, density), is_preview=scene.is_preview).predation,
        trial.rates(scene, replace(trial_design, replaced=True), density).predation,
        trial.rates(scene, trial_design, density).predation,
    )
    rows = np.empty((len(frames), len(columns)))
    for i, column in enumerate(columns):
        rows[:, i] = np.ravel(column)
    return [
        _sentence(frame.settings, *row) for frame, row in zip(frames, rows.tolist(), strict=True)
    ]


def _sentence(
    settings: Settings, hours: float, steady: float, if_replaced: float, actual: float
) -> str:
    """Return the sentence for one frame.

    The three rates are kills per day: `steady` in the steady state, `if_replaced` in the trial if
    prey were replaced, and `actual` in the trial as it is run.
    """
    hunger, depletion = _factor_text(steady, if_replaced), _factor_text(if_replaced, actual)
    why = "The trial comes close to the long run."
    if hunger:
        start = settings["hunger"]
        if start == "starved" and if_replaced < steady:
            start += f", but still {percent(first_satiation(settings) or 0)} full,"
        why = f"Starting {start} multiplies the rate by {hunger}"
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
