"""A predatory bug in a greenhouse (Hemerik & Yano 2011).

1. `foraging` describes a bug, and simulates its day leaf by leaf.
2. `renewal` calculates the mean and the spread of a day's catch, with no simulation.
3. `greenhouse` summarises many simulated days, and calculates what the catch is sensitive to.
4. `types` fits Holling's three curves to the mean catches.
"""
