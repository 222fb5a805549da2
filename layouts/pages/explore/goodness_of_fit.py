"""The observations on the explorer, and the tests of the model against them."""

from functools import cache
from typing import NamedTuple

import htpy as h
import numpy as np

from layouts.datasets.offer import chosen
from layouts.pages.explore import trial
from layouts.pages.explore.own_means import own_means
from layouts.pages.means import Design
from layouts.pages.mites import state_at
from layouts.settings.form import Scene
from layouts.text import brief, number, p_phrase, percent, prose, table
from model.arrays import Floats
from model.data import sabelis, van_rijn
from model.fitting.means import LackOfFit, Observed, SystematicBias, lack_of_fit, systematic_bias
from model.satiation.steady.solver import solve
from model.tabular import p_value

EGG_PARAMETERS = ("psi", "omega")


class Measured(NamedTuple):
    """Measured mean rates, with the name under which they are shown."""

    name: str
    observed: dict[str, Observed]  # keyed by "predation" and "oviposition"
    sabelis_prediction: Floats | None = None  # the kills per day in his own Markov chain model
    # The credit line of a hosted data set. This and the data set's name are a user's text.
    credit: str = ""


def measured(scene: Scene) -> Measured | None:
    """Return the measurements that the settings ask to compare with, or None if there are none."""
    if scene.settings["observed"] == "published":
        return _sabelis(scene.settings["preset"])
    own = own_means(scene)
    if own is None:
        return None
    if hosted := chosen(scene.settings["observed"]):
        return Measured(hosted.label, own.observed, credit=hosted.credit)
    name = "Your data" if scene.settings["observed"] == "mine" else "Data shared in this link"
    return Measured("Simulated trials" if "simulated" in own.flags else name, own.observed)


@cache
def _sabelis(preset: str) -> Measured | None:
    """Return Sabelis's trials with this preset's predator and prey, as rates per day, if any."""
    if preset not in sabelis.DERIVED:
        return None
    predator, stage = preset.removesuffix("s").split("-")
    experiments = sabelis.single_stage(predator, stage)
    density, *rates = np.array([e.results[stage] for e in experiments], dtype=np.float64).T
    mean, se, prediction = np.array(rates) * 24 / experiments[0].hours
    observed = Observed(density, mean, se, np.full(len(density), float(sabelis.REPLICATES)))
    return Measured("Measured by Sabelis", {"predation": observed}, prediction)


def quoted(scene: Scene, response: str) -> list[van_rijn.Quoted]:
    """Return the approximate values of `response` that the papers quote for this preset."""
    if scene.settings["observed"] != "published":
        return []
    system = scene.settings["preset"].split("-")[0]
    values = van_rijn.QUOTED.get(system, ())
    if system in sabelis.PREDATORS:
        source = "from Sabelis's Table 2. It went into his estimate of a, so it tests nothing"
        values = (van_rijn.Quoted("oviposition", sabelis.PREDATORS[system].most_eggs, source),)
    return [value for value in values if value.response == response]


def design(scene: Scene) -> Design | None:
    """Return the design of trial that the points are compared with, or None for the steady state.

    Sabelis's points are always compared with the steady state, whatever trial the user has set up,
    because his mites were adapted to the density and hardly lowered it.
    """
    return None if scene.settings["observed"] == "published" else trial.design(scene)


def predicted(scene: Scene, response: str, density: Floats) -> Floats:
    """Return the model's rate per day at each density.

    It is the rate in the trial as it was run if that design is known, and otherwise the rate in the
    steady state.
    """
    trial_design = design(scene)
    return getattr(
        trial.rates(scene, trial_design, density) if trial_design else state_at(scene, density),
        response,
    )


class Judgement(NamedTuple):
    """The results of two tests of the model against the means of one response.

    The first is the lack-of-fit F test, and is None if it cannot be done. The second is a sign
    test, and is None unless the curve lies significantly to one side of the means.
    """

    test: LackOfFit | None
    systematic_bias: SystematicBias | None

    @property
    def is_rejected(self) -> bool:
        return self.test is not None and self.test.p < 0.05

    @property
    def word(self) -> str:
        """The verdict as a table cell, which completes "The model is"."""
        if self.systematic_bias and not self.is_rejected:
            return "too low" if self.systematic_bias.is_low else "too high"
        if self.test is None or (self.test.is_weak and not self.is_rejected):
            return "untested: too few replicates or densities"
        return verdict(self.test.p)

    @property
    def clause(self) -> str:
        """The verdict as a clause that follows the name of the response, or "" if there is none."""
        if self.systematic_bias and not self.is_rejected:
            is_low, beyond, count, ratio = self.systematic_bias
            means = f"all {count}" if beyond == count else f"{beyond} of {count}"
            height = f", at {percent(ratio)} of their height" if ratio < 10 else ""
            return f"runs {self.word}: it is {'below' if is_low else 'above'} {means} means{height}"
        if self.test is None:
            return ""
        if self.test.is_weak and not self.is_rejected:
            return "cannot be tested with so few replicates"
        return f"is {self.word} ({p_phrase(self.test.p)})"


def judgements(scene: Scene) -> dict[str, Judgement]:
    """Test the model against each measured response.

    Each slider that was fitted takes one degree of freedom from the F test, except that the
    parameters of egg laying do not count against predation.
    """
    data, fitted, found = measured(scene), scene.settings["fitted"], {}
    for response, observed in (data.observed if data else {}).items():
        curve = predicted(scene, response, observed.density)
        fitted_count = sum(response == "oviposition" or key not in EGG_PARAMETERS for key in fitted)
        found[response] = Judgement(
            lack_of_fit(observed, curve, fitted_count), systematic_bias(observed, curve)
        )
    return found


def verdict(p: float) -> str:
    return "rejected" if p < 0.05 else "not rejected"


def _test_cells(test: LackOfFit | None) -> list[str]:
    if test is None:
        return ["–"] * 3
    return [number(test.f), f"{test.df[0]}, {test.df[1]}", p_value(test.p)]


def test_tables(scene: Scene) -> h.Node:
    """Return the tab of lack-of-fit tests.

    If there are measurements, the tests are calculated for the present settings. Otherwise the tab
    shows the results that van Rijn et al. printed.
    """
    header = ["Response", "*F*", "Degrees of freedom", "*P*", "The model is"]
    explanation = (
        "Do the means stray from the curve by more than the scatter among replicates explains? "
        "“Not rejected” does not mean right: only that the test could not show it wrong."
    )
    data = measured(scene)
    if data:
        rows = [[k.title(), *_test_cells(j.test), j.word] for k, j in judgements(scene).items()]
        name = "This data set" if data.credit else data.name
        return [
            prose(
                f"{explanation} To improve the fit, tick sliders under the curves and press Fit."
            ),
            data.credit and h.p(".quiet")[data.credit],
            table(f"{name}: lack of fit at these settings", header, rows),
            [_comparison(scene, data, response) for response in data.observed],
        ]
    if not quoted(scene, "predation"):
        return prose("There are no observations to test against.")
    rows = [
        [
            t.response.title() + (", with η" if t.with_efficiency else ""),
            *(f"{t.f:g}", f"{t.df[0]}, {t.df[1]}", f"{t.p:g}", verdict(t.p)),
        ]
        for t in van_rijn.LACK_OF_FIT[scene.settings["preset"]]
    ]
    values = quoted(scene, "predation") + quoted(scene, "oviposition")
    return [
        prose(
            f"{explanation} The paper's measurements were published only as a figure, so the test "
            "cannot be repeated here. These are the paper's results for the preset, and **they do "
            "not follow the sliders**. The presets on spider mites have a live test.",
            *(_too_low_yet_not_rejected() if scene.settings["preset"] == "cucumeris-1" else ()),
        ),
        table("Lack of fit, from van Rijn et al., Table 4", header, rows),
        table(
            "Approximate values quoted in the paper",
            ["Source", "Response", "Per day", "Density"],
            [
                [v.source, v.response, f"{v.value:g}", brief(v.density) if v.density else "plateau"]
                for v in values
            ],
        ),
    ]


def _too_low_yet_not_rejected() -> tuple[str, str]:
    """Return two paragraphs on why the default preset is too low, yet passes the paper's test.

    The second gives a lower bound for the F statistic from the lowest density alone: n·gap² divided
    by the degrees of freedom for lack of fit and by the pure-error mean square.
    """
    scarce, printed = van_rijn.QUOTED["cucumeris"][0], van_rijn.LACK_OF_FIT["cucumeris-1"][0]
    model = solve(van_rijn.PARAMETERS["cucumeris-1"], np.array([scarce.density])).predation[0]
    gap, n = scarce.value - model, van_rijn.FEWEST_REPLICATES
    least_f = n * gap**2 / printed.df[0] / van_rijn.CUCUMERIS_PURE_ERROR
    return (
        "**Too low, yet not rejected?** “Too low” compares the preset with real mites at the "
        "lowest density alone, while the test pools three densities. The authors themselves "
        "conclude that the model is too low where prey are scarce. Their test rejects its eggs, "
        "and the kills too with either curved appetite.",
        f"By our arithmetic the printed *F* is also surprisingly small: {n} mites that kill "
        f"{gap:.1f} a day more than predicted would alone give about {least_f:.0f}, not "
        f"{printed.f:g}. Without the measurements we cannot say why.",
    )


def _comparison(scene: Scene, data: Measured, response: str) -> h.Node:
    """Return a table of the measured means of one response beside the predictions."""
    o = data.observed[response]
    model_heading = "This model, in the trial" if design(scene) else "This model"
    columns = {
        "Density": [brief(x) for x in o.density],
        "Mean": o.mean,
        "SE": o.se,
        "*n*": [f"{n:g}" for n in o.n],
        model_heading: predicted(scene, response, o.density),
    } | (
        {} if data.sabelis_prediction is None else {"Sabelis's prediction": data.sabelis_prediction}
    )
    return table(f"{response.title()} per day", list(columns), zip(*columns.values(), strict=True))
