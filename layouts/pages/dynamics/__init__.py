"""Prey and predators over time: our extension of the satiation model, beside textbook models.

- `settings` has the controls and presets, and builds the `System` of equations from them.
- `trajectories` draws the populations from one starting point, over time and on the phase plane.
- `stability` draws what decides the long-run outcome: the bifurcation diagram against the prey's
  carrying capacity, and the functional response near the equilibrium.
- `styles` has the colours, axis and marks that those graphs share.
- `words` writes the sentence under the graphs, its cautions, and the description of the model.
- `tables` gives the numbers, for the screen and for a CSV.

The page calls the equilibrium of prey and predators the "balance". The "look-alike" is a type II
curve fitted to the mite's kills, which is run beside the mite for comparison.
"""

from functools import partial

from layouts.page import Export, Graph, Page, Section, Slot, Summary
from layouts.pages.dynamics import settings, stability, tables, trajectories, words
from layouts.papers import Paper
from layouts.settings.form import Rules

_graph = partial(Graph, batched=True, most_frames=33)
_MAIN = (
    settings.CAPACITY,
    *settings.RATES,
    settings.UNLIMITED,
    settings.EFFICIENCY,
    settings.LOOKALIKE,
    settings.FITTED,
)

PAGE = Page(
    name="dynamics",
    path="/dynamics",
    title="Populations",
    question="Does this predator hold its prey down?",
    paper=Paper("Our extension"),
    presets=settings.PRESETS,
    controls=(
        Section("main", "", (*_MAIN, *settings.START, settings.DAYS), folded=False),
        Section("feeding", "How the predator feeds", settings.FEEDING),
    ),
    rules=Rules(link_only=(settings.TABLE,), implied=settings.implied),
    lead=(
        _graph("time", "Over time", trajectories.time_chart, controls=(settings.SCALE,)),
        _graph("phase", "Phase plane", trajectories.phase_chart, handle=settings.START),
    ),
    summary=Summary(words.sentence, words.cautions, most_frames=33),
    below=(
        _graph(
            "capacity",
            "Peaks and troughs in the long run",
            stability.capacity_chart,
            most_frames=21,
        ),
        _graph("response", "Functional response", stability.response_chart, most_frames=17),
    ),
    tabs=(
        Section(
            "numbers",
            "Numbers",
            (Slot("long-run", tables.long_run_table), Slot("numbers", tables.day_table)),
        ),
        Section("model", "The model", (words.MODEL,)),
    ),
    export=Export(
        tables.numbers,
        pinned_columns=("prey", "predators"),
        files={"": "The numbers by day", "table=capacity": "The long run by capacity"},
        most_density=settings.DAYS.high,
    ),
)
