"""A virtual feeding experiment on the satiation model."""

import numpy as np

from model.arrays import Floats
from model.satiation.parameters import Parameters
from model.satiation.simulation import MOST_CAPTURES, simulate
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
    catches = [
        simulate(
            parameters,
            x,
            predators=replicates,
            days=hours / 24,
            seed=seed * 1000 + i,
            most_captures=MOST_CAPTURES // len(felt),
        ).catches
        for i, x in enumerate(felt.tolist())
    ]
    counts = [len(arenas) for arenas in catches]
    ones = np.ones(sum(counts))
    capped = f"This predator kills so many prey that some densities got only {min(counts)} arenas."
    return Trials(
        offered=np.repeat(density, counts),
        eaten=np.concatenate(catches),
        duration=hours / 24 * ones,
        predators=ones,
        area=ones,
        replaced=True,
        notes=(capped,) if min(counts) < replicates else (),
    )
