"""Simulations of individual predators."""
