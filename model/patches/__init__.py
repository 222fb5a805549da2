"""A predatory bug in a greenhouse (Hemerik & Yano 2011).

`foraging` simulates a day, and `renewal` calculates its mean and spread. `greenhouse` draws on
both, and `types` fits Holling's curves to the means.
"""
