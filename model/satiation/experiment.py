"""A virtual feeding experiment on the satiation model."""

import numpy as np

from model.arrays import Floats
from model.satiation.parameters import Parameters
from model.satiation.simulation import MOST_CAPTURES, simulate
from model.satiation.solver import solve
from model.trials.record import Trials


def virtual_trials(
    parameters: Parameters,
    density: Floats,
    felt: Floats,
    *,
    replicates: int,
    hours: float,
    seed: int,
) -> Trials:
    """Simulate arenas of 1 cm², each with one predator and a constant density of prey.

    `felt` is each density times any efficiency factor.
    """
    budget = MOST_CAPTURES // len(felt)
    days = np.minimum(hours / 24, budget / np.maximum(1, solve(parameters, felt).predation))
    catches = [
        simulate(
            parameters,
            x,
            predators=replicates,
            days=span,
            seed=seed * 1000 + i,
            most_captures=budget,
        ).catches
        for i, (x, span) in enumerate(zip(felt.tolist(), days.tolist(), strict=True))
    ]
    counts = [len(arenas) for arenas in catches]
    ones = np.ones(sum(counts))
    capped = (
        f"This predator kills so many prey that some densities got only {min(counts)} of their "
        f"arenas, for {24 * days.min():.3g} hours."
    )
    return Trials(
        offered=np.repeat(density, counts),
        eaten=np.concatenate(catches),
        duration=np.repeat(days, counts),
        predators=ones,
        area=ones,
        replaced=True,
        notes=(capped,) if min(counts) < replicates or days.min() < hours / 24 else (),
    )
