"""The satiation model in time, over a feeding trial.

1. `trial` checks the arguments and chooses a method for each trial.
2. `kills` solves a trial one kill after another, and `waiting` takes each of those steps.
3. `fluid` approximates a trial that has very many kills.
4. `trial_curves` gives the mean outcome against the number of prey offered, or against time.
"""
