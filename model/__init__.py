"""Predator functional responses. The names in `__all__` are public; the rest is internal.

Each part imports only from those named before it:

- Tools: `arrays` checks arguments, `cache` keeps compiled code, `draws` gives random numbers, and
  `sampling` and `adaptive` interpolate.
- `curves` declares the classic functional responses, and `trials` reads a user's file.
- `satiation` is the main model, and `data` holds the papers' numbers and mites.
- `mixtures`, `handling` and `patches` are the other papers' models.
- `populations` is our extension: prey and predators over time.
- `fitting` fits curves to trials, and any model to means.
"""

from model.fitting import fit_response
from model.fitting.inference import bootstrap_intervals, compare_groups, rank_models
from model.satiation.parameters import Parameters
from model.satiation.solver import steady_state
from model.satiation.trial import feeding_trial
from model.trials.table_to_trials import read_trials

__all__ = [
    "Parameters",
    "bootstrap_intervals",
    "compare_groups",
    "feeding_trial",
    "fit_response",
    "rank_models",
    "read_trials",
    "steady_state",
]
