"""The classic curves in compiled form: the share of prey eaten, with and without depletion.

`families` defines the dimensionless arguments `encounters`, `handling_ratio` and `shape`. Here
`eaten` and `left` are shares of the prey offered, and `depletion` is u = −ln(left).

A "point" is an array of a curve's parameters: five fixed slots, followed by the slope on each
covariate's term. A "design" is an array with a column for each arena and the rows named below. Any
units will do, as long as the point and the design use the same ones.
"""

from math import exp, expm1, inf, log, log1p, sqrt

import numpy as np

from model.arrays import Floats, Integers
from model.curves.families import IVLEV, POWER, SSS, replaced_share
from model.curves.mortality import depletion_with_mortality
from model.jit import kernel

# The slots of a point. LOG_RATE is the logarithm of the attack rate at a density of 1.
LOG_RATE, TIME, SHAPE, INTERFERENCE, MORTALITY = range(5)
SLOTS = 5
# The rows of a design. The exposure is predators·duration/area, and OTHER_PREDATORS is the number
# of predators less one. The covariates' terms start at FIRST_TERM.
DENSITY, EXPOSURE, OTHER_PREDATORS, DURATION, FIRST_TERM = range(5)
# The most that all covariates together may add to, or take from, the logarithm of a parameter.
LARGEST_EFFECT = 50.0
# An arena counts as emptied once ln(first density/last density) exceeds this.
EMPTY = 200.0

Pair = tuple[float, float]


@kernel
def _ivlev_shares(encounters: float, handling_ratio: float) -> Pair:
    """Return the shares eaten and left under Ivlev's curve, with depletion.

    With r the handling ratio, the exact solution is

        exp(r·left) − 1 = (exp(r) − 1)·exp(−encounters).

    It is evaluated in forms that cannot overflow.
    """
    both, least = expm1(-handling_ratio) * expm1(-encounters), min(handling_ratio, encounters)
    excess = -exp(-abs(handling_ratio - encounters)) * expm1(-least)
    eaten = -log1p(-both) if both < 0.5 else least - log1p(excess)
    power = handling_ratio - encounters + log(-expm1(-handling_ratio))
    left = max(power, 0.0) + log1p(exp(-abs(power)))
    return min(eaten / handling_ratio, 1.0), left / handling_ratio


@kernel
def _sss_root(left: float, longer: float, gap: float) -> float:
    """Return the positive root w of w·(1 + longer·w) = left·(1 + gap·w).

    This is the SSS equation in the variable w of `_sss_encounters`. Of the two forms of the
    quadratic formula, the one that avoids cancellation is used.
    """
    half = (1 - gap * left) / 2
    root = sqrt(half * half + longer * left)
    return left / (half + root) if half > 0 else (root - half) / longer


@kernel
def _sss_encounters(eaten: float, left: float, handling_ratio: float, shape: float) -> Pair:
    """Return the encounters needed to eat a share under SSS, and their derivative in −ln(left).

    Let `rate` be the feeding rate divided by α·x, with the attack rate α and the first density x.
    `longer` and `shorter` are the two times per prey multiplied by α·x, and `gap` is their
    difference. The encounters needed are ∫d(left)/rate. After the substitution
    w = rate/(1 − longer·rate), this has the antiderivative

        (1 + longer·w)²/(1 + gap·w) + ln w + shorter/gap·ln(1 + gap·w).

    The difference between its values at the start and the end of the trial is factorised, so that
    it stays accurate when the share eaten is tiny.
    """
    gap = handling_ratio * sqrt(1 - shape)
    longer = (handling_ratio + gap) / 2
    first, last = _sss_root(1.0, longer, gap), _sss_root(left, longer, gap)
    spread = longer * (first + last + gap * first * last)
    drop = eaten * (1 + gap * first) / (1 + spread)  # (first − last)/(1 + gap·last)
    encounters = eaten * (handling_ratio + longer * spread) / (1 + spread)
    encounters += log1p(drop * (1 + gap * last) / last)
    encounters += (handling_ratio - longer) * (log1p(gap * drop) / gap if gap > 0 else drop)
    return encounters, (1 + longer * last) * (1 + longer * last) / (1 + gap * last)


@kernel
def _depletion_without_handling(encounters: float, q: float) -> float:
    """Return u = −ln(left) with no handling time, by solving (exp(q·u) − 1)/q = encounters.

    The result is infinite if the arena is emptied, which can happen when q < 0.
    """
    if q == 0:
        return encounters
    return log1p(q * encounters) / q if q * encounters > -1 else inf


@kernel
def _depletion(family: int, encounters: float, handling_ratio: float, shape: float) -> float:
    """Return u = −ln(left) at the end of a trial in which eaten prey are not replaced.

    For the POWER family, u solves

        (exp(q·u) − 1)/q + handling_ratio·(1 − exp(−u)) = encounters,

    which is Rogers's random predator equation when q = 0. For SSS, `_sss_encounters` gives the left
    side. The method is Newton's, with bisection whenever a step would leave the bracket. The
    bracket's lower end allows time for handling every prey offered, and its upper end ignores
    either handling or depletion.
    """
    q = shape if family == POWER else 0.0
    low = (
        _depletion_without_handling(encounters - handling_ratio, q)
        if encounters > handling_ratio
        else 0.0
    )
    if low > EMPTY or handling_ratio == 0:
        return low
    high = min(_depletion_without_handling(encounters, q), EMPTY)
    undepleted = replaced_share(family, encounters, handling_ratio, shape)
    if undepleted < 1:
        high = min(high, -log1p(-undepleted))
    depletion = high if undepleted < 1 else min(high, low + 1)
    for _ in range(60):
        eaten = -expm1(-depletion)
        left = 1 - eaten if depletion < 1 else exp(-depletion)
        if family == SSS:
            needed, slope = _sss_encounters(eaten, left, handling_ratio, shape)
        else:
            searched = expm1(q * depletion) / q if q != 0 else depletion
            needed, slope = (
                searched + handling_ratio * eaten,
                1 + q * searched + handling_ratio * left,
            )
        step = (needed - encounters) / slope
        if abs(step) <= 1e-8 * depletion or needed == encounters:
            return depletion - step
        if step > 0:
            high = depletion
        else:
            low = depletion
        depletion = depletion - step if low <= depletion - step <= high else (low + high) / 2
    return depletion


@kernel
def _scaled_times(time: float, shape: float, longer_by: float, shorter_by: float) -> Pair:
    """Return the time and shape slots of SSS after each of its times is multiplied by a factor."""
    root = 1 + sqrt(1 - shape)
    longer, shorter = longer_by * root / 2, shorter_by * shape / (2 * root)
    return time * (longer + shorter), min(4 * longer * shorter / (longer + shorter) ** 2, 1.0)


@kernel
def shares(family: int, replaced: bool, point: Floats, owners: Integers, design: Floats) -> Floats:
    """Return two rows, with a column for each arena: the share of prey dead, and the share left.

    Where prey are `replaced`, the share left is 1 and the share dead may exceed 1. `owners` gives
    the slot of the parameter that each slope acts on: that parameter is multiplied by exp(Σ
    slope·term).
    """
    out, factors = np.empty((2, design.shape[1])), np.ones(SLOTS if len(owners) else 0)
    usual_rate = exp(point[LOG_RATE])
    for i in range(design.shape[1]):
        rate, time, shape = usual_rate, point[TIME], point[SHAPE]
        interference, mortality = point[INTERFERENCE], point[MORTALITY]
        if len(owners):
            for slot in range(SLOTS):
                effect = 0.0
                for k in range(len(owners)):
                    if owners[k] == slot:
                        effect += point[SLOTS + k] * design[FIRST_TERM + k, i]
                effect = min(max(effect, -LARGEST_EFFECT), LARGEST_EFFECT)
                factors[slot] = exp(effect) if effect else 1.0
            rate *= factors[LOG_RATE]
            interference *= factors[INTERFERENCE]
            mortality *= factors[MORTALITY]
            if family == SSS:
                time, shape = _scaled_times(time, shape, factors[TIME], factors[SHAPE])
            else:
                time *= factors[TIME]
        density, background = design[DENSITY, i], mortality * design[DURATION, i]
        attack = rate * density**shape if family == POWER and shape != 0 else rate
        # Interference has the form of Beddington and DeAngelis.
        attack /= 1 + interference * design[OTHER_PREDATORS, i]
        encounters, handling_ratio = attack * design[EXPOSURE, i], attack * density * time
        if density == 0 or encounters == 0:
            eaten, left = (background, 1.0) if replaced else (-expm1(-background), exp(-background))
        elif replaced:
            eaten, left = (
                replaced_share(family, encounters, handling_ratio, shape) + background,
                1.0,
            )
        elif background > 0:
            depletion = depletion_with_mortality(
                (family, encounters, handling_ratio, shape, background)
            )
            eaten, left = -expm1(-depletion), exp(-depletion)
        elif family == IVLEV and handling_ratio > 1e-100:
            eaten, left = _ivlev_shares(encounters, handling_ratio)
        else:
            depletion = _depletion(family, encounters, handling_ratio, shape)
            eaten = -expm1(-depletion)
            left = 1 - eaten if depletion < 1 else exp(-depletion)
        out[0, i], out[1, i] = eaten, left
    return out


@kernel
def shares_dead(
    family: int, replaced: bool, points: Floats, owners: Integers, design: Floats
) -> Floats:
    """Return the share of prey dead, with a row for each point and a column for each arena."""
    dead = np.empty((len(points), design.shape[1]))
    for n in range(len(points)):
        found = shares(family, replaced, points[n], owners, design)
        for i in range(design.shape[1]):
            dead[n, i] = found[0, i]
    return dead
