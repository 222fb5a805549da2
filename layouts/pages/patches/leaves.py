"""Simulated visits to single leaves: one bug's day, and the paper's test leaf with 20 prey."""

import htpy as h
import numpy as np

from layouts.charts.chart import Axis, Chart, Mark
from layouts.pages.patches.settings import bug
from layouts.settings.form import Scene
from layouts.text import brief, table
from model.arrays import Floats
from model.data.hemerik_yano import LEAF_OBSERVED, LEAF_PREY, LEAF_SIMULATED
from model.patches.foraging import visit_leaves
from model.patches.greenhouse import one_day


def timeline(scene: Scene) -> Chart:
    """Draw one simulated day, with a block for each leaf that shows its prey and those eaten."""
    s = scene.settings
    leaves = one_day(bug(s), s["clumping"], s["at"], seed=s["seed"])
    hours, prey, eaten = leaves[:, :2] / 3600, leaves[:, 2], leaves[:, 3]

    def blocks(name: str, heights: Floats, colour: str) -> Mark:
        has_any = heights > 0
        outline = np.outer(heights[has_any], [0, 1, 1, 0]).ravel()
        return Mark("area", name, hours[has_any][:, [0, 0, 1, 1]].ravel(), outline, colour)

    stays = np.column_stack([hours, np.full(len(hours), np.nan)]).ravel()
    marks = [
        blocks("Thrips on the leaf", prey, "predation-soft"),
        blocks("Eaten", eaten, "predation"),
        Mark("line", "On a leaf; gaps are travel", stays, 0 * stays, "muted", width=9),
    ]
    note = (
        f"Simulated at a mean of {brief(s['at'])} per leaf: {len(leaves)} leaves, "
        f"{(prey > 0).sum()} with thrips; she ate {eaten.sum():.0f} of {prey.sum():.0f}."
    )
    x = Axis("Time (hours)", limits=(0, s["day_length"]))
    return Chart(x, Axis("Thrips", least=(0, 4)), marks, note)


def _visits(scene: Scene) -> Floats:
    """Simulate visits to the test leaf. Return rows of prey eaten and of stays in seconds."""
    s = scene.settings
    return visit_leaves(bug(s), LEAF_PREY, min(s["runs"], 20_000), s["seed"])


def _mean_lines(ours: float, index: int, scale: float) -> list[Mark]:
    """Return vertical lines at our mean, and at the paper's simulated and measured means.

    `index` is 0 for the prey eaten and 1 for the length of the stay. Each mean is multiplied by
    `scale` to convert it to the unit of the axis.
    """
    means = (
        ("Our mean, simulated", ours, "ink", "solid"),
        ("Paper's mean, simulated", LEAF_SIMULATED[index], "muted", "dot"),
        ("Paper's mean, measured", LEAF_OBSERVED[index], "oviposition", "dash"),
    )
    return [
        Mark("line", name, [value * scale] * 2, [0, 1], colour, dash, 1.5, fit=False)
        for name, value, colour, dash in means
    ]


def histogram(scene: Scene) -> Chart:
    eaten = _visits(scene)[0]
    shares = np.bincount(eaten.astype(np.int64), minlength=LEAF_PREY + 1) / len(eaten)
    bars = Mark(
        "bars",
        "Simulated",
        np.arange(len(shares)),
        shares,
        "predation-soft",
        width=0.8,
        pinned=True,
    )
    x = Axis("Thrips eaten on the leaf", limits=(-0.5, LEAF_PREY + 0.5))
    return Chart(x, Axis("Share of visits", percent=True), [bars, *_mean_lines(eaten.mean(), 0, 1)])


def stay_chart(scene: Scene) -> Chart:
    """Draw the survival curve of the stay: the share of bugs still on the leaf at each time."""
    stays = _visits(scene)[1]
    staying = np.linspace(1, 0.01, 100)
    minutes = np.quantile(stays, 1 - staying) / 60
    line = Mark("line", "Simulated", minutes, staying, "satiation", width=3, pinned=True)
    x = Axis("Time on the leaf (minutes)", least=(0, LEAF_SIMULATED[1] / 60))
    y = Axis("Bugs still there", limits=(0, 1), percent=True)
    return Chart(x, y, [line, *_mean_lines(stays.mean(), 1, 1 / 60)])


def means_table(scene: Scene) -> h.Node:
    visits = _visits(scene)
    rows = {
        f"Simulated here, {visits.shape[1]:,} visits": visits.mean(axis=1),
        "Simulated in the paper, 1,000 visits": LEAF_SIMULATED,
        "Measured in the paper, 24 visits": LEAF_OBSERVED,
    }
    return table(
        f"One visit to a leaf with {LEAF_PREY} thrips",
        ["Source", "Mean eaten", "Mean stay (s)"],
        [[name, f"{eaten:.2f}", f"{stay:,.0f}"] for name, (eaten, stay) in rows.items()],
    )
