"""What the greenhouse page says, checked against the means of simulated days."""

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from scipy import stats

from layouts.pages import PAGES
from layouts.pages.patches.settings import BEHAVIOUR, bug
from model.patches.foraging import forage, prey_per_leaf
from tests.claims import cautioned, claimed, said, scene_at, sliders

PAGE = PAGES["patches"]
# This bug leaves a leaf with prey sooner than an empty one, so her response is S-shaped.
S_SHAPED = "leaving_time=5000&encounter_time=60&handling_time=1000&beta_presence=0&beta_time=0.1"


def simulated_days(s, mean, count, seed):
    return forage(bug(s), prey_per_leaf(mean, s["clumping"]), count, seed, np.empty((0, 4)))


@settings(max_examples=25)
@given(
    st.builds(
        lambda link, clumping: link | {"clumping": clumping},
        sliders(PAGE, [*(field.key for field in BEHAVIOUR), "day_length"]),
        st.sampled_from(["none", "early", "late"]),
    )
)
@example(f"{S_SHAPED}&clumping=none")
@example("day_length=1&encounter_time=5000&leaving_time=60&travel_time=2000&beta_presence=0")
def test_the_sentence_gives_the_catch_the_balance_and_its_stability(link):
    scene = scene_at(PAGE, link)
    s, text = scene.settings, said(PAGE, scene)
    (eaten, seen), (denser, _) = (simulated_days(s, mean, 20_000, 1) for mean in (0.55, 1))
    catch, percent = claimed("eats # a day, #%", text)
    for number, sample in ((catch, eaten), (percent, 100 * eaten[seen > 0] / seen[seen > 0])):
        error = number.tolerance + 4 * stats.sem(sample)
        assert number.expected == pytest.approx(sample.mean(), abs=error)
    exact = PAGE.export.numbers(scene_at(PAGE, link), np.array([0.55]))["calculated_eaten"][0]
    bugs = 0.102 * 0.55 / exact
    assert catch == exact
    assert claimed("our arithmetic # bugs per leaf", text) == [bugs]
    assert claimed("one per # leaves", text) == ([1 / bugs] if bugs < 0.5 else [])
    growth = 0.102 - bugs * denser
    if abs(growth.mean()) > 4 * stats.sem(growth):
        assert ("unstable" if growth.mean() > 0 else "also hold") in text


def test_the_papers_bug_has_an_unstable_balance_far_below_the_most_that_were_counted():
    scene = scene_at(PAGE, "")
    assert "0.0054 bugs per leaf" in said(PAGE, scene)
    assert "unstable" in said(PAGE, scene)
    assert "also hold" in said(PAGE, scene_at(PAGE, f"{S_SHAPED}&clumping=none"))
    assert "peaked at 0.21 per leaf" in cautioned(PAGE, scene)
    chart = PAGE.graphs["control"].draw(scene)
    assert list(chart.marks[1].y) == [0.21, 0.21]
    assert chart.y.limits[0] < min(chart.marks[0].y) < 0.21 < chart.y.limits[1]


@pytest.mark.parametrize("graph", PAGE.graphs)
def test_a_graph_says_that_it_is_simulated_if_and_only_if_the_seed_changes_it(graph):
    chart, other = (PAGE.graphs[graph].draw(scene_at(PAGE, f"runs=100&seed={n}")) for n in (1, 2))
    pairs = zip(chart.marks, other.marks, strict=True)
    is_seeded = not all(np.array_equal([a.x, a.y], [b.x, b.y], equal_nan=True) for a, b in pairs)
    names = [mark.name for mark in chart.marks if mark.legend]
    assert ("simulated" in " ".join([chart.note, *names]).lower()) == is_seeded


def test_the_csv_keeps_its_seeded_numbers_and_says_how_many_days_it_ran():
    scene = scene_at(PAGE, "seed=3&runs=500")
    table = PAGE.export.numbers(scene, None)
    assert table["eaten"][3] == simulated_days(scene.settings, 0.55, 500, 3)[0].mean()
    assert 1000 < PAGE.export.numbers(scene_at(PAGE, "runs=100000"), None)["runs"][0] < 100_000
