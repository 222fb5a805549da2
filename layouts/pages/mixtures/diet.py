"""What the predator eats from the chosen mixture, and along a replacement series through it.

A replacement series is a sequence of mixtures in which one stage of prey gradually takes the place
of another. Preference is measured by Manly's index: a stage's kills per prey on offer, as a share
of the sum of those over the stages that are compared.
"""

from dataclasses import replace
from typing import NamedTuple

import htpy as h
import numpy as np

from layouts.charts.chart import Axis, Chart, Mark, categories, curve, points
from layouts.page import Columns
from layouts.pages.mixtures.settings import (
    COLOURS,
    DASHES,
    PLURALS,
    densities,
    density_text,
    forager,
    matching_experiment,
)
from layouts.settings.fields import Settings
from layouts.settings.form import Scene
from layouts.text import brief, table
from model.arrays import Floats
from model.data.sabelis import PREDATORS, REPLICATES, STAGES
from model.fitting.means import Observed
from model.mixtures import Diet, Forager, diet, offered_stages, preference, success_ratio

# Positions along the replacement series, from 0 (none of the second stage) to 1 (none of the
# first).
STEPS = np.linspace(0, 1, 31)
MIDDLE = len(STEPS) // 2  # the index of the chosen mixture
# Preference is undefined for a stage that is absent, so such a stage is given this density per cm²,
# which is too low to feed the predator.
TRACE = 1e-9
_FULLNESS = np.linspace(0, 1, 81)
_SHORT_NAMES = dict(zip(STAGES, ("Egg", "Larva", "Proto.", "Deuto.", "Male", "Fem."), strict=True))


class Series(NamedTuple):
    """The results along a replacement series, with a row for each mixture."""

    ends: tuple[str, str]  # the stage that is replaced, and the stage that replaces it
    diet: Diet
    preference: Floats  # Manly's index for the first stage, against the second


def chosen_diet(scene: Scene) -> Diet:
    """Return the predator's steady-state diet on the mixture that the sliders set."""
    return diet(forager(scene.settings), densities(scene.settings))


def series(settings: Settings, mite: Forager, steps: Floats = STEPS) -> Series:
    """Solve the replacement series that has the chosen mixture at its midpoint.

    If the sliders give the two stages the densities D1 and D2, then at position t they have
    2·D1·(1 − t) and 2·D2·t. The other stages keep their densities.
    """
    ends = settings["from"], settings["to"]
    pair = [STAGES.index(stage) for stage in ends]
    mixes = np.tile(densities(settings), (len(steps), 1))
    mixes[:, pair] = np.maximum(TRACE, 2 * mixes[:, pair] * np.column_stack([1 - steps, steps]))
    eaten = diet(mite, mixes)
    return Series(ends, eaten, preference(eaten.predation[:, pair], mixes[:, pair])[:, 0])


def _series_axis(scene: Scene) -> Axis:
    first, second = (PLURALS[scene.settings[end]] for end in ("from", "to"))
    ticks = {0.04: f"No {second}", 0.5: "This mix", 0.93: f"No {first}"}
    return Axis(f"Replacing {first} with {second}", limits=(0, 1), ticks=ticks)


def _series_note(scene: Scene) -> str:
    ends = [scene.settings[end] for end in ("from", "to")]
    first, second = (density_text(2 * scene.settings[stage], stage) for stage in ends)
    has_others = any(scene.settings[stage] for stage in STAGES if stage not in ends)
    others = ", beside the other stages" if has_others else ""
    return f"From {first} to {second} per cm²{others}."


def preference_chart(scene: Scene) -> Chart:
    result = series(scene.settings, forager(scene.settings))
    marks = [
        curve(
            f"Manly's index for {PLURALS[result.ends[0]]}", STEPS, result.preference, "predation"
        ),
        Mark(
            "points",
            "This mix",
            [0.5],
            [result.preference[MIDDLE]],
            "predation",
            size=12,
            live=True,
            legend=False,
        ),
        Mark(
            "line",
            "Gut fullness (1 is full)",
            STEPS,
            result.diet.fullness,
            "satiation",
            "dash",
            live=True,
        ),
        Mark("line", "No preference", [0, 1], [0.5, 0.5], "muted", "dot", width=1.2),
    ]
    y = Axis("Preference index", limits=(0, 1.02))
    return Chart(_series_axis(scene), y, marks, _series_note(scene))


def series_chart(scene: Scene) -> Chart:
    result = series(scene.settings, forager(scene.settings))
    marks = [
        replace(
            curve(PLURALS[s].title(), STEPS, result.diet.predation[:, STAGES.index(s)], COLOURS[s]),
            dash=DASHES[s],
        )
        for s in result.ends
    ]
    return Chart(_series_axis(scene), Axis("Prey killed per day"), marks, _series_note(scene))


def diet_chart(scene: Scene) -> Chart:
    """Draw the kills per day of each stage, beside Sabelis's results if he offered this mixture."""
    eaten, experiment = chosen_diet(scene).predation[0], matching_experiment(scene.settings)
    places, note = np.arange(len(STAGES)), "This mix was not measured."
    marks = [
        Mark("bars", "Model", places, eaten, "predation-soft", width=0.7, live=True, pinned=True)
    ]
    if experiment:
        at = np.array([STAGES.index(stage) for stage in experiment.results], dtype=np.float64)
        mean, se, paper = np.array(list(experiment.results.values())).T[1:] * 24 / experiment.hours
        margin = Observed(at, mean, se, np.full(len(at), float(REPLICATES))).margin
        measured = [
            Mark("points", "Measured, 95% interval", at - 0.12, mean, "ink", error=margin),
            points("Sabelis's prediction", at + 0.14, paper, "x-thin", 8),
        ]
        marks += [replace(mark, fades=True) for mark in measured]
        note = (
            f"The points are for {PREDATORS[experiment.predator].temperature:g} °C, scaled from "
            f"{experiment.hours:g} hours to a day."
        )
    axis = categories([PLURALS[stage].title() for stage in STAGES], list(_SHORT_NAMES.values()))
    return Chart(axis, Axis("Prey killed per day"), marks, note)


def success_chart(scene: Scene) -> Chart:
    """Draw the share of contacts that end in a kill against gut fullness, for each stage."""
    predator, fullness = scene.settings["predator"], chosen_diet(scene).fullness[0]
    marks = [Mark("line", "Her mean fullness", [fullness] * 2, [0, 1], "ink", width=1.5, live=True)]
    for stage in () if scene.is_preview else STAGES:
        ratio = success_ratio(predator, stage, _FULLNESS)
        mark = Mark("line", PLURALS[stage].title(), _FULLNESS, ratio, COLOURS[stage], DASHES[stage])
        marks.append(
            replace(mark, width=2.8)
            if scene.settings[stage]
            else replace(mark, width=1.2, opacity=0.45)
        )
    x = Axis("Gut fullness", limits=(0, 1), percent=True)
    y = Axis("Kills per contact", limits=(0, 1), percent=True)
    return Chart(x, y, marks, "Measured in classes of fullness (Table 4), which we join.")


def numbers(scene: Scene, density: Floats | None) -> Columns:
    """Return the CSV's columns, with a row for each stage. The index compares all those offered."""
    if density is not None:
        raise ValueError("density is not a setting of this page: give each stage's, as in egg=10.")
    offered, current_diet = densities(scene.settings), chosen_diet(scene)
    index = np.full(len(STAGES), np.nan)
    index[offered > 0] = preference(current_diet.predation[0, offered > 0], offered[offered > 0])
    return {
        "stage": STAGES,
        "density": offered,
        "predation": current_diet.predation[0],
        "preference": index,
        "gut_fullness": np.repeat(current_diet.fullness, len(STAGES)),
    }


def number_table(scene: Scene) -> h.Node:
    values = numbers(scene, None)
    offered, eaten, index = values["density"], values["predation"], values["preference"]
    rows = [
        [PLURALS[stage].title(), brief(offered[i]), eaten[i], index[i]]
        for i, stage in enumerate(STAGES)
        if stage in offered_stages(scene.settings["predator"])
    ]
    caption = "Her diet. Here the index compares all the stages on offer, and adds up to 1"
    return table(caption, ["Stage", "Prey per cm²", "Killed per day", "Manly's index"], rows)
