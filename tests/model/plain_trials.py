"""Trials simulated kill by kill, by inverting the hazard. It shares no code with the solver."""

import math

import numba
import numpy as np


@numba.njit
def _hazard(s, a, b, c, z, cap):
    """Return ∫ g dt while satiation falls from c to s."""
    if s >= c:
        return 0.0
    cap_satiation = (b * c - cap) / (b + z * cap) if b * c > cap else 0.0
    low = max(s, cap_satiation)
    gap = (c - low) / (1 + z * low)
    curved = c * math.log(c / low) - (gap if z == 0 else (1 + c * z) * math.log1p(z * gap) / z)
    return (b * curved + (cap * math.log(low / s) if s < cap_satiation else 0.0)) / a


@numba.njit
def _one_trial(s, days, offered, removed_per_kill, area, a, b, c, z, w, psi, cap):
    """Simulate one predator from satiation `s`. Return her kills, surplus and final satiation.

    The surplus is the integral over time of her satiation above `psi`.
    """
    eaten, surplus = 0, 0.0
    while True:
        x, wait = (offered - removed_per_kill * eaten) / area, days
        needed = _hazard(s, a, b, c, z, cap) + np.random.exponential() / x if x > 0 else math.inf
        is_kill = _hazard(s * math.exp(-a * days), a, b, c, z, cap) > needed
        if is_kill:
            early = 0.0
            while wait - early > 1e-5 * wait:
                middle = (early + wait) / 2
                if _hazard(s * math.exp(-a * middle), a, b, c, z, cap) > needed:
                    wait = middle
                else:
                    early = middle
            wait = (early + wait) / 2
        laying = wait if psi == 0 else min(wait, math.log(max(s, psi) / psi) / a)
        surplus += s * (1 - math.exp(-a * laying)) / a - psi * laying
        s, days = s * math.exp(-a * wait), days - wait
        if not is_kill:
            return eaten, surplus, s
        eaten, s = eaten + 1, min(1.0, s + w)


@numba.njit
def _run(count, start, days, offered, removed_per_kill, area, mite, warm_up_days):
    np.random.seed(1)
    found, s = np.empty((3, count)), max(start, 1e-12)
    for i in range(count):
        if warm_up_days:
            # An adapted predator's start is sampled from one long run with prey replaced. The first
            # sample waits longer, so that the run has reached the steady state.
            gap = warm_up_days * (np.random.random() + (30 if i == 0 else 0))
            s = _one_trial(s, gap, offered, 0.0, area, *mite)[2]
        found[0, i], found[1, i], found[2, i] = _one_trial(
            s, days, offered, removed_per_kill, area, *mite
        )
    return found


def simulated(p, offered, *, area, duration, start, replaced, count):
    """Return each predator's catch, eggs and last satiation."""
    mite = tuple(map(float, (p.a, p.b, p.c, p.z, min(p.w_p, 1), p.psi, p.g_max or math.inf)))
    warm_up_days = 4 / p.a if start is None else 0.0
    found = _run(
        count,
        float(start or 0),
        float(duration),
        float(offered),
        1.0 - replaced,
        float(area),
        mite,
        warm_up_days,
    )
    return found[0], p.omega * found[1], found[2]
