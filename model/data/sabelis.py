"""Sabelis (1990), Oecologia 82: 289–298."""

from dataclasses import dataclass
from typing import NamedTuple

from model.satiation.parameters import Parameters

STAGES = ("egg", "larva", "protonymph", "deutonymph", "male", "female")
# Table 4: the midpoints of its classes of gut fullness, in percent.
FULLNESS = (2.5, 7.5, 15, 25, 35, 45, 55, 65, 75, 85, 92.5, 97.5)
# Table 3, footnote a: a predator recrosses ground that it has cleared of eggs.
RECROSSING = 0.8
THRESHOLD_TEMPERATURE = 11.0  # °C; gut emptying is assumed proportional to the excess over it
# Table 2, footnote e: that law comes from oviposition at 15 to 32 °C. In T. occidentalis the rise
# is no longer linear above 30 °C.
LINEAR_TEMPERATURES = {"persimilis": (15, 32), "occidentalis": (15, 30)}
# Table 4 leaves the emptiest class blank for these stages.
UNMEASURED_WHEN_EMPTY = ("larva", "protonymph", "deutonymph", "male")
LEAST_FULLNESS = 0.1  # Table 3's rates of encounter hold above this
MOST_HANDLING = 0.1  # of the day: the correction for handling assumes no more
REPLICATES = 20
DISC_AREA = 10.0  # cm² of leaf in a trial


class Stage(NamedTuple):
    food: float | None  # Table 1, µg
    encounter: float  # Table 3, cm²/day; females are in the preoviposition phase
    handling: tuple[float, float]  # Table 5, minutes: hungry and satiated
    success: tuple[float, ...]  # Table 4, percent of contacts; a blank takes the next value


@dataclass(frozen=True)
class Predator:
    name: str
    gut_capacity: float  # Table 2, µg
    temperature: float  # °C of the experiments
    gut_emptying: float  # per day, at that temperature
    unit: float  # µg; not in the paper, but found by search to reproduce its predictions
    eggs_per_degree: float  # Table 2, c_O
    mass_balance: dict[str, float]  # the rest of Table 2, by the paper's symbols
    stages: dict[str, Stage]

    @property
    def most_eggs(self) -> float:
        """Eggs a day with ample prey, at the temperature of the experiments."""
        return self.eggs_per_degree * (self.temperature - THRESHOLD_TEMPERATURE)


_BALANCE = ("s*", "c_B", "B", "E", "c_E", "c_A", "c_G", "W", "W_D")

# fmt: off
PREDATORS = {
    "persimilis": Predator(
        "P. persimilis", 8.1, 20, 2.07, 0.5, 0.300,
        dict(zip(_BALANCE, (7.8, 0.036, 7.1, 4.7, 0.014, 0.213, 0.227, 25.5, 5.9), strict=True)),
        {
            "egg": Stage(1.0, 6.4, (6.2, 3.2),
                (93.3, 98.3, 89.8, 90.1, 88.4, 85.0, 85.0, 81.3, 78.0, 48.2, 30.9, 7.4)),
            "larva": Stage(None, 8.0, (15.6, 8.7),
                (84.0, 84.0, 88.2, 83.0, 84.6, 85.5, 84.1, 77.9, 70.1, 42.4, 14.3, 4.5)),
            "protonymph": Stage(None, 9.1, (18.7, 8.6),
                (89.7, 89.7, 85.7, 86.7, 83.3, 85.2, 82.9, 74.6, 64.6, 33.8, 9.8, 2.5)),
            "deutonymph": Stage(7.3, 11.2, (36.2, 27.8),
                (73.0, 73.0, 66.4, 57.0, 63.2, 55.8, 60.3, 41.2, 44.8, 22.9, 1.2, 0.0)),
            "male": Stage(2.4, 11.7, (32.7, 15.9),
                (69.0, 69.0, 72.5, 66.5, 64.0, 61.0, 72.1, 54.2, 48.3, 29.2, 8.7, 1.1)),
            "female": Stage(7.8, 11.8, (36.8, 28.2),
                (79.6, 83.0, 83.7, 75.2, 71.2, 64.0, 51.9, 34.7, 24.0, 18.5, 1.5, 0.0)),
        },
    ),
    "occidentalis": Predator(
        "T. occidentalis", 3.3, 21, 1.95, 0.3, 0.247,
        dict(zip(_BALANCE, (3.1, 0.039, 2.3, 1.9, 0.011, 0.184, 0.195, 9.9, 2.6), strict=True)),
        {
            "egg": Stage(1.0, 19.4, (10.8, 6.2),
                (55.8, 93.6, 85.4, 27.3, 21.7, 15.2, 10.3, 8.3, 4.7, 2.2, 0.7, 0.3)),
            "larva": Stage(1.1, 23.7, (16.1, 9.3),
                (88.3, 88.3, 73.8, 23.7, 16.6, 18.8, 5.4, 3.3, 3.0, 1.2, 0.4, 0.1)),
            "protonymph": Stage(2.2, 26.8, (18.3, 12.3),
                (75.0, 75.0, 59.4, 16.2, 15.4, 12.1, 3.1, 2.2, 1.1, 1.0, 0.2, 0.0)),
            "deutonymph": Stage(2.9, 30.0, (30.8, 14.4),
                (65.1, 65.1, 6.2, 5.6, 1.2, 0.8, 1.1, 0.6, 1.0, 1.0, 0.0, 0.1)),
            # Table 1 has no food content here: this is the one measured for P. persimilis.
            "male": Stage(2.4, 33.0, (33.4, 25.6),
                (85.2, 85.2, 4.9, 6.4, 1.5, 3.1, 1.1, 1.2, 0.3, 0.6, 0.6, 0.0)),
            "female": Stage(2.8, 33.1, (45.6, 19.1),
                (5.7, 11.2, 1.2, 0.7, 0.5, 0.6, 0.3, 0.3, 0.0, 0.4, 0.0, 0.0)),
        },
    ),
}
# fmt: on


class Result(NamedTuple):
    """One prey stage in one experiment. Rates are prey per trial."""

    density: float
    mean: float
    se: float
    predicted: float  # by the paper's own chain


class Experiment(NamedTuple):
    table: int
    fullness: float  # of the gut, in percent, as the paper predicts it
    results: dict[str, Result]

    @property
    def predator(self) -> str:
        return "persimilis" if self.table == 6 else "occidentalis"

    @property
    def hours(self) -> float:
        return 10 if self.table == 6 else 20


def _row(table: int, fullness: float, **stages: tuple[float, float, float, float]) -> Experiment:
    return Experiment(table, fullness, {name: Result(*row) for name, row in stages.items()})


EXPERIMENTS = (
    _row(6, 51, egg=(2, 3.15, 0.24, 3.48)),
    _row(6, 89, egg=(10, 6.50, 0.26, 6.64)),
    _row(6, 93, egg=(20, 8.30, 0.52, 7.74)),
    _row(6, 95, egg=(40, 9.65, 0.41, 9.23)),
    _row(6, 60, female=(0.5, 0.80, 0.11, 0.92)),
    _row(6, 69, female=(1, 1.05, 0.08, 1.31)),
    _row(6, 76, female=(2, 2.00, 0.14, 1.81)),
    _row(6, 82, female=(4, 2.10, 0.12, 2.43)),
    _row(6, 85, egg=(5, 4.90, 0.27, 4.40), female=(1.5, 0.65, 0.15, 0.89)),
    _row(6, 90, egg=(10, 6.50, 0.31, 6.15), female=(1, 0.60, 0.19, 0.39)),
    _row(6, 92, egg=(15, 7.15, 0.22, 7.08), female=(0.5, 0.05, 0.05, 0.14)),
    _row(7, 70, egg=(5, 4.3, 0.32, 3.94)),
    _row(7, 84, egg=(15, 5.15, 0.35, 5.39)),
    _row(7, 89, egg=(40, 7.05, 0.30, 7.35)),
    _row(7, 70, larva=(5, 3.35, 0.15, 3.45)),
    _row(7, 77, larva=(10, 4.3, 0.23, 4.16)),
    _row(7, 83, larva=(20, 5.3, 0.22, 5.10)),
    _row(7, 82, egg=(5, 1.9, 0.12, 2.03), larva=(10, 3.35, 0.20, 2.98)),
    _row(7, 83, egg=(10, 3.9, 0.20, 3.74), larva=(5, 1.35, 0.18, 1.47)),
    _row(8, 79, egg=(5, 2.6, 0.15, 2.53), larva=(5, 1.9, 0.16, 2.00)),
    _row(8, 78, egg=(5, 2.8, 0.19, 2.70), protonymph=(5, 1.4, 0.17, 1.39)),
    _row(8, 75, egg=(5, 2.95, 0.15, 3.27), deutonymph=(5, 1.1, 0.18, 0.93)),
    _row(8, 75, egg=(5, 3.35, 0.22, 3.15), male=(5, 0.85, 0.15, 0.92)),
    _row(8, 72, egg=(5, 3.85, 0.19, 3.63), female=(5, 0.15, 0.08, 0.38)),
)


def single_stage(predator: str, stage: str) -> list[Experiment]:
    """Return the experiments in which `predator` was offered `stage` alone."""
    return [e for e in EXPERIMENTS if e.predator == predator and set(e.results) == {stage}]


# Derived for this project, not published: van Rijn's Eq. 2 fitted by relative least squares to
# Table 4 times Table 3 (eggs × 0.8), with omega and psi from Table 2.
DERIVED = {
    "persimilis-eggs": Parameters(2.07, 5.01, 0.986, -0.876, 0.123, 0.148, 3.30),
    "persimilis-females": Parameters(2.07, 11.0, 0.934, -0.513, 0.963, 0.148, 3.30),
    "occidentalis-eggs": Parameters(1.95, 13.0, 0.992, 4.96, 0.303, 0.148, 3.20),
}
