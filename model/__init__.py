"""Predator functional responses: models, simulations and fits."""
