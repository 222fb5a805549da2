"""The disc game as equations: the expected catch at a steady pace, and a type II fit to it."""

import htpy as h
import numpy as np

from layouts.charts.chart import Axis, Chart, Mark, curve, spread
from layouts.page import Columns, Export, Graph, Page, Section, Summary, framewise
from layouts.papers import HOLLING
from layouts.settings.fields import Choice, Number, Settings
from layouts.settings.form import Preset, Rules, Scene
from layouts.text import brief, equation, number, prose
from model import disc
from model.arrays import Floats
from model.populations.response import fit_type2

_GAME_DENSITIES = np.array(sorted(disc.DENSITIES), dtype=np.float64)
_DISCS_AXIS = Axis("Discs on the board", limits=(0, 70))


def _has_gut(settings: Settings) -> bool:
    return settings["limit"] == "gut"


# fmt: off
_CONTROLS = (
    Choice("limit", "After a find", "carrying", {"carrying": "Carry it", "gut": "Swallow it"},
           refits=False),
    Number("taps", "Tapping speed", 4, 1, 10, unit="per second",
           help=f"Each tap searches one of the board's {disc.PLACES} places."),
    Number("carrying_time", "Carrying time", 1.2, 0.4, 5, "log", unit="seconds",
           when=lambda settings: not _has_gut(settings),
           help="The time from a find until the search goes on."),
    Number("digestion_time", "Digestion time", disc.DIGESTION_SECONDS, 1, 20, "log",
           unit="seconds", when=_has_gut,
           help=f"How long a disc stays in the gut, which holds {disc.GUT_PLACES}."),
    Number("seconds", "Length of a round", disc.ROUND_SECONDS, 5, 60, "log", unit="seconds",
           help="Each round starts with a free hand, or with an empty gut."),
)
# fmt: on


def _catch(s: Settings, discs: Floats) -> Floats:
    """Return the expected catch for each number of discs, scaled to a round of the usual length.

    The search rate is the share of the board that is tapped in a second. A hand holds one disc for
    the carrying time, and a gut holds several, each for the digestion time.
    """
    pause, places = s["carrying_time"], 1
    if _has_gut(s):
        pause, places = s["digestion_time"], disc.GUT_PLACES
    caught = disc.expected_catch(discs, s["taps"] / disc.PLACES, s["seconds"], pause, places)
    return caught * disc.ROUND_SECONDS / s["seconds"]


def numbers(scene: Scene, density: Floats | None) -> Columns:
    """Return the CSV's columns, for these numbers of discs or else for 0 to 70.

    The type II curve, plateau·N/(half_saturation + N), is fitted by least squares to the expected
    catch at the densities that the game uses. Its handling time, in seconds, is the usual length of
    a round divided by the plateau.
    """
    discs = np.arange(71.0) if density is None else density
    (plateau,), (half_saturation,) = fit_type2(
        _GAME_DENSITIES, _catch(scene.settings, _GAME_DENSITIES)[None]
    )
    return {
        "density": discs,
        "caught": _catch(scene.settings, discs),
        "type2": plateau * discs / (half_saturation + discs),
        "fitted_handling_time": np.full(len(discs), disc.ROUND_SECONDS / plateau),
    }


def _chart(scene: Scene) -> Chart:
    discs = spread(_DISCS_AXIS, 31)
    columns = numbers(scene, discs)
    colour = "satiation" if _has_gut(scene.settings) else "predation"
    marks = [
        curve("Expected catch", discs, columns["caught"], colour),
        Mark("line", "Type II fit", discs, columns["type2"], "ink", "dash", 1.5, live=True),
    ]
    note = f"The fit's handling time is **{number(columns['fitted_handling_time'][0], 2)} s**."
    return Chart(_DISCS_AXIS, Axis(f"Discs caught per {disc.ROUND_SECONDS} s"), marks, note)


def _sentence(scene: Scene) -> str:
    s = scene.settings
    reported = number(numbers(scene, _GAME_DENSITIES[:1])["fitted_handling_time"][0], 2)
    if _has_gut(s):
        return f"Nothing is carried, yet a type II fit reports **{reported}** s of handling a disc."
    return f"Carrying a disc takes {brief(s['carrying_time'])} s. The fit says **{reported}** s."


_MODEL_TEXT = h.div(".text")[
    prose(
        "This is the player of [the disc game](./disc), at a steady pace. With *N* discs on the "
        "board and a search rate *a*, finds come at the rate *aN*. If each stops the search for a "
        "time *h*, a long round of length *T* gives Holling's **disc equation**:"
    ),
    equation(r"\text{catch} = \frac{aTN}{1 + ahN}"),
    prose(
        f"**The gut is our extension.** It has {disc.GUT_PLACES} places. A find goes to one of "
        "them at random, and is refused if that place is taken, so a fuller gut refuses more. In a "
        "long round that gives the same equation, with the digestion time divided by "
        f"{disc.GUT_PLACES} in place of *h*.",
        "The solid curve is exact for a round of any length, with finds at random moments. It lies "
        "above the disc equation, because what is still in the hand or the gut at the end has not "
        "cost its full time. The dashed curve is the disc equation, fitted by least squares to the "
        "game's five densities.",
    ),
]

PAGE = Page(
    name="disc-model",
    path="/disc-model",
    title="The disc game as equations",
    question="What can a player of the disc game expect?",
    paper=HOLLING,
    is_in_menu=False,
    presets={"steady": Preset("A steady player", "The pace is our choice.", {})},
    controls=(Section("main", "", _CONTROLS, folded=False),),
    rules=Rules(defaults={"sliders": ("taps", "carrying_time", "digestion_time", "seconds")}),
    lead=(Graph("catch", "The catch of a round", _chart),),
    summary=Summary(framewise(_sentence)),
    tabs=(Section("model", "The model", (_MODEL_TEXT,)),),
    export=Export(numbers, pinned_columns=("caught",), most_density=disc.PLACES),
)
