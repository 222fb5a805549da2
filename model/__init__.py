"""Predator functional responses. The names in `__all__` are public; the rest is internal.

To predict, describe a predator with `Parameters` and call `steady_state` or `feeding_trial`. To
analyse data, call `read_trials` and then `fit_response`.

Each part of the package imports only from those named before it:

- Utilities: `arrays` checks arguments, `cache` keeps compiled code, `draws` gives random numbers,
  `sampling` and `adaptive` interpolate, and `tabular` prints results. A "kernel" is a function that
  numba compiles.
- `curves` declares the classic functional responses, and `trials` reads a user's file.
- `satiation` is the main model, and `data` holds the papers' numbers and mites.
- `mixtures`, `handling` and `patches` are the other papers' models.
- `populations` is our extension: prey and predators over time.
- `fitting` fits curves to trials, and any model to means.
- `disc` is Holling's disc experiment.
"""

from model.curves.classic import MODELS
from model.fitting.fitted import Fit
from model.fitting.groups import Difference, GroupComparison
from model.fitting.inference import bootstrap_intervals, compare_groups, fit_response, rank_models
from model.fitting.ranking import Rank, Ranking
from model.fitting.resampling import Intervals
from model.satiation.parameters import Parameters
from model.satiation.steady.solver import SteadyState, steady_state
from model.satiation.transient.trial import FeedingTrial, feeding_trial
from model.trials.building.table_to_trials import read_trials
from model.trials.record import Trials

__version__ = "1.1.0"

__all__ = [
    "MODELS",
    "Difference",
    "FeedingTrial",
    "Fit",
    "GroupComparison",
    "Intervals",
    "Parameters",
    "Rank",
    "Ranking",
    "SteadyState",
    "Trials",
    "bootstrap_intervals",
    "compare_groups",
    "feeding_trial",
    "fit_response",
    "rank_models",
    "read_trials",
    "steady_state",
]
