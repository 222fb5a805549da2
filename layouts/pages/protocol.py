"""The controls for how a trial is run, for every page that runs one."""

import numpy as np

from layouts.settings.fields import Choice, Number, Settings, Switch
from layouts.text import brief

# fmt: off
HUNGER = Choice(
    "hunger", "At the start she is", "adapted",
    {"adapted": "Adapted", "full": "Full", "starved": "Starved"}, refits=False,
    help="An adapted predator has long lived at the trial's first density.",
)
STARVED = Number("starved", "Starved for", 24, 1, 96, "log", unit="hours", graph="predation",
                 help="The time without food since her gut was full.")
REPLACED = Switch("replaced", "Prey are replaced", True,
                  help="Each prey that she kills is replaced at once, so the density stays put.")
AREA = Number("area", "Arena", 20, 1, 1000, "log", unit="cm²", graph="predation",
              help="At one density a smaller arena holds fewer prey, so they run down sooner.")
# fmt: on


def first_satiation(settings: Settings) -> float | None:
    """Return the predator's satiation at the start of a trial, from 0 to 1.

    After t days without food, a full gut has emptied to exp(−a·t). The result is None for a
    predator that is adapted to the density, whose satiation has the steady-state distribution.
    """
    if settings["hunger"] == "starved":
        return np.exp(-settings["a"] * settings["starved"] / 24)
    return 1.0 if settings["hunger"] == "full" else None


def efficiency(settings: Settings) -> tuple[float, ...]:
    """Return η0 and q for a `Protocol`, or an empty tuple if the efficiency factor is off."""
    return (settings["eta0"], settings["q"]) if settings["eta"] else ()


def hunger_words(settings: Settings) -> str:
    words = {"adapted": "adapted to the density", "full": "with a full gut"}
    return words.get(settings["hunger"], f"starved for {hours_words(settings['starved'])}")


def hours_words(hours: float) -> str:
    return f"{brief(hours)} hour{'' if hours == 1 else 's'}"
