"""The user's means on the explorer: showing them, sharing them, and fitting sliders to them."""

from collections.abc import Iterator

import htpy as h
import numpy as np
from markupsafe import Markup

from layouts.datasets.offer import DATA_SETS, chosen
from layouts.page import Section, Slot, Strip
from layouts.pages.explore import goodness_of_fit, trial
from layouts.pages.explore.own_means import hosted_means, own_means
from layouts.pages.means import read_means
from layouts.pages.mites import (
    CAPTURE,
    EGGS,
    effective_density,
    link_with_predator,
    parameters,
    span_densities,
)
from layouts.settings.fields import Choice, Number, Settings, Several, Text
from layouts.settings.form import Scene, Withheld
from layouts.settings.links import query_string
from layouts.text import listing, number, prose, rich
from model.arrays import Floats
from model.data.sabelis import DERIVED
from model.fitting.means import (
    STEP,
    Exhausted,
    Problem,
    best_position,
    latin_hypercube_starts,
    precision,
)
from model.satiation.steady.solver import solve
from model.satiation.transient.trial import PREVIEW

SLIDERS = {field.key: field for field in (*CAPTURE, *EGGS)}
_OPTIONS = {key: f"*{field.symbol}*" for key, field in SLIDERS.items()}
_SOURCES = {"published": "The papers", "mine": "My trials", "link": "This link"}
_TRIAL_KEYS = [field.key for field in trial.FIELDS]
# The step for finite-difference derivatives, as a share of a slider's length. It is large enough
# for the differences to be far above the error of a trial that is solved as a preview.
TRIAL_STEP = 4e-3
# The limit on the work of one search, counted as the kills in all the trials that it solves. That
# many take up to about 2 s.
MOST_KILLS = 90_000
# An estimate counts as being at an end of its slider within this share of the slider's length.
AT_AN_END = 2e-3
_LINKS = Markup(
    '<p><a href="./fit">Add your own trials</a>, or <a href="{}">run a virtual experiment</a> on '
    "this mite.</p>"
)

_OBSERVED = Choice("observed", "Compare with data from", "published", _SOURCES, view=True,
                   kept=True, stored={"mine": "means"}, extra=DATA_SETS)  # fmt: skip
LINK_ONLY = (
    Text("data", "Shared means", "", read_means, view=True, kept=True),
    Several("fitted", "Fitted sliders", (), _OPTIONS, view=True),
)


def _problem(scene: Scene, keys: tuple[str, ...], rough: bool = False) -> tuple[Problem, Floats]:
    """Return the least-squares problem for the sliders `keys`, and their present positions.

    A position runs from 0 to 1 along a slider. The problem predicts the trials as they were run if
    their design is known, and otherwise the steady state. With `rough` it always predicts the
    steady state, at the accuracy of a preview. Its predictions of trials raise `Exhausted` once
    they have used up MOST_KILLS.
    """
    data = goodness_of_fit.measured(scene)
    if data is None:
        raise ValueError(
            "There are no measured points to fit. Add your data, or pick a preset on spider mites."
        )
    observed = data.observed
    density = {
        response: effective_density(scene.settings, o.density) for response, o in observed.items()
    }

    trial_design, work_done = None if rough else goodness_of_fit.design(scene), 0.0

    def predict(position: Floats) -> list[Floats]:
        nonlocal work_done
        settings = scene.settings | _values(keys, position)
        if trial_design is None:
            p = parameters(settings)
            return [
                getattr(solve(p, x, is_preview=rough, variance=False), name)
                for name, x in density.items()
            ]
        if work_done > MOST_KILLS:
            raise Exhausted
        candidate = scene._replace(settings=settings)
        found = {
            name: trial.rates(candidate, trial_design, o.density, PREVIEW)
            for name, o in observed.items()
        }
        kills = (
            found["predation"].predation * trial_design.at(observed["predation"].density)[0] / 24
        )
        work_done += 2 * (np.minimum(kills, PREVIEW.most_kills) + 4).sum()
        return [getattr(rates, name) for name, rates in found.items()]

    positions = np.array([SLIDERS[key].position(scene.settings[key]) for key in keys])
    return Problem(
        predict, list(observed.values()), TRIAL_STEP if trial_design or rough else STEP
    ), positions


def _values(keys: tuple[str, ...], position: Floats) -> Settings:
    """Return the settings that these positions along the sliders `keys` stand for."""
    return {key: SLIDERS[key].at(at) for key, at in zip(keys, position.tolist(), strict=True)}


def _extra_starts(scene: Scene, keys: tuple[str, ...], problem: Problem) -> Iterator[Floats]:
    """Yield extra starting positions for a fit to trials. A fit to the steady state needs none.

    The catch of a short trial rises in steps, on which a local search stalls. The steady state has
    no such steps, so its best fit is one starting position. The others are the best of a sample
    that is spread over the sliders' whole ranges.
    """
    if goodness_of_fit.design(scene):
        yield best_position(*_problem(scene, keys, rough=True))
        yield from latin_hypercube_starts(problem, len(keys))


def fit(scene: Scene) -> Settings:
    """Return the values of the ticked sliders that fit the means best by weighted least squares."""
    keys, data = scene.settings["free"], goodness_of_fit.measured(scene)
    if not keys:
        raise ValueError("Tick at least one slider to fit.")
    if (
        data
        and "oviposition" not in data.observed
        and set(keys) & set(goodness_of_fit.EGG_PARAMETERS)
    ):
        raise ValueError("ψ and ω affect only eggs, and these points have none. Untick them.")
    problem, positions = _problem(scene, keys)
    best = _values(keys, best_position(problem, positions, _extra_starts(scene, keys, problem)))
    return {key: float(f"{value:.5g}") for key, value in best.items()} | {"fitted": keys}


def share(scene: Scene) -> Settings:
    """Copy the browser's means into the link."""
    if not scene.data.get("means"):
        raise ValueError("This browser holds no trials to share. Add some under Your data.")
    return {"data": scene.data["means"], "observed": "link"}


def withheld(scene: Scene) -> Withheld | None:
    """Return the links to offer for sharing while the browser's own trials are shown, or None."""
    if not (scene.settings["observed"] == "mine" and scene.data.get("means")):
        return None
    explanation = (
        "That link holds the mean, SE and number of arenas at each density, which is all that this "
        "page uses. Anyone who has the link can read it."
    )
    return Withheld({"data": ""}, share(scene), explanation)


def implied(given: Settings) -> Settings:
    """Return the defaults that a link implies.

    A link that holds means shows them. A link that names a hosted data set gets a density axis that
    suits that data set.
    """
    hosted = chosen(given.get("observed", ""))
    own = hosted and hosted_means(hosted)
    view = span_densities(own.observed["predation"].density) if own else {}
    return view | ({"observed": "link"} if given.get("data") else {})


def dependent_changes(scene: Scene, key: str) -> Settings:
    """Adjust the axis to newly shown data, and forget a fit once its model or its data change."""
    own = own_means(scene)
    changes: Settings = {}
    if key in ("observed", "preset") and own:
        changes = span_densities(own.observed["predation"].density)
    if key in (*SLIDERS, "observed", "preset", "cap", "eta", "eta0", "q", *_TRIAL_KEYS):
        changes["fitted"] = ()
    return changes


def _controls_and_report(scene: Scene) -> h.Node:
    if not (_can_fit(scene.settings) or scene.settings["fitted"]):
        return None
    buttons = [
        h.button("#fit.primary", type="button", data_change="fit")["Fit"],
        scene.settings["observed"] == "mine"
        and h.button(type="button", data_change="share")["Put my means in the link"],
    ]
    return [
        buttons,
        bool(scene.settings["fitted"] and goodness_of_fit.measured(scene)) and _report(scene),
    ]


def interval(slider: Number, position: float, margin: float) -> str:
    """Return the text for an estimate's interval, `position` ± `margin`.

    Both are shares of the slider's length. A limit that lies beyond an end of the slider is not
    known, and the text says so.
    """
    low, high = position - margin, position + margin
    if min(position, 1 - position) < AT_AN_END:
        return "at the end of its slider"
    if low < 0 and high > 1:
        return "not fixed by the data"
    if low < 0:
        return f"at most {number(slider.at(high))}; the lower limit is off its slider"
    if high > 1:
        return f"at least {number(slider.at(low))}; the upper limit is off its slider"
    return f"{number(slider.at(low))} to {number(slider.at(high))}"


def _report(scene: Scene) -> h.Node:
    """Return the fitted values with their 95% Wald intervals, and any cautions about the fit."""
    keys = scene.settings["fitted"]
    problem, positions = _problem(scene, keys)
    margin, collinear_pairs, is_settled = precision(problem, positions)
    estimates = [
        f"{_OPTIONS[key]} = **{number(scene.settings[key])}** "
        f"({interval(SLIDERS[key], at, half_width)})"
        for key, at, half_width in zip(keys, positions.tolist(), margin.tolist(), strict=True)
    ]
    collinear_symbols = [
        _OPTIONS[keys[i]] for i in sorted({i for pair in collinear_pairs for i in pair})
    ]
    cautions = [
        "" if is_settled else "The search ran out of time. Press Fit again to go on from here.",
        f"The data cannot tell {listing(collinear_symbols)} apart: a change in one is made up by "
        "another. Fit fewer sliders."
        if collinear_symbols
        else "",
        "The best *b* may lie below its slider. Have you given your arenas' area?"
        if "b" in keys and positions[keys.index("b")] < AT_AN_END
        else "",
    ]
    return [
        prose(f"Best fit, with approximate 95% intervals: {listing(estimates)}."),
        [h.p(".caution")[rich(caution)] for caution in cautions if caution],
    ]


def _can_fit(settings: Settings) -> bool:
    """Return whether to offer a fit: for a user's data, or for Sabelis's on the tab of tests."""
    is_measured = settings["preset"] in DERIVED and settings["tab"] == "fit"
    return is_measured or settings["observed"] != "published"


def _links(scene: Scene) -> h.Node:
    """Return links to the fit page: to add trials, to simulate some, or to fit a hosted set."""
    trial_keys = trial.as_link(scene.settings)
    experiment = link_with_predator(scene.settings, "/fit", {"source": "virtual"} | trial_keys)
    observed = scene.settings["observed"]
    fit_link = h.a(href=f"./fit?{query_string({'source': observed})}")[
        "Fit curves to this data set"
    ]
    return [_LINKS.format(experiment), h.p[fit_link] if chosen(observed) else None]


SECTION = Section("data", "Your data", (Slot("data-links", _links), _OBSERVED))
STRIP = Strip(
    Several("free", "Sliders to fit", ("b", "c"), _OPTIONS, view=True, when=_can_fit),
    Slot("fit-report", _controls_and_report),
)
