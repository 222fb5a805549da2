"""What the populations page says: the live sentence, its cautions, and the model."""

import math
from typing import NamedTuple

import htpy as h
import numpy as np

from layouts import papers
from layouts.pages.dynamics.settings import EXTINCT, fitted_at, start, system, systems
from layouts.settings.form import Scene
from layouts.text import brief, equation, number, prose
from model.data import van_rijn
from model.populations.cycles import DRAFT, ROUGH, LongRun, Search, long_run, long_runs
from model.populations.stepping import CEILING
from model.populations.system import Balance, System
from model.populations.trajectory import solve_trajectory

NEAR = 0.1  # of the balance, for a run to look as if it has settled
UNDECIDED = 0.003  # of the capacity: a draft cannot tell on which side an onset this near lies
SCARCE = 1.0  # prey per cm²; the model is too low for N. cucumeris well below the 4 of its data
_RIVAL_FATES = {
    "starve": "the predators die out too",
    "settle": "they settle",
    "cycle": "they cycle",
    "widen": "the swings grow without limit",
    "escape": "the prey escape",
}


class Outlook(NamedTuple):
    """What the sentence tells of one system."""

    capacity: float
    is_linear: bool
    balance: Balance
    steady: tuple[float, float]
    end: LongRun


def _outlooks(scene: Scene, system: System, search: Search) -> list[Outlook]:
    """Return one for each frame. `search` sets the accuracy during a drag."""
    begin, is_linear = start(scene.settings), system.response.is_linear
    ends = long_runs(system, begin, search) if scene.along else [long_run(system, begin)]
    capacities = np.broadcast_to(np.ravel(system.capacity), len(ends)).tolist()
    outlooks = [
        Outlook(capacity, is_linear, Balance(*row[:4]), (row[4], row[5]), end)
        for capacity, row, end in zip(capacities, system.balances.tolist(), ends, strict=True)
    ]
    return outlooks * (len(scene.along[1]) // len(outlooks)) if scene.along else outlooks


def _is_fatal(end: LongRun) -> bool:
    return end.period > 0 and min(end.prey_trough, end.predators_trough) < EXTINCT


def _without_predators(populations: Outlook) -> str:
    needed, capacity = populations.balance.prey, populations.capacity
    if math.isinf(capacity):
        return (
            "**The prey escape**, since nothing limits them. Even in plenty, fewer predators are "
            "born than die."
        )
    if math.isinf(needed):
        return "**The predators die out.** Even with prey in plenty, fewer are born than die."
    return (
        f"**The predators die out.** They need **{number(needed)}** prey per cm² to replace "
        f"themselves, and the plant feeds only {brief(capacity)}."
    )


def _settling(populations: Outlook) -> str:
    (prey, predators), onset = populations.steady, populations.balance.cycling_capacity
    if populations.is_linear:
        why = "Prey are no safer in numbers, so their shortage of food damps every swing."
    elif abs(populations.balance.elasticity - 1) < 1e-6:
        why = "There prey are no safer in numbers, so nothing feeds a swing at any capacity."
    elif math.isinf(onset):
        why = (
            "There each prey's risk rises with their numbers, which damps a swing at any capacity."
        )
    else:
        why = (
            "The prey's shortage of food damps the swings, but this balance gives way to cycles "
            f"above a capacity of **{number(onset)}**."
        )
    return (
        f"**They settle** at **{number(prey)}** prey and **{number(predators)}** predators per "
        f"cm². {why}"
    )


def _cycling(populations: Outlook) -> str:
    end = populations.end
    every, onset = f"every **{number(end.period)}** days", populations.balance.cycling_capacity
    if end.fate == "neutral":
        if number(end.prey_trough) == number(end.prey_peak):
            return (
                "**They stay at the balance**, where they began. Any nudge would set them cycling "
                f"{every}, since nothing damps a swing."
            )
        why = "Nothing damps a swing or feeds it, so the start sets its size."
    elif populations.capacity <= onset:
        why = "The balance is stable, but this start is too far from it."
    else:
        why = (
            "Prey are safer in numbers, which feeds each swing, and above a capacity of "
            f"**{number(onset)}** they have too much food to damp it."
        )
    if not _is_fatal(end):
        low, high = number(end.prey_trough), number(end.prey_peak)
        return f"**They cycle** {every}, between {low} and {high} prey per cm². {why}"
    who = "prey" if end.prey_trough < EXTINCT else "predators"
    return (
        f"**They boom and crash** {every}. With under one in 100 m² at the trough, **real {who} "
        f"would be extinct**. {why}"
    )


def _with_rival(populations: Outlook) -> str:
    end, onset = populations.end, populations.balance.cycling_capacity
    fate = "they boom and crash" if _is_fatal(end) else _RIVAL_FATES[end.fate]
    text = f"With the type II look-alike **{fate}**"
    if math.isinf(populations.capacity) or math.isinf(onset):
        return f"{text}."
    return f"{text}: its cycles begin at a capacity of {number(onset)}."


def sentence(scene: Scene) -> list[str]:
    own, other = systems(scene)
    outlooks = _outlooks(scene, own, DRAFT)
    # No number from the look-alike's long run is printed, so a rough search serves.
    rivals = _outlooks(scene, other, ROUGH) if other else [None] * len(outlooks)
    sentences = list(map(_sentence, outlooks, rivals))
    for i, pair in enumerate(zip(outlooks, rivals, strict=True)):
        if scene.along and any(one and _is_undecided(one) for one in pair):
            [sentences[i]] = sentence(scene.frames()[i])
    return sentences


def _is_undecided(populations: Outlook) -> bool:
    return abs(populations.balance.cycling_capacity / populations.capacity - 1) < UNDECIDED


def _sentence(own: Outlook, other: Outlook | None) -> str:
    end = own.end
    if not own.steady[1]:
        return _without_predators(own)
    if end.fate == "escape":
        text = "**The prey escape.** With unlimited food they outgrow the predators for good."
    elif end.fate == "widen":
        text = (
            "**The swings grow without limit.** Prey are safer in a crowd, and never run short of "
            "food. Real ones would escape, or be wiped out."
        )
    else:
        text = _settling(own) if end.fate == "settle" else _cycling(own)
    return f"{text} {_with_rival(other)}" if other else text


def cautions(scene: Scene) -> list[h.Node]:
    s, own = scene.settings, systems(scene)[0]
    end, trajectory = long_run(own, start(s)), solve_trajectory(own, start(s), s["days"], CEILING)
    notes = []
    day, who = min(zip(trajectory.first_below(EXTINCT), ("prey", "predators"), strict=True))
    if math.isfinite(day) and not _is_fatal(end) and (own.steady[1] or who == "prey"):
        notes.append(
            f"On day {number(day)} the {who} fall below one in 100 m². Real ones would be extinct "
            "by then."
        )
    last = trajectory.on(np.array([trajectory.last_day]))
    if end.fate == "settle" and not np.allclose(np.ravel(last[1:]), own.steady, NEAR, 0):
        notes.append("They have not settled by the last day shown.")
    if end.period > s["days"]:
        notes.append("One cycle takes longer than the days shown.")
    if trajectory.last_day < s["days"]:
        notes.append(f"The calculation stops on day {number(trajectory.last_day)}, at 10¹⁰⁰ prey.")
    return [" ".join(filter(None, [*notes, _on_extrapolation(scene), _on_efficiency(scene)]))]


def _on_efficiency(scene: Scene) -> str:
    """Say that the balance lies where van Rijn et al. found the model's kills too low."""
    s, own = scene.settings, systems(scene)[0]
    if not (s["preset"].startswith("cucumeris") and own.steady[1]):
        return ""
    if s["eta"]:
        lowest = min(value.density for value in van_rijn.QUOTED["cucumeris"] if value.density)
        note = f"The paper fitted “Forage better” only down to {lowest:.2g} prey per cm²."
        return note if own.balance.prey < lowest else ""
    if own.balance.prey > SCARCE:
        return ""
    note = "With prey this scarce, real mites killed more than the model."
    onset = system(s | {"eta": True}).balance.cycling_capacity
    if not math.isfinite(onset):
        return note
    return f"{note} With “Forage better”, cycles begin at a capacity of {number(onset)}."


def _on_extrapolation(scene: Scene) -> str:
    """Say if the balance lies outside the densities at which the look-alike was fitted."""
    (own, other), densities = systems(scene), fitted_at(scene.settings)
    if other is None or not own.steady[1] or densities[0] <= own.balance.prey <= densities[-1]:
        return ""
    return (
        f"The look-alike was fitted at {brief(densities[0])} to {brief(densities[-1])} prey per "
        f"cm², so at the balance it is extrapolated: {number(other.balance.kills)} kills a day "
        f"against her {number(own.balance.kills)}."
    )


MODEL = h.div(".text")[
    prose(
        "**This page is our extension: none of the five papers analyses it.** It puts a functional "
        "response into the simplest model of prey *N* and predators *P*, both per cm² of leaf:"
    ),
    equation(r"\frac{dN}{dt} = rN\left(1 - \frac{N}{K}\right) - F(N)\,P"),
    equation(r"\frac{dP}{dt} = (e\,R(N) - m)\,P"),
    prose(
        "For a mite, *F* and *R* are her kills and her eggs, as [the explorer](./) computes them. "
        "A textbook predator breeds in proportion to what it eats, so *R* = *F*. Type I with "
        "unlimited food is the Lotka–Volterra model, and type II with a capacity is that of "
        "Rosenzweig & MacArthur (1963).",
        "The **phase plane** plots predators against prey, so time runs along the path, as the "
        "arrows show. On each of its two coloured lines, the **isoclines**, one population is "
        "steady. They cross at the **balance**. The prey's density there, *N*_{0}, is whatever "
        "lets a predator just replace herself. More food for the prey does not raise it: it only "
        "feeds more predators.",
        "If 1% more prey means ε% more kills at the balance, and this **elasticity** ε is below 1, "
        "each prey is safer in a crowd. That feeds any swing, and only the prey's own shortage of "
        "food damps it. The balance gives way to cycles once",
    ),
    equation(r"K > N_0\,\frac{2 - \varepsilon}{1 - \varepsilon}"),
    prose(
        "This is the **paradox of enrichment** (Rosenzweig 1971). The peaks and troughs against "
        "capacity are those of the long run, from a start close to the balance.",
        "**It all hangs on the curve near the balance.** For *N. cucumeris* that is where van Rijn "
        "et al. (2005) found the model too low, and their efficiency factor, “Forage better”, "
        "brings cycles at a far lower capacity. The type II look-alike makes the same point. It is "
        "fitted by least squares at seven densities, from 0.067 to 4 per cm² where prey are common "
        "or from 0.0035 to 0.16 where they are scarce, and at ten times those if the prey are "
        "eggs. It behaves much as the mite does if it is fitted where the populations live.",
        "**From papers:** the mites' parameters, and the prey's growth at 25 °C, at 0.166 a day "
        "for flower thrips and 0.176 for onion thrips on cucumber (van Rijn, Mollema & "
        "Steenhuis-Broers 1995), and 0.197 to 0.230 for spider mites (Uddin et al. 2015). "
        "**Illustrative:** every capacity and start, predator deaths, recruitment, the textbook "
        "predators, and extinction at one animal in 100 m².",
        "The model has no ages, no delay from egg to adult and no space, and one stage of the prey "
        "stands for all. Metz et al. warn that a functional response does not lead straight to "
        "population dynamics. Read this as a lesson in feedback, not as a forecast for a crop.",
    ),
    [
        papers.reference(paper)
        for paper in (papers.ROSENZWEIG, papers.ROSENZWEIG_MACARTHUR, papers.THRIPS_GROWTH)
    ],
]
