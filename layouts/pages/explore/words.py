"""The live sentence under the explorer's curves, and its cautions."""

import htpy as h
import numpy as np

from layouts.page import Scene
from layouts.pages.explore import evidence
from layouts.pages.mites import parameters, state_at
from layouts.text import brief, number, p_phrase, percent, rich
from model.data import sabelis, van_rijn

# Sabelis (1990) neglects handling while it takes under a tenth of the day.
DOUBTFUL_HANDLING = 0.1
CLOSE = 0.2  # a quoted value is a round number, so the model is called close within this share


def sentence(scene: Scene) -> h.Node:
    settings = scene.settings
    high = settings["high"]
    state = state_at(scene, np.array([high, settings["x_max"]], dtype=np.float64))
    text = (
        f"At {brief(high)} prey per cm² a female kills **{number(state.predation[0])}** a day and "
        f"lays **{number(round(state.oviposition[0], 4))}** eggs, with her gut "
        f"**{percent(state.satiation[0])}** full. "
        f"{_against_quoted(scene) or _against_measured(scene)}"
    )
    cautions = [_handling(scene, state.predation[1]), _cap(scene), _own_data(scene)]
    return [h.p[rich(text)], [h.p(".quiet")[rich(note)] for note in cautions if note]]


def _against_quoted(scene: Scene) -> str:
    values = [value for value in evidence.quoted(scene, "predation") if value.own_study]
    if not values:
        return ""
    density = values[0].density or scene.settings["high"]
    model = evidence.predicted(scene, "predation", np.array([density], dtype=np.float64))[0]
    error = model / values[0].value - 1
    judged = "close" if abs(error) < CLOSE else "too low" if error < 0 else "too high"
    if values[0].density is None:
        return f"Real mites levelled off at about {values[0].value:g}: the model is {judged}."
    return (
        f"At {density:.2g} per cm² real mites killed about {values[0].value:g}; "
        f"the model's **{number(model, 2)}** is {judged}."
    )


def _against_measured(scene: Scene) -> str:
    results = [
        f"{response} is {evidence.verdict(test.p)} ({p_phrase(test.p)})"
        for response, test in evidence.live_tests(scene).items()
        if test
    ]
    return f"Against the points, the model's {' and its '.join(results)}." if results else ""


def _handling(scene: Scene, rate: float) -> str:
    system, stage = scene.settings["preset"].removesuffix("s").split("-")
    minutes = van_rijn.HANDLING_MINUTES
    if system in sabelis.PREDATORS:
        minutes = sabelis.PREDATORS[system].stages[stage].handling[1]
    busy = rate * minutes / 1440
    if busy < DOUBTFUL_HANDLING:
        return ""
    share = f"{percent(busy)} of her day" if busy < 1 else "more than the whole day"
    return (
        f"The model neglects handling time, but at {minutes:g} minutes a prey the top of this "
        f"curve would take {share}."
    )


def _cap(scene: Scene) -> str:
    if scene.settings["overlays"] and parameters(scene.settings).is_capped:
        return "The approximations ignore the cap on *g*, which binds here when she is hungry."
    return ""


def _own_data(scene: Scene) -> str:
    settings, own = scene.settings, evidence.own_means(scene)
    if settings["observed"] == "published":
        return (
            "These derived presets run high where Sabelis's own chain (×) fits. The result hangs "
            "on *c*: try dragging it."
            if settings["preset"] in sabelis.DERIVED
            else ""
        )
    if own is None:
        place = "browser" if settings["observed"] == "mine" else "link"
        return f"This {place} holds no trials. Add some under [Your data](./fit)."
    notes = {
        "Prey were not replaced in these trials, but the model assumes a constant density, so it "
        "overstates what was on offer.": "depleted" in own.flags,
        "No area was given, so an arena counts as 1 cm².": "arenas" in own.flags,
        "Groups are pooled.": "pooled" in own.flags,
        "Neighbouring densities are pooled.": "binned" in own.flags,
        "Some points lie beyond the density axis.": (
            own.observed["predation"].density.max() > settings["x_max"]
        ),
    }
    return " ".join(note for note, holds in notes.items() if holds)
