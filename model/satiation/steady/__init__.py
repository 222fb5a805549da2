"""The steady state of the satiation model."""
