"""The paper's tables: its experiments beside our predictions, and the measurements behind them."""

from functools import cache

import htpy as h
import numpy as np

from layouts.charts.chart import Axis, Chart, Mark
from layouts.pages.mixtures.settings import BY_PRESET, PLURALS, mixture_text
from layouts.papers import MANLY, reference
from layouts.settings.form import Scene
from layouts.text import equation, prose, rich, table
from model.data.sabelis import (
    FULLNESS,
    PREDATORS,
    RECROSSING,
    STAGES,
    UNMEASURED_WHEN_EMPTY,
    Experiment,
)
from model.mixtures import Forager, diet

_PER_DEGREE = "per day per °C"
# The name, symbol and unit of each quantity in the paper's Table 2, on the predator's mass balance.
_MASS_BALANCE = {
    "m": ("Gut capacity", "*m*", "µg"),
    "s*": ("Steady gut content", "*s**", "µg"),
    "c_B": ("Weight loss", "*c*_{B}", _PER_DEGREE),
    "B": ("Body mass that can be lost", "*B*", "µg"),
    "c_O": ("Egg laying", "*c*_{O}", f"eggs {_PER_DEGREE}"),
    "E": ("Weight of her egg", "*E*", "µg"),
    "c_E": ("Egestion", "*c*_{E}", _PER_DEGREE),
    "c_A": ("Absorption", "*c*_{A}", _PER_DEGREE),
    "c_G": ("Gut emptying", "*c*_{G}", _PER_DEGREE),
    "W": ("Her weight", "*W*", "µg"),
    "W_D": ("Her dry weight", "*W*_{D}", "µg"),
}


def _our_prediction(experiment: Experiment) -> tuple[dict[str, float], float]:
    """Return our prediction for an experiment: the kills per trial by stage, and gut fullness.

    It uses the settings that were calibrated to reproduce Sabelis's predictions, not the sliders.
    """
    results = experiment.results
    mix = np.array([results[stage].density if stage in results else 0 for stage in STAGES])
    eaten = diet(Forager.calibrated(experiment.predator), mix)
    rates = eaten.predation[0] * experiment.hours / 24
    return dict(zip(STAGES, rates.tolist(), strict=True)), float(eaten.fullness[0])


def agreement_chart(_: Scene) -> Chart:
    """Draw our predictions and Sabelis's against the measured kills, for all the experiments."""
    rows = [
        (
            result.mean,
            result.predicted,
            _our_prediction(e)[0][stage],
            f"{PLURALS[stage].title()} from {mixture_text(e)}",
        )
        for e in BY_PRESET.values()
        for stage, result in e.results.items()
    ]
    measured, paper, ours, labels = (list(column) for column in zip(*rows, strict=True))
    marks = [
        Mark("line", "Perfect agreement", [0, 10], [0, 10], "muted", "dot", width=1.2),
        Mark("points", "Our model, calibrated to his", measured, ours, "predation", labels=labels),
        Mark(
            "points",
            "Sabelis's prediction",
            measured,
            paper,
            "ink",
            symbol="circle-open",
            size=12,
            labels=labels,
        ),
    ]
    return Chart(
        Axis("Measured (prey per trial)", limits=(0, 10.5)),
        Axis("Predicted (prey per trial)", limits=(0, 10.5)),
        marks,
    )


@cache
def _experiment_tables() -> h.Node:
    header = ["Prey per cm²", "Stage", "Measured (SE)", "His model", "Ours"]
    header += ["Fullness, his model", "Fullness, ours"]
    rows: dict[str, list[list[str | h.Element]]] = {}
    for key, e in BY_PRESET.items():
        rates, fullness = _our_prediction(e)
        caption = f"Table {e.table}: *{PREDATORS[e.predator].name}*, kills in {e.hours:g} hours"
        choose = h.button(type="button", data_change="preset", value=key)[mixture_text(e)]
        for i, (stage, result) in enumerate(e.results.items()):
            numbers = [
                f"{result.mean:.2f} ({result.se:.2f})",
                f"{result.predicted:.2f}",
                f"{rates[stage]:.2f}",
            ]
            gut = ["", ""] if i else [f"{e.fullness}%", f"{fullness:.0%}"]
            first = h.span(".unseen")[mixture_text(e)] if i else choose
            rows.setdefault(caption, []).append([first, PLURALS[stage], *numbers, *gut])
    return [table(caption, header, body) for caption, body in rows.items()]


def experiments(_: Scene) -> h.Node:
    return [
        prose(
            "Choose an experiment to set the sliders. Our columns use the food unit that we found, "
            "by search, to reproduce Sabelis's predictions, so **that agreement is a "
            "calibration**, not a test. They do not follow the sliders."
        ),
        _experiment_tables(),
    ]


def _stage_table(key: str) -> h.Node:
    predator = PREDATORS[key]
    header = ["Food (µg)", "Encounter (cm²/day)", "Handling, hungry (min)", "Handling, full (min)"]
    rows = []
    for name, stage in predator.stages.items():
        borrowed = " (borrowed)" if (key, name) == ("occidentalis", "male") else ""
        food = f"{stage.food:.1f}{borrowed}" if stage.food else "–"
        numbers = (f"{value:.1f}" for value in (stage.encounter, *stage.handling))
        rows.append([PLURALS[name].title(), food, *numbers])
    return table(f"Tables 1, 3 and 5: *{predator.name}*", ["Stage", *header], rows)


def measurements(scene: Scene) -> h.Node:
    """Return the paper's Tables 1 to 5 for the chosen predator."""
    predator = PREDATORS[scene.settings["predator"]]
    balance = {"m": predator.gut_capacity, "c_O": predator.eggs_per_degree} | predator.mass_balance
    success = [
        [
            PLURALS[name].title(),
            "–" if name in UNMEASURED_WHEN_EMPTY else f"{stage.success[0]:.1f}",
            *(f"{ratio:.1f}" for ratio in stage.success[1:]),
        ]
        for name, stage in predator.stages.items()
    ]
    return [
        _stage_table(scene.settings["predator"]),
        table(
            "Table 4: contacts that end in a kill (%), by the middle of each class of gut "
            "fullness (%)",
            ["Stage", *(f"{middle:g}" for middle in FULLNESS)],
            success,
        ),
        prose(
            "Where the paper leaves the first class blank, we use the next one's value. We take "
            f"{RECROSSING} of the encounter rate for eggs, following its footnote. Table 1 has no "
            "food content for *T. occidentalis* on males, so we borrow that of *P. persimilis*; it "
            "has none for *P. persimilis* on larvae or protonymphs, so those are not offered."
        ),
        table(
            "Table 2: mass balance",
            ["Quantity", "Symbol", "Value", "Unit"],
            [
                [name, rich(symbol), f"{balance[key]:g}", unit]
                for key, (name, symbol, unit) in _MASS_BALANCE.items()
            ],
        ),
        prose(
            "These letters are this paper's own: each *c* is a rate per degree above 11 °C, *s* is "
            "a weight and not a share, and *m* is not the greenhouse's mean density."
        ),
    ]


MODEL = h.div(".text")[
    prose(
        "Her gut holds *n* units of food, from 0 to *N*. She captures stage *i* at a rate that "
        "depends only on its density *D*_{i} and on how full she is:"
    ),
    equation(r"\sigma_i(n) = D_i\,C_i\,R_i(n)"),
    prose(
        "*C* is the rate of encounter and *R* the share of contacts that end in a kill, whether or "
        "not she attacked the rest. With a handling time *t*_{h}, each stage's σ becomes "
        "σ/(1 + σ*t*_{h}). A meal adds the prey's food, up to *N*, and the gut loses one unit at "
        "the rate"
    ),
    equation(r"\rho(n) = r_G/\ln\frac{n}{n-1}"),
    prose(
        "Here *r*_{G} is the rate of gut clearing, which is the explorer's *a*. Two letters mean "
        "other things elsewhere: the explorer's *R* is eggs laid, and a fit's *N* is prey density.",
        "The index of Manly (1974) is one stage's risk per prey, as a share of the summed risks. "
        "For two stages 0.5 means no preference. Sabelis discusses the index; working it out "
        "from his model is our addition. It is meant to change only when behaviour does. Yet here "
        "it moves with gut fullness, because her success falls faster on some stages than on "
        "others.",
        "With handling on, density also moves it directly. The correction slows each stage by its "
        "own meals alone, so a crowded stage looks less preferred. Turn handling off to see the "
        "gut's effect by itself.",
    ),
    reference(MANLY),
]
