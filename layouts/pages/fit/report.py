"""The results of a fit, as tables. Names from a file appear only as plain text."""

import math

import htpy as h

from layouts.pages.fit import covariates
from layouts.pages.fit.estimates import differing, estimates, intervals
from layouts.settings.form import Scene
from layouts.text import listing, number, percent, prose, rich, table
from model import fitting
from model.curves.parameters import EXTRAS
from model.fitting import MODELS, Fit
from model.fitting.groups import GroupComparison
from model.fitting.likelihood import UNITLESS
from model.fitting.logistic import TypeTest
from model.fitting.resumable import Analysis
from model.tabular import p_value

UNRANKED = (
    "Models are not ranked, because means in a link would not rank them as their trials did. Ask "
    "the sender for the file or the report."
)
_COLUMNS = ["Quantity", "Unit", "Estimate", "SE", "95% interval"]
_NOT_BY_GROUP = ("half_saturation",)


def _symbols(fit: Fit) -> str:
    """Say what the letters of a model's formula stand for, and what the fit adds to it."""
    quantities = MODELS[fit.model].quantities
    letters = [f"{each.symbol} the {each.label.lower()}" for each in quantities.values()]
    sentences = [f"Here {listing(['*N* is prey density', *letters])}."]
    rate = quantities[fit.curve.own[0]].symbol
    sentences += [
        f"{e.effect.format(rate=rate)}." for k, e in EXTRAS.items() if k in fit.parameters
    ]
    if "handling_time" in quantities:
        sentences.append("A fitted *h* is 1 over the plateau, whatever sets that.")
    return " ".join(sentences)


def _rows(scene: Scene, fit: Fit, skipped: tuple[str, ...] = ()) -> list[list[object]]:
    return [
        [
            each.quantity.label,
            scene.work.source.unit(each.quantity),
            each.shown,
            number(each.se, 2),
            "that of all groups" if each.name in fit.held else each.interval,
        ]
        for each in estimates(scene.work.analysis, fit)
        if each.name not in skipped
    ]


def _caption(analysis: Analysis, whose: str) -> str:
    model = MODELS[analysis.model]
    depletion = "" if analysis.trials.replaced else ", integrated as the prey run down"
    return f"{model.title}{whose}: {model.formula}{depletion}"


def _group_table(scene: Scene, test: GroupComparison) -> h.Node:
    analysis: Analysis = scene.work.analysis
    header = ["Group", "Quantity", "Estimate", "SE", "95% interval", "Unit", "*n*"]
    rows = [
        [name, label, *numbers, unit, f"{fit.arenas:,}"]
        for name, fit in test.fits.items()
        for label, unit, *numbers in _rows(scene, fit, _NOT_BY_GROUP)
    ]
    caption = _caption(analysis, ", fitted to each group")
    if analysis.resampled_groups:
        return table(caption, header, rows)
    return [
        table(caption, header[:4] + header[5:], [row[:4] + row[5:] for row in rows]),
        h.p(".quiet")["For the intervals of one of so many groups, fit it on its own."],
    ]


def _on_slopes(analysis: Analysis, fit: Fit) -> h.Node:
    """Say at which values of the covariates the estimates hold, and what each slope means."""
    if not fit.covariates:
        return None
    fits = differing(analysis) if analysis.resampled_groups else {}
    shared = {
        fit.curve.slopes[n][0] for own in fits.values() for n in own.held if n in fit.curve.slopes
    }
    items = [
        h.li[f"{name}: " if fits else "", f"{own.curve.quantities[m.parameter].label} {m.text}."]
        for name, own in (*fits.items(), ("All groups", fit))
        for m in covariates.meanings(analysis.trials, own, intervals(analysis, own))
        if own is not fit or not fits or m.parameter in shared
    ]
    return [
        h.p(".quiet")[
            "A slope is that of a parameter's natural logarithm. The other estimates hold at "
            f"{listing(covariates.at_typical(fit))}."
        ],
        h.ul(".quiet")[items],
    ]


def _on_method(analysis: Analysis, fit: Fit) -> str:
    sentences = [f"Likelihood: {fit.likelihood}."]
    if fit.likelihood in UNITLESS:
        of = " of the logarithms" if fit.likelihood == "lognormal" else ""
        sentences.append(f"The residual SD{of} is {number(fit.sigma)}, and counts as a parameter.")
    if analysis.draws_of(fit) is not None:
        unit = " of whole predators" if fit.individuals else ""
        sentences.append(
            f"SEs and intervals are from {len(analysis.draws):,} bootstrap resamples{unit}, with "
            f"seed {analysis.seed}."
        )
    return " ".join(sentences)


def parameter_table(scene: Scene, standalone: bool = False) -> h.Node:
    """Return the tables of estimates. If the groups differ, their own estimates come first.

    With `standalone`, which is for the saved report, nothing is folded away.
    """
    analysis: Analysis = scene.work.analysis
    if (fit := analysis.fit) is None:
        return None
    whose = " on all groups together" if analysis.groups else ""
    tables: h.Node = table(_caption(analysis, whose), _COLUMNS, _rows(scene, fit))
    if (test := analysis.comparison) and test.differ:
        pooled = tables if standalone else h.details[h.summary["All groups together"], tables]
        tables = [_group_table(scene, test), pooled]
    return [
        tables,
        _on_slopes(analysis, fit),
        h.p(".quiet")[rich(_symbols(fit))],
        h.p(".quiet")[_on_method(analysis, fit)],
    ]


def ranking_table(scene: Scene, standalone: bool = False) -> h.Node:
    """Return the ranking. With `standalone` it has no buttons, and no remark on the scatter."""
    analysis: Analysis = scene.work.analysis
    if not analysis.fits:
        return None
    if not scene.work.source.can_rank:
        return h.p(".quiet")[UNRANKED]
    ranking = fitting.rank(analysis.fits)
    rows = [
        [
            (
                h.span
                if standalone
                else h.button(".link", type="button", data_change="model", value=row.model)
            )[MODELS[row.model].title],
            str(row.parameters),
            *(_two_decimals(value) for value in (row.log_likelihood, row.score, row.delta)),
            percent(row.weight),
            _two_decimals(analysis.fits[row.model].dispersion),
        ]
        for row in ranking.rows
    ]
    header = [
        "Model",
        "Parameters",
        "Log-likelihood",
        ranking.criterion,
        "Δ",
        "Weight",
        "Dispersion",
    ]
    if analysis.options.likelihood in UNITLESS:  # the variance is fitted, so there is no dispersion
        header, rows = header[:-1], [row[:-1] for row in rows]
    whose = " on all groups together" if analysis.groups else ""
    return [
        table(f"All models{whose}, best first", header, rows),
        ranking.warning and not standalone and h.p(".quiet")[on_scatter(analysis)],
    ]


def on_scatter(analysis: Analysis) -> str:
    """Return the ranking's warning, and say if pooling groups that differ caused the scatter."""
    ranking, test = fitting.rank(analysis.fits), analysis.comparison
    if not (ranking.criterion == "QAICc" and test and test.differ):
        return ranking.warning
    share = "Some of the excess" if test.overdispersed else "The excess"
    return (
        f"{ranking.warning} {share} comes from pooling groups that differ: about their own curves "
        f"the dispersion is {number(test.dispersion)}."
    )


def _two_decimals(value: float) -> str:
    return f"{value:z,.2f}".replace("-", "−") if math.isfinite(value) else "–"


def type_tests(analysis: Analysis) -> dict[str, TypeTest]:
    """Return the logistic test of each group if the groups differ, by the group's name.

    Otherwise return the test of all trials, under the key "". There are no tests until there is a
    fit, nor for values that are fitted as rates.
    """
    if analysis.fit is None or analysis.options.likelihood in UNITLESS:
        return {}
    trials, terms = analysis.trials, analysis.fit.covariates
    parts = {name: trials.only(name) for name in differing(analysis)} or {"": trials}
    return {name: fitting.type_test(part, terms) for name, part in parts.items()}


def _regressions(test: TypeTest) -> h.Node:
    return [
        table(
            caption,
            ["Term", "Estimate", "SE", "*P*"],
            [
                [t.name, t.estimate, number(t.robust_standard_error), p_value(t.p_value)]
                for t in terms
            ],
        )
        for caption, terms in (("Straight line", test.linear), ("Quadratic", test.quadratic))
        if terms
    ]


def type_test(scene: Scene, standalone: bool = False) -> h.Node:
    analysis: Analysis = scene.work.analysis
    if analysis.options.likelihood in UNITLESS:
        return prose("The logistic test needs counts. For these values, compare the ranking.")
    tests = type_tests(analysis)
    includes_other_deaths = "mortality" in analysis.options.extras and any(
        t.linear for t in tests.values()
    )

    def result(name: str, test: TypeTest) -> h.Node:
        verdict = h.b[f"{name}. " if name else "", test.verdict]
        if name and test.linear and not standalone:
            return h.details[h.summary[verdict], _regressions(test)]
        return [h.p[verdict], _regressions(test)]

    return [
        prose(
            "Under type II the share of prey eaten falls from the start; under type III it first "
            "rises. A logistic regression on density can tell them apart."
            + (
                " The share includes prey that died of other causes."
                if includes_other_deaths
                else ""
            )
        ),
        [result(name, test) for name, test in tests.items()],
    ]


def groups(scene: Scene) -> h.Node:
    analysis: Analysis = scene.work.analysis
    if not analysis.groups:
        return prose("To compare groups, fit all groups of trials that have a group column.")
    if analysis.fit is None or (test := analysis.comparison) is None:
        return prose("The groups are not all fitted yet.")
    quantities = analysis.fit.curve.quantities
    differences = [
        [
            h.span[d.group, " − ", test.reference],
            quantities[d.parameter].label,
            d.estimate,
            f"{number(d.low)} to {number(d.high)}" if d.low < d.high else "–",
            p_value(d.p_value),
        ]
        for d in test.corrected_differences
    ]
    method = f" This {test.method} allows for the scatter in the data." if test.can_tell else ""
    notes = [
        h.p(".quiet")[f"{name}: {note}"] for name, part in test.fits.items() for note in part.notes
    ]
    return [
        h.p[h.b[test.verdict], method],
        not test.differ and _group_table(scene, test),
        table(
            "Differences, not adjusted for their number",
            ["Groups", "Parameter", "Difference", "95% interval", "*P*"],
            differences,
        ),
        notes,
    ]
