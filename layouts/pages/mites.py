"""The controls and presets of the satiation model, for every page that runs it."""

from dataclasses import asdict
from functools import lru_cache
from operator import itemgetter

import htpy as h
import numpy as np

from layouts.charts.chart import Axis, Chart, curve, spread
from layouts.settings.fields import Choice, Number, Settings, Switch
from layouts.settings.form import Preset, Scene
from layouts.settings.links import query_string
from layouts.text import percent, prose
from model.arrays import Floats
from model.data import metz, sabelis, van_rijn
from model.satiation.parameters import Batch, Parameters, efficiency
from model.satiation.steady.solver import SteadyState, distribution, solve

PUBLISHED = van_rijn.PARAMETERS | sabelis.DERIVED | {"metz": metz.MITE}
_DEFAULT = PUBLISHED["cucumeris-1"]
SATIATION_AXIS = Axis("Satiation (share of the gut that is full)", limits=(0, 1), percent=True)
# The levels of satiation at which the capture function is drawn.
_LEVELS = np.linspace(0, 1, 201)
SATIATION_BINS = np.linspace(0, 1, 41)

# fmt: off
CAPTURE = (
    Number("a", "Gut clearing", _DEFAULT.a, 0.1, 10, "log", symbol="a", unit="per day",
           graph="predation",
           help="How fast her gut empties, and makes her hungry again."),
    Number("b", "Search rate", _DEFAULT.b, 1, 200_000, "log", symbol="b", unit="cm²/day",
           graph="predation",
           help="Scales the area that she clears of prey: her searching times her success."),
    Number("c", "Capture threshold", _DEFAULT.c, 0.05, 1, symbol="c", graph="predation",
           help="She ignores prey while her gut is fuller than this share."),
    Number("z", "Shape of appetite", _DEFAULT.z, -0.95, 2000, "log", offset=1, symbol="z",
           graph="predation",
           when=lambda settings: settings["preset"] != "metz",
           help="At 0 her appetite falls evenly as the gut fills. Above 0 it falls early, "
                "and below 0 late."),
    Number("w_p", "Prey size", _DEFAULT.w_p, 0.01, 1, "log", symbol="w_{p}", unit="guts",
           graph="predation",
           help="The food in one prey, as a share of a full gut."),
)
EGGS = (
    Number("psi", "Maintenance", _DEFAULT.psi, 0, 1, symbol="ψ", graph="oviposition",
           help="How full her gut must be just to keep up her body. Only the rest becomes eggs. "
                "The presets derive it from *a*."),
    Number("omega", "Egg conversion", _DEFAULT.omega, 0.1, 10, symbol="ω", unit="eggs/day",
           graph="oviposition",
           help="The eggs that a full gut would yield in a day if none went on maintenance. "
                "The presets derive it from *a*."),
)
CAP = Switch("cap", f"Cap *g* at {van_rijn.G_MAX} cm²/day", True,
             when=lambda settings: PUBLISHED[settings["preset"]].g_max is not None,
             help="The paper lets at most 55% of encounters end in a capture (Table 3).")
EFFICIENCY = (
    Switch("eta", "Forage better when prey are scarce", False,
           help="Multiplies her capture rate by η = η_{0}/(*q·x* + 1), which van Rijn et al. "
                "fitted to the kills of *N. cucumeris*."),
    Number("eta0", "Efficiency", van_rijn.ETA0, 0.1, 100, "log", symbol="η_{0}",
           when=itemgetter("eta"),
           help="What her capture rate is multiplied by where prey are very scarce."),
    Number("q", "Loss of efficiency", van_rijn.ETA_Q, 0, 20, "log", offset=0.1, symbol="q",
           unit="cm²", when=itemgetter("eta"),
           help="How quickly that factor falls as prey become common."),
)
SCALE = Choice("axis", "Axis", "sqrt",
               {"sqrt": "Square root", "linear": "Linear", "log": "Log"}, view=True)
AXIS = (
    Number("x_min", "Lowest density", 0, 0, 1000, unit="per cm²", slider=False, view=True,
           refits=True),
    Number("x_max", "Highest density", 5, 0.002, 1000, unit="per cm²", slider=False, view=True,
           refits=True),
)
# fmt: on
_PARAMETER_KEYS = [field.key for field in (*CAPTURE, *EGGS)]

_PREY = {"cucumeris": "flower thrips", "barkeri": "onion thrips"}
# For each preset on spider mites: its label, and a description of the prey.
_ON_SPIDER_MITES = {
    "persimilis-eggs": ("Big mite eats pest eggs", "the eggs of spider mites"),
    "persimilis-females": ("Big mite eats adult pests", "female spider mites"),
    "occidentalis-eggs": ("Small mite eats pest eggs", "the eggs of spider mites"),
}


def _preset(key: str) -> Preset:
    """Return the preset for a key of `PUBLISHED`, such as "cucumeris-1" or "persimilis-eggs"."""
    system, variant = key.split("-")
    values = {
        name: value for name, value in asdict(PUBLISHED[key]).items() if name in _PARAMETER_KEYS
    }
    if key in _ON_SPIDER_MITES:
        label, prey = _ON_SPIDER_MITES[key]
        name = sabelis.PREDATORS[system].name
        source = f"*{name}* hunts {prey}. The values are ours, from Sabelis's tables."
        axis_range = {"x_max": 50} if variant == "eggs" else {}
        return Preset(
            label, source, values | axis_range, "On spider mites (derived from Sabelis 1990)"
        )
    name, label = f"*N. {system}*", f"Mite eats {_PREY[system]}"
    source = f"{name}, a predatory mite, hunts young thrips: tiny insects that damage crops."
    if variant != "1":
        threshold = percent(values["c"])
        label = f"Hunts to {threshold} full ({_PREY[system]})"
        source = (
            f"{name} with an appetite that falls steeply at first, and ends when her gut is "
            f"{threshold} full (the paper's set {variant})."
        )
    return Preset(label, source, values, f"{name} (van Rijn et al. 2005)")


PRESETS = {key: _preset(key) for key in PUBLISHED if key != "metz"}


def parameters(settings: Settings) -> Parameters:
    """Return the satiation model's parameters. A page with no sliders for eggs gets 0 for those."""
    values = tuple([settings.get(name, 0) for name in _PARAMETER_KEYS])
    return _parameters(settings["preset"], settings["cap"], values)


@lru_cache(128)
def _parameters(preset: str, cap: bool, values: tuple[float, ...]) -> Parameters:
    a, b, c, z, w_p, psi, omega = values
    g_max = PUBLISHED[preset].g_max if cap else None
    return Parameters(a, b, c, z, w_p, psi, omega, g_max, PUBLISHED[preset].shape)


def effective_density(settings: Settings, density: Floats) -> Floats:
    """Return the effective density of prey, per cm².

    If the efficiency factor is switched on, this is x·η(x), with η(x) = η0/(q·x + 1). Otherwise it
    is the density x itself.
    """
    if not settings["eta"]:
        return density
    return density * efficiency(density, settings["eta0"], settings["q"])


def batch(scene: Scene, density: Floats) -> tuple[Batch, Floats]:
    """Return the predator's parameters in each frame of the scene, and the effective densities.

    The densities have a row for each frame if the dragged slider changes them, and otherwise one
    row.
    """
    settings = scene.settings
    if scene.along is None:
        return parameters(settings).batch(), effective_density(settings, density[None])
    key, values = scene.along
    return parameters(settings).batch(key, values), effective_density(
        settings | {key: values[:, None]}, density[None]
    )


def state_at(scene: Scene, density: Floats, *, variance: bool = False) -> SteadyState:
    """Return the steady state of the scene's predator at these prey densities, per cm²."""
    settings = scene.settings
    return solve(
        parameters(settings),
        effective_density(settings, density),
        is_preview=scene.is_preview,
        variance=variance,
    )


def capture_chart(scene: Scene) -> Chart:
    """Draw the capture function g(s), in cm² per day, against satiation s."""
    rates = parameters(scene.settings).capture(_LEVELS)
    note = "Before the efficiency factor." if scene.settings["eta"] else ""
    marks = [curve("Model, g(s)", _LEVELS, rates, "predation")]
    return Chart(SATIATION_AXIS, Axis("Area cleared of prey (cm²/day)"), marks, note)


def density_axis(settings: Settings) -> Axis:
    """Return the axis of prey density. A log axis cannot start at 0, so it gets a lower limit."""
    low, high = settings["x_min"], settings["x_max"]
    if settings["axis"] == "log" and low == 0:
        low = high / 5000
    note = {"sqrt": ", square-root scale", "log": ", log scale", "linear": ""}[settings["axis"]]
    return Axis(f"Prey density (per cm²{note})", settings["axis"], (low, high))


def axis_note(settings: Settings) -> str:
    """Return a warning that a square-root axis can make a curve appear S-shaped, if one is used."""
    note = "This scale can make a curve look S-shaped."
    return note if settings["axis"] == "sqrt" else ""


def export_densities(settings: Settings, table_densities: Floats) -> Floats:
    """Return the default densities of a CSV: those of the graph and those of the table.

    They are in rising order. Densities that agree to ten significant digits appear only once.
    """
    rows = {f"{x:.10g}": x for x in (*spread(density_axis(settings)), *table_densities)}
    return np.sort(list(rows.values()))


def span_densities(density: Floats) -> Settings:
    """Return the explorer's view settings that suit data at these densities.

    The density axis runs from 0 to a little beyond the data. The "low" and "high" densities of the
    sensitivity bars become the smallest and largest positive densities in the data.
    """
    positive = density[density > 0] if density.any() else np.ones(1)
    ends = {"low": positive.min(), "high": positive.max(), "x_max": 1.15 * positive.max()}
    return {"x_min": 0} | {k: float(f"{np.clip(x, 0.002, 1000):.3g}") for k, x in ends.items()}


def satiation_shares(p: Parameters, density: float) -> tuple[Floats, Floats]:
    """Return the midpoint of each of SATIATION_BINS, and the share of predators in that bin.

    The shares are those of the steady state at this effective density, per cm².
    """
    return (SATIATION_BINS[1:] + SATIATION_BINS[:-1]) / 2, distribution(p, density, SATIATION_BINS)


def axis_conflicts(settings: Settings) -> dict[str, str]:
    """Return a message for each end of the density axis if the two are too close or reversed."""
    if settings["x_min"] * 1.01 < settings["x_max"]:
        return {}
    return {
        "x_min": "keep it below the highest density",
        "x_max": "keep it above the lowest density",
    }


def link_with_predator(
    settings: Settings, path: str, more: dict[str, str], *, eggs: bool = True
) -> str:
    """Return a link that opens the page at `path` with this same predator.

    The link holds the preset, the values that differ from it, and the keys in `more`. Set `eggs` to
    False for a page that has no sliders for egg laying.
    """
    preset = PRESETS[settings["preset"]].values
    changed = {
        field.key: field.write(settings[field.key])
        for field in (*CAPTURE, *(EGGS if eggs else ()), CAP, *EFFICIENCY)
        if settings[field.key] != preset.get(field.key, field.default)
    }
    return f".{path}?{query_string({'preset': settings['preset']} | changed | more)}"


def populations_link(scene: Scene) -> h.Node:
    link = link_with_predator(scene.settings, "/dynamics", {})
    return prose(f"Can she hold her prey down? [Follow a population of these mites]({link}).")
