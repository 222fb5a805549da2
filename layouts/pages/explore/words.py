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
# With more means than this, the test against a trial is left out until the drag ends.
MOST_DRAGGED_MEANS = 12
# A quoted value is a round number, so the model is called close if it is within this share of it.
CLOSE = 0.2
# If the lengths or the areas of the trials differ by more than this factor, the differences show in
# the curve.
UNEVEN = 1.2
# ψ and ω get no caution while they are within this factor of the values that a implies (Eq. 7).
CONSISTENT_WITHIN = 1.5


def sentence(scene: Scene) -> list[str]:
    """Return the sentence for each frame.

    It describes the animation or the trial if there is one. Otherwise it gives the steady state at
    the "high" density, and compares the model with the quoted or measured values.
    """
    if scene.settings["hunt"]:
        return hunt.sentence(scene)
    if trial_design := trial.design(scene):
        return _trial_sentences(scene, trial_design)
    high = scene.settings["high"]
    quoted = [value for value in goodness_of_fit.quoted(scene, "predation") if value.own_study]
    # The last quoted value is for ample prey, and any before it are for scarce prey.
    scarce, ample = quoted[:-1], quoted[-1:]
    density = [high, van_rijn.HIGH_DENSITY, *(value.density for value in scarce)]
    state = solve_batch(
        *batch(scene, np.array(density, dtype=np.float64)), is_preview=scene.is_preview
    )
    # Each frame's row holds the eggs and the satiation at the "high" density, and then the kills at
    # each of `density`.
    rows = np.empty((len(scene.along[1]) if scene.along else 1, 2 + len(density)))
    rows[:, 0], rows[:, 1], rows[:, 2:] = (
        state.oviposition[:, 0].round(4),
        state.satiation[:, 0],
        state.predation,
    )
    verdicts = (
        [
            " ".join(
                [_where_ample(ample[0], at_ample, high), *map(_where_scarce, scarce, at_scarce)]
            )
            for at_ample, *at_scarce in rows[:, 3:].tolist()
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


def _trial_sentences(scene: Scene, trial_design: Design) -> list[str]:
    """Return the trial's sentence for each frame, followed by the test against any measurements."""
    sentences, data = hours.sentence(scene, trial_design), goodness_of_fit.measured(scene)
    if not data or (scene.is_preview and len(data.observed["predation"].mean) > MOST_DRAGGED_MEANS):
        return [f"{text} " for text in sentences]
    frames = zip(sentences, scene.frames(), strict=True)
    return [f"{text} {_against_measured(frame)}" for text, frame in frames]


def cautions(scene: Scene) -> list[h.Node]:
    writers = (
        _accuracy_caution,
        _handling_caution,
        _egg_parameters_caution,
        _efficiency_caution,
        _cap_caution,
        _derived_preset_caution,
        _own_data_caution,
    )
    notes = [rich(write(scene)) for write in writers]
    if hosted := chosen(scene.settings["observed"]):
        return [h.span(".origin")[hosted.credit], hosted.note, *notes]
    return [*notes]


def _judge(model: float, real: float, low: str, close: str, high: str) -> str:
    """Return the word `low`, `close` or `high`, by how the model compares with the real value."""
    error = model / real - 1
    return close if abs(error) < CLOSE else low if error < 0 else high


def _where_ample(quoted: van_rijn.Quoted, model: float, high: float) -> str:
    """Compare the model's kills per day with those quoted for ample prey.

    The comparison is at the paper's high density. The text names that density if it differs from
    `high`, the density with which the sentence opened.
    """
    judged = _judge(model, quoted.value, "well below", "near", "well above")
    catch = "Her catch"
    if high != van_rijn.HIGH_DENSITY:
        catch = f"At {van_rijn.HIGH_DENSITY:g} per cm² her catch of **{number(model, 2)}**"
    return f"{catch} is {judged} that of real mites (about {quoted.value:g})."


def _where_scarce(quoted: van_rijn.Quoted, model: float) -> str:
    """Compare the model's kills per day with those quoted for a low density of prey."""
    judged = _judge(model, quoted.value, "too low", "close", "too high")
    return (
        f"At only {quoted.density:.2g} per cm² they killed about {quoted.value:g}; "
        f"the model's **{number(model, 2)}** is {judged}."
    )


def _against_measured(scene: Scene) -> str:
    """Return a sentence with the results of the tests against the measured means, or ""."""
    found = goodness_of_fit.judgements(scene).items()
    results = [f"{response} {each.clause}" for response, each in found if each.clause]
    opening = "Against the points, the model's"
    if trial.design(scene) and not goodness_of_fit.design(scene):
        opening = "Sabelis's mites were adapted, so his points test the long run, whose"
    return f"{opening} {' and its '.join(results)}." if results else ""


def _is_near_one(ratio: float) -> bool:
    return 1 / CONSISTENT_WITHIN < ratio < CONSISTENT_WITHIN


def _egg_parameters_caution(scene: Scene) -> str:
    """Return a caution if changing `a` alone has sent kills and eggs in opposite directions.

    By van Rijn's Eq. 7, ω is proportional to the rate of gut clearing, `a`, and ψ is inversely
    proportional to it. Their sliders do not follow that of `a`, so the caution gives the eggs that
    would be laid if they did.
    """
    mite, preset = parameters(scene.settings), PUBLISHED[scene.settings["preset"]]
    a_ratio = mite.a / preset.a
    derived = replace(mite, psi=preset.psi / a_ratio, omega=preset.omega * a_ratio)  # Eq. 7
    ratios = (mite.psi / derived.psi, mite.omega / derived.omega)
    if _is_near_one(a_ratio) or all(map(_is_near_one, ratios)):
        return ""
    density = effective_density(
        scene.settings, np.array([scene.settings["high"]], dtype=np.float64)
    )
    now, before, rederived = (
        solve(p, density, variance=False) for p in (mite, replace(mite, a=preset.a), derived)
    )
    kills, eggs = now.predation[0] - before.predation[0], now.oviposition[0] - before.oviposition[0]
    if kills * eggs >= 0 or abs(eggs) < 0.005:  # too little to see in the sentence
        return ""
    change = "Fewer kills, yet more eggs" if eggs > 0 else "More kills, yet fewer eggs"
    return (
        f"{change} than at *a* = {preset.a:g}? Eggs follow how full her gut is, by ψ and ω, which "
        "were derived from that *a*. Derived afresh, they give "
        f"**{number(round(rederived.oviposition[0], 4))}** eggs."
    )


def _accuracy_caution(scene: Scene) -> str:
    return trial.APPROXIMATE if trial.is_approximate(scene) else ""


def _handling_caution(scene: Scene) -> str:
    """Return a caution if handling, which the model neglects, would take much of the day."""
    if trial_curves := trial.curves(scene):
        rate = trial_curves[1].predation.max()
    else:
        rate = state_at(scene, np.array([scene.settings["x_max"]], dtype=np.float64)).predation[0]
    system, stage = scene.settings["preset"].removesuffix("s").split("-")
    minutes = van_rijn.HANDLING_MINUTES
    if system in sabelis.PREDATORS:
        minutes = sabelis.PREDATORS[system].stages[stage].handling[1]
    handling_share = rate * minutes / 1440
    if handling_share < DOUBTFUL_HANDLING:
        return ""
    share = (
        f"{percent(handling_share)} of her day" if handling_share < 1 else "more than the whole day"
    )
    return (
        f"The model neglects handling time, but at about {minutes:g} minutes a prey the top of "
        f"this curve would take {share}."
    )


def _efficiency_caution(scene: Scene) -> str:
    if not scene.settings["eta"]:
        return ""
    if not scene.settings["preset"].startswith("cucumeris"):
        return "The paper fitted “Forage better” to *N. cucumeris*. Using it here is our extension."
    if goodness_of_fit.quoted(scene, "predation"):
        return "The paper fitted “Forage better” to these same kills, so a match is no test of it."
    return ""


def _cap_caution(scene: Scene) -> str:
    if scene.settings["overlays"] and parameters(scene.settings).is_capped:
        return "The approximations ignore the cap on *g*, which binds here when she is hungry."
    return ""


def _derived_preset_caution(scene: Scene) -> str:
    """For a preset that we derived, compare its largest error with that of Sabelis's own model."""
    data = goodness_of_fit.measured(scene)
    if data is None or data.sabelis_prediction is None or trial.design(scene):
        return ""
    observed = data.observed["predation"]
    ours, his = (
        percent(np.abs(predicted / observed.mean - 1).max())
        for predicted in (
            goodness_of_fit.predicted(scene, "predation", observed.density),
            data.sabelis_prediction,
        )
    )
    return (
        f"This curve misses the measured means by up to {ours}, and Sabelis's own model (×) by up "
        f"to {his}. It hangs on *c*: try dragging it."
    )


def _own_data_caution(scene: Scene) -> str:
    """Return the cautions about the user's data, or the reason why no points are shown."""
    settings, own = scene.settings, own_means(scene)
    if settings["observed"] == "published":
        return ""
    if own is None and chosen(settings["observed"]):
        return "Its densities or rates are too large for this model, so no points are shown."
    if own is None:
        place = "browser" if settings["observed"] == "mine" else "link"
        sent = " A link does not bring its sender's." if place == "browser" else ""
        return f"This {place} holds no trials.{sent} Add some under [Your data](./fit)."
    trial_design = trial.design(scene)
    notes = {
        "Prey were not replaced in these trials, but the model assumes a constant density, so it "
        "overstates what was on offer. Give the design under “How the trial was run”.": (
            "depleted" in own.flags and trial_design is None
        ),
        "If she was starved or fed before these trials, say so under “How the trial was run”.": (
            own.design is not None and settings["hunger"] == "adapted"
        )
        and "simulated" not in own.flags,
        "Predators that shared an arena are each given their share of it, with no interference.": (
            "shared" in own.flags
        ),
        "Trials at one density differ in length or area, so their mean design is used.": (
            "varied" in own.flags and trial_design is not None
        ),
        "The curve follows each density's own length and area, so it may wiggle.": (
            trial_design is not None
            and max(x.max() / x.min() for x in (trial_design.hours, trial_design.area)) > UNEVEN
        ),
        "No area was given, so an arena counts as 1 cm².": "arenas" in own.flags,
        "Groups are pooled.": "pooled" in own.flags,
        "Neighbouring densities are pooled.": "binned" in own.flags,
        "Some points lie beyond the density axis.": (
            own.observed["predation"].density.max() > settings["x_max"]
        ),
    }
    return " ".join(note for note, holds in notes.items() if holds)
