"""The summary and notes of a fit, and the comparison of its handling time with a measured one."""

import math
from itertools import chain, zip_longest

import htpy as h

from layouts.page import framewise
from layouts.pages.fit import covariates
from layouts.pages.fit.estimates import differing
from layouts.settings.form import Scene
from layouts.text import brief, listing, number, p_phrase, percent, verbatim
from model import fitting
from model.data.handling_times import OBSERVED_HANDLING
from model.fitting import MODELS, Fit, Quantity
from model.fitting.groups import where_they_differ
from model.fitting.options import has_controls
from model.fitting.resumable import Analysis
from model.trials.record import DAYS_PER_UNIT

CAUTIONS_SHOWN = 2  # under the graphs; all other notes are folded away
# The summary gives the estimates of up to this many groups. For more, it gives the extremes.
MOST_NAMED = 3


def _amount(scene: Scene, quantity: Quantity, value: float) -> str:
    """Write a value with its unit. A time takes the largest unit in which it is at least 1."""
    unit = scene.work.source.unit(quantity)
    if unit in DAYS_PER_UNIT:
        days = value * DAYS_PER_UNIT[unit]
        unit = next((name for name, length in DAYS_PER_UNIT.items() if days >= length), "second")
        return f"**{number(days / DAYS_PER_UNIT[unit])} {unit}s**"
    return f"**{number(value)}** {unit}".strip()


def _phrase(scene: Scene, quantity: Quantity, value: float) -> str:
    return f"{quantity.label.lower()} {_amount(scene, quantity, value)}"


def handling_phrase(scene: Scene) -> str:
    fit = scene.work.analysis.fit
    if fit is None or "handling_time" not in set(fit.parameters) - set(fit.unidentified):
        return ""
    quantity = fit.curve.quantities["handling_time"]
    return f"Fitted {_phrase(scene, quantity, fit.parameters['handling_time'])}."


def _real_handling(scene: Scene, fit: Fit) -> str:
    """Say what is known of this predator's handling time, apart from the fit."""
    s, source = scene.settings, scene.work.source
    fitted = fit.parameters.get("handling_time", 0)
    if (
        source.kind not in ("virtual", "published")
        or "handling_time" in fit.unidentified
        or fitted <= 0
    ):
        return ""
    text = ""
    if source.kind == "virtual":
        cause = "her gut and the efficiency factor" if s["eta"] and s["q"] else "her gut"
        text = f"Yet **this simulated mite has no handling time at all**, only {cause}. "
    watched = OBSERVED_HANDLING[s["preset"] if source.kind == "virtual" else s["source"]]
    least, most = watched.minutes
    minutes = fitted * DAYS_PER_UNIT[source.trials.time_unit] / DAYS_PER_UNIT["minute"]
    if minutes > most:
        verdict = f"is {number(minutes / most, 2)} times the upper figure"
        if source.kind == "published":
            verdict += ", as a fit counts digestion as handling"
    else:
        verdict = "is shorter" if minutes < least else "lies in that range"
    return (
        f"{text}A real *{watched.predator}* spends **{brief(least)} to {brief(most)} minutes** on "
        f"{watched.prey} ({watched.source}); the fitted time {verdict}. "
    )


def _best_model(analysis: Analysis, fit: Fit) -> str:
    """Name the best model, and say so if there were too few rows to rank all the models."""
    ranked = [row for row in fitting.rank(analysis.fits).rows if math.isfinite(row.weight)]
    if len(analysis.fits) < len(MODELS) or len(ranked) < 2:
        return ""
    best = ranked[0]
    if fit.unidentified or analysis.fits[best.model].unidentified:
        return ""
    among = ""
    if len(ranked) < len(MODELS):
        among = f" of the {len(ranked)} models that so few rows can rank"
    title = MODELS[best.model].title
    return f"{title} ranks first{among}, with {percent(best.weight)} of the weight."


def _estimates(scene: Scene, fit: Fit) -> str:
    found = [
        _phrase(scene, quantity, fit.parameters[name])
        for name, quantity in fit.curve.quantities.items()
        if name not in (*fit.unidentified, *fit.held, *fit.curve.slopes)
    ]
    return ", ".join(found) or "no usable estimate"


def _of_groups(scene: Scene, fits: dict[str, Fit]) -> str:
    """Give each group's estimates, or for many groups the lowest and the highest of each."""
    if len(fits) <= MOST_NAMED:
        return "; ".join(f"{_estimates(scene, fit)} for “{verbatim(g)}”" for g, fit in fits.items())
    curve, ranges = next(iter(fits.values())).curve, []
    for name in curve.own:
        known = sorted(
            (f.parameters[name], g) for g, f in fits.items() if name not in f.unidentified
        )
        ends = [
            f"{_amount(scene, curve.quantities[name], value)} (“{verbatim(group)}”)"
            for value, group in known[:1] + known[1:][-1:]
        ]
        if ends[1:]:
            ranges.append(f"{curve.quantities[name].label.lower()} from {' to '.join(ends)}")
    return ", and ".join(ranges) or "no usable estimate"


def finding(scene: Scene) -> str:
    """Return the summary of the fit, as text for `layouts.text.rich`."""
    analysis: Analysis = scene.work.analysis
    if (fit := analysis.fit) is None:
        return "Nothing is fitted yet."
    gives, test = f"{MODELS[fit.model].title} gives", analysis.comparison
    if fit.covariates:
        gives = f"At {verbatim(listing(covariates.at_typical(fit)))}, {gives}"
    if test and test.differ:
        own = _of_groups(scene, differing(analysis))
        where = verbatim(where_they_differ(fit, test.differing))
        sentences = [f"**The groups differ** ({p_phrase(test.corrected_p_value)}).", where]
        return " ".join(filter(None, [*sentences, f"{gives} {own}."]))
    text = f"{gives} {_estimates(scene, fit)}. "
    if test and not test.can_tell:
        text += f"{test.verdict} "
    elif test:
        text += f"The groups show no difference ({p_phrase(test.corrected_p_value)}). "
    winner = _best_model(analysis, fit) if scene.work.source.can_rank else ""
    return text + _real_handling(scene, fit) + winner


sentence = framewise(finding)


def notes(analysis: Analysis) -> tuple[list[str], list[str]]:
    """Return the notes that could change a conclusion, and then all the others.

    The first list takes cautions on the file and on the fit in turn, so that it starts with the
    most important of each.
    """
    if (fit := analysis.fit) is None:
        return [], []
    trials = analysis.trials
    # The fit's own notes say these things again.
    repeated = ("These look like rates", *(["Controls:"] if has_controls(trials) else []))
    on_file = [note for note in trials.notes if not note.startswith(repeated)]
    file_cautions = on_file[:CAUTIONS_SHOWN] if trials.cautions is None else trials.cautions
    own = differing(analysis)
    on_fit = [f"All groups together: {note}" if own else note for note in fit.cautions]
    on_fit += [
        f"{name}: {n}" for name, part in own.items() for n in part.cautions if n not in fit.cautions
    ]
    in_turn = chain(*zip_longest([note for note in on_file if note in file_cautions], on_fit))
    first = [note for note in in_turn if note]
    return first, [note for note in (*fit.notes, *on_file) if note not in (*first, *fit.cautions)]


def cautions(scene: Scene) -> list[h.Node]:
    return [*scene.work.refusals, *notes(scene.work.analysis)[0][:CAUTIONS_SHOWN]]


def other_notes(scene: Scene) -> list[str]:
    first, others = notes(scene.work.analysis)
    return [*first[CAUTIONS_SHOWN:], *others]
