"""Juliano's (2001) logistic test of type II against type III.

Under type II the share of prey eaten falls with density from the start. Under type III it first
rises.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy.special import expit, stdtr

from model.arrays import Floats
from model.curves.classic import MODELS
from model.fitting.covariates import Covariate, column_of
from model.fitting.curvature import mean_freedom
from model.fitting.scatter import SIGNIFICANT, Regression
from model.fitting.surface import Surface
from model.trials.record import Trials


@dataclass(frozen=True)
class Term:
    """A coefficient on the logit scale."""

    name: str
    estimate: float
    standard_error: float  # for a dispersion of 1
    robust_standard_error: float
    p_value: float  # from the robust SE


@dataclass(frozen=True)
class TypeTest:
    """The linear and the quadratic regression, and the conclusion from them.

    Both regressions are empty where the test does not apply.
    """

    verdict: str
    response_type: str | None = None  # "type2", "type3", or None for neither
    linear: tuple[Term, ...] = ()  # intercept, density
    quadratic: tuple[Term, ...] = ()  # intercept, density, density²


def type_test(trials: Trials, covariates: Mapping[str, Covariate] | None = None) -> TypeTest:
    """Regress the logit of the share eaten on density, and on density and its square.

    Where predators·duration/area differs between rows, its logarithm is a further term. So is each
    of the `covariates` that varies.
    """
    if trials.replaced:
        return _not_applied("prey were replaced, so those eaten are no share of those offered")
    if not trials.has_prey.any():
        return _not_applied("no prey were offered")
    # This surface is not maximised. It only selects the rows and numbers the predators.
    surface = Surface(trials, MODELS["type1"], covariates=covariates)
    used = surface.used
    offered, eaten = surface.offered * surface.n, surface.eaten * surface.n
    density = (trials.offered / trials.area)[used]
    if len(np.unique(density)) < 3:
        return _not_applied("it needs at least three different densities")
    if not eaten.any() or (eaten == offered).all():
        return _not_applied("every prey was eaten" if eaten.any() else "no prey were eaten")

    columns = {"intercept": np.ones(len(density)), "density": density}
    others = {"ln exposure": np.log(trials.predators * trials.duration / trials.area)[used]}
    for term, covariate in surface.covariates.items():
        others[f"covariate {term}"] = covariate.term(column_of(trials, covariate.column)[used])
    others = {name: values for name, values in others.items() if np.ptp(values) > 1e-9}
    linear = _regress(columns | others, offered, eaten, surface)
    quadratic = _regress(columns | {"density²": density**2} | others, offered, eaten, surface)
    if linear is None or quadratic is None:
        return _not_applied("the data cannot fix the terms of the regression")
    response_type, verdict = _judge(linear[1], *quadratic[1:3])
    return TypeTest(verdict, response_type, linear, quadratic)


def _not_applied(reason: str) -> TypeTest:
    return TypeTest(f"The logistic test does not apply: {reason}.")


def _judge(slope: Term, first_order: Term, second_order: Term) -> tuple[str | None, str]:
    """Return the type of response and a verdict, from the signs of the significant terms.

    `slope` is the density term of the linear regression. `first_order` and `second_order` are the
    terms in density and density² of the quadratic one.
    """

    def sign(term: Term) -> float:
        return float(np.sign(term.estimate)) if term.p_value < SIGNIFICANT else 0

    if sign(first_order) > 0 and sign(second_order) < 0:
        return "type3", "Type III: the share eaten first rises with density, and then falls."
    if sign(slope) < 0:
        return "type2", "Type II: the share eaten falls as density rises."
    if sign(slope) > 0:
        return "type3", "Type III: the share eaten rises with density, and does not yet fall."
    return None, "Neither type II nor type III: the share eaten shows no clear trend with density."


def _regress(
    columns: dict[str, Floats], offered: Floats, eaten: Floats, surface: Surface
) -> tuple[Term, ...] | None:
    """Fit a logistic regression on `columns` by iteratively reweighted least squares.

    Return a term for each column, or None if the columns are collinear or the estimates diverge.
    """
    scales = np.array([np.abs(column).max() for column in columns.values()])
    design = np.array(list(columns.values())) / scales[:, None]
    share = (eaten + 0.5) / (offered + 1)
    link = np.log((eaten + 0.5) / (offered - eaten + 0.5))
    weights = offered * share * (1 - share)
    for _ in range(25):
        information = np.einsum("ir,jr->ij", design * weights, design)
        if not np.linalg.cond(information) < 1e13:
            return None
        working = np.einsum("ir,r->i", design, weights * link + eaten - offered * share)
        estimates = np.linalg.solve(information, working)
        previous, link = link, np.einsum("i,ir->r", estimates, design)
        share = expit(link)
        weights = np.maximum(offered * share * expit(-link), 1e-100)
        if np.abs(link - previous).max() < 1e-6:
            errors = np.sqrt(np.diag(np.linalg.inv(information)))
            root = np.sqrt(weights)
            regression = Regression(
                design.T * root[:, None],
                (eaten - offered * share) / root,
                root,
                surface.individuals(),
                1 + len(surface.covariates),
                mean_freedom(surface) if surface.n.max() > 1 else None,
            )
            robust, freedom = regression.errors(np.eye(len(design)))
            p_values = 2 * stdtr(freedom, -np.abs(estimates) / np.maximum(robust, 1e-9))
            rows = np.column_stack([*(np.array([estimates, errors, robust]) / scales), p_values])
            return tuple(Term(name, *row) for name, row in zip(columns, rows.tolist(), strict=True))
    return None
