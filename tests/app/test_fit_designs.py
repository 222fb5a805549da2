"""The fit page with interference, deaths in controls, rates and groups."""

import csv
import io
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from layouts.pages import PAGES
from layouts.pages.fit import charts, options, points, report
from layouts.text import html
from model import fit_response, read_trials
from model.fitting import MODELS, predict
from model.trials.record import Trials
from tests.app.fitted import CASES, case, fitted
from tests.claims import cautioned, said

PAGE = PAGES["fit"]


def marks(scene, kind):
    return {mark.name: mark for mark in charts.fit_chart(scene).marks if mark.kind == kind}


def exported(client, trials, link):
    body = {"name": "fit", "link": "", "data": fitted(trials, link).data}
    response = client.post(f"/export/fit.csv?resamples=99&{link}", json=body)
    return list(csv.DictReader(io.StringIO(response.text.lstrip("\ufeff"))))


@pytest.mark.parametrize(
    ("name", "expected", "reason"),
    [
        (
            "interference",
            (1.248, 0.04432, 0.963),
            "Turned on, because each kills less among others",
        ),
        ("control-mortality", (0.8612, 0.07178, 0.2618), "Turned on, because 85 of 372 prey"),
        ("rates-as-counts", (0.001004, 41.30), "Chosen because the prey eaten include values such"),
    ],
)
def test_new_trials_get_options_automatically_and_stored_ones_get_advice(name, expected, reason):
    scene = fitted(case(name))
    assert list(scene.work.analysis.fit.parameters.values()) == pytest.approx(expected, rel=6e-4)
    assert reason in html(options.switches(scene))

    stored = fitted(replace(case(name), reading=None))
    assert stored.work.analysis.fit.parameters == fit_response(case(name)).parameters
    advice = ("Fit with interference", "Fit with mortality", "Use the lognormal")
    assert any(words in cautioned(PAGE, stored) for words in advice)
    assert not any(words in cautioned(PAGE, scene) for words in advice)
    assert "look like rates" not in cautioned(PAGE, scene)


@pytest.mark.parametrize(
    ("name", "off", "on"),
    [
        ("interference", "interference=0", "interference=1"),
        ("control-mortality", "mortality=0", "mortality=1"),
        ("rates-as-counts", "likelihood=counts", "likelihood=lognormal"),
    ],
)
def test_a_switch_overrides_the_automatic_choice_either_way(name, off, on):
    new, stored = case(name), replace(case(name), reading=None)
    assert fitted(new, off).work.analysis.fit.parameters == fit_response(new).parameters
    forced, automatic = fitted(stored, on).work.analysis, fitted(new).work.analysis
    assert (forced.fit.parameters, forced.draws) == (automatic.fit.parameters, automatic.draws)


def test_interference_stays_off_when_predators_do_not_interfere():
    trials = case("interference")
    truth = "type2", {"attack_rate": 0.5, "handling_time": 0.1}
    eaten = predict(truth, trials.offered, trials.predators, 1, False).round()
    scene = fitted(replace(trials, eaten=eaten))
    assert "interference" not in scene.work.analysis.fit.parameters
    assert "Left off" in html(options.switches(scene))


def test_an_option_that_the_trials_cannot_support_is_left_out_with_its_cause():
    trials = case("rates-as-counts")
    trials = replace(trials, eaten=np.append(0, trials.eaten[1:]))
    scene = fitted(trials, "interference=1&mortality=1&likelihood=lognormal")
    assert scene.work.analysis.options == ((), "normal", ())
    for cause in ("different numbers of predators", "needs controls", "1 of the values"):
        assert cause in cautioned(PAGE, scene)


def test_choosing_other_trials_resets_the_options(view):
    link = view("fit", "interference=0&likelihood=normal", ["source", "persimilis-eggs"])["link"]
    assert link == "source=persimilis-eggs"


def test_each_number_of_predators_has_its_points_curve_and_band():
    trials = case("interference")
    scene = fitted(trials)
    lines, dots, fit = marks(scene, "line"), marks(scene, "points"), scene.work.analysis.fit
    assert len(lines) == len(dots) == len(set(trials.predators)) > 1
    for count, line, own_dots in zip(
        np.unique(trials.predators), lines.values(), dots.values(), strict=True
    ):
        assert line.y == pytest.approx(predict(fit, line.x, count, 1, False, count) / count)
        assert own_dots.y == pytest.approx(trials.eaten[trials.predators == count] / count)
        assert own_dots.colour == line.colour
    bands = [mark.colour for mark in charts.fit_chart(scene).marks if mark.kind == "band"]
    assert bands == [line.colour for line in lines.values()]


def test_controls_are_drawn_with_their_own_curve():
    trials = case("control-mortality")
    scene = fitted(trials)
    control_line = marks(scene, "line")["With no predator"]
    assert control_line.y == pytest.approx(-control_line.x * np.expm1(-0.2618), rel=1e-3)
    assert marks(scene, "points")["Controls"].y.sum() == 85


def test_the_headline_says_when_groups_differ_and_each_has_a_band():
    trials = read_trials(
        CASES / "treatments-pooled.csv", replaced=False, duration=1, columns={"group": "Substrate"}
    )
    scene = fitted(trials)
    assert said(PAGE, scene).startswith("The groups differ")
    chart = charts.fit_chart(scene)
    bands = [mark for mark in chart.marks if mark.kind == "band"]
    for group, band in zip(trials.groups, bands, strict=True):
        line = marks(scene, "line")[f"{group}, Type II"]
        high, low = np.split(band.y, 2)
        assert band.colour == line.colour
        assert ((low[::-1] <= line.y) & (line.y <= high)).all()
    assert html(report.parameter_table(scene)).count("Attack rate ÷ handling time") == 3

    alike = replace(trials, group=("a", "b") * (len(trials) // 2))
    assert "show no difference" in said(PAGE, fitted(alike))


def as_two_groups(trials, share):
    """Return two groups: the trials, and a copy whose deaths are multiplied by `share`."""
    original = trials.to_json()
    twice = {key: value * 2 for key, value in original.items() if isinstance(value, list)}
    twice["eaten"] = [*trials.eaten, *(share * trials.eaten).round()]
    twice["group"] = ["keen"] * len(trials) + ["slow"] * len(trials)
    controls = trials.controls and as_two_groups(trials.controls, share).to_json()
    return type(trials).from_json(original | twice | {"controls": controls})


def test_groups_that_differ_have_a_curve_for_each_number_of_predators():
    scene = fitted(as_two_groups(case("interference"), 0.4))
    lines, dots = marks(scene, "line"), marks(scene, "points")
    for group, fit in scene.work.analysis.comparison.fits.items():
        for count, name in ((1, "1 predator"), (3, "3 predators"), (6, "6 predators")):
            line = lines[f"{group}, {name}"]
            assert line.y == pytest.approx(predict(fit, line.x, count, 1, False, count) / count)
            assert (line.colour, line.dash) == (dots[group].colour, lines[name].dash)
    assert "comes from pooling groups that differ" in html(report.ranking_table(scene))


def test_a_model_that_wrongly_empties_arenas_does_not_say_that_groups_are_alike():
    rng = np.random.default_rng(1)
    design = np.meshgrid([4.0, 8, 16, 32, 64, 128] * 3, [1.0, 2, 4], [0.04, 0.02])
    offered, predators, handling = (values.ravel() for values in design)
    share = -np.expm1(-2 * predators / (0.3 + 0.7 * predators + 2 * handling * offered))
    ones = np.ones(len(offered))
    trials = Trials(
        offered=offered,
        eaten=rng.binomial(offered.astype(int), share) * ones,
        predators=predators,
        duration=ones,
        area=ones,
        replaced=False,
        group=tuple(map(str, handling)),
    )
    type2_fit = fitted(trials, "interference=1")
    assert said(PAGE, type2_fit).startswith("The groups differ")
    assert "Predators interfere" in cautioned(PAGE, type2_fit)
    square_root_fit = fitted(trials, "interference=1&model=square_root")
    assert "show no difference" not in said(PAGE, square_root_fit)
    assert "Predators interfere" in cautioned(PAGE, square_root_fit)


def test_a_groups_controls_have_its_colour_and_its_mortality():
    scene = fitted(as_two_groups(case("control-mortality"), 0.4))
    lines, dots = marks(scene, "line"), marks(scene, "points")
    for group, fit in scene.work.analysis.comparison.fits.items():
        control_line = lines[f"With no predator ({group})"]
        assert control_line.y == pytest.approx(
            -control_line.x * np.expm1(-fit.parameters["mortality"]), rel=1e-3
        )
        assert (control_line.y <= lines[f"{group}, Type II"].y).all()
        assert control_line.colour == dots[f"Controls ({group})"].colour == dots[group].colour


@given(st.lists(st.tuples(st.sampled_from([2, 10, 20, 50]), st.integers(0, 4)), min_size=1))
def test_equal_points_are_separated_and_stay_nearest_their_own_density(rows):
    x, y = np.array(rows, dtype=float).T
    moved = points.side_by_side(x, y, 52)
    assert len(set(zip(moved, y, strict=True))) == len(rows)
    assert moved.max() < 51.5
    densities = np.unique(x)
    assert (densities[np.abs(moved[:, None] - densities).argmin(axis=1)] == x).all()
    is_unique = [rows.count(row) == 1 for row in rows]
    assert (moved == x)[is_unique].all()


@pytest.mark.parametrize("model", MODELS)
def test_every_model_is_shown_with_every_option_and_groups(model):
    with_interference, with_controls = case("interference"), case("control-mortality")
    halves = ("a", "b") * (len(with_interference) // 2)
    trials = replace(with_interference, controls=with_controls.controls, group=halves)
    scene = fitted(trials, f"model={model}&likelihood=normal&interference=1&overlays=type1")
    assert scene.work.analysis.options == (("interference", "mortality"), "normal", ())
    assert all(np.isfinite(mark.y).all() for mark in charts.fit_chart(scene).marks)
    table = html(report.parameter_table(scene))
    assert "Interference" in table
    assert "Mortality without a predator" in table
    assert "allows for the scatter" in html(report.groups(scene))
    assert "needs counts" in html(report.type_test(scene))


def test_downloads_hold_the_options_the_curves_and_the_controls(client):
    trials = case("interference")
    rows = {r["parameter"]: r for r in exported(client, trials, "") if r["model"] == "type2"}
    assert rows["interference"]["allows_for"] == "interference"
    ratio = rows["response_ratio"]
    assert float(ratio["estimate"]) == pytest.approx(1.248 / 0.04432, rel=1e-3)
    assert float(ratio["low"]) < float(ratio["estimate"]) < float(ratio["high"] or "inf")
    curves = exported(client, trials, "table=curves")
    assert {float(row["predators"]) for row in curves} == set(trials.predators)

    rows = exported(client, case("control-mortality"), "table=trials")
    assert sum(float(row["eaten"]) for row in rows if row["predators"] == "0") == 85


def test_many_numbers_of_predators_are_pooled_for_the_graph_only():
    ones, predators = np.ones(60), np.arange(1.0, 61)
    offered = np.tile([10.0, 40, 160], 20)
    eaten = (predators * offered / (20 + predators + offered)).round()
    trials = Trials(
        offered=offered, eaten=eaten, duration=ones, predators=predators, area=ones, replaced=True
    )
    dots = marks(fitted(trials, "interference=1"), "points")
    assert [name.split()[0] for name in dots] == ["About"] * 5
    assert sum(len(mark.y) for mark in dots.values()) == 60


def test_controls_that_were_left_out_are_reported():
    assert "were left out" in cautioned(PAGE, fitted(case("bad-cell-in-control")))


def test_one_death_in_the_controls_is_reported_and_changes_no_estimate():
    scene = fitted(case("bad-cell-in-control"))
    assert scene.work.analysis.fit.parameters["attack_rate"] == pytest.approx(1.561, abs=5e-4)
    assert "Left off: only 1 of 126 prey" in html(options.switches(scene))
