"""What was done to one set of trials, as the methods of a paper would say it."""

from layouts import papers
from layouts.pages.fit import report
from layouts.pages.fit.origin import span
from layouts.pages.fit.progress import Work
from layouts.papers import Paper
from layouts.text import listing, plain
from model import __version__, fitting
from model.curves.parameters import EXTRAS
from model.fitting import MODELS, Fit
from model.fitting.covariates import has_values
from model.fitting.likelihood import LEAST_SQUARES, NAMES
from model.fitting.notes import in_words
from model.trials.record import Trials

_CURVE_PAPERS = {
    "type2": papers.HOLLING,
    "type3": papers.REAL,
    "flexible": papers.REAL,
    "ivlev": papers.IVLEV,
    "sss": papers.JESCHKE,
    "square_root": papers.METZ,
}
_EXTRA_PAPERS = {"interference": (papers.BEDDINGTON, papers.DEANGELIS)}
_FITTED_BY = {
    NAMES[LEAST_SQUARES]: "least squares, with weights of 1/SE²",
    "normal": "maximum likelihood, with normal errors of one variance",
    "lognormal": "maximum likelihood, with normal errors of one variance on the logarithms",
}


class _Citations(list[Paper]):
    """The papers cited so far. Calling it records more, and returns their citation in brackets."""

    def __call__(self, *cited: Paper) -> str:
        self.extend(paper for paper in cited if paper not in self)
        return f"({'; '.join(paper.short for paper in cited)})"


def _data(work: Work, fit: Fit, cite: _Citations) -> list[str]:
    source, trials = work.source, work.analysis.trials
    used = trials.has_prey & has_values(trials, fit.covariates.values())
    kind = "trials" if trials.n is None else f"means of {fit.arenas:,} trials"
    sentences = [
        f"We analysed {used.sum():,} {'simulated ' if source.is_simulated else ''}{kind} at prey "
        f"densities of {span((trials.offered / trials.area)[used])} per {source.area_unit}."
    ]
    if not used.all():
        lack = "no prey on offer, or a blank covariate" if fit.covariates else "no prey on offer"
        sentences.append(f"We left out {(~used).sum():,} more that had {lack}.")
    if (controls := fit.observations - int(used.sum())) > 0:
        sentences.append(f"We also fitted {controls:,} controls with no predator.")
    if source.kind == "virtual":
        sentences.append(
            "No animals were observed: the kills were drawn from the satiation model "
            f"{cite(papers.VAN_RIJN)}, with seed {work.analysis.seed}."
        )
    if source.kind == "published":
        sentences.append(
            f"The means are published ones {cite(papers.SABELIS)}. Few of the prey were eaten, "
            "so we took their density as constant."
        )
    else:
        sentences.append(
            f"Prey were {'replaced' if trials.replaced else 'not replaced'} when eaten."
        )
    area = "" if (trials.area == 1).all() else f" of {span(trials.area)} cm²"
    sentences.append(
        f"Each arena{area} held {span(trials.predators, 'predator')} for "
        f"{span(trials.duration, trials.time_unit)}."
    )
    if (trials.reading or {}).get("keep_last"):
        sentences.append("Only the last count of each arena was used.")
    if (trials.reading or {}).get("drop_impossible"):
        sentences.append("Rows with more prey eaten than offered were left out.")
    if fit.individuals:
        sentences.append(
            f"The trials were of {fit.individuals:,} predators, which were the units of all "
            "standard errors, intervals and tests."
        )
    return sentences


def _curve(trials: Trials, fit: Fit, cite: _Citations) -> list[str]:
    model, origin = MODELS[fit.model], _CURVE_PAPERS.get(fit.model)
    how = _FITTED_BY.get(fit.likelihood, f"maximum likelihood, with {fit.likelihood} errors")
    sentences = [
        f"The feeding rate at density N was modelled as {model.formula}"
        f"{f' {cite(origin)}' if origin else ''}, and fitted by {how}."
    ]
    if not trials.replaced:
        is_rogers = fit.model == "type2" and "mortality" not in fit.parameters
        rogers = (
            f", which gives the random predator equation {cite(papers.ROGERS)}" if is_rogers else ""
        )
        sentences.append(f"It was integrated over each trial as the prey ran down{rogers}.")
    curve = fit.curve
    for name in (name for name in EXTRAS if name in fit.parameters):
        effect = plain(EXTRAS[name].effect.format(rate=in_words(curve, curve.own[0])))
        works = _EXTRA_PAPERS.get(name, ())
        sentences.append(f"{effect} {cite(*works)}." if works else f"{effect}.")
    for owner in dict.fromkeys(owner for owner, _ in curve.slopes.values()):
        terms = listing(term for each, term in curve.slopes.values() if each == owner)
        sentences.append(f"The logarithm of {in_words(curve, owner)} was linear in {terms}.")
    if curve.slopes:
        sentences.append("Each covariate, or its logarithm, was first centred on its mean.")
    return sentences


def _inference(work: Work, fit: Fit, cite: _Citations) -> list[str]:
    analysis, sentences = work.analysis, []
    if len(analysis.fits) > 1 and work.source.can_rank:
        criterion = fitting.rank(analysis.fits).criterion
        names = listing(MODELS[name].title for name in MODELS if name in analysis.fits)
        sentences.append(
            f"The curves {names} were ranked by {criterion} {cite(papers.BURNHAM_ANDERSON)}."
        )
    if analysis.draws_of(fit) is not None:
        units = "whole predators" if fit.individuals else "rows"
        drawn = f"drawing {units} with replacement, and widened for the size of the sample"
        if fit.likelihood == NAMES[LEAST_SQUARES] and not fit.individuals:
            drawn = "drawing each mean anew around the curve"
        sentences.append(
            f"The 95% intervals are percentiles of {len(analysis.draws):,} bootstrap resamples "
            f"{cite(papers.EFRON)} with seed {analysis.seed}, made by {drawn}. Each SE is its "
            "interval's width over twice Student's t."
        )
    if analysis.test:
        sentences.append(
            "Interference was tested one-sidedly under the curve that ranked first without it, "
            "with the variance estimated from the residuals."
        )
    if (test := analysis.comparison) and test.method != "none":
        every = "both" if len(test.fits) == 2 else f"all {len(test.fits)}"
        how = "an F test"
        if test.method != "F test":
            how = (
                "a score test with the empirical variance of the scores, centred within like arenas"
            )
        sentences.append(
            f"One curve for {every} groups was tested against a curve for each by {how}."
        )
    if any(each.linear for each in report.type_tests(analysis).values()):
        sentences.append(
            "The type of response was judged by logistic regression of the share eaten on density "
            f"{cite(papers.JULIANO)}, with robust standard errors."
        )
    return sentences


def paragraph(work: Work) -> tuple[str, list[Paper]]:
    """Return the text, and the works that it cites."""
    fit, cite = work.analysis.fits[work.analysis.model], _Citations()
    sentences = [*_data(work, fit, cite), *_curve(work.analysis.trials, fit, cite)]
    sentences += [
        *_inference(work, fit, cite),
        f"The software was the Functional Response Explorer {__version__}.",
    ]
    return " ".join(sentences), sorted(cite)
