"""van Rijn, Bakker, van der Hoeven & Sabelis (2005), Oikos 109: 101–116.

The measured points of its Fig. 4 are not tabulated anywhere, so only values that its text quotes
are kept here.
"""

from dataclasses import dataclass
from typing import NamedTuple

from model.satiation.parameters import Parameters

# Table 3, footnote 3: capture success of at most 0.55, times a search rate of 269 cm²/day.
G_MAX = 147.95
# Fig. 4C: the foraging-efficiency factor of N. cucumeris.
ETA0, ETA_Q = 11.6, 2.65
# Fig. 3E: minutes that a nearly satiated mite spends on one thrips larva.
HANDLING_MINUTES = 10.0
# Larvae per cm² at which the mites were watched, and the paper's "high density" for both species.
HIGH_DENSITY = 4.0
# Methods: each density had 10 to 15 replicates.
FEWEST_REPLICATES = 10
# Table 4: MS_PE, the variance between replicates of predation by N. cucumeris.
CUCUMERIS_PURE_ERROR = 1.78

# Table 4.
PARAMETERS = {
    "cucumeris-1": Parameters(2.4, 80.3, 0.76, 0, 0.77, 0.263, 5.51),
    "cucumeris-2": Parameters(2.4, 106.6, 0.88, 8.69, 0.77, 0.263, 5.51),
    "cucumeris-3": Parameters(2.4, 93.8, 1, 9.24, 0.77, 0.263, 5.51),
    "barkeri-1": Parameters(1.65, 255.7, 0.815, 0, 0.74, 0.406, 2.91),
    "barkeri-2": Parameters(1.65, 112489, 0.822, 1093, 0.74, 0.406, 2.91, G_MAX),
    "barkeri-3": Parameters(1.65, 113296, 0.829, 1282, 0.74, 0.406, 2.91, G_MAX),
}


class Quoted(NamedTuple):
    """An approximate rate per day from the text. A plateau has no density."""

    response: str
    value: float
    source: str
    density: float | None = None
    own_study: bool = True


QUOTED = {
    "cucumeris": (
        Quoted("predation", 4, "van Rijn et al., at 8 larvae on 120 cm²", 8 / 120),
        Quoted("predation", 6, "van Rijn et al., at their highest density", HIGH_DENSITY),
        Quoted("oviposition", 3, "van Rijn et al., young females; used to estimate a"),
        Quoted("predation", 4.0, "Peterson 1990, low end", own_study=False),
        Quoted("predation", 4.7, "Peterson 1990, high end", own_study=False),
        Quoted("predation", 6.0, "Van Houten et al. 1995", own_study=False),
        Quoted("predation", 6.9, "Shipp & Whitfield 1991, dead prey", own_study=False),
        Quoted("oviposition", 1.9, "Castagnoli et al. 1990", own_study=False),
        Quoted("oviposition", 2.2, "Van Houten et al. 1995", own_study=False),
    ),
    "barkeri": (
        Quoted("predation", 6, "van Rijn et al., above 1 larva per cm²"),
        Quoted("oviposition", 1.2, "van Rijn et al., females of all ages; used to estimate a"),
        Quoted("predation", 4.3, "Bonde 1989", own_study=False),
        Quoted("oviposition", 2.3, "Bonde 1989", own_study=False),
        Quoted("oviposition", 1.9, "Momen 1996", own_study=False),
    ),
}


class PrintedTest(NamedTuple):
    """One lack-of-fit test of Table 4."""

    response: str
    with_efficiency: bool
    df: tuple[int, int]
    f: float
    p: float


def _tests(
    rows: tuple[tuple[str, bool, tuple[int, int]], ...], *results: tuple[float, float]
) -> tuple[PrintedTest, ...]:
    """Pair each row's response, efficiency switch and degrees of freedom with its F and P."""
    return tuple(PrintedTest(*row, *result) for row, result in zip(rows, results, strict=True))


_CUCUMERIS = (
    ("predation", False, (3, 28)),
    ("oviposition", False, (1, 19)),
    ("predation", True, (2, 28)),
    ("oviposition", True, (1, 19)),
)
_BARKERI = (("predation", False, (4, 43)), ("oviposition", False, (2, 35)))
# For predation in barkeri sets 2 and 3 the table repeats MS_LOF; F is MS_LOF/MS_PE.
LACK_OF_FIT = {
    "cucumeris-1": _tests(_CUCUMERIS, (2.07, 0.13), (6.24, 0.022), (0.21, 0.81), (0.02, 0.90)),
    "cucumeris-2": _tests(_CUCUMERIS, (4.45, 0.011), (23.2, 0.0001), (1.23, 0.31), (0.22, 0.65)),
    "cucumeris-3": _tests(_CUCUMERIS, (4.38, 0.012), (23.6, 0.0001), (1.91, 0.17), (0.15, 0.70)),
    "barkeri-1": _tests(_BARKERI, (0.098, 0.98), (1.86, 0.17)),
    "barkeri-2": _tests(_BARKERI, (0.216, 0.93), (0.117, 0.89)),
    "barkeri-3": _tests(_BARKERI, (0.231, 0.92), (0.109, 0.90)),
}

# Table 3: the scale b_k of capture success.
SUCCESS_SCALE = {
    "cucumeris-1": 0.30,
    "cucumeris-2": 0.40,
    "cucumeris-3": 0.35,
    "barkeri-1": 0.95,
    "barkeri-2": 418,
    "barkeri-3": 421,
}


@dataclass(frozen=True)
class Measurements:
    """Tables 1 and 2, and the walking measurements in the text."""

    egg_weight: float  # µg
    body_weight: float  # µg
    respiration: float  # per day
    gut_capacity: float  # µg
    food_content: float  # µg per prey
    activity: float  # share of the time spent walking
    speed: float  # mm/s
    reach: float  # mm
    prey_diameter: float  # mm
    printed_search_rate: float  # cm²/day


MEASUREMENTS = {
    "cucumeris": Measurements(2.15, 12.2, 0.256, 5.2, 4.0, 0.73, 0.44, 0.51, 0.47, 268),
    "barkeri": Measurements(2.05, 9.94, 0.243, 3.8, 2.8, 0.74, 0.42, 0.61, 0.42, 269),
}
# Table 1, footnote: the rate of digestion over the rate of gut clearing.
DIGESTED_SHARE = 0.95
CM2_PER_DAY = 86400 / 100  # converts mm²/s to cm²/day


class Derived(NamedTuple):
    search_rate: float  # cm²/day
    b: float
    w_p: float
    psi: float
    omega: float


def derive(m: Measurements, a: float, success_scale: float) -> Derived:
    """Return the parameters that follow from `m`, the rate of gut clearing and Table 3's b_k.

    These are Eqs. 7, 21 and 22.
    """
    search_rate = m.activity * m.speed * (m.reach + m.prey_diameter) * CM2_PER_DAY
    digested = DIGESTED_SHARE * a * m.gut_capacity  # µg a day from a full gut
    return Derived(
        search_rate=search_rate,
        b=search_rate * success_scale,
        w_p=m.food_content / m.gut_capacity,
        psi=m.respiration * m.body_weight / digested,
        omega=digested / m.egg_weight,
    )
