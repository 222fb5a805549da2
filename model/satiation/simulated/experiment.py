"""A virtual feeding experiment on the satiation model."""

import numpy as np

from model.arrays import Floats
from model.satiation.parameters import Parameters
from model.satiation.simulated.simulation import MOST_CAPTURES, simulate
from model.satiation.steady.solver import solve
from model.satiation.transient.trial import Protocol
from model.trials.record import Trials


def virtual_trials(
    parameters: Parameters, density: Floats, protocol: Protocol, *, replicates: int, seed: int
) -> Trials:
    """Simulate `replicates` arenas at each density, in prey per cm², with one predator in each.

    If prey are not replaced, their number is rounded to a whole one. A predator that would kill too
    many to simulate gets fewer or shorter trials. The notes of the result report both.
    """
    wanted = density * protocol.area
    offered = wanted if protocol.replaced else np.maximum(wanted.round(), 1)
    effective_density = np.concatenate(
        [protocol.effective_density(n, np.zeros(1)) for n in offered.tolist()]
    )
    budget = MOST_CAPTURES // len(effective_density)
    days = np.minimum(
        protocol.days, budget / np.maximum(1, solve(parameters, effective_density).predation)
    )
    catches = [
        simulate(
            parameters,
            x,
            predators=replicates,
            days=span,
            seed=seed * 1000 + i,
            most_captures=budget,
            start=protocol.start,
            density_after_kills=None
            if protocol.replaced
            else protocol.effective_density(n, np.arange(min(n, 2 * budget) + 1)),
        ).catches
        for i, (n, x, span) in enumerate(np.array([offered, effective_density, days]).T.tolist())
    ]
    counts = [len(arenas) for arenas in catches]
    ones = np.ones(sum(counts))
    capped = (
        f"This predator kills so many prey that some densities got only {min(counts)} of their "
        f"arenas, for {24 * days.min():.3g} hours."
    )
    notes = {
        capped: min(counts) < replicates or days.min() < protocol.days,
        "Densities were rounded to whole numbers of prey.": not np.allclose(offered, wanted),
    }
    return Trials(
        offered=np.repeat(offered, counts),
        eaten=np.concatenate(catches),
        duration=np.repeat(days, counts),
        predators=ones,
        area=protocol.area * ones,
        replaced=protocol.replaced,
        notes=tuple(note for note, holds in notes.items() if holds),
    )
