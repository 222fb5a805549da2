"""The classic functional responses, for every page that draws or fits one.

Start with `classic`, which declares each curve once: its name, formula, parameters and feeding
rate. `parameters` gives the labels, units and ranges of the parameters, and the extra parameters
(interference and mortality) that can be added to any curve.

Fitting needs the same curves in compiled form. `families` gives the share of the prey that is eaten
at a constant density, `compiled` the share eaten when the prey are depleted during a trial, and
`mortality` the share that dies when prey also die of other causes.
"""
