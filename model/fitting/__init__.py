"""Fit functional responses to feeding trials, compare the fits, and give their uncertainty.

1. `options` checks what is asked for, and `covariates` turns columns of the trials into the terms
   that act on parameters.
2. `surface` combines trials and a curve into a likelihood, whose formulae are in `likelihood`.
3. `estimation` makes one fit. It has `search` find the maximum, by the Fisher scoring in `scoring`.
   It takes standard errors (SEs) from `curvature`, and remarks for the reader from `notes` and
   `design_notes`. `fitted` holds the resulting `Fit` and its predictions.
4. `scatter` gives robust SEs and score tests. They are used to compare `groups`, to test for
   `interference`, and in the `logistic` test of type II against type III.
5. `ranking` orders fits by AICc, and `resampling` gives bootstrap intervals.
6. `inference` offers each analysis as one public function. `resumable` runs all of them for the fit
   page, a short step at a time.

`means` is independent of the rest: it fits any function, such as the satiation model, to observed
means by least squares.

Some words are used throughout:

- An "extra" is interference or mortality, a parameter that can be added to any curve.
- A "slope" is the coefficient of a covariate's "term" in the logarithm of a parameter.
- A "point" is an array of parameters in the scaled coordinates of the search (see `Surface`).
- A "cell" is a set of rows with the same design, and so with the same expected value.
- A parameter is "held" if its value is given instead of estimated. It is "unidentified" if very
  different values of it fit the data about equally well.
"""

from model.curves.classic import MODELS
from model.curves.parameters import DERIVED, Quantity
from model.fitting.fitted import Fit, predict, residuals
from model.fitting.groups import compare_fits
from model.fitting.inference import fit_response
from model.fitting.logistic import Term, type_test
from model.fitting.ranking import rank
from model.fitting.resampling import band, bootstrap, intervals, resamples_per_call

__all__ = [
    "DERIVED",
    "MODELS",
    "Fit",
    "Quantity",
    "Term",
    "band",
    "bootstrap",
    "compare_fits",
    "fit_response",
    "intervals",
    "predict",
    "rank",
    "resamples_per_call",
    "residuals",
    "type_test",
]
