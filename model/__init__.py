"""Predator functional responses. The names in `__all__` are public; the rest is internal."""

from model.satiation.parameters import Parameters
from model.satiation.solver import steady_state

__all__ = ["Parameters", "steady_state"]
