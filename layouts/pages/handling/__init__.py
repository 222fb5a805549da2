"""Handling or digestion (Jeschke et al. 2002), and an introduction to Holling's three types.

- `settings` has the controls and presets, and builds the model's predator from them.
- `curves` draws the graphs, and gives the numbers for the table and the CSV.
- `words` writes the sentence under the graphs, and the texts of the tabs.
"""

from functools import partial

from layouts.charts.overlays import overlay_field
from layouts.page import Export, Graph, Page, Section, Slot, Summary
from layouts.pages.handling import curves, settings, words
from layouts.papers import JESCHKE
from layouts.settings.form import Rules

PAGE = Page(
    name="handling",
    path="/handling",
    title="Handling",
    question="Handling or digestion: what sets the plateau?",
    paper=JESCHKE,
    presets=settings.PRESETS,
    controls=(
        Section(
            "main",
            "",
            (settings.SOURCE, *settings.SUMMARY, *settings.BEHAVIOUR, settings.RISK),
            folded=False,
        ),
        Section("overlays", "Classic curves", (overlay_field(curves.OVERLAYS),)),
        Section("confusion", "Confusion", settings.CONFUSION),
        Section("axis", "Density axis", (settings.X_MAX,)),
    ),
    rules=Rules(
        defaults={
            "sliders": (
                *(s.key for s in settings.SUMMARY),
                "detection",
                "efficiency",
                "transit_time",
            )
        },
        implied=settings.implied,
        dependent_changes=settings.dependent_changes,
    ),
    lead=(
        Graph("response", "What one predator does to its prey", curves.response_chart),
        Graph("budget", "How it spends the day", curves.budget_chart),
    ),
    summary=Summary(words.sentence, words.cautions),
    tabs=(
        Section(
            "types",
            "The three types",
            (
                words.TYPES,
                Graph("types", "What the predator eats", partial(curves.types_chart, False)),
                Graph("risks", "What each prey risks", partial(curves.types_chart, True)),
            ),
        ),
        Section("numbers", "Numbers", (Slot("numbers", curves.number_table),)),
        Section("model", "The model", (words.MODEL,)),
    ),
    export=Export(curves.numbers, pinned_columns=("sss",), most_density=1e6),
)
