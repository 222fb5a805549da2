"""From one leaf to a day's foraging in a greenhouse (Hemerik & Yano 2011).

- `settings` has the controls and presets, and builds the model's predatory bug from them.
- `daily` draws a day's catch against the density of thrips, and fits Holling's types to it.
- `leaves` draws simulated visits to single leaves.
- `sensitivity` shows the effect of changing each parameter, beside the paper's results.
- `words` writes the sentence under the graphs, its caution, and the description of the model.
"""

from functools import partial

from layouts.page import Export, Graph, Page, Section, Slot, Summary
from layouts.pages.patches import daily, leaves, sensitivity, settings, words
from layouts.papers import HEMERIK_YANO

_batched_graph = partial(Graph, batched=True)
_wide_static_graph = partial(Graph, live=False, wide=True)

PAGE = Page(
    name="patches",
    path="/patches",
    title="Greenhouse",
    question="From one leaf to a day's work: can a bug keep up?",
    paper=HEMERIK_YANO,
    presets=settings.PRESETS,
    controls=(
        Section("main", "", (*settings.BEHAVIOUR, settings.DAY, settings.CLUMPING), folded=False),
        Section("simulation", "Simulation", settings.SIMULATION),
    ),
    lead=(
        _batched_graph("eaten", "One bug's daily catch", daily.eaten_chart),
        _batched_graph("control", "Bugs to match thrips' growth", daily.control_chart),
    ),
    summary=Summary(words.sentence, words.cautions),
    below=(_wide_static_graph("day", "One bug's day", leaves.timeline, controls=(settings.AT,)),),
    tabs=(
        Section(
            "numbers",
            "Numbers and fraction eaten",
            (
                _batched_graph("fraction", "Fraction eaten", daily.fraction_chart, wide=True),
                Slot("numbers", daily.number_table),
            ),
        ),
        Section(
            "types",
            "Which type?",
            (
                _wide_static_graph("types", "Holling's three types, fitted", daily.types_chart),
                Slot("types", daily.types_table),
            ),
        ),
        Section(
            "sensitivity",
            "Sensitivity",
            (
                _wide_static_graph(
                    "sensitivity",
                    "Each parameter changed by half",
                    sensitivity.chart,
                    controls=settings.SENSITIVITY,
                ),
                Slot("sensitivity", sensitivity.comparison),
            ),
        ),
        Section(
            "leaf",
            "The 20-prey leaf",
            (
                Graph("leaf-eaten", "Thrips eaten in one visit", leaves.histogram, live=False),
                Graph("leaf-stay", "How long bugs stay", leaves.stay_chart, live=False),
                Slot("leaf", leaves.means_table),
            ),
        ),
        Section("model", "The model", (words.MODEL,)),
    ),
    export=Export(
        daily.numbers,
        pinned_columns=("eaten", "fraction_eaten", "calculated_eaten", "calculated_fraction_eaten"),
        most_density=20,
        most_rows=100,
    ),
)
