"""Fit one curve to trials: the estimates, their SEs, and the notes on them."""

from collections.abc import Mapping

import numpy as np

from model.arrays import Floats
from model.curves.classic import Model
from model.curves.compiled import LOG_RATE
from model.fitting import design_notes, notes
from model.fitting.covariates import Covariate, centred
from model.fitting.curvature import Errors, on_boundary, standard_errors
from model.fitting.fitted import Arena, Fit
from model.fitting.likelihood import FEWEST_LEFT, NAMES, outcome
from model.fitting.options import Options
from model.fitting.search import estimate_sigma, maximise
from model.fitting.surface import Surface
from model.trials.messages import cautions_among
from model.trials.record import Trials

# The share of the usual effort that is spent on a simpler model whose fit is only a starting point.
NESTED_EFFORT = 0.3


def fit_model(trials: Trials, model: str, options: Options) -> Fit:
    """Fit one of `MODELS` with options that have been checked. Interference is not tested."""
    curve, covariates = options.curve(model), centred(trials, options.slopes)
    return estimate(trials, model, curve, options.likelihood, {}, covariates)


def estimate(
    trials: Trials,
    name: str,
    curve: Model,
    likelihood: str | None,
    held: Mapping[str, float],
    covariates: Mapping[str, Covariate],
) -> Fit:
    """Fit a curve, with its extras and slopes, by maximum likelihood.

    `name` is the curve's key in `MODELS`. `likelihood` is one of `NAMES`, or None for the usual one
    for these trials. `held` gives the values of any extras and slopes that are not to be estimated,
    and `covariates` gives the covariate of each term.

    If no prey died, the rate is 0 and no search is made. In that case, or if every prey was eaten,
    there are no SEs.
    """
    surface = Surface(trials, curve, likelihood, held, covariates)
    trial_rows = slice(surface.trial_count)
    all_eaten = not trials.replaced and bool((surface.eaten == surface.offered)[trial_rows].all())
    unknown = dict.fromkeys(curve.parameters, np.nan)
    errors = Errors(unknown, unknown, unknown, [each for each in unknown if each not in held])
    if surface.eaten.any():
        point, converged = maximise(surface, _nested_maximum(trials, surface))
        if not all_eaten:
            errors = standard_errors(surface, point)
    else:
        point, converged = np.clip(curve.origin, *surface.limits), True
        point[LOG_RATE] = -np.inf
        errors = errors._replace(
            unidentified=[n for n in errors.unidentified[1:] if n != "mortality"]
        )
        estimate_sigma(surface, point)

    values = surface.values_at(point[None])[0].tolist()
    parameters = dict(zip(curve.parameters, values, strict=True)) | dict(held)
    at_boundary = [each for each in on_boundary(surface, point) if each not in errors.unidentified]
    contradicted = _contradicted(surface, point)
    link, clusters = surface.links(point), surface.individuals()
    individuals = 0 if clusters is None else int(clusters[trial_rows].max()) + 1
    all_notes = (
        *design_notes.about_values(trials, surface),
        *design_notes.about_controls(trials, surface),
        *notes.about_unidentified(surface, errors.unidentified, all_eaten),
        *notes.about_search(contradicted, converged or all_eaten),
        *notes.about_parameters(curve, parameters, at_boundary),
        *design_notes.about_covariates(trials, surface),
        *design_notes.about_individuals(surface, individuals),
        *design_notes.about_interference(surface),
        *notes.about_data(trials, surface),
    )
    _, area, duration = np.median(surface.arena[:, trial_rows], axis=1).tolist()
    predators = float(np.median(surface.predators[trial_rows]))
    has_indicators = any(each.column not in trials.covariates for each in covariates.values())
    return Fit(
        model=name,
        parameters=parameters,
        standard_errors=errors.robust if individuals else errors.plain,
        robust_standard_errors=errors.robust,
        error_freedom=errors.freedom,
        log_likelihood=surface.log_likelihood(link),
        likelihood=NAMES[surface.likelihood],
        observations=len(surface.eaten),
        arenas=round(surface.n[trial_rows].sum()),
        individuals=individuals,
        chi_square=float((surface.residuals(link) ** 2).sum()),
        unfixed=tuple(errors.unidentified),
        smooth=converged and not contradicted,
        sigma=surface.sigma,
        held=tuple(held),
        covariates=dict(covariates),
        groups=tuple(trials.groups) if has_indicators else (),
        arena=Arena(duration, area, predators, bool(trials.replaced)),
        notes=tuple(map(str, all_notes)),
        cautions=cautions_among(all_notes),
    )


def _nested_maximum(trials: Trials, surface: Surface) -> Floats | None:
    """Return the best point with interference and slopes at 0, or None if none are estimated.

    Starting the search from there too ensures that adding these parameters never worsens the fit.
    """
    curve = surface.model
    added = [name for name in ("interference", *curve.slopes) if name in curve.parameters]
    if not (added := [name for name in added if name not in surface.held]):
        return None
    simpler = curve.having(name for name in curve.parameters if name not in added)
    held = {name: value for name, value in surface.held.items() if name in simpler.parameters}
    nested = Surface(trials, simpler, NAMES[surface.likelihood], held, surface.covariates)
    values = nested.values_at(maximise(nested, effort=NESTED_EFFORT)[0][None])[0]
    found = dict(zip(simpler.parameters, values, strict=True))
    return surface.point_at(dict.fromkeys(curve.parameters, 0.0) | found)


def _contradicted(surface: Surface, point: Floats) -> int:
    """Count the rows with prey left where the curve leaves none."""
    left = outcome(surface.specification, point, surface.cells)[1, surface.cell]
    emptied = left * np.maximum(surface.offered, 1) < FEWEST_LEFT
    return int((emptied & (surface.eaten < surface.offered)).sum())
