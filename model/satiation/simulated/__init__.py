"""Simulations of individual predators.

`simulation` draws their captures. From those, `days` describes one predator's days in detail, and
`experiment` makes the trials of a virtual experiment.
"""
