"""The live sentence under the explorer's curves, and its cautions."""

from dataclasses import replace

import htpy as h
import numpy as np

from layouts.datasets.offer import chosen
from layouts.pages.explore import goodness_of_fit, hours, hunt, trial
from layouts.pages.explore.own_means import own_means
from layouts.pages.means import Design
from layouts.pages.mites import PUBLISHED, batch, effective_density, parameters, state_at
from layouts.settings.form import Scene
from layouts.text import brief, number, percent, rich
from model.data import sabelis, van_rijn
from model.satiation.steady.solver import solve, solve_batch

# Sabelis (1990) neglects handling while it takes under a tenth of the day.
DOUBTFUL_HANDLING = 0.1
MOST_DRAGGED_MEANS = 12  # with more, the test against a trial waits for the end of a drag
CLOSE = 0.2  # a quoted value is a round number, so the model is called close within this share
UNEVEN = 1.2  # the factor between lengths or areas from which a curve shows them
BALANCED = 1.5  # ψ and ω pass without a caution while within this factor of what a implies


def sentence(scene: Scene) -> list[str]:
    if scene.settings["hunt"]:
        return hunt.sentence(scene)
    if plan := trial.design(scene):
        return _of_trial(scene, plan)
    high = scene.settings["high"]
    own = [value for value in goodness_of_fit.quoted(scene, "predation") if value.own_study]
    scarce, ample = own[:-1], own[-1:]
    density = [high, van_rijn.HIGH_DENSITY, *(value.density for value in scarce)]
    state = solve_batch(*batch(scene, np.array(density, dtype=np.float64)), draft=scene.draft)
    rows = np.empty((len(scene.along[1]) if scene.along else 1, 2 + len(density)))
    rows[:, 0], rows[:, 1], rows[:, 2:] = (
        state.oviposition[:, 0].round(4),
        state.satiation[:, 0],
        state.predation,
    )
    verdicts = (
        [
            " ".join([_where_ample(ample[0], top, high), *map(_where_scarce, scarce, lower)])
            for top, *lower in rows[:, 3:].tolist()
        ]
        if ample
        else [_against_measured(frame) for frame in scene.frames()]
    )
    opening = f"At {brief(high)} prey per cm² of leaf, this predator kills"
    return [
        f"{opening} **{number(killed)}** a day and lays **{number(eggs)}** eggs, with her gut "
        f"**{percent(full)}** full. {verdict}"
        for (eggs, full, killed), verdict in zip(rows[:, :3].tolist(), verdicts, strict=True)
    ]


def _of_trial(scene: Scene, plan: Design) -> list[str]:
    sentences, data = hours.sentence(scene, plan), goodness_of_fit.measured(scene)
    if not data or (scene.draft and len(data.observed["predation"].mean) > MOST_DRAGGED_MEANS):
        return [f"{text} " for text in sentences]
    frames = zip(sentences, scene.frames(), strict=True)
    return [f"{text} {_against_measured(frame)}" for text, frame in frames]


def cautions(scene: Scene) -> list[h.Node]:
    writers = (_accuracy, _handling, _balance, _efficiency, _cap, _derived, _own_data)
    notes = [rich(write(scene)) for write in writers]
    if hosted := chosen(scene.settings["observed"]):
        return [h.span(".origin")[hosted.credit], hosted.note, *notes]
    return [*notes]


def _judge(model: float, real: float, low: str, close: str, high: str) -> str:
    error = model / real - 1
    return close if abs(error) < CLOSE else low if error < 0 else high


def _where_ample(quoted: van_rijn.Quoted, model: float, high: float) -> str:
    """Judge the model at the paper's high density, whichever one the sentence opened with."""
    judged = _judge(model, quoted.value, "well below", "near", "well above")
    catch = "Her catch"
    if high != van_rijn.HIGH_DENSITY:
        catch = f"At {van_rijn.HIGH_DENSITY:g} per cm² her catch of **{number(model, 2)}**"
    return f"{catch} is {judged} that of real mites (about {quoted.value:g})."


def _where_scarce(quoted: van_rijn.Quoted, model: float) -> str:
    judged = _judge(model, quoted.value, "too low", "close", "too high")
    return (
        f"At only {quoted.density:.2g} per cm² they killed about {quoted.value:g}; "
        f"the model's **{number(model, 2)}** is {judged}."
    )


def _against_measured(scene: Scene) -> str:
    found = goodness_of_fit.judgements(scene).items()
    results = [f"{response} {each.clause}" for response, each in found if each.clause]
    opening = "Against the points, the model's"
    if trial.design(scene) and not goodness_of_fit.design(scene):
        opening = "Sabelis's mites were adapted, so his points test the long run, whose"
    return f"{opening} {' and its '.join(results)}." if results else ""


def _is_balanced(ratio: float) -> bool:
    return 1 / BALANCED < ratio < BALANCED


def _balance(scene: Scene) -> str:
    """Say why moving a alone sends kills and eggs in opposite directions."""
    mite, preset = parameters(scene.settings), PUBLISHED[scene.settings["preset"]]
    pace = mite.a / preset.a
    derived = replace(mite, psi=preset.psi / pace, omega=preset.omega * pace)  # Eq. 7
    ratios = (mite.psi / derived.psi, mite.omega / derived.omega)
    if _is_balanced(pace) or all(map(_is_balanced, ratios)):
        return ""
    density = effective_density(
        scene.settings, np.array([scene.settings["high"]], dtype=np.float64)
    )
    now, before, afresh = (
        solve(p, density, variance=False) for p in (mite, replace(mite, a=preset.a), derived)
    )
    kills, eggs = now.predation[0] - before.predation[0], now.oviposition[0] - before.oviposition[0]
    if kills * eggs >= 0 or abs(eggs) < 0.005:  # too little to see in the sentence
        return ""
    change = "Fewer kills, yet more eggs" if eggs > 0 else "More kills, yet fewer eggs"
    return (
        f"{change} than at *a* = {preset.a:g}? Eggs follow how full her gut is, by ψ and ω, which "
        "were derived from that *a*. Derived afresh, they give "
        f"**{number(round(afresh.oviposition[0], 4))}** eggs."
    )


def _accuracy(scene: Scene) -> str:
    return trial.APPROXIMATE if trial.is_approximate(scene) else ""


def _handling(scene: Scene) -> str:
    rate = state_at(scene, np.array([scene.settings["x_max"]], dtype=np.float64)).predation[0]
    system, stage = scene.settings["preset"].removesuffix("s").split("-")
    minutes = van_rijn.HANDLING_MINUTES
    if system in sabelis.PREDATORS:
        minutes = sabelis.PREDATORS[system].stages[stage].handling[1]
    busy = rate * minutes / 1440
    if busy < DOUBTFUL_HANDLING:
        return ""
    share = f"{percent(busy)} of her day" if busy < 1 else "more than the whole day"
    return (
        f"The model neglects handling time, but at about {minutes:g} minutes a prey the top of "
        f"this curve would take {share}."
    )


def _efficiency(scene: Scene) -> str:
    if not scene.settings["eta"]:
        return ""
    if not scene.settings["preset"].startswith("cucumeris"):
        return "The paper fitted “Forage better” to *N. cucumeris*. Using it here is our extension."
    if goodness_of_fit.quoted(scene, "predation"):
        return "The paper fitted “Forage better” to these same kills, so a match is no test of it."
    return ""


def _cap(scene: Scene) -> str:
    if scene.settings["overlays"] and parameters(scene.settings).is_capped:
        return "The approximations ignore the cap on *g*, which binds here when she is hungry."
    return ""


def _derived(scene: Scene) -> str:
    """Set a preset that we derived beside Sabelis's own predictions."""
    data = goodness_of_fit.measured(scene)
    if data is None or data.chain is None or trial.design(scene):
        return ""
    observed = data.observed["predation"]
    ours, his = (
        percent(np.abs(predicted / observed.mean - 1).max())
        for predicted in (
            goodness_of_fit.predicted(scene, "predation", observed.density),
            data.chain,
        )
    )
    return (
        f"This curve misses the measured means by up to {ours}, and Sabelis's own model (×) by up "
        f"to {his}. It hangs on *c*: try dragging it."
    )


def _own_data(scene: Scene) -> str:
    settings, own = scene.settings, own_means(scene)
    if settings["observed"] == "published":
        return ""
    if own is None and chosen(settings["observed"]):
        return "Its densities or rates are too large for this model, so no points are shown."
    if own is None:
        place = "browser" if settings["observed"] == "mine" else "link"
        sent = " A link does not bring its sender's." * (place == "browser")
        return f"This {place} holds no trials.{sent} Add some under [Your data](./fit)."
    plan = trial.design(scene)
    notes = {
        "Prey were not replaced in these trials, but the model assumes a constant density, so it "
        "overstates what was on offer. Give the design under “How the trial was run”.": (
            "depleted" in own.flags and plan is None
        ),
        "If she was starved or fed before these trials, say so under “How the trial was run”.": (
            own.design is not None and settings["hunger"] == "adapted"
        )
        and "simulated" not in own.flags,
        "Predators that shared an arena are each given their share of it, with no interference.": (
            "shared" in own.flags
        ),
        "Trials at one density differ in length or area, so their mean design is used.": (
            "varied" in own.flags and plan is not None
        ),
        "The curve follows each density's own length and area, so it may wiggle.": (
            plan is not None and max(x.max() / x.min() for x in (plan.hours, plan.area)) > UNEVEN
        ),
        "No area was given, so an arena counts as 1 cm².": "arenas" in own.flags,
        "Groups are pooled.": "pooled" in own.flags,
        "Neighbouring densities are pooled.": "binned" in own.flags,
        "Some points lie beyond the density axis.": (
            own.observed["predation"].density.max() > settings["x_max"]
        ),
    }
    return " ".join(note for note, holds in notes.items() if holds)
