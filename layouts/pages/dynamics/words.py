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
from model.populations.cycles import PREVIEW, LongRun, long_run, long_runs
from model.populations.stepping import CEILING
from model.populations.system import Balance, System
from model.populations.trajectory import solve_trajectory

# Populations appear to have settled once they are within this share of their equilibrium.
SETTLED_WITHIN = 0.1
# If the onset of cycles is within this share of the capacity, a preview is too rough to tell which
# of the two is greater.
ONSET_MARGIN = 0.003
# Prey count as scarce up to this density, per cm². The model's kills are too low for N. cucumeris
# at densities well below 4 per cm², the highest in its data.
SCARCE = 1.0
_LOOKALIKE_OUTCOMES = {
    "starve": "the predators die out too",
    "settle": "they settle",
    "cycle": "they cycle",
    "widen": "the swings grow without limit",
    "escape": "the prey escape",
}


class SystemFacts(NamedTuple):
    """The facts about one system from which the sentence is written."""

    capacity: float
    is_linear: bool  # whether the functional response is type I
    balance: Balance
    steady: tuple[float, float]  # the equilibrium densities of prey and of predators
    long_term: LongRun


def _facts_by_frame(scene: Scene, system: System) -> list[SystemFacts]:
    """Return the system's facts in each frame."""
    begin, is_linear = start(scene.settings), system.response.is_linear
    long_terms = long_runs(system, begin, PREVIEW) if scene.along else [long_run(system, begin)]
    capacities = np.broadcast_to(np.ravel(system.capacity), len(long_terms)).tolist()
    facts = [
        SystemFacts(capacity, is_linear, Balance(*row[:4]), (row[4], row[5]), long_term)
        for capacity, row, long_term in zip(
            capacities, system.balances.tolist(), long_terms, strict=True
        )
    ]
    # If the dragged slider does not affect this system, its one result serves for every frame.
    return facts * (len(scene.along[1]) // len(facts)) if scene.along else facts


def _cycles_to_extinction(long_term: LongRun) -> bool:
    """Return whether either population cycles to below the extinction threshold."""
    return long_term.period > 0 and min(long_term.prey_trough, long_term.predators_trough) < EXTINCT


def _without_predators(facts: SystemFacts) -> str:
    """Return the sentence for a system in which the predators cannot persist."""
    needed, capacity = facts.balance.prey, facts.capacity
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


def _settling(facts: SystemFacts) -> str:
    """Return the sentence for populations that settle at their equilibrium."""
    (prey, predators), onset = facts.steady, facts.balance.cycling_capacity
    if facts.is_linear:
        why = "Prey are no safer in numbers, so their shortage of food damps every swing."
    elif abs(facts.balance.elasticity - 1) < 1e-6:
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


def _cycling(facts: SystemFacts) -> str:
    """Return the sentence for populations that cycle."""
    long_term = facts.long_term
    every, onset = f"every **{number(long_term.period)}** days", facts.balance.cycling_capacity
    if long_term.outcome == "neutral":
        if number(long_term.prey_trough) == number(long_term.prey_peak):
            return (
                "**They stay at the balance**, where they began. Any nudge would set them cycling "
                f"{every}, since nothing damps a swing."
            )
        why = "Nothing damps a swing or feeds it, so the start sets its size."
    elif facts.capacity <= onset:
        why = "The balance is stable, but this start is too far from it."
    else:
        why = (
            "Prey are safer in numbers, which feeds each swing, and above a capacity of "
            f"**{number(onset)}** they have too much food to damp it."
        )
    if not _cycles_to_extinction(long_term):
        low, high = number(long_term.prey_trough), number(long_term.prey_peak)
        return f"**They cycle** {every}, between {low} and {high} prey per cm². {why}"
    population = "prey" if long_term.prey_trough < EXTINCT else "predators"
    return (
        f"**They boom and crash** {every}. With under one in 100 m² at the trough, **real "
        f"{population} would be extinct**. {why}"
    )


def _with_lookalike(facts: SystemFacts) -> str:
    """Return the sentence that says what happens with the look-alike in place of the mite."""
    long_term, onset = facts.long_term, facts.balance.cycling_capacity
    phrase = (
        "they boom and crash"
        if _cycles_to_extinction(long_term)
        else _LOOKALIKE_OUTCOMES[long_term.outcome]
    )
    text = f"With the type II look-alike **{phrase}**"
    if math.isinf(facts.capacity) or math.isinf(onset):
        return f"{text}."
    return f"{text}: its cycles begin at a capacity of {number(onset)}."


def sentence(scene: Scene) -> list[str]:
    """Return the sentence for each frame.

    A frame whose capacity is very close to the onset of cycles is solved again on its own, at full
    accuracy.
    """
    main, lookalike = systems(scene)
    main_facts = _facts_by_frame(scene, main)
    lookalike_facts = _facts_by_frame(scene, lookalike) if lookalike else [None] * len(main_facts)
    sentences = list(map(_sentence, main_facts, lookalike_facts))
    for i, pair in enumerate(zip(main_facts, lookalike_facts, strict=True)):
        if scene.along and any(one and _is_near_onset(one) for one in pair):
            [sentences[i]] = sentence(scene.frames()[i])
    return sentences


def _is_near_onset(facts: SystemFacts) -> bool:
    return abs(facts.balance.cycling_capacity / facts.capacity - 1) < ONSET_MARGIN


def _sentence(main: SystemFacts, lookalike: SystemFacts | None) -> str:
    long_term = main.long_term
    if not main.steady[1]:
        return _without_predators(main)
    if long_term.outcome == "escape":
        text = "**The prey escape.** With unlimited food they outgrow the predators for good."
    elif long_term.outcome == "widen":
        text = (
            "**The swings grow without limit.** Prey are safer in a crowd, and never run short of "
            "food. Real ones would escape, or be wiped out."
        )
    else:
        text = _settling(main) if long_term.outcome == "settle" else _cycling(main)
    return f"{text} {_with_lookalike(lookalike)}" if lookalike else text


def cautions(scene: Scene) -> list[h.Node]:
    s, main = scene.settings, systems(scene)[0]
    long_term = long_run(main, start(s))
    trajectory = solve_trajectory(main, start(s), s["days"], CEILING)
    notes = []
    day, population = min(zip(trajectory.first_below(EXTINCT), ("prey", "predators"), strict=True))
    if (
        math.isfinite(day)
        and not _cycles_to_extinction(long_term)
        and (main.steady[1] or population == "prey")
    ):
        notes.append(
            f"On day {number(day)} the {population} fall below one in 100 m². Real ones would be "
            "extinct by then."
        )
    last = trajectory.on(np.array([trajectory.last_day]))
    if long_term.outcome == "settle" and not np.allclose(
        np.ravel(last[1:]), main.steady, SETTLED_WITHIN, 0
    ):
        notes.append("They have not settled by the last day shown.")
    if long_term.period > s["days"]:
        notes.append("One cycle takes longer than the days shown.")
    if trajectory.last_day < s["days"]:
        notes.append(f"The calculation stops on day {number(trajectory.last_day)}, at 10¹⁰⁰ prey.")
    return [
        " ".join(filter(None, [*notes, _extrapolation_caution(scene), _efficiency_caution(scene)]))
    ]


def _efficiency_caution(scene: Scene) -> str:
    """Return a caution if the equilibrium lies at prey densities where the model is doubtful.

    Van Rijn et al. found the kills of N. cucumeris too low where prey are scarce, and fitted their
    efficiency factor only down to their lowest density.
    """
    s, main = scene.settings, systems(scene)[0]
    if not (s["preset"].startswith("cucumeris") and main.steady[1]):
        return ""
    if s["eta"]:
        lowest = min(value.density for value in van_rijn.QUOTED["cucumeris"] if value.density)
        note = f"The paper fitted “Forage better” only down to {lowest:.2g} prey per cm²."
        return note if main.balance.prey < lowest else ""
    if main.balance.prey > SCARCE:
        return ""
    note = "With prey this scarce, real mites killed more than the model."
    onset = system(s | {"eta": True}).balance.cycling_capacity
    if not math.isfinite(onset):
        return note
    return f"{note} With “Forage better”, cycles begin at a capacity of {number(onset)}."


def _extrapolation_caution(scene: Scene) -> str:
    """Return a caution if the equilibrium is outside the densities of the look-alike's fit."""
    (main, lookalike), densities = systems(scene), fitted_at(scene.settings)
    if (
        lookalike is None
        or not main.steady[1]
        or densities[0] <= main.balance.prey <= densities[-1]
    ):
        return ""
    return (
        f"The look-alike was fitted at {brief(densities[0])} to {brief(densities[-1])} prey per "
        f"cm², so at the balance it is extrapolated: {number(lookalike.balance.kills)} kills a day "
        f"against her {number(main.balance.kills)}."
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
