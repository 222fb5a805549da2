"""A simulated day: one predator's satiation, and many predators' catches and final satiation."""

from functools import lru_cache

import htpy as h
import numpy as np
from scipy import special

from layouts.charts.chart import Axis, Chart, Mark, points
from layouts.pages.mites import (
    SATIATION_AXIS,
    SATIATION_BINS,
    effective_density,
    parameters,
    satiation_shares,
    state_at,
)
from layouts.settings.form import Scene
from layouts.text import brief, number, prose
from model.arrays import Floats
from model.satiation.parameters import Parameters
from model.satiation.simulated.simulation import MOST_RECORDED, Population, simulate

MOST_BARS = 50


def chosen_density(scene: Scene) -> Floats:
    return np.array([scene.settings["at"]], dtype=np.float64)


def _density_note(scene: Scene) -> str:
    return f"At {brief(scene.settings['at'])} prey per cm²."


def population(scene: Scene) -> Population:
    """Simulate one day for the chosen number of predators, each starting in the steady state."""
    s = scene.settings
    density = float(effective_density(s, chosen_density(scene))[0])
    return _simulate(parameters(s), density, s["predators"], s["cv"], s["seed"])


@lru_cache(4)
def _simulate(p: Parameters, density: float, predators: int, cv: float, seed: int) -> Population:
    return simulate(p, density, predators=predators, days=1, seed=seed, cv=cv)


def gut_chart(scene: Scene) -> Chart:
    """Draw the first simulated predator's satiation through the day.

    Satiation decays as exp(−a·t) between captures, and each capture raises it by w_p. Whatever
    would take it above 1 is drawn as wasted food. If there were more captures than are recorded,
    the graph ends at the last recorded one.
    """
    p, group = parameters(scene.settings), population(scene)
    is_cut = group.catches[0] > MOST_RECORDED
    end = float(group.times[-1]) if is_cut else 1.0
    after_meal = group.before + p.w_p
    starts, levels = np.append(0, group.times), np.append(group.start, np.minimum(after_meal, 1))
    steps = np.linspace(0, 1, 2 + 60 // len(starts))
    elapsed = np.outer(np.diff(starts, append=end), steps)
    hours, satiation = 24 * (starts[:, None] + elapsed), levels[:, None] * np.exp(-p.a * elapsed)

    captures, overflows = 24 * group.times, after_meal > 1
    gaps = np.full(overflows.sum(), np.nan)
    waste_x = np.column_stack([captures[overflows], captures[overflows], gaps]).ravel()
    waste_y = np.column_stack([np.ones(len(gaps)), after_meal[overflows], gaps]).ravel()
    marks = [
        Mark("line", "Her gut (simulated)", hours.ravel(), satiation.ravel(), "satiation"),
        Mark("line", "Food wasted", waste_x, waste_y, "waste", "dot", width=2.5),
        Mark("points", "Capture", captures, group.before, "predation", size=8),
    ]
    ticks = None if is_cut else {float(hour): str(hour) for hour in range(0, 25, 4)}
    note = _density_note(scene)
    if is_cut:
        note += f" Only the first {MOST_RECORDED} captures."
    return Chart(
        Axis("Time (hours)", limits=(0, 24 * end), ticks=ticks),
        Axis("Gut fullness", least=(0, 0.9), percent=True),
        marks,
        note,
    )


def catches_chart(scene: Scene) -> Chart:
    """Draw a histogram of the simulated catches, and the Poisson distribution for comparison.

    The Poisson distribution has the model's steady-state mean.
    """
    group, mean = population(scene), state_at(scene, chosen_density(scene)).predation[0]
    half_range = 3.5 * np.sqrt(mean) + 1
    low = int(max(0, min(group.catches.min(), mean - half_range)))
    high = int(max(group.catches.max(), mean + half_range))
    width = 1 + (high - low) // MOST_BARS
    edges = np.arange(low, high + width + 1, width) - 0.5
    middles = edges[:-1] + width / 2
    shares = np.histogram(group.catches, edges)[0] / len(group.catches)
    poisson = np.diff(np.where(edges > 0, special.pdtr(np.maximum(edges - 0.5, 0), mean), 0))
    name = f"{len(group.catches):,} simulated predators"
    marks = [
        Mark("bars", name, middles, shares, "predation", width=0.8 * width, pinned=True),
        points("Wholly random (Poisson)", middles, poisson, "circle-open", 7),
    ]
    is_capped = len(group.catches) < scene.settings["predators"]
    ticks = {float(n): str(n) for n in range(low, high + 1)} if high - low < 9 else None
    note = _density_note(scene)
    if is_capped:
        note += " Fewer predators than you asked for, to keep the page quick."
    return Chart(
        Axis("Prey caught in one day", limits=(edges[0], edges[-1]), ticks=ticks),
        Axis("Share of predators", percent=True),
        marks,
        note,
    )


def one_day_against_long_run(scene: Scene) -> h.Node:
    """Compare the variance of the simulated one-day catches with the long-run variance per day.

    The long-run value is v + (CV·F)². A difference of less than three standard errors is put down
    to chance.
    """
    group, state = population(scene), state_at(scene, chosen_density(scene), variance=True)
    if len(group.catches) < 2:
        return None
    cv, count, sample_variance = scene.settings["cv"], len(group.catches), group.catches.var(ddof=1)
    expected = state.variance[0] + (cv * state.predation[0]) ** 2
    # The standard error of a sample variance. It is made generous by two allowances for kurtosis:
    # the first term is that of Poisson counts, which matters when catches are rare, and 6·cv² is
    # that of the gamma distribution of the differences between predators.
    error = np.sqrt(abs(expected) / count + expected**2 * (2 + 6 * cv**2) / (count - 1))
    if abs(sample_variance - expected) < 3 * error:
        verdict = "With this many predators, luck could explain the gap."
    elif sample_variance > expected:
        verdict = (
            "One day varies more, because predators begin and end it at different points between "
            "meals."
        )
    else:
        verdict = "One day varies less: it is too short to show the long run."
    return h.div(".quiet")[
        prose(
            f"These simulated one-day catches have a variance of **{number(sample_variance)}**; "
            f"the curve, a long-run rate, gives **{number(expected)}**. {verdict}"
        )
    ]


def satiation_chart(scene: Scene) -> Chart:
    """Draw a histogram of satiation after the simulated day, and the calculated steady state."""
    group = population(scene)
    density = effective_density(scene.settings, chosen_density(scene))[0]
    middles, solved = satiation_shares(parameters(scene.settings), density)
    shares = np.histogram(group.satiation, SATIATION_BINS)[0] / len(group.satiation)
    marks = [
        Mark(
            "bars", "After a simulated day", middles, shares, "satiation", width=0.02, opacity=0.6
        ),
        Mark("line", "Calculated", middles, solved, "ink", pinned=True),
    ]
    return Chart(
        SATIATION_AXIS, Axis("Share of predators", percent=True), marks, _density_note(scene)
    )
