"""The tabs on what lies behind the curves: capture, efficiency, satiation and wasted food."""

import htpy as h
import numpy as np

from layouts.charts.chart import Axis, Chart, Mark, curve, spread
from layouts.page import Graph, Section, Slot
from layouts.pages.explore.responses import OVERLAYS, TITLES, approximate
from layouts.pages.mites import (
    SATIATION_AXIS,
    capture_chart,
    density_axis,
    effective_density,
    link_with_predator,
    parameters,
    satiation_shares,
    state_at,
)
from layouts.settings.fields import Number
from layouts.settings.form import Scene
from layouts.text import brief, prose
from model.satiation.parameters import efficiency
from model.satiation.steady.solver import wasted_share

AT = Number("at", "How full she is at", 0.1, 0.001, 1000, "log", unit="per cm²", view=True)


def distribution_chart(scene: Scene) -> Chart:
    """Draw the steady-state distribution of satiation at the chosen density."""
    settings = scene.settings
    density = effective_density(settings, np.array([settings["at"]], dtype=np.float64))[0]
    middles, shares = satiation_shares(parameters(settings), density)
    width = 0.85 / len(middles)
    bars = Mark("bars", "Model", middles, shares, "satiation", width=width, live=True, pinned=True)
    note = f"At {brief(settings['at'])} prey per cm²."
    return Chart(SATIATION_AXIS, Axis("Share of her time", percent=True), [bars], note)


def efficiency_chart(scene: Scene) -> Chart:
    """Draw the efficiency factor η(x) = η0/(q·x + 1) against density, as in van Rijn's Fig. 4C."""
    settings, axis = scene.settings, density_axis(scene.settings)
    x, eta0, q = spread(axis), settings["eta0"], settings["q"]
    marks = [
        Mark("line", "Gut alone (×1)", x[[0, -1]], [1, 1], "muted", "dash", width=1.3),
        curve("η(x)", x, efficiency(x, eta0, q), "predation"),
    ]
    notes = {
        "The paper fitted η to the kills of *N. cucumeris*, holding it at 1 at 4 prey per cm², "
        "and leaves its cause open (Fig. 4C).": True,
        "Using it on this mite is our extension.": not settings["preset"].startswith("cucumeris"),
        "Switch on “Forage better” to apply it.": not settings["eta"],
    }
    note = " ".join(text for text, holds in notes.items() if holds)
    return Chart(axis, Axis("Capture rate is multiplied by"), marks, note)


def eggs_chart(scene: Scene) -> Chart:
    """Draw eggs per day against kills per day as density varies, as in van Rijn's Fig. 6C."""
    state = state_at(scene, spread(density_axis(scene.settings)))
    killed = approximate(scene, state, "predation")
    marks = [curve("Model", state.predation, state.oviposition, "oviposition")] + [
        OVERLAYS[key].mark(killed.get(key, state.predation), eggs)
        for key, eggs in approximate(scene, state, "oviposition").items()
    ]
    note = "Eggs follow how full her gut is, not how many she kills (Fig. 6C)."
    return Chart(Axis(TITLES["predation"]), Axis(TITLES["oviposition"]), marks, note)


def waste_chart(scene: Scene) -> Chart:
    """Draw the share of the food in killed prey that is left uneaten, against density."""
    axis = density_axis(scene.settings)
    x = spread(axis)
    wasted = wasted_share(parameters(scene.settings), state_at(scene, x))
    y = Axis("Share of prey food wasted", limits=(0, 1), percent=True)
    note = "She eats only what her gut has room for."
    return Chart(axis, y, [curve("Model", x, wasted, "waste")], note)


def _variance_link(scene: Scene) -> h.Node:
    link = link_with_predator(scene.settings, "/variance", {}, eggs=False)
    return prose(f"These are averages. [Follow this mite through one day]({link}).")


GUT = Section(
    "gut",
    "Inside the gut",
    (
        Graph("capture", "Appetite: the capture function", capture_chart),
        Graph("efficiency", "Foraging better when prey are scarce", efficiency_chart),
        Graph("distribution", "How full she is", distribution_chart),
        AT,
        Slot("to-variance", _variance_link),
    ),
)
WASTE = Section(
    "waste",
    "Waste and eggs",
    (
        Graph("waste", "Wasteful killing", waste_chart),
        Graph("eggs", "Eggs against kills", eggs_chart),
    ),
)
