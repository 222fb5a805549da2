"""What the handling page says: the live sentence, the three types and the model."""

import math

import htpy as h
import numpy as np

from layouts.page import framewise
from layouts.pages.handling.settings import hunter
from layouts.settings.form import Scene
from layouts.text import brief, equation, number, percent, prose
from model.data import jeschke
from model.handling import Hunter, curve_maximum, mean_handling_time, sss


def _shape_sentence(predator: Hunter, axis_end: float) -> str:
    """Return a sentence on the shape of the curve, and on what sets its highest rate."""
    top = curve_maximum(predator)
    if math.isinf(top.rate):
        return "With no handling and no digestion nothing limits it: **the curve is a line**."
    most = f"**{number(top.rate)}** prey a day"
    if math.isfinite(top.density):
        where = ", with its top beyond this graph" if top.density > axis_end else ""
        return (
            f"**Confusion makes a dome**{where}: the predator does best near "
            f"{number(top.density, 2)} prey per cm², with {most}."
        )
    if predator.limiting_time == 0:
        return f"**Confusion alone sets the plateau**, at {most}: a crowd makes attacks fail."
    unconfused = number(1 / predator.limiting_time)
    if predator.confusion and unconfused != number(top.rate):
        return (
            f"**Confusion lowers the plateau** from {unconfused} to {most}. Failed attacks cost "
            "no time here, so there is no dome."
        )
    b, c = brief(predator.handling_time), brief(predator.digestion_time)
    if b == c:
        return (
            f"**Both set the plateau**, at {most}: handling one prey takes {b} days, and so does "
            "digesting it, but the two overlap."
        )
    limiting_process = (
        "Handling" if predator.handling_time > predator.digestion_time else "Digestion"
    )
    return (
        f"**{limiting_process} sets the plateau**, at {most}: handling one prey takes {b} days and "
        f"digesting it {c}, and at the plateau only the slower counts."
    )


@framewise
def sentence(scene: Scene) -> str:
    predator, end = hunter(scene.settings), scene.settings["x_max"]
    if predator.success_rate == 0:
        return "With a success rate of 0 **it catches nothing**, however many prey there are."
    budget = sss(predator, np.array([float(end)]))
    return (
        f"{_shape_sentence(predator, end)} At {brief(end)} prey per cm² it eats "
        f"**{number(budget.rate[0])}** and rests **{percent(budget.resting[0])}** of the time."
    )


def cautions(scene: Scene) -> list[h.Node]:
    is_confused = scene.settings["confusion"] > 0
    return [is_confused and "The paper suggests confusion, but the formula for it is ours."]


def _moon_snail_paragraph() -> str:
    """Return a paragraph on the moon snail, which handling probably limits (Appendix B)."""
    drilling, efficiency, eaten = np.array(jeschke.CLAMS).T
    days = mean_handling_time(
        jeschke.ATTACK_SHARE * drilling, jeschke.EATING_SHARE * drilling, efficiency, eaten
    )
    return (
        "The paper suggests that most predators are limited by digestion. A moon snail is a likely "
        f"exception: a clam costs it an estimated {number(days, 2)} days of drilling and eating "
        f"(Appendix B), close to the {number(1 / jeschke.SNAIL_MAXIMUM_RATE, 2)} days between its "
        "meals when it feeds fastest."
    )


TYPES = h.div(".text")[
    prose(
        "A **functional response** is how the number of prey that one predator eats in a day "
        "changes as prey become more common. Holling named three types. **Type I** is a straight "
        "line up to a limit, so each prey's risk stays the same until then. **Type II** bends from "
        "the start, as when each meal costs time or fills the gut, so each prey is safer in a "
        "crowd. **Type III** is S-shaped, as when rare prey are overlooked, so their risk first "
        "rises with density."
    )
]
MODEL = h.div(".text")[
    prose(
        "The steady-state satiation (SSS) equation is the disc equation for a predator that "
        "searches only as much as it is hungry. At a density *x* it eats *F* prey a day, and its "
        "hunger is 1 − *cF*:"
    ),
    equation(r"F = \frac{(1 - cF)\,ax}{1 + (1 - cF)\,abx}"),
    prose(
        "The success rate *a*, handling time *b* and digestion time *c* summarise seven pieces of "
        "behaviour (Table 2):"
    ),
    equation(
        r"a = \beta\gamma\varepsilon,\quad b = \frac{t_{att}}{\varepsilon} + t_{eat},"
        r"\quad c = s\,t_{dig}"
    ),
    prose(
        "These letters are this paper's own. On the explorer *a* is gut clearing, *b* the search "
        "rate, *c* the capture threshold and *s* satiation; in the greenhouse each β is an effect "
        "on leaving a leaf. Prey size, *s* here, is the explorer's *w*_{p}.",
        "A prey's **risk** is *F*/*x*, in cm² a day: the area that the predator in effect clears. "
        "On a leaf of 100 cm² the same number is the percentage of the prey eaten in a day.",
        "Digestion goes on during handling, so without confusion the plateau is set by the slower, "
        "not by the sum:",
    ),
    equation(r"F_{\max} = 1/\max(b, c)"),
    prose(
        "The curve is the same if *b* and *c* are swapped, so that curve alone cannot say which is "
        "which. The paper measures *b* apart: by watching, or in trials too short to fill the gut. "
        "If long trials level off near 1/*b*, handling is the likely limit.",
        "The day's budget is another clue. We call it resting when the predator neither searches "
        "nor handles, and any predator with a digestion time does some. Without confusion, as prey "
        "become abundant, rest tends to 1 − *b*/*c* of the day if digestion is the limit, and to "
        "nothing if handling is.",
        _moon_snail_paragraph(),
    ),
]
