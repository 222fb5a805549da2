"""Holling's (1959) disc experiment: the expected catch of a round, and estimates from rounds.

A player taps blindly on a board of `PLACES` places, of which some hold a disc. A disc that is found
is put back elsewhere, so the density stays the same. The search rate is the share of the board that
is searched in a second. Rounds with a gut in place of handling are our extension.
"""

import math
from collections.abc import Sequence
from enum import IntEnum
from typing import NamedTuple

import numpy as np
from scipy.special import gammainc

from model.arrays import Floats
from model.fitting import Fit, fit_response
from model.trials.record import Trials

PLACES = 100
DENSITIES = (16, 64, 4, 32, 8)  # discs on the board, in the order in which they are played
ROUND_SECONDS = 20
GUT_PLACES, DIGESTION_SECONDS = 4, 5  # the discs that a gut holds, and how long each stays in it
FEWEST_DENSITIES = 3  # for a fit, which has two parameters


class Kind(IntEnum):
    """How a round was played. Browsers and the database of classes store these numbers."""

    CARRYING = 0
    GUT = 1
    REAL = 2  # with real objects, each of which was put back after it was found
    REAL_DEPLETED = 3  # with real objects that were not put back


class Round(NamedTuple):
    kind: Kind
    discs: int  # on the board at the start
    caught: int
    seconds: float
    # Only rounds that were played on the screen have the next two.
    found: int | None = None  # the discs that were caught, and those that a full gut refused
    handling_seconds: float | None = None  # in the whole round


class Estimates(NamedTuple):
    """The two parameters of the disc equation. Either is NaN if the rounds do not give it."""

    search_rate: float  # boards per second
    handling_time: float  # seconds per disc


def expected_catch(
    discs: Floats, search_rate: float, seconds: float, pause: float, places: int = 1
) -> Floats:
    """Return the mean catch of a round, as the renewal function of a counter with dead time.

    Finds come as a Poisson process, and each goes at random to one of a number of `places`. A place
    that takes a disc is occupied for `pause` seconds, and refuses others meanwhile. A hand that
    carries is one place, and a gut has several. All are free at the start. A place takes its k-th
    disc within the round if k exponential waits and k − 1 pauses fit into it, which has the
    probability of a gamma distribution. In a long round the sum over k tends to Holling's disc
    equation, with a handling time of `pause`/`places`.
    """
    rate = search_rate * discs[:, None] / places
    earlier = np.arange(math.ceil(seconds / pause))
    return places * gammainc(earlier + 1, rate * (seconds - earlier * pause).clip(0)).sum(axis=1)


def timed_estimates(rounds: Sequence[Round]) -> Estimates:
    """Return the parameters as they were measured directly, with no curve fitted.

    The handling time is the total time spent on handling, divided by the catch. The search rate is
    the number of finds, divided by the sum of density × searching time.
    """
    caught = found = handling = exposure = 0.0
    for each in rounds:
        if each.found is not None and each.handling_seconds is not None:
            caught, found = caught + each.caught, found + each.found
            handling += each.handling_seconds
            exposure += each.discs * (each.seconds - each.handling_seconds)
    return Estimates(
        found / exposure if exposure else math.nan, handling / caught if caught else math.nan
    )


def as_trials(rounds: Sequence[Round], groups: Sequence[str] | None = None) -> Trials:
    """Return rounds as feeding trials. Either all or none of them must have been depleted."""
    discs, caught, seconds = np.array([each[1:4] for each in rounds], dtype=np.float64).T
    return Trials(
        offered=discs,
        eaten=caught,
        duration=seconds,
        predators=np.ones(len(rounds)),
        area=np.ones(len(rounds)),
        replaced=rounds[0].kind != Kind.REAL_DEPLETED,
        time_unit="second",
        group=tuple(groups) if groups else None,
        are_counts=True,
    )


def fit_rounds(rounds: Sequence[Round]) -> Fit | None:
    """Fit type II to rounds of one kind, as the fit page does, if they have enough densities."""
    if len({each.discs for each in rounds}) < FEWEST_DENSITIES:
        return None
    return fit_response(as_trials(rounds), "type2")


def fitted_estimates(fit: Fit | None) -> Estimates:
    """Return a fit's two parameters, with NaN for any that the rounds do not determine."""
    known = (
        {}
        if fit is None
        else {k: v for k, v in fit.parameters.items() if k not in fit.unidentified}
    )
    return Estimates(known.get("attack_rate", math.nan), known.get("handling_time", math.nan))
