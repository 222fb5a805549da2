"""The satiation-driven model of van Rijn et al. (2005) and Metz et al. (1988).

Satiation s is the share of the gut that is full, and decays as ds/dt = −a·s. At the prey density x
the predator kills at the rate x·g(s), and each kill raises s to min(1, s + w_p). Times are in days
and densities in prey per cm². Equation numbers are van Rijn's unless Metz is named.

1. `parameters` describes a predator, and `capture` holds its capture function g(s).
2. `steady` gives its long-run rates at a constant density.
3. `transient` gives its mean catch, and the variance, in a feeding trial of a set length.
4. `simulated` follows individual predators, with random numbers.
"""
