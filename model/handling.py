"""The steady-state satiation (SSS) equation of Jeschke et al. (2002), and its classic relatives."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import optimize

from model.arrays import Floats, check_range
from model.curves.classic import MODELS


@dataclass(frozen=True)
class Hunter:
    """The paper's a, b and c, named by their meaning. Times are in days.

    With confusion, the efficiency of attack at density x is divided by 1 + confusion·x. The paper
    names the effect but gives no formula. It lowers the success rate, and stretches the share of
    the handling time that is spent on attacks.
    """

    success_rate: float
    handling_time: float
    digestion_time: float
    confusion: float = 0.0
    attack_share: float = 0.5

    def __post_init__(self) -> None:
        for name in ("success_rate", "handling_time", "digestion_time", "confusion"):
            check_range(name, getattr(self, name), 0, 1e6)
        check_range("attack_share", self.attack_share, 0, 1)

    @classmethod
    def from_behaviour(
        cls,
        *,
        encounter_rate: float,
        detection: float,
        efficiency: float,
        attack_time: float,
        eating_time: float,
        prey_size: float,
        transit_time: float,
        confusion: float = 0.0,
    ) -> "Hunter":
        """Summarise the seven parameters of Table 2 (Eqs. 4, 7 and 11)."""
        check_range("efficiency", efficiency, 1e-6, 1)
        attacking = attack_time / efficiency
        handling = attacking + eating_time
        success = encounter_rate * detection * efficiency
        share = attacking / handling if handling else 0.0
        return cls(success, handling, prey_size * transit_time, confusion, share)

    @property
    def limiting_time(self) -> float:
        """The slower of handling and digestion: the plateau is its reciprocal (Eq. 15)."""
        return max(self.handling_time, self.digestion_time)


class Budget(NamedTuple):
    """The steady state at each density. The three shares of the time sum to 1."""

    rate: Floats  # prey per day
    hunger: Floats
    searching: Floats
    handling: Floats
    resting: Floats


def sss(hunter: Hunter, x: Floats) -> Budget:
    """Return the steady state at each density `x`, by Eq. 12.

    Confusion lowers the success rate, which has the same effect as lowering the density.
    """
    confused = hunter.confusion * x
    b, c = hunter.handling_time * (1 + hunter.attack_share * confused), hunter.digestion_time
    rate = MODELS["sss"].rate(x / (1 + confused), hunter.success_rate, b, c)
    hunger, handling = np.clip(1 - c * rate, 0, 1), np.minimum(b * rate, 1)
    return Budget(rate, hunger, hunger * (1 - handling), handling, (1 - hunger) * (1 - handling))


class Maximum(NamedTuple):
    """The most prey that a predator can eat in a day, and the density at which it does."""

    rate: float  # infinite for a straight line
    density: float  # infinite unless the curve is a dome


def curve_maximum(hunter: Hunter) -> Maximum:
    """Return the maximum of the whole curve, at whatever density it lies.

    Confusion makes the curve a dome only if it wastes time, in failed attacks. Otherwise it only
    stops encounters from growing past those of the density 1/confusion, which lowers the plateau.
    """
    a, b, c, k = hunter.success_rate, hunter.handling_time, hunter.digestion_time, hunter.confusion
    if a == 0:
        return Maximum(0.0, math.inf)
    if k == 0:
        return Maximum(1 / hunter.limiting_time if hunter.limiting_time else math.inf, math.inf)
    waste = math.sqrt(a * b * hunter.attack_share * k)

    # At the maximum, dF/dx = 0 gives x = 1/(waste·√hunger), and a·hunger/F equals this function.
    # Hunger is also 1 − c·F, which leaves one equation, solved for ln(hunger) by Brent's method.
    def scaled_hunger_per_kill(hunger: float) -> float:
        return a * b * hunger + 2 * waste * math.sqrt(hunger) + k

    def excess(log: float) -> float:
        hunger = math.exp(log)
        return scaled_hunger_per_kill(hunger) * (1 - hunger) - a * c * hunger

    hunger = max(math.exp(optimize.brentq(excess, -750, 0, maxiter=500)), math.ulp(0))
    return Maximum(
        a * hunger / scaled_hunger_per_kill(hunger),
        1 / waste / math.sqrt(hunger) if waste else math.inf,
    )


def _capped_line(hunter: Hunter, x: Floats) -> Floats:
    """Return type I: a straight line up to the plateau."""
    line = MODELS["type1"].rate(x, hunter.success_rate)
    return line / np.maximum(1, line * hunter.limiting_time)


def _random_predator(hunter: Hunter, x: Floats) -> Floats:
    """Return the prey eaten in a day on 1 cm² with no replacement, by Rogers's equation."""
    parameters = np.array([[hunter.success_rate, hunter.limiting_time]])
    return np.asarray(MODELS["type2"].eaten(parameters, x, 1, 1, replaced=False)[0])


_DISC, _IVLEV, _SIGMOID = (MODELS[name].rate for name in ("type2", "ivlev", "type3"))
# Other responses with a hunter's success rate, and without confusion. `disc` knows only handling
# (Eq. 2) and `summed` adds digestion to it (Eq. 5). The rest share the SSS equation's plateau.
CLASSIC: dict[str, Callable[[Hunter, Floats], Floats]] = {
    "disc": lambda h, x: _DISC(x, h.success_rate, h.handling_time),
    "summed": lambda h, x: _DISC(x, h.success_rate, h.handling_time + h.digestion_time),
    "ivlev": lambda h, x: _IVLEV(x, h.success_rate, h.limiting_time),
    "rogers": _random_predator,
    "type1": _capped_line,
    "type2": lambda h, x: _DISC(x, h.success_rate, h.limiting_time),
    "type3": lambda h, x: _SIGMOID(x, h.success_rate**2 * h.limiting_time, h.limiting_time),
}


def mean_handling_time(
    attack_times: Floats, eating_times: Floats, efficiencies: Floats, counts: Floats
) -> float:
    """Return the corrected handling time (Eq. 4) of a diet of several prey sizes (Appendix B)."""
    return float(np.average(attack_times / efficiencies + eating_times, weights=counts))
