"""The three families of formulae that cover the classic curves, at a constant prey density.

The share of prey eaten depends on two dimensionless numbers and a shape. Let α be the attack rate
at the initial density x. Then:

- `encounters` = α·predators·duration/area is the number of times that each prey would be
  encountered if the predators spent all their time searching.
- `handling_ratio` = α·x·(time per prey), written r below, is the ratio of the time spent on prey to
  the time spent searching.

| family | feeding rate divided by α·x    | shape                               |
| ------ | ------------------------------ | ----------------------------------- |
| POWER  | 1/(1 + r)                      | q, of an attack rate b·x^q          |
| IVLEV  | (1 − exp(−r))/r                |                                     |
| SSS    | 2/(1 + r + √((1 + r)² − p·r²)) | p = 4·t₁·t₂/(t₁ + t₂)², from 0 to 1 |

For SSS (steady-state satiation) the time per prey is t₁ + t₂. The sum and p are used in place of
the two times because their effects on the curve stay distinct where t₁ = t₂, whereas those of the
two times become the same.
"""

from math import expm1, sqrt

from model.jit import kernel

POWER, IVLEV, SSS = 0, 1, 2


@kernel
def replaced_share(family: int, encounters: float, handling_ratio: float, shape: float) -> float:
    """Return the number eaten at a constant density, as a share of the prey in the arena."""
    if family == IVLEV and handling_ratio > 0:
        return -encounters * expm1(-handling_ratio) / handling_ratio
    if family == SSS:
        return (
            2
            * encounters
            / (1 + handling_ratio + sqrt(1 + handling_ratio * (2 + handling_ratio * (1 - shape))))
        )
    return encounters / (1 + handling_ratio)
