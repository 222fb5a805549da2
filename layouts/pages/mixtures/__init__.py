"""Predation on mixtures of prey stages (Sabelis 1990).

- `settings` has the controls, and a preset for each of the paper's experiments.
- `diet` draws what the predator eats and its apparent preference, and gives the numbers.
- `words` writes the sentence under the graphs, and its cautions.
- `paper` shows the paper's experiments and measurements, and describes the model.
"""

from layouts.page import Export, Graph, Page, Section, Slot, Summary
from layouts.pages.mixtures import diet, paper, settings, words
from layouts.papers import SABELIS
from layouts.settings.form import Rules

PAGE = Page(
    name="mixtures",
    path="/mixtures",
    title="Mixed prey",
    question="Is it preference, or only a fuller gut?",
    paper=SABELIS,
    presets=settings.PRESETS,
    controls=(
        Section("main", "", settings.PREY, folded=False),
        Section("series", "Replacement series", settings.SERIES),
        Section("chain", "Food unit and handling", settings.CHAIN),
    ),
    rules=Rules(
        defaults={"preset": settings.DEFAULT, "sliders": ("egg", "female", "temperature")},
        implied=settings.implied,
        conflicts=settings.conflicts,
        dependent_changes=settings.dependent_changes,
        name_pin=settings.name_pin,
    ),
    lead=(
        Graph("preference", "Apparent preference", diet.preference_chart),
        Graph("diet", "Her diet", diet.diet_chart),
    ),
    summary=Summary(words.sentence, words.cautions),
    below=(
        Graph(
            "success",
            "Her success on each stage falls differently as she fills",
            diet.success_chart,
            wide=True,
        ),
    ),
    tabs=(
        Section("numbers", "Numbers", (Slot("numbers", diet.number_table),)),
        Section(
            "series",
            "Replacement series",
            (Graph("series", "Kills along the series", diet.series_chart, wide=True),),
        ),
        Section(
            "experiments",
            "All experiments",
            (
                Graph(
                    "agreement",
                    "Predicted against measured",
                    paper.agreement_chart,
                    live=False,
                    wide=True,
                ),
                Slot("experiments", paper.experiments),
            ),
        ),
        Section("tables", "The paper's measurements", (Slot("tables", paper.measurements),)),
        Section("model", "The model", (paper.MODEL,)),
    ),
    export=Export(diet.numbers, pinned_columns=("density", "predation")),
)
