"""Jeschke, Kopp & Tollrian (2002), Ecological Monographs 72: 95–112."""

# Appendix B: the moon snail Polinices duplicatus drilling the clam Mya arenaria. For each size of
# clam: days of drilling, efficiency of attack, and the number eaten.
CLAMS = (
    (0.226, 0.95, 73),
    (0.517, 0.95, 160),
    (0.809, 0.95, 108),
    (1.100, 0.95, 26),
    (1.392, 0.25, 16),
    (1.683, 0.05, 2),
)
# Eq. B1: an attack takes half of the drilling time, and eating the rest of two drilling times.
ATTACK_SHARE, EATING_SHARE = 0.5, 1.5
SNAIL_MAXIMUM_RATE = 0.63  # clams per day, observed
