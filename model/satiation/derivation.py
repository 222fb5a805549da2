"""From weights and walking measurements to parameters (van Rijn's Eqs. 7, 21 and 22)."""

from typing import NamedTuple

from model.data.van_rijn import DIGESTED_SHARE, Measurements

CM2_PER_DAY = 86400 / 100  # in one mm²/s


class Derived(NamedTuple):
    search_rate: float  # cm²/day
    b: float
    w_p: float
    psi: float
    omega: float


def derive(m: Measurements, a: float, success_scale: float) -> Derived:
    """Return the parameters that follow from `m`, the rate of gut clearing and Table 3's b_k."""
    search_rate = m.activity * m.speed * (m.reach + m.prey_diameter) * CM2_PER_DAY
    digested = DIGESTED_SHARE * a * m.gut_capacity  # µg a day from a full gut
    return Derived(
        search_rate=search_rate,
        b=search_rate * success_scale,
        w_p=m.food_content / m.gut_capacity,
        psi=m.respiration * m.body_weight / digested,
        omega=digested / m.egg_weight,
    )
