"""The page that fits functional responses to feeding trials.

1. Trials come in through the upload `form`, with its `preview` of the file. `sources` chooses which
   trials are fitted, `origin` says where they are from, and `intake` shows how they were read.
2. `options` and `covariates` decide what the fit allows for, and `progress` advances the analysis
   with each request.
3. `charts` draws the trials as `points`, with curves for the typical `arenas`. `covariate_charts`
   and `print_chart` draw further graphs.
4. `estimates` collects the numbers, which `words` puts in a summary and `report` in tables.
   `methods` credits the literature.
5. `downloads` makes the CSV files. `document` makes the saved report, which includes a paragraph of
   `results`, a `paragraph` of methods, and a `recipe` in Python that reproduces the numbers.
6. `sharing` offers a link that holds the user's data. `pooling` reduces the trials to means for it,
   and `linked` writes and reads its text.
"""

from functools import partial

import htpy as h

from layouts.page import Export, Graph, Page, Section, Slot, Summary
from layouts.pages import mites
from layouts.pages.fit import (
    charts,
    covariate_charts,
    covariates,
    document,
    downloads,
    form,
    intake,
    methods,
    options,
    print_chart,
    progress,
    report,
    sources,
    words,
)
from layouts.pages.fit.sharing import withheld
from layouts.papers import Paper
from layouts.settings.fields import Several
from layouts.settings.form import Rules

_COMPARE = Several("overlays", "Draw beside it", (), sources.MODEL.options, view=True)
# The presets whose curves bend at higher densities get a design to match.
_DESIGNS = {"eggs": {"densities": "1,2,5,10,20,40"}, "females": {"densities": "0.25,0.5,1,2,4"}}
_PRESETS = {
    key: preset._replace(
        values={name: value for name, value in preset.values.items() if name != "x_max"}
        | _DESIGNS.get(key.split("-")[1], {})
    )
    for key, preset in mites.PRESETS.items()
}
_FOR_PRINT = Graph(
    "print",
    "Figure for print",
    sources.credited(print_chart.print_chart),
    live=False,
    for_print=True,
    controls=(print_chart.X_TITLE, print_chart.Y_TITLE),
)
_SAVE_FIGURE = h.p(".buttons", data_image=_FOR_PRINT.id)[
    [h.button(type="button", value=kind.lower())[f"Save as {kind}"] for kind in ("SVG", "PNG")],
    h.span(".quiet")["85 mm wide, with no heading. The PNG has 600 dots to the inch."],
]

PAGE = Page(
    name="fit",
    path="/fit",
    title="Your data",
    question="Which curve fits your trials?",
    paper=Paper("Seven models, by maximum likelihood, with no starting values"),
    presets=_PRESETS,
    controls=(
        Section(
            "main",
            "",
            (
                form.ADD,
                sources.SOURCE,
                Slot("group", intake.group_menu),
                sources.MODEL,
                Slot("options", options.switches),
                downloads.SAVE_REPORT,
                Slot("to-explorer", intake.to_explorer),
            ),
            folded=False,
        ),
        Section("compare", "Other models", (_COMPARE,)),
        Section("preset", "Virtual experiment", (*sources.DESIGN, *sources.PREDATOR)),
        Section("resampling", "Resampling", sources.RESAMPLING),
    ),
    rules=Rules(
        link_only=(
            *sources.LINK_ONLY,
            *options.FIELDS,
            covariates.SLOPES,
            covariates.BY,
            downloads.TABLE,
        ),
        dependent_changes=options.dependent_changes,
        implied=sources.implied,
        caption=sources.caption,
        withheld=withheld,
    ),
    above=(form.FORM, intake.PROGRESS, Slot("stand-in", intake.origin_notices)),
    lead=(
        Graph("fit", "Trials and fit", sources.credited(charts.fit_chart), live=False),
        Graph("residuals", "Residuals", sources.credited(charts.residual_chart), live=False),
    ),
    summary=Summary(words.sentence, words.cautions, minor_notes=words.other_notes),
    below=[
        Graph(key, title, partial(covariate_charts.parameter_chart, key), live=False)
        for key, title in covariates.PARAMETERS.items()
    ],
    tabs=(
        Section(
            "estimates",
            "Estimates and ranking",
            (Slot("estimates", report.parameter_table), Slot("ranking", report.ranking_table)),
        ),
        Section("type", "Type II or III?", (Slot("type", report.type_test),)),
        Section("groups", "Groups", (Slot("groups", report.groups),)),
        Section("figure", "Figure for print", (_FOR_PRINT, _SAVE_FIGURE)),
        Section(
            "trials",
            "How the trials were read",
            (Slot("conversions", intake.as_read),),
        ),
        Section("methods", "Methods", (methods.METHODS,)),
    ),
    export=Export(
        downloads.numbers, files=downloads.EXPORTS, most_density=1e6, report=document.document
    ),
    work=progress.work,
)
