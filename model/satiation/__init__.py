"""The satiation-driven model of van Rijn et al. (2005) and Metz et al. (1988).

1. `parameters` describes a predator, whose chance of a kill is in `capture`.
2. `solver` gives her steady state: at each density it lays a `mesh`, and `march` solves on it.
3. `sensitivity` and `drafts` solve many predators at once; `approximations` are closed forms.
4. `simulation` follows single predators in time. `life` tells one's days, and `experiment` makes
   trials of them.
5. `trial` gives what all such predators do in a trial: `kills` and `waiting` solve it, or
   `fluid` if the kills are very many. `trial_curves` gives that against prey, or against time.
"""
