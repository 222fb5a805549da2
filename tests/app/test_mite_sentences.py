"""What the explorer and the variance page say, held to the model and to the papers."""

import re
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from layouts.pages import PAGES
from layouts.pages.explore import inside, own_data, words
from layouts.pages.mites import PUBLISHED
from layouts.pages.variance import day, moments, ratios
from layouts.settings.form import Scene, preset_values
from layouts.text import html
from model import steady_state
from model.data import van_rijn


def scene(page, preset, **changes):
    return Scene(preset_values(PAGES[page], preset) | changes)


def scenes(page, keys, presets=None):
    """Draw a preset, with any of the sliders `keys` moved anywhere."""
    sliders = PAGES[page].sliders
    moved = st.fixed_dictionaries(
        {}, optional={key: st.floats(0, 1).map(sliders[key].at) for key in keys}
    )
    return st.builds(
        lambda preset, changes, eta: scene(page, preset, eta=eta, **changes),
        st.sampled_from(list(presets or PAGES[page].presets)),
        moved,
        st.booleans(),
    )


def solved(settings, x, **changes):
    """Solve through the public function, with none of the pages' own steps."""
    preset = PUBLISHED[settings["preset"]]
    keys = ("a", "b", "c", "z", "w_p", "psi", "omega")
    mite = replace(preset, **{key: settings[key] for key in keys if key in settings} | changes)
    return steady_state(mite, x * 11.6 / (2.65 * x + 1) if settings["eta"] else x)


def text(node):
    return re.sub(r"<.*?>|\*", "", html(node)).replace("&#39;", "'")


def figure(pattern, said):
    return float(re.search(pattern.replace("#", r"([\d.,e−]*\d)"), said)[1].translate(PLAIN))


PLAIN = str.maketrans({",": "", "−": "-"})
MITE_KEYS = ("a", "b", "c", "z", "w_p")


@given(scenes("explore", MITE_KEYS, van_rijn.PARAMETERS), st.sampled_from([0.1, 4, 30]))
@example(scene("explore", "cucumeris-1", a=10, b=130), 4)
@example(scene("explore", "barkeri-1"), 0.1)
def test_the_explorer_judges_each_density_against_the_mites_seen_there(drawn, high):
    settings = drawn.settings | {"high": high}
    said = text(words.sentence(Scene(settings))[0])
    assert figure("kills # a day", said) == pytest.approx(
        solved(settings, high).predation[0], rel=0.006
    )
    ample = solved(settings, 4).predation[0]
    verdict = "well below" if ample < 4.8 else "well above" if ample > 7.2 else "near"
    assert f"is {verdict} that of real mites (about 6)" in said
    assert ("At 4 per cm² her catch" in said) == (high != 4)
    if settings["preset"].startswith("barkeri"):
        assert "At only" not in said
    else:
        scarce = solved(settings, 8 / 120).predation[0]
        verdict = "too low" if scarce < 3.2 else "too high" if scarce > 4.8 else "close"
        assert said.endswith(f"is {verdict}.")


@given(scenes("explore", (*MITE_KEYS, "psi", "omega")))
@example(scene("explore", "cucumeris-1", a=0.1))
@example(scene("explore", "cucumeris-1", a=10))
def test_a_caution_on_eggs_describes_what_moving_a_did(drawn):
    settings, said = drawn.settings, text(words.cautions(drawn))
    preset, x = PUBLISHED[settings["preset"]], settings["high"]
    now, before = solved(settings, x), solved(settings, x, a=preset.a)
    if "Fewer kills, yet more eggs" in said:
        assert now.predation < before.predation
        assert now.oviposition > before.oviposition
    if "More kills, yet fewer eggs" in said:
        assert now.predation > before.predation
        assert now.oviposition < before.oviposition


@pytest.mark.parametrize(
    ("a", "change"), [(0.1, "more eggs"), (1, "more eggs"), (10, "fewer eggs")]
)
def test_eggs_derived_afresh_come_from_the_mites_weights(a, change):
    drawn = scene("explore", "cucumeris-1", a=a)
    said = text(words.cautions(drawn))
    derived = van_rijn.derive(van_rijn.MEASUREMENTS["cucumeris"], a, 0.3)
    eggs = solved(drawn.settings, 4, psi=derived.psi, omega=derived.omega).oviposition[0]
    assert f"yet {change} than at a = 2.4?" in said
    assert figure("they give # eggs", said) == pytest.approx(eggs, rel=0.01)


@pytest.mark.parametrize("changes", [{}, {"a": 2.8}, {"a": 4.8, "psi": 0.13, "omega": 10}])
def test_a_mite_in_balance_gets_no_caution_on_eggs(changes):
    assert "eggs" not in text(words.cautions(scene("explore", "cucumeris-1", **changes)))


def test_the_default_mite_has_no_caution_and_its_test_is_explained(view):
    assert not text(words.cautions(scene("explore", "cucumeris-1")))
    said = view("explore", "tab=fit")["slots"]["tests"]
    assert "Too low, yet not rejected?" in said
    assert "would alone give about 10, not 2.07" in said  # 10 × 2.3² ÷ 3 ÷ 1.78
    assert "yet not rejected" not in view("explore", "tab=fit&preset=barkeri-1")["slots"]["tests"]


@given(st.sampled_from(list(own_data.SLIDERS.values())), st.floats(0.01, 0.99), st.floats(0.001, 1))
def test_a_sliders_end_is_never_printed_as_a_limit(slider, position, margin):
    said = own_data.interval(slider, position, margin)
    printed = [float(n.translate(PLAIN)) for n in re.findall(r"−?\d[\d.,e−]*", said)]
    limits = [slider.at(at) for at in (position - margin, position + margin) if 0 <= at <= 1]
    assert printed == pytest.approx(limits, rel=0.006, abs=1e-9)
    assert ("lower limit is off" in said) == (position - margin < 0 and position + margin <= 1)
    assert ("upper limit is off" in said) == (position + margin > 1 and position - margin >= 0)


def test_the_efficiency_factor_is_figure_4c():
    curve = inside.efficiency_chart(scene("explore", "cucumeris-1", x_max=4)).marks[-1]
    assert (curve.x[0], curve.x[-1]) == (0, 4)
    assert (curve.y[0], curve.y[-1]) == pytest.approx((11.6, 1))
    assert "our extension" not in inside.efficiency_chart(scene("explore", "cucumeris-2")).note
    assert "our extension" in inside.efficiency_chart(scene("explore", "barkeri-1")).note


@pytest.mark.parametrize("name", ["explore", "variance"])
@pytest.mark.parametrize("axis", ["sqrt", "linear", "log"])
def test_only_the_square_root_axis_warns_of_an_s_shape(view, name, axis):
    legend = view(name, f"axis={axis}")["figures"]["predation"]["legend"]
    assert ("S-shaped" in legend) == (axis == "sqrt")


@given(scenes("variance", ("a", "b", "c", "w_p", "at", "cv")))
@example(scene("variance", "metz", cv=0.4, at=40))
@example(scene("variance", "metz", cv=0.05))
@example(scene("variance", "metz", at=0.02, w_p=0.1))
@example(scene("variance", "cucumeris-1", at=0.001, b=1))
def test_the_variance_is_compared_with_chance_the_right_way_round(drawn):
    settings, said = drawn.settings, text(moments.sentence(drawn)[0])
    state = solved(settings, settings["at"])
    mean, added = state.predation[0], (settings["cv"] * state.predation[0]) ** 2
    variance = state.variance[0] + added
    assert figure("catches # a day", said) == pytest.approx(mean, rel=0.006)
    assert figure("variance of #", said) == pytest.approx(variance, rel=0.006)
    assert ("more than wholly random" in said) == (variance > 1.05 * mean)
    assert ("less than wholly" in said or "puts off the next" in said) == (variance < 0.95 * mean)
    if share := re.search(r"(?:is|make) (\d+)% of", said):
        expected = added / variance if settings["cv"] else variance / mean
        assert int(share[1]) == pytest.approx(100 * expected, abs=0.51)
    if "hunts better after a meal" in said:
        assert settings["preset"] == "metz"


@pytest.mark.parametrize(
    ("changes", "verdict"),
    [({}, "One day varies more"), ({"at": 0.001}, "luck could explain the gap")],
)
def test_one_day_is_set_against_the_long_run(changes, verdict):
    said = text(day.one_day_against_long_run(scene("variance", "cucumeris-1", **changes)))
    assert verdict in said


def test_sabeliss_ratios_come_from_his_standard_errors():
    data = ratios.measured("metz")
    assert data.ratio == pytest.approx([0.48, 0.48, 0.26], abs=0.005)
    # χ² on 19 degrees of freedom has its 2.5% tails at 8.907 and 32.852.
    assert data.low == pytest.approx(data.ratio * 19 / 32.852, rel=1e-4)
    assert data.high == pytest.approx(data.ratio * 19 / 8.907, rel=1e-4)
    assert ratios.measured("cucumeris-1") is None


def test_each_ratio_is_drawn_with_its_origin():
    marks = {
        mark.name: np.asarray(mark.y) for mark in ratios.chart(scene("variance", "metz")).marks
    }
    assert set(marks["Sabelis 1981: about 0.5, quoted by Metz"]) == {0.5}
    assert set(marks["Kuchlein: up to 3, quoted by Metz"]) == {3}
    assert len(marks["Sabelis 1990: measured in 20-hour trials, 95% interval"]) == 3
    assert (marks["Model, simulated 20-hour trials"] < 1).all()
    other = ratios.chart(scene("variance", "barkeri-1")).marks
    assert [mark.name for mark in other] == ["Wholly random", "Model, in the long run"]


def test_the_40_percent_is_called_a_fit_to_differences_among_replicates():
    said = text(ratios.comparison(scene("variance", "metz")))
    assert "differences among replicates" in said
    assert "40% for those differences was fitted to these same variances" in said


@pytest.mark.parametrize(
    ("name", "link", "graphs"),
    [
        ("variance", "tab=gut", ("day", "catches", "satiation")),
        ("variance", "tab=real", ("ratio",)),
        ("explore", "data=simulated,1:4:0.5:6", ("predation",)),
    ],
)
def test_a_simulated_chart_says_so_in_its_legend(view, name, link, graphs):
    figures = view(name, link)["figures"]
    for graph in graphs:
        assert "simulated" in figures[graph]["legend"].lower()


@given(scenes("explore", (*MITE_KEYS, "psi", "leaf")))
def test_during_the_hunt_the_sentence_is_of_her_leaf(drawn):
    settings = drawn.settings | {"hunt": True}
    said, state = text(words.sentence(Scene(settings))[0]), solved(settings, settings["leaf"])
    assert figure("at # prey", said) == pytest.approx(settings["leaf"], rel=0.006)
    assert figure("averages # kills", said) == pytest.approx(state.predation[0], rel=0.006)
    assert figure("and # eggs", said) == pytest.approx(state.oviposition[0], rel=0.006, abs=1e-4)
    assert ("drops on the graph" in said) == (state.predation[0] <= 2000)


@pytest.mark.parametrize("preset", PAGES["explore"].presets)
def test_the_efficiency_factor_is_called_a_fit_or_our_extension(preset):
    said = text(words.cautions(scene("explore", preset, eta=True)))
    assert ("no test" if preset.startswith("cucumeris") else "our extension") in said
    assert "Forage better" not in text(words.cautions(scene("explore", preset)))


def test_the_densest_trial_is_not_cut_by_the_edge_of_the_plot():
    chart = ratios.chart(scene("variance", "metz"))
    assert chart.marks[-1].x[-1] == 40 < chart.x.limits[1]


def test_a_saved_chart_can_say_what_it_is_of(view):
    figures = view("variance", "tab=gut")["figures"]
    for graph in ("day", "catches", "satiation"):
        assert figures[graph]["note"] == "At 4 prey per cm²."
    for response, word in (("predation", "kills"), ("oviposition", "eggs")):
        bars = view("explore", f"response={response}")["figures"]["sensitivity"]
        assert word in bars["layout"]["yaxis"]["title"]["text"]
    assert view("patches", "travel_time=300")["caption"].endswith("travel time = 300 s")
