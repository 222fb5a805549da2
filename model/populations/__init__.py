"""Prey N and predators P over time. This is our extension: no source paper analyses it.

    dN/dt = growth·N·(1 − N/capacity) − F(N)·P
    dP/dt = (recruitment·R(N) − mortality)·P

N and P are per cm², and time is in days. F and R are one predator's kills and offspring per day.
The code works in u = ln N and v = ln P, so that no trough is too deep to represent and no density
can turn negative. The "balance" is the pages' word for the equilibrium (N*, P*).

1. `response` tabulates a predator's F and R. `system` adds the prey, and finds the equilibrium.
2. `stepping` takes one step of the numerical integration.
3. `trajectory` integrates for a number of days.
4. `poincare` searches for a limit cycle, from which `cycles` finds the long-run behaviour.
5. `phases` samples several trajectories at matching points of their cycles, for a drag.
"""
