"""The controls and presets of the greenhouse page."""

from layouts.settings.fields import SEED, Choice, Number, Settings
from layouts.settings.form import Preset
from model.data.hemerik_yano import INJURY_LEVEL, SENSITIVITY_DENSITIES
from model.patches.foraging import Bug

_PAPER = Bug()
# fmt: off
BEHAVIOUR = (
    Number("leaving_time", "Stay on an empty leaf", _PAPER.leaving_time, 60, 5000, "log",
           symbol="1/h_{0}", unit="s",
           help="How long she searches a leaf with no prey, on average. Here *h* is a rate of "
                "leaving, not a handling time."),
    Number("encounter_time", "Time to find a prey", _PAPER.encounter_time, 60, 5000, "log",
           unit="s",
           help="The mean search for the next prey on a leaf that still holds some, however many."),
    Number("handling_time", "Handling time", _PAPER.handling_time, 20, 2000, "log", unit="s",
           help="The mean time to eat one thrips larva."),
    Number("travel_time", "Travel time", _PAPER.travel_time, 10, 2000, "log", unit="s",
           help="The mean walk from one leaf to the next."),
    Number("beta_presence", "Effect of prey", _PAPER.beta_presence, -3, 0, symbol="β_{pres}",
           help="At −1.3 she searches 3.7 times as long on a leaf that held prey. "
                "Not the handling page's β, an encounter rate."),
    Number("beta_time", "Impatience", _PAPER.beta_time, 0, 0.1, symbol="β_{time}", unit="per min",
           help="How fast her urge to leave grows with her time on the leaf. It is reckoned anew "
                "after each meal."),
)
DAY = Number("day_length", "Day length", _PAPER.day_length / 3600, 1, 24, unit="hours",
             help="She forages only by daylight.")
CLUMPING = Choice("clumping", "Clumping of the thrips", "late",
                  {"none": "Unclumped", "early": "Early crop", "late": "Late crop"})
SIMULATION = (
    Number("runs", "Days to simulate", 10_000, 100, 100_000, whole=True, slider=False, view=True,
           help="At each density of the CSV. It is also the visits to the 20-prey leaf."),
    SEED,
)
AT = Number("at", "Thrips per leaf", INJURY_LEVEL, 0.01, 20, slider=False, view=True)
SENSITIVITY = (
    Choice("response", "Effect on", "eaten", {"eaten": "Number", "fraction_eaten": "Fraction"},
           view=True),
    Choice("level", "Thrips per leaf", "0.5", {f"{m:g}": f"{m:g}" for m in SENSITIVITY_DENSITIES},
           menu=True, view=True),
)

_BUG = "The bug *Orius sauteri* on *Thrips palmi* (Table 1)"
PRESETS = {
    "late": Preset("Late in the crop", f"{_BUG}, strongly clumped on older eggplants.",
                   {}, "The paper"),
    "early": Preset("Early in the crop", f"{_BUG}, less clumped on young eggplants.",
                    {"clumping": "early"}, "The paper"),
    "random": Preset("Thrips spread at random", f"{_BUG}. This scatter (Poisson) is ours.",
                     {"clumping": "none"}, "For comparison"),
}
# fmt: on


def bug(settings: Settings) -> Bug:
    """Return the model's bug, with all its times in seconds."""
    behaviour = (float(settings[field.key]) for field in BEHAVIOUR)
    return Bug(*behaviour)._replace(day_length=3600.0 * settings["day_length"])
