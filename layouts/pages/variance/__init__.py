"""The variance of the catch (Metz et al. 1988).

This module has the page's controls and presets, and the description of the model.

- `moments` draws the long-run mean and variance against density, and writes the sentence.
- `day` draws simulated predators over one day.
- `ratios` compares the model's ratio of variance to mean with measured ones.
"""

import htpy as h

from layouts.charts.overlays import overlay_field
from layouts.page import Export, Graph, Page, Section, Slot, Summary
from layouts.pages import mites
from layouts.pages.variance import day, moments, ratios
from layouts.papers import METZ
from layouts.settings.fields import SEED, Number, Settings
from layouts.settings.form import Preset, Rules, Scene
from layouts.text import equation, prose
from model.data.metz import INFERRED_CV, MITE

_KEYS = [field.key for field in mites.CAPTURE]
_METZ_PRESET = Preset(
    "Metz's mite",
    "The predatory mite *T. occidentalis* hunts the eggs of spider mites, pests of crops.",
    {key: getattr(MITE, key) for key in _KEYS} | {"x_max": 40},
    "Metz et al. 1988",
)
_OTHER_PRESETS = {
    key: preset._replace(values={k: v for k, v in preset.values.items() if k in (*_KEYS, "x_max")})
    for key, preset in mites.PRESETS.items()
}

# fmt: off
_PAGE_CONTROLS = (
    Number("at", "Prey density", 4, 0.001, 1000, "log", unit="per cm²", view=True, graph="day",
           help="How common prey are, for the sentence and the simulated predators."),
    Number("cv", "Differences between trials", 0, 0, 1, graph="predation",
           help="How much the expected catch differs among trials (SD over mean). Metz et al. "
                f"fitted {INFERRED_CV}: see Real mites."),
)
_SIMULATION = (
    Number("predators", "Predators to simulate", 2000, 10, 20_000, whole=True, slider=False,
           view=True),
    SEED,
)
# fmt: on

_MODEL = h.div(".text")[
    prose(
        "The model is the [explorer's](./), read as the life of one predator. At prey density *x* "
        "and satiation *S*, captures come by chance at the rate *x·g*(*S*). So her catch *N* is "
        "random. It averages *F* a day, and in the long run its variance grows at the rate"
    ),
    equation(r"v = F + 2x\,\mathrm{COV}(N, g(S))"),
    prose(
        "The covariance is usually negative: a predator that has been lucky is full, and slows "
        "down. If the expected catch also differs from trial to trial, with a coefficient of "
        "variation CV, a day's variance becomes"
    ),
    equation(r"v + (\mathrm{CV}\cdot F)^2"),
    prose(
        "The paper derives this for its own mite at high densities (Eq. 22). Using it at any "
        "density and for any mite is our extension, as is simulating it by letting each predator "
        "live at her own pace.",
        "Metz's mite, which the paper calls *Metaseiulus occidentalis*, hunts until her gut is "
        "quite full (*c* = 1). Where prey are common her catch therefore rises as √*x*, with no "
        "plateau: a straight line on the square-root axis. Her appetite is the humped curve of "
        "Fig. 1. That a lower *c* squeezes this curve is our extension.",
        "**The paper's letters differ from ours.** For this mite our *b* is its rate of encounter, "
        "*K*, and its *b* is our *b*′, the steepness of *g* at *c*. Its *s*, *c* and *w* are in µg "
        "of a gut that holds *m*; ours are shares of the gut. Its *z* is not our shape of "
        "appetite. Under [Handling](./handling), *a*, *b*, *c* and *s* mean other things again.",
        "We correct our copy of Eqs. 7, 9, 16 and 18, and of the formula under Fig. 1. "
        "“Approximations”, among the settings, gives the solutions used.",
    ),
]


def _dependent_changes(scene: Scene, key: str) -> Settings:
    """Extend the density axis, if necessary, to include the density that is simulated."""
    at = scene.settings["at"]
    return {"x_max": at} if key == "at" and at > scene.settings["x_max"] else {}


PAGE = Page(
    name="variance",
    path="/variance",
    title="Variance",
    question="Why do identical predators catch different numbers?",
    paper=METZ,
    presets={"metz": _METZ_PRESET} | _OTHER_PRESETS,
    controls=(
        Section("main", "", (*_PAGE_CONTROLS, *mites.CAPTURE, mites.CAP), folded=False),
        Section("overlays", "Approximations", (overlay_field(moments.OVERLAYS),)),
        Section("simulation", "Simulation", _SIMULATION),
        Section("axis", "Density axis", mites.AXIS),
        Section("efficiency", "Foraging efficiency", mites.EFFICIENCY),
    ),
    rules=Rules(conflicts=mites.axis_conflicts, dependent_changes=_dependent_changes),
    lead=(
        Graph("day", "One predator's day", day.gut_chart, live=False),
        Graph(
            "predation", "Mean and variance", moments.chart, batched=True, controls=(mites.SCALE,)
        ),
    ),
    summary=Summary(moments.sentence, moments.cautions),
    below=(
        Graph("catches", "Many predators' catches", day.catches_chart, live=False, wide=True),
        Slot("one-day", day.one_day_against_long_run),
    ),
    tabs=(
        Section("numbers", "Numbers", (Slot("numbers", moments.number_table),)),
        ratios.TAB,
        Section(
            "gut",
            "Inside the gut",
            (
                Graph("capture", "Appetite: the capture function", mites.capture_chart),
                Graph("satiation", "How full they are", day.satiation_chart, live=False),
            ),
        ),
        Section("model", "The model", (_MODEL,)),
    ),
    export=Export(
        moments.numbers, pinned_columns=("predation", "variance", "variance_with_differences")
    ),
)
