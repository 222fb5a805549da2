from urllib.parse import parse_qsl

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from model.data.sabelis import EXPERIMENTS, STAGES
from model.mixtures import Forager, _rates, diet, preference
from tests.reference import rows


def mix(densities):
    return np.array([float(densities.get(stage, 0)) for stage in STAGES])


def test_the_diet_matches_the_reference():
    for row in rows("mixtures"):
        eaten = diet(Forager.calibrated(row["predator"]), mix(dict(parse_qsl(row["mix"]))))
        assert eaten.predation[0, STAGES.index(row["stage"])] == pytest.approx(
            float(row["predation"]), rel=1e-3
        )
        assert eaten.fullness[0] == pytest.approx(float(row["gut_fullness"]), rel=1e-3)


def test_the_diet_matches_the_papers_own_predictions():
    for e in EXPERIMENTS:
        eaten = diet(
            Forager.calibrated(e.predator), mix({s: r.density for s, r in e.results.items()})
        )
        tolerance = {"rel": 0.03} if e.table == 6 else {"abs": 0.21}
        for stage, result in e.results.items():
            ours = eaten.predation[0, STAGES.index(stage)] * e.hours / 24
            assert ours == pytest.approx(result.predicted, **tolerance)


@given(
    st.lists(st.floats(0, 1000), min_size=6, max_size=6),
    st.floats(12, 35),
    st.sampled_from([0.05, 0.3, 1.0]),
    st.booleans(),
)
def test_the_shares_are_the_stationary_distribution_of_the_chain(
    densities, temperature, unit, handling
):
    forager = Forager("occidentalis", temperature, unit, handling)
    capture, times, meals, emptying = _rates(forager)
    generator = np.diag(emptying, -1)
    for density, constants, days, meal in zip(densities, capture, times, meals, strict=True):
        for n, rate in enumerate(density * constants / (1 + density * constants * days)):
            generator[n, min(n + meal, len(emptying))] += rate
    generator -= np.diag(generator.sum(axis=1))
    shares = diet(forager, np.array(densities)).shares[0]
    assert shares.sum() == pytest.approx(1)
    assert shares @ generator == pytest.approx(0, abs=1e-8)


def test_a_finer_unit_raises_predation_at_high_density():
    eggs = diet(Forager("persimilis", 20, 0.05), mix({"egg": 40})).predation[0, 0]
    assert eggs * 10 / 24 == pytest.approx(13, abs=1)


def test_manlys_index_is_a_share_of_the_risks():
    assert preference(np.array([6.0, 1.0]), np.array([2.0, 1.0])) == pytest.approx([0.75, 0.25])


def test_a_stage_with_no_known_food_content_is_refused():
    with pytest.raises(ValueError, match="larva has no known food content"):
        diet(Forager.calibrated("persimilis"), mix({"larva": 1}))
