"""Wiring: settings in, a model call, figures or numbers out."""
