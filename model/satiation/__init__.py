"""The satiation-driven model of van Rijn et al. (2005) and Metz et al. (1988)."""
