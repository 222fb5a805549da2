"""The steady-state satiation (SSS) equation of Jeschke et al. (2002), and its classic relatives."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import special

from model.arrays import Floats, check_range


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
    """Solve Eq. 12, in a form of Eq. 13 that covers all of its cases and does not cancel."""
    confused = hunter.confusion * x
    ax = hunter.success_rate * x / (1 + confused)
    b, c = hunter.handling_time * (1 + hunter.attack_share * confused), hunter.digestion_time
    rate = 2 * ax / (1 + ax * (b + c) + np.sqrt(1 + ax * (2 * (b + c) + ax * (b - c) ** 2)))
    hunger, handling = np.clip(1 - c * rate, 0, 1), np.minimum(b * rate, 1)
    return Budget(rate, hunger, hunger * (1 - handling), handling, (1 - hunger) * (1 - handling))


def classic_curves(hunter: Hunter, x: Floats) -> dict[str, Floats]:
    """Return other responses with the hunter's success rate, and without confusion.

    `disc` knows only handling (Eq. 2) and `summed` adds digestion to it (Eq. 5). The rest share
    the plateau of the SSS equation. `rogers` is one day in an arena of 1 cm² that is not refilled.
    """
    a, time = hunter.success_rate, hunter.limiting_time
    ax = a * x
    load = ax * time
    with np.errstate(divide="ignore"):
        omega = special.wrightomega(np.log(load) + load - a)
    return {
        "disc": ax / (1 + ax * hunter.handling_time),
        "summed": ax / (1 + ax * (hunter.handling_time + hunter.digestion_time)),
        "ivlev": ax * special.exprel(-load),
        "rogers": np.maximum(0, x - omega / (a * time)) if a * time > 1e-9 else x * -np.expm1(-a),
        "type1": ax / np.maximum(1, load),
        "type2": ax / (1 + load),
        "type3": ax * load / (1 + load**2),
    }


def mean_handling_time(
    attack_times: Floats, eating_times: Floats, efficiencies: Floats, counts: Floats
) -> float:
    """Return the corrected handling time (Eq. 4) of a diet of several prey sizes (Appendix B)."""
    return float(np.average(attack_times / efficiencies + eating_times, weights=counts))
