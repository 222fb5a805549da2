"""The explorer: the satiation model of van Rijn et al. (2005).

The main graphs and the sentence:

- `responses` draws predation and oviposition against density, and their approximations.
- `observations` adds the measured and quoted values to those graphs.
- `words` writes the sentence under the graphs, and its cautions.
- `sensitivity` draws the bars that show the effect of halving and doubling each parameter.

Comparison with data:

- `own_means` finds the user's means, and `own_data` shares them and fits sliders to them.
- `goodness_of_fit` gathers the observations and tests the model against them.
- `trial` predicts a trial as it was run, and `hours` follows one trial through time.

The rest of the page:

- `inside` and `sources` fill the tabs on the gut, on waste, on the sources and on the model.
- `hunt` simulates one predator for the animation, and `leaf` has the drawings for it.
"""

from functools import partial

from layouts.charts.chart import Chart
from layouts.charts.overlays import overlay_field
from layouts.page import Export, Graph, Page, Section, Slot, Summary
from layouts.pages import mites
from layouts.pages.explore import (
    goodness_of_fit,
    hours,
    hunt,
    inside,
    own_data,
    responses,
    sensitivity,
    sources,
    trial,
    words,
)
from layouts.papers import VAN_RIJN
from layouts.settings.fields import SEED
from layouts.settings.form import Preset, Rules, Scene


def _predation_chart(scene: Scene) -> Chart:
    return hunt.with_daily_catches(responses.response_chart("predation", scene), scene)


def _with_densities(key: str, preset: Preset) -> Preset:
    """Return the preset with densities that suit its prey.

    The sensitivity bars go to the lowest and highest density of the preset's experiments. A preset
    on eggs also gets a higher density for the animation.
    """
    densities = {"eggs": {"low": 2.0, "high": 40.0, "leaf": 10.0}, "females": {"low": 0.5}}
    return preset._replace(values=preset.values | densities.get(key.split("-")[1], {}))


PAGE = Page(
    name="explore",
    path="/",
    title="Explore",
    question="Does a full gut explain how many prey a mite kills?",
    paper=VAN_RIJN,
    presets={key: _with_densities(key, preset) for key, preset in mites.PRESETS.items()},
    controls=(
        Section("main", "", (*mites.CAPTURE, *mites.EGGS, mites.CAP, *mites.EFFICIENCY), False),
        Section("overlays", "Approximations", (overlay_field(responses.OVERLAYS),)),
        Section("axis", "Density axis", mites.AXIS),
        trial.SECTION,
        own_data.SECTION,
    ),
    rules=Rules(
        defaults={"sliders": ("a", "b", "c", "eta")},
        link_only=(*own_data.LINK_ONLY, SEED),
        implied=own_data.implied,
        conflicts=mites.axis_conflicts,
        dependent_changes=lambda scene, key: (
            own_data.dependent_changes(scene, key)
            | hunt.dependent_changes(scene, key)
            | trial.dependent_changes(scene, key)
        ),
        actions={"fit": own_data.fit, "share": own_data.share},
        name_pin=trial.name_pin,
        withheld=own_data.withheld,
    ),
    above=(hunt.INTRO,),
    lead=(
        Graph("predation", "Predation", _predation_chart, batched=True, controls=(mites.SCALE,)),
        Graph(
            "oviposition",
            "Egg laying",
            partial(responses.response_chart, "oviposition"),
            batched=True,
        ),
    ),
    picture=hunt.PICTURE,
    summary=Summary(words.sentence, words.cautions),
    below=(
        own_data.STRIP,
        Graph(
            "sensitivity",
            "Which parameter matters most?",
            sensitivity.chart,
            batched=True,
            wide=True,
            controls=sensitivity.CONTROLS,
        ),
        Slot("populations", mites.populations_link),
    ),
    tabs=(
        Section(
            "numbers",
            "Numbers",
            (Slot("numbers", responses.number_table), Slot("ratios", sensitivity.ratio_table)),
        ),
        Section("fit", "Lack of fit", (Slot("tests", goodness_of_fit.test_tables),)),
        hours.TAB,
        inside.GUT,
        inside.WASTE,
        Section(
            "errors",
            "Approximation errors",
            (
                *(
                    Graph(f"{name}-error", f"Error in {name}", partial(responses.error_chart, name))
                    for name in responses.TITLES
                ),
                Slot("errors", responses.error_table),
            ),
        ),
        Section("sources", "Sources", (Slot("sources", sources.derivation),)),
        Section("model", "The model", (sources.MODEL,)),
    ),
    warm_up_links=("trial=1&replaced=1&hunger=full&hours=96&a=10&w_p=0.01",),
    export=Export(
        responses.numbers,
        pinned_columns=(
            "predation",
            "oviposition",
            "satiation",
            "trial_predation",
            "trial_oviposition",
        ),
    ),
)
