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
from layouts.pages.mites import CAPTURE, EGGS, carry, effective_density, parameters, span_densities
from layouts.settings.fields import Choice, Number, Settings, Several, Text
from layouts.settings.form import Scene, Withheld
from layouts.settings.links import query_string
from layouts.text import listing, number, prose, rich
from model.arrays import Floats
from model.data.sabelis import DERIVED
from model.fitting.means import STEP, Exhausted, Problem, best_position, precision, promising
from model.satiation.steady.solver import solve
from model.satiation.transient.trial import PREVIEW

SLIDERS = {field.key: field for field in (*CAPTURE, *EGGS)}
_OPTIONS = {key: f"*{field.symbol}*" for key, field in SLIDERS.items()}
_SOURCES = {"published": "The papers", "mine": "My trials", "link": "This link"}
_TRIAL_KEYS = [field.key for field in trial.FIELDS]
TRIAL_STEP = 4e-3  # of a slider, for derivatives: far above the error of a drafted trial
MOST_KILLS = 90_000  # followed in all the trials of one search, which takes up to about 2 s
AT_AN_END = 2e-3  # of a slider's length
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
    """Return what to fit, and where the sliders are. A `rough` one drafts the steady state."""
    data = goodness_of_fit.measured(scene)
    if data is None:
        raise ValueError(
            "There are no measured points to fit. Add your data, or pick a preset on spider mites."
        )
    observed = data.observed
    density = {
        response: effective_density(scene.settings, o.density) for response, o in observed.items()
    }

    plan, followed = None if rough else goodness_of_fit.design(scene), 0.0

    def predict(position: Floats) -> list[Floats]:
        nonlocal followed
        settings = scene.settings | _values(keys, position)
        if plan is None:
            p = parameters(settings)
            return [
                getattr(solve(p, x, draft=rough, variance=False), name)
                for name, x in density.items()
            ]
        if followed > MOST_KILLS:
            raise Exhausted
        moved = scene._replace(settings=settings)
        found = {name: trial.rates(moved, plan, o.density, PREVIEW) for name, o in observed.items()}
        kills = found["predation"].predation * plan.at(observed["predation"].density)[0] / 24
        followed += 2 * (np.minimum(kills, PREVIEW.most_kills) + 4).sum()
        return [getattr(rates, name) for name, rates in found.items()]

    here = np.array([SLIDERS[key].position(scene.settings[key]) for key in keys])
    return Problem(predict, list(observed.values()), TRIAL_STEP if plan or rough else STEP), here


def _values(keys: tuple[str, ...], position: Floats) -> Settings:
    return {key: SLIDERS[key].at(at) for key, at in zip(keys, position.tolist(), strict=True)}


def _hints(scene: Scene, keys: tuple[str, ...], problem: Problem) -> Iterator[Floats]:
    """A short trial's catch rises in steps, on which a search stalls. The steady state has none."""
    if goodness_of_fit.design(scene):
        yield best_position(*_problem(scene, keys, rough=True))
        yield from promising(problem, len(keys))


def fit(scene: Scene) -> Settings:
    """Move the ticked sliders to the values that fit the measured points best."""
    keys, data = scene.settings["free"], goodness_of_fit.measured(scene)
    if not keys:
        raise ValueError("Tick at least one slider to fit.")
    if (
        data
        and "oviposition" not in data.observed
        and set(keys) & set(goodness_of_fit.EGG_PARAMETERS)
    ):
        raise ValueError("ψ and ω affect only eggs, and these points have none. Untick them.")
    problem, here = _problem(scene, keys)
    best = _values(keys, best_position(problem, here, _hints(scene, keys, problem)))
    return {key: float(f"{value:.5g}") for key, value in best.items()} | {"fitted": keys}


def share(scene: Scene) -> Settings:
    """Copy the browser's means into the link."""
    if not scene.data.get("means"):
        raise ValueError("This browser holds no trials to share. Add some under Your data.")
    return {"data": scene.data["means"], "observed": "link"}


def withheld(scene: Scene) -> Withheld | None:
    if not (scene.settings["observed"] == "mine" and scene.data.get("means")):
        return None
    terms = (
        "That link holds the mean, SE and number of arenas at each density, which is all that this "
        "page uses. Anyone who has the link can read it."
    )
    return Withheld({"data": ""}, share(scene), terms)


def implied(given: Settings) -> Settings:
    """Show a link's own means, and make room for a data set that it names."""
    hosted = chosen(given.get("observed", ""))
    own = hosted and hosted_means(hosted)
    room = span_densities(own.observed["predation"].density) if own else {}
    return room | ({"observed": "link"} if given.get("data") else {})


def dependent_changes(scene: Scene, key: str) -> Settings:
    """Forget a fit once its model or data change, and make room for newly shown data."""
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
    """Write an estimate's interval. A limit that lies off the slider is not known."""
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
    keys = scene.settings["fitted"]
    problem, here = _problem(scene, keys)
    margin, tangled, is_settled = precision(problem, here)
    found = [
        f"{_OPTIONS[key]} = **{number(scene.settings[key])}** ({interval(SLIDERS[key], at, half)})"
        for key, at, half in zip(keys, here.tolist(), margin.tolist(), strict=True)
    ]
    mixed = [_OPTIONS[keys[i]] for i in sorted({i for pair in tangled for i in pair})]
    cautions = [
        "" if is_settled else "The search ran out of time. Press Fit again to go on from here.",
        f"The data cannot tell {listing(mixed)} apart: a change in one is made up by another. "
        "Fit fewer sliders."
        if mixed
        else "",
        "The best *b* may lie below its slider. Have you given your arenas' area?"
        if "b" in keys and here[keys.index("b")] < AT_AN_END
        else "",
    ]
    return [
        prose(f"Best fit, with approximate 95% intervals: {listing(found)}."),
        [h.p(".caution")[rich(caution)] for caution in cautions if caution],
    ]


def _can_fit(settings: Settings) -> bool:
    is_measured = settings["preset"] in DERIVED and settings["tab"] == "fit"
    return is_measured or settings["observed"] != "published"


def _links(scene: Scene) -> h.Node:
    run = trial.as_link(scene.settings)
    experiment = carry(scene.settings, "/fit", {"source": "virtual"} | run)
    observed = scene.settings["observed"]
    onward = h.a(href=f"./fit?{query_string({'source': observed})}")["Fit curves to this data set"]
    return [_LINKS.format(experiment), h.p[onward] if chosen(observed) else None]


SECTION = Section("data", "Your data", (Slot("data-links", _links), _OBSERVED))
STRIP = Strip(
    Several("free", "Sliders to fit", ("b", "c"), _OPTIONS, view=True, when=_can_fit),
    Slot("fit-report", _controls_and_report),
)
