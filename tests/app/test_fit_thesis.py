"""The fit page as a researcher uses it: covariates, groups first, SEs, and a figure for print."""

import re
from dataclasses import replace
from html import unescape

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from layouts.pages import PAGES
from layouts.pages.fit import charts, covariates, options, points, report, sources, words
from layouts.pages.fit.estimates import estimates
from layouts.pages.fit.paragraph import paragraph
from layouts.pages.fit.results import results
from layouts.spreadsheet import to_csv
from layouts.text import html, rich
from model import fit_response, read_trials
from model.fitting import residuals
from tests.app.fitted import CASES, case, fitted
from tests.claims import cautioned, claimed, said

PAGE = PAGES["fit"]
THREE_SLOPES = (
    "covariates=attack_rate:temperature,handling_time:temperature,handling_time:log(mass)"
)


def read(name, **columns):
    return read_trials(CASES / f"{name}.csv", replaced=False, duration=1, columns=columns)


COVARIATE_TRIALS = read("temperature-and-mass", covariates=["temperature", "mass"])


def drawn(scene, graph, kind):
    return [mark for mark in PAGE.graphs[graph].draw(scene).marks if mark.kind == kind]


def test_the_page_shows_the_intervals_se_and_the_csv_has_both_kinds_of_se():
    scene = fitted(None, "resamples=999")
    rate = estimates(scene.work.analysis, scene.work.analysis.fit)[0]
    assert (rate.low, rate.high, rate.se) == pytest.approx((24.9, 38.9, 3.5), abs=0.05)
    assert "<td>3.5</td><td>24.9 to 38.9</td>" in html(report.parameter_table(scene))
    assert "(SE 3.5, 95% CI 24.9 to 38.9)" in results(scene.work)
    columns = PAGE.export.numbers(scene, None)
    row = columns["model"].index("type2")
    assert (columns["se"][row], columns["interval_se"][row]) == pytest.approx((7.3, 3.5), abs=0.05)


@pytest.mark.parametrize("model", ["type2", "type3", "square_root"])
@pytest.mark.parametrize(
    ("name", "is_on"), [("type3-no-interference", False), ("interference", True)]
)
def test_the_switch_and_the_note_agree_on_interference(name, is_on, model):
    scene = fitted(case(name), f"model={model}")
    switch, notes = html(options.switches(scene)), cautioned(PAGE, scene)
    assert ("interference" in scene.work.analysis.fit.parameters) == is_on
    assert ("Turned on" in switch, "Predators interfere" in notes) == (is_on, is_on)
    assert re.search(r"\(P [<=].*?\)", unescape(switch))[0] in unescape(notes)


def test_the_switch_and_the_note_agree_on_mortality():
    scene = fitted(case("trivial-control-deaths"))
    assert "Left off: only 1 of 465" in html(options.switches(scene))
    assert "Fit with mortality" not in cautioned(PAGE, scene)


def test_a_link_of_means_ranks_no_models():
    scene = fitted(None, "means=depleted,days,scaled,5:3:0.4:6,10:5:0.7:6,20:8:1:6,40:9:1.2:6")
    assert "ranks first" not in said(PAGE, scene) + results(scene.work)
    assert "Models are not ranked" in html(report.ranking_table(scene))
    assert np.isnan(PAGE.export.numbers(scene, None)["weight"]).all()


def test_covariates_act_on_both_parameters_and_a_size_as_a_power():
    slopes = fitted(COVARIATE_TRIALS).work.analysis.fit.curve.slopes
    assert [term for _, term in slopes.values()] == ["temperature", "log(mass)"] * 2


def test_slopes_are_reported_as_a_q10_and_an_exponent():
    scene = fitted(COVARIATE_TRIALS, THREE_SLOPES)
    text = results(scene.work)
    assert claimed("attack rate had a Q₁₀ of #", text) == [np.exp(0.87461)]
    assert claimed("handling time had a Q₁₀ of #", text) == [np.exp(-0.34882)]
    assert "handling time scaled as mass to the power −0.759" in text
    typical = np.exp(np.log(COVARIATE_TRIALS.covariates["mass"]).mean())
    assert claimed("At temperature # and mass #,", said(PAGE, scene)) == [20, typical]


@pytest.mark.parametrize(("peak", "expected"), [(23, "is greatest at T 23.0"), (50, "no greatest")])
def test_an_optimum_is_named_only_within_the_data(peak, expected):
    rate = np.exp(-0.004 * (COVARIATE_TRIALS.covariates["temperature"] - peak) ** 2)
    columns = {"T": COVARIATE_TRIALS.covariates["temperature"]}
    trials = replace(
        COVARIATE_TRIALS, eaten=rate * COVARIATE_TRIALS.offered, replaced=True, covariates=columns
    )
    fit = fit_response(trials, "type1", covariates={"attack_rate": ["T", "T^2"]})
    [meaning] = covariates.meanings(trials, fit, {})
    assert expected in meaning.text


@pytest.mark.parametrize(("by", "count"), [("temperature", 5), ("mass", 3)])
def test_curves_are_drawn_at_a_few_values_and_each_parameter_with_its_band(by, count):
    scene = fitted(COVARIATE_TRIALS, f"{THREE_SLOPES}&by={by}")
    fit, lines = scene.work.analysis.fit, drawn(scene, "fit", "line")
    assert len(lines) == len(drawn(scene, "fit", "points")) == count
    for line in lines:
        value = float(line.name.split()[-1])
        assert line.y == pytest.approx(fit.predict(line.x, covariates={by: value}))
    [line], [band] = (drawn(scene, "handling_time", kind) for kind in ("line", "band"))
    x = np.log(line.x) if by == "mass" else line.x
    slope = {"mass": -0.75884, "temperature": -0.034882}[by]
    assert np.diff(np.log(line.y)) / np.diff(x) == pytest.approx(slope, rel=1e-4)
    high, low = np.split(band.y, 2)
    assert ((low[::-1] < line.y) & (line.y < high)).all()
    assert bool(drawn(scene, "attack_rate", "line")) == (by == "temperature")


def test_every_option_of_the_menus_can_be_fitted_whatever_a_column_is_called():
    name = "<i>*T*, 50%:[a](./b)"
    trials = replace(
        COVARIATE_TRIALS, covariates={name: COVARIATE_TRIALS.covariates["temperature"]}
    )
    scene = fitted(trials)
    assert name in unescape(rich(words.finding(scene)))
    values = re.findall(r'<option value="(attack.*?|handling.*?)"', html(options.switches(scene)))
    assert len(values) == 8
    for value in values:
        slopes, refusals = covariates.decide({"covariates": unescape(value)}, trials, ())
        assert (bool(slopes), refusals) == (True, [])


def test_covariates_of_other_trials_are_left_out_with_their_cause():
    assert "Covariates are left out" in cautioned(PAGE, fitted(case("time-of-day"), THREE_SLOPES))


def test_groups_that_differ_are_reported_separately_and_before_the_pooled_fit():
    trials = read("echo-columns")
    scene = fitted(trials)
    assert claimed(
        "attack rate # .* for “fed”; attack rate # .* for “starved”", said(PAGE, scene)
    ) == [
        0.7912,
        2.969,
    ]
    table = html(report.parameter_table(scene))
    assert table.index("fitted to each group") < table.index("all groups together")
    assert re.search(
        r"fed</th><td>Maximum rate</td><td>4.541(</td><td>[^<]*){3}</td><td>20<", table
    )
    for group, mark in zip(trials.groups, drawn(scene, "residuals", "points"), strict=True):
        part = trials.only(group)
        assert mark.y == pytest.approx(residuals(part, fit_response(part)))
    assert list(report.type_tests(scene.work.analysis)) == ["fed", "starved"]
    assert "For starved (n = 20), the attack rate was 2.97" in results(scene.work)


def test_of_many_groups_the_headline_gives_the_extremes():
    scene = fitted(read("temperature-and-mass"))
    rates = [fit.parameters["attack_rate"] for fit in scene.work.analysis.by_group]
    assert claimed("attack rate from # .*? to #", said(PAGE, scene)) == [min(rates), max(rates)]


def test_two_cautions_show_and_the_other_notes_are_folded():
    scene = fitted(read("reused-predators"), "model=sss")
    assert [note[:11] for note in words.cautions(scene)] == ["Column “ID”", "Column “Siz"]
    assert "symmetric" in PAGE.summary.write(scene).partition("<details")[2]


@pytest.mark.parametrize(
    ("link", "expected"),
    [
        ("source=virtual", "70 simulated trials at prey densities of 0.05 to 4 per cm²"),
        ("source=persimilis-eggs", "means of 80 trials at prey densities of"),
    ],
)
def test_the_methods_give_the_source_of_the_trials_and_their_prey_densities(link, expected):
    text = paragraph(fitted(None, link).work)[0]
    assert expected in text
    assert "on offer" not in text


@pytest.mark.parametrize(
    ("trials", "link", "caption"),
    [
        (COVARIATE_TRIALS, "", "Your trials"),
        (None, "source=persimilis-eggs", "Sabelis: P. persimilis on eggs"),
        (None, "source=virtual", "Simulated trials: Mite eats flower thrips"),
    ],
)
def test_a_saved_image_says_whose_trials_it_shows(view, trials, link, caption):
    assert sources.caption(fitted(trials, link)).startswith(caption)
    data = {"trials": trials and trials.to_json()}
    assert view("fit", f"resamples=99&{link}", data=data)["caption"].startswith(caption)


@given(st.lists(st.tuples(st.sampled_from([1, 2, 4, 100]), st.integers(0, 4)), min_size=1))
def test_no_point_is_moved_to_where_more_were_eaten_than_offered(rows):
    x, y = np.array(rows, dtype=float).T
    y = np.minimum(x, y)
    assert (points.side_by_side(x, y, 104, y) >= y).all()


def test_the_graph_draws_no_point_with_more_eaten_than_offered():
    marks = [m for m in charts.fit_chart(fitted(read("echo-columns"))).marks if m.kind == "points"]
    assert all((mark.y <= mark.x).all() for mark in marks)


def test_the_figure_for_print_has_means_and_named_lines_that_differ_by_dash():
    trials = read("echo-columns")
    scene = fitted(trials, "x_title=Aphids *offered*")
    assert str(rich(PAGE.graphs["print"].draw(scene).x.title)) == "Aphids *offered*"
    lines = drawn(scene, "print", "line")
    assert len({line.dash for line in lines if line.legend}) == len(lines) == 2
    for group, mark in zip(trials.groups, drawn(scene, "print", "points"), strict=True):
        counts = trials.only(group).eaten.reshape(5, 4)
        assert mark.x == pytest.approx([2, 4, 8, 16, 32])
        assert mark.y == pytest.approx(counts.mean(axis=1))
        assert mark.error == pytest.approx(counts.std(axis=1, ddof=1) / 2)


def test_a_link_of_means_is_not_offered_where_it_would_lose_the_analysis():
    for trials in (COVARIATE_TRIALS, read("reused-predators", individual="ID")):
        assert PAGE.rules.withheld(fitted(trials)).with_means is None


def test_the_text_says_when_groups_differ_only_in_mortality():
    scene = fitted(read("controls-by-temperature", group=["species", "temperature"]))
    for text in (said(PAGE, scene), results(scene.work)):
        assert "in the mortality without a predator, and not in predation" in text


def test_the_methods_count_the_rows_that_were_fitted():
    mass = np.append([np.nan] * 3, COVARIATE_TRIALS.covariates["mass"][3:])
    scene = fitted(
        replace(COVARIATE_TRIALS, covariates=COVARIATE_TRIALS.covariates | {"mass": mass})
    )
    assert "We analysed 117 trials" in paragraph(scene.work)[0]
    assert "3 rows with a blank in column “mass”." in cautioned(PAGE, scene)


def test_the_curves_file_has_each_groups_curve():
    scene = fitted(read("echo-columns"), "table=curves")
    columns, fit = PAGE.export.numbers(scene, None), scene.work.analysis.by_group[1]
    assert columns["group_2_name"][0] == "starved"
    assert columns["group_2"] == pytest.approx(fit.predict(columns["density"]))
    assert (columns["group_2_low"] <= columns["group_2"]).all()


def test_a_covariates_name_is_no_formula_in_a_spreadsheet():
    scene = fitted(
        replace(COVARIATE_TRIALS, covariates={"=T": COVARIATE_TRIALS.covariates["mass"]}),
        "table=trials",
    )
    assert ",'=T," in to_csv(PAGE.export.numbers(scene, None))
