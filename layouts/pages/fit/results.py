"""What was found, as the results of a paper would say it."""

import math

from layouts.pages.fit import covariates, estimates, report
from layouts.pages.fit.progress import Work
from layouts.text import listing, number, percent
from model import fitting
from model.fitting import MODELS, Fit
from model.fitting.groups import where_they_differ
from model.tabular import p_phrase

MOST_GROUPS = 6  # the most groups whose estimates are written out


def _estimates(work: Work, fit: Fit) -> str:
    """Return such words as "the attack rate was 1.2 cm²/day (SE 0.1, 95% CI 1.0 to 1.4)"."""
    phrases = []
    for each in estimates.estimates(work.analysis, fit):
        is_wanted = each.name in fit.parameters or each.name == "maximum_rate"
        if not is_wanted or each.name in (*fit.curve.slopes, *fit.held):
            continue
        label = f"the {each.quantity.label.lower()}"
        if not math.isfinite(each.value):
            phrases.append(f"{label} was not fixed by the data")
            continue
        spread = [f"SE {number(each.se, 2)}"] if each.se > 0 else []
        spread += [f"95% CI {each.interval}"] if each.low < each.high else []
        value = f"{number(each.value)} {work.source.unit(each.quantity)}".strip()
        phrases.append(
            f"{label} was {value} ({', '.join(spread)})" if spread else f"{label} was {value}"
        )
    return listing(phrases)


def _slopes(work: Work, fit: Fit) -> list[str]:
    found = covariates.meanings(work.analysis.trials, fit, estimates.intervals(work.analysis, fit))
    return [
        f"The {fit.curve.quantities[m.parameter].label.lower()} {m.in_the_past}." for m in found
    ]


def _curves(work: Work, fit: Fit) -> list[str]:
    """Give the groups' estimates if they differ, and otherwise those of all trials."""
    test, own = work.analysis.comparison, estimates.differing(work.analysis)
    where = f" at {listing(covariates.at_typical(fit))}" if fit.covariates else ""
    under = f"Under the {MODELS[fit.model].title} curve{where}"
    if test and not test.can_tell:
        sentences = [test.verdict]
    elif test:
        outcome = "differed" if own else "showed no clear difference"
        result = f"{test.method}, {p_phrase(test.corrected_p_value)}"
        sentences = [f"The {len(test.fits)} groups {outcome} ({result})."]
        sentences.append(where_they_differ(fit, test.differing).replace(" is ", " was ", 1))
        if any(part.unidentified or not part.smooth for part in test.fits.values()):
            sentences.append("Not every group's fit was well determined, so this is rough.")
    else:
        sentences = []
    if not own:
        return [*sentences, f"{under}, {_estimates(work, fit)}.", *_slopes(work, fit)]
    if len(own) > MOST_GROUPS:
        return [*sentences, f"{under}, the table gives each group's estimates."]
    sentences.append(f"{under}, the estimates were as follows.")
    for group, part in own.items():
        sentences.append(f"For {group} (n = {part.arenas:,}), {_estimates(work, part)}.")
        sentences += _slopes(work, part)
    return sentences


def _ranking(work: Work) -> list[str]:
    ranking = fitting.rank(work.analysis.fits)
    rows = [row for row in ranking.rows if math.isfinite(row.weight)]
    if not work.source.can_rank or len(rows) < 2:
        return []
    first, second = (MODELS[row.model].title for row in rows[:2])
    whole = " to all groups together" if work.analysis.groups else ""
    return [
        f"Of {len(rows)} curves fitted{whole}, {first} ranked first ({percent(rows[0].weight)} of "
        f"the {ranking.criterion} weight), and {second} second (Δ = {rows[1].delta:.1f}).",
        "That ranking ignores the differences between groups."
        if estimates.differing(work.analysis)
        else "",
    ]


def _types(work: Work) -> list[str]:
    words = {"type2": "type II", "type3": "type III", None: "neither type II nor type III"}
    tests = {name: test for name, test in report.type_tests(work.analysis).items() if test.linear}
    if not 0 < len(tests) <= MOST_GROUPS:
        return []
    found = [
        f"{words[t.response_type]}{f' for {name}' if name else ''}" for name, t in tests.items()
    ]
    return [f"Logistic regression of the share eaten indicated {listing(found)}."]


def results(work: Work) -> str:
    analysis = work.analysis
    sentences = ["These results are of simulated trials."] if work.source.is_simulated else []
    if work.group is not None:
        sentences.append(f"Only the group {work.group} was analysed.")
    sentences += _curves(work, analysis.fits[analysis.model])
    if (test := analysis.test) and test.is_made:
        outcome = "interfered" if test.is_found else "showed no clear sign of interfering"
        sentences.append(f"Predators {outcome} with each other ({test.result}).")
    return " ".join(filter(None, [*sentences, *_ranking(work), *_types(work)]))
