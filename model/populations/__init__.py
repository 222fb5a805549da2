"""Prey N and predators P over time. This is our extension: no source paper analyses it.

    dN/dt = growth·N·(1 − N/capacity) − F(N)·P
    dP/dt = (recruitment·R(N) − mortality)·P

1. `response` tabulates a predator's F and R, and `system` gives her a prey and finds their balance.
2. `stepping` takes one step in ln N and ln P, so that no trough is too deep and none is negative.
3. `trajectory` follows them for some days, and `cycles` finds where they end up.
4. `phases` samples several runs at matching points of their cycles, for a drag.
"""
