"""Feeding trials: the record that holds them, and reading them from a file."""
