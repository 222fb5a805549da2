"""The numbers of Sabelis, Jeschke and Hemerik & Yano, in the order in which they print them."""

from dataclasses import astuple

import numpy as np
import pytest

from model.data import hemerik_yano, jeschke, sabelis
from model.data.handling_times import OBSERVED_HANDLING
from model.handling import mean_handling_time
from model.patches.foraging import Bug

MITES = [sabelis.PREDATORS[name] for name in ("persimilis", "occidentalis")]
TABLE_2 = """
    m 8.1 3.3
    s* 7.8 3.1
    c_B 0.036 0.039
    B 7.1 2.3
    c_O 0.300 0.247
    E 4.7 1.9
    c_E 0.014 0.011
    c_A 0.213 0.184
    c_G 0.227 0.195
    W 25.5 9.9
    W_D 5.9 2.6
"""
# By stage: both mites' rates of encounter, then each one's handling when hungry and satiated.
TABLES_3_AND_5 = """
    6.4 19.4 6.2 3.2 10.8 6.2
    8.0 23.7 15.6 8.7 16.1 9.3
    9.1 26.8 18.7 8.6 18.3 12.3
    11.2 30.0 36.2 27.8 30.8 14.4
    11.7 33.0 32.7 15.9 33.4 25.6
    11.8 33.1 36.8 28.2 45.6 19.1
"""
TABLE_4 = """
    93.3 98.3 89.8 90.1 88.4 85.0 85.0 81.3 78.0 48.2 30.9 7.4
    - 84.0 88.2 83.0 84.6 85.5 84.1 77.9 70.1 42.4 14.3 4.5
    - 89.7 85.7 86.7 83.3 85.2 82.9 74.6 64.6 33.8 9.8 2.5
    - 73.0 66.4 57.0 63.2 55.8 60.3 41.2 44.8 22.9 1.2 0.0
    - 69.0 72.5 66.5 64.0 61.0 72.1 54.2 48.3 29.2 8.7 1.1
    79.6 83.0 83.7 75.2 71.2 64.0 51.9 34.7 24.0 18.5 1.5 0.0
    55.8 93.6 85.4 27.3 21.7 15.2 10.3 8.3 4.7 2.2 0.7 0.3
    - 88.3 73.8 23.7 16.6 18.8 5.4 3.3 3.0 1.2 0.4 0.1
    - 75.0 59.4 16.2 15.4 12.1 3.1 2.2 1.1 1.0 0.2 0.0
    - 65.1 6.2 5.6 1.2 0.8 1.1 0.6 1.0 1.0 0.0 0.1
    - 85.2 4.9 6.4 1.5 3.1 1.1 1.2 0.3 0.6 0.6 0.0
    5.7 11.2 1.2 0.7 0.5 0.6 0.3 0.3 0.0 0.4 0.0 0.0
"""
# Densities, each mean with its SE, the predicted rates, and the predicted fullness.
TABLES_6_TO_8 = """
    2 3.15 0.24 3.48 51
    10 6.50 0.26 6.64 89
    20 8.30 0.52 7.74 93
    40 9.65 0.41 9.23 95
    0.5 0.80 0.11 0.92 60
    1 1.05 0.08 1.31 69
    2 2.00 0.14 1.81 76
    4 2.10 0.12 2.43 82
    5 1.5 4.90 0.27 0.65 0.15 4.40 0.89 85
    10 1 6.50 0.31 0.60 0.19 6.15 0.39 90
    15 0.5 7.15 0.22 0.05 0.05 7.08 0.14 92
    5 4.3 0.32 3.94 70
    15 5.15 0.35 5.39 84
    40 7.05 0.30 7.35 89
    5 3.35 0.15 3.45 70
    10 4.3 0.23 4.16 77
    20 5.3 0.22 5.10 83
    5 10 1.9 0.12 3.35 0.20 2.03 2.98 82
    10 5 3.9 0.20 1.35 0.18 3.74 1.47 83
    5 5 2.6 0.15 1.9 0.16 2.53 2.00 79
    5 5 2.8 0.19 1.4 0.17 2.70 1.39 78
    5 5 2.95 0.15 1.1 0.18 3.27 0.93 75
    5 5 3.35 0.22 0.85 0.15 3.15 0.92 75
    5 5 3.85 0.19 0.15 0.08 3.63 0.38 72
"""
# Drilling time, efficiency, handling time and the number eaten.
APPENDIX_B = """
    0.226 0.95 0.458 73
    0.517 0.95 1.048 160
    0.809 0.95 1.639 108
    1.100 0.95 2.229 26
    1.392 0.25 4.871 16
    1.683 0.05 19.355 2
"""
# The mean density, then −50% and +50% of each of three parameters.
GREENHOUSE_TABLES_2_AND_3 = """
    0.1 -30 +24 -31 +23 -19 +25
    0.3 -32 +17 -30 +20 -18 +9
    0.5 -32 +15 -30 +16 -18 +3
    1 -28 +13 -32 +19 -11 -3
    2 -24 +10 -34 +18 -9 -6
    0.1 +19 -13 -24 +12 -25 +18
    0.3 +28 -19 -27 +14 -25 +22
    0.5 +35 -17 -29 +17 -27 +28
    1 +36 -17 -30 +20 -28 +30
    2 +40 -20 -34 +22 -32 +37
"""


def cells(text):
    return [line.split() for line in text.strip().splitlines()]


def numbers(text):
    return [[None if cell == "-" else float(cell) for cell in row] for row in cells(text)]


def test_sabelis_tables_1_and_2():
    assert [[mite.stages[name].food for name in sabelis.STAGES] for mite in MITES] == [
        [1.0, None, None, 7.3, 2.4, 7.8],
        [1.0, 1.1, 2.2, 2.9, 2.4, 2.8],  # the male's is borrowed
    ]
    for column, mite in enumerate(MITES, 1):
        ours = mite.mass_balance | {"m": mite.gut_capacity, "c_O": mite.eggs_per_degree}
        assert ours == {row[0]: float(row[column]) for row in cells(TABLE_2)}


def test_sabelis_tables_3_to_5():
    pairs = [[mite.stages[name] for mite in MITES] for name in sabelis.STAGES]
    ours = [[p.encounter, o.encounter, *p.handling, *o.handling] for p, o in pairs]
    assert ours == numbers(TABLES_3_AND_5)
    stages = [item for mite in MITES for item in mite.stages.items()]
    for (name, stage), (first, *rest) in zip(stages, numbers(TABLE_4), strict=True):
        assert stage.success == (rest[0] if first is None else first, *rest)
        assert (name in sabelis.UNMEASURED_WHEN_EMPTY) == (first is None)
    edges = np.array([0, 5, *range(10, 91, 10), 95, 100])
    assert list(sabelis.FULLNESS) == list((edges[1:] + edges[:-1]) / 2)


def test_sabelis_tables_6_to_8():
    for e, printed in zip(sabelis.EXPERIMENTS, numbers(TABLES_6_TO_8), strict=True):
        density, mean, se, predicted = np.array(list(e.results.values())).T
        assert [*density, *np.column_stack([mean, se]).ravel(), *predicted, e.fullness] == printed
    assert [(e.table, e.predator, e.hours, *e.results) for e in sabelis.EXPERIMENTS] == [
        *[(6, "persimilis", 10, "egg")] * 4,
        *[(6, "persimilis", 10, "female")] * 4,
        *[(6, "persimilis", 10, "egg", "female")] * 3,
        *[(7, "occidentalis", 20, "egg")] * 3,
        *[(7, "occidentalis", 20, "larva")] * 3,
        *[(7, "occidentalis", 20, "egg", "larva")] * 2,
        *[(8, "occidentalis", 20, "egg", stage) for stage in sabelis.STAGES[1:]],
    ]


def test_sabelis_text_and_footnotes():
    assert [(mite.temperature, mite.gut_emptying) for mite in MITES] == [(20, 2.07), (21, 1.95)]
    assert [mite.most_eggs for mite in MITES] == pytest.approx([2.7, 2.47])
    assert sabelis.LINEAR_TEMPERATURES == {"persimilis": (15, 32), "occidentalis": (15, 30)}
    assert (sabelis.THRESHOLD_TEMPERATURE, sabelis.RECROSSING) == (11, 0.8)
    assert (sabelis.REPLICATES, sabelis.DISC_AREA) == (20, 10)
    assert (sabelis.LEAST_FULLNESS, sabelis.MOST_HANDLING) == (0.1, 0.1)


@pytest.mark.parametrize(
    ("key", "fitted"),
    [
        ("persimilis-eggs", (5.01, 0.986, -0.876)),
        ("persimilis-females", (11.0, 0.934, -0.513)),
        ("occidentalis-eggs", (13.0, 0.992, 4.96)),
    ],
)
def test_the_mites_derived_from_sabelis_follow_from_his_tables(key, fitted):
    predator, stage = key.removesuffix("s").split("-")
    mite, ours = sabelis.PREDATORS[predator], sabelis.DERIVED[key]
    balance, gut = mite.mass_balance, mite.gut_capacity
    assert astuple(ours)[:4] == (mite.gut_emptying, *fitted)
    assert ours.w_p == round(mite.stages[stage].food / gut, 3)
    assert ours.psi == round(balance["c_B"] * balance["B"] / (balance["c_A"] * gut), 3)
    assert ours.omega == round(balance["c_A"] * (mite.temperature - 11) * gut / balance["E"], 2)


def test_the_observed_handling_times_are_as_published():
    assert {key: observed.minutes for key, observed in OBSERVED_HANDLING.items()} == {
        "persimilis-eggs": (3.2, 6.2),
        "persimilis-females": (28.2, 36.8),
        "occidentalis-eggs": (6.2, 10.8),
        "occidentalis-larvae": (9.3, 16.1),
    } | {f"{mite}-{n}": (10, 30) for mite in ("cucumeris", "barkeri") for n in "123"}


def test_jeschke_appendix_b():
    for clam, row in zip(jeschke.CLAMS, numbers(APPENDIX_B), strict=True):
        drilling, efficiency, handling, eaten = row
        assert clam == (drilling, efficiency, eaten)
        times = np.array([[jeschke.ATTACK_SHARE], [jeschke.EATING_SHARE]]) * drilling
        ours = mean_handling_time(*times, np.array([efficiency]), np.ones(1))
        assert ours == pytest.approx(handling, abs=0.002)  # the table's inputs are rounded
    assert jeschke.SNAIL_MAXIMUM_RATE == 0.63


def test_hemerik_and_yano():
    paper = hemerik_yano
    assert Bug() == (875, 709, 200, 100, -1.3, 0.012, 14 * 3600)
    assert (paper.INJURY_LEVEL, paper.THRIPS_GROWTH) == (0.55, 0.102)
    assert (paper.BUGS_RELEASED, paper.MOST_BUGS_SEEN) == ((0.5, 1), 0.21)
    assert paper.CROWDING == {"early": (4.11, 1.34), "late": (4.84, 3.54)}
    assert (paper.LEAF_PREY, *paper.LEAF_OBSERVED) == (20, 3.46, 2727)
    assert paper.LEAF_SIMULATED == (2.97, 2742)
    names = ("leaving_time", "encounter_time", "beta_presence")
    assert numbers(GREENHOUSE_TABLES_2_AND_3) == [
        [density, *(change for name in names for change in paper.SENSITIVITY[response][name][row])]
        for response in ("eaten", "fraction_eaten")
        for row, density in enumerate(paper.SENSITIVITY_DENSITIES)
    ]
