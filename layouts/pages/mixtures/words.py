"""The live sentence about the diet, and cautions for settings that the paper does not cover."""

from dataclasses import replace

import htpy as h

from layouts.page import framewise
from layouts.pages.mixtures.diet import MIDDLE, STEPS, chosen_diet, series
from layouts.pages.mixtures.settings import PLURALS, forager
from layouts.settings.fields import Settings
from layouts.settings.form import Scene
from layouts.text import listing, number, percent, rich
from model.data import sabelis
from model.data.sabelis import PREDATORS, STAGES

# A change in Manly's index that is smaller than this is called no change.
NOTICEABLE = 0.03
# The gut or handling time is called the main cause of a shift in the index if its effect is more
# than this many times that of the other.
MAIN_CAUSE_FACTOR = 2
_ENDS_AND_MIDDLE = STEPS[[0, MIDDLE, -1]]


def _preference_sentences(settings: Settings) -> str:
    """Return the sentences on Manly's index, and on why it shifts along the replacement series.

    The series is solved a second time with no handling time. The shift that remains is due to the
    gut, and the rest is due to handling.
    """
    first, second = (PLURALS[settings[end]] for end in ("from", "to"))
    if not (settings[settings["from"]] and settings[settings["to"]]):
        is_mix = sum(settings[stage] > 0 for stage in STAGES) > 1
        otherwise = ", or choose another pair under “Replacement series”" if is_mix else ""
        return f"Offer both {first} and {second} to compare her preference for them{otherwise}."
    mite = forager(settings)
    (start, middle, end), (gut_start, gut_middle, gut_end) = (
        series(settings, one, _ENDS_AND_MIDDLE).preference.tolist()
        for one in (mite, replace(mite, handling=False))
    )
    shift, by_gut = end - start, gut_end - gut_start
    if abs(shift) < NOTICEABLE:
        verdict = ": much the same"
    elif not mite.handling:
        verdict = ", a shift that is all the gut's doing"
    elif abs(by_gut) > MAIN_CAUSE_FACTOR * abs(shift - by_gut):
        verdict = ", a shift that is mostly the gut's doing"
    else:
        is_handling = abs(shift - by_gut) > MAIN_CAUSE_FACTOR * abs(by_gut)
        role = "is the main cause" if is_handling else "plays a part"
        verdict = f". Handling time {role}: without it, {gut_start:.2f} and {gut_end:.2f}"
    aside = (
        f" ({gut_middle:.2f} without handling time)"
        if abs(middle - gut_middle) >= 2 * NOTICEABLE
        else ""
    )
    return (
        f"Her preference index for {first} over {second} is **{middle:.2f}**{aside}, where 0.5 is "
        f"no preference. As {second} replace {first} it goes from {start:.2f} to {end:.2f}"
        f"{verdict}."
    )


@framewise
def sentence(scene: Scene) -> str:
    settings, diet = scene.settings, chosen_diet(scene)
    eaten = [
        f"**{number(rate)}** {PLURALS[stage]}"
        for stage, rate in zip(STAGES, diet.predation[0], strict=True)
        if settings[stage]
    ]
    if not eaten:
        return "There are no prey, so her gut is empty. Raise the density of a stage."
    return (
        f"Here *{PREDATORS[settings['predator']].name}* kills {listing(eaten)} a day, with her "
        f"gut **{percent(diet.fullness[0])}** full on average. {_preference_sentences(settings)}"
    )


def _temperature_caution(settings: Settings) -> str:
    low, high = sabelis.LINEAR_TEMPERATURES[settings["predator"]]
    if low <= settings["temperature"] <= high:
        return ""
    if settings["predator"] == "occidentalis" and settings["temperature"] > high:
        return (
            f"Above {high} °C this is our extrapolation: the temperature law rests on egg laying, "
            "which in *T. occidentalis* no longer rises in a line there (Table 2)."
        )
    return (
        f"This temperature is an extrapolation: the law rests on egg laying from {low} to "
        f"{high} °C (Table 2)."
    )


def cautions(scene: Scene) -> list[h.Node]:
    settings, diet = scene.settings, chosen_diet(scene)
    stages = PREDATORS[settings["predator"]].stages
    # The least share of the day that handling takes. The handling times are in minutes.
    handling_share = diet.predation[0] @ [min(stages[stage].handling) for stage in STAGES] / 1440
    notes = (
        _temperature_caution(settings),
        settings["predator"] == "occidentalis"
        and settings["male"] > 0
        and "A male's food content is borrowed from *P. persimilis*.",
        handling_share > sabelis.MOST_HANDLING
        and f"Handling these prey would take at least {percent(handling_share)} of her day. The "
        f"model needs that to be small: in the paper it is {percent(sabelis.MOST_HANDLING)} at "
        "most.",
        0 < diet.fullness[0] < sabelis.LEAST_FULLNESS
        and "The paper's rates of encounter hold for a gut more than "
        f"{percent(sabelis.LEAST_FULLNESS)} full (Table 3).",
    )
    return [rich(note) for note in notes if note]
