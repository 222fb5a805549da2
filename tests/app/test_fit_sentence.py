"""What the fit page says of a fitted handling time, and of the best model."""

import re
from html import unescape

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize

from layouts.pages import PAGES
from layouts.pages.fit import methods, progress
from layouts.text import html
from model.data.handling_times import OBSERVED_HANDLING
from tests.claims import claimed, said, scene_at, sliders

PAGE = PAGES["fit"]


def fitted(link):
    scene = scene_at(PAGE, link)
    work = progress.work(scene).state
    while work.analysis.progress()[0] < 1:
        work.analysis.advance(1)
    return scene._replace(work=work)


def reference_handling_minutes(trials):
    """Return the disc equation's handling time, from an independent Poisson fit."""

    def loss(logs):
        a, h = np.exp(logs)
        mean = trials.duration * a * trials.offered / (1 + a * h * trials.offered)
        return np.sum(mean - trials.eaten * np.log(mean))

    options = {"xatol": 1e-7, "fatol": 1e-10}
    found = optimize.minimize(loss, [2, -3], method="Nelder-Mead", options=options)
    return 1440 * np.exp(found.x[1])


@settings(max_examples=25)
@given(st.sampled_from(list(PAGE.presets)), sliders(PAGE, ["a", "w_p"]), st.sampled_from("01"))
def test_a_virtual_mites_fitted_handling_time_is_compared_with_observed_ones(preset, link, eta):
    scene = fitted(link | {"preset": preset, "eta": eta, "resamples": "99"})
    text, fit = said(PAGE, scene), scene.work.analysis.fit
    if "handling_time" in fit.unfixed or fit.parameters["handling_time"] == 0:
        assert "no handling time" not in text
        return
    minutes, (least, most) = (
        reference_handling_minutes(scene.work.source.trials),
        OBSERVED_HANDLING[preset].minutes,
    )
    assert preset.split("-")[0] in text
    assert ("efficiency factor" in text) == (eta == "1")
    assert claimed("spends # to # minutes", text) == [least, most]
    assert claimed("is # times the upper", text) == ([minutes / most] if minutes > most else [])
    assert ("is shorter" in text) == (minutes < least)
    assert ("in that range" in text) == (least <= minutes <= most)


def test_sabeliss_means_give_57_minutes_where_he_watched_3_to_6():
    text = said(PAGE, fitted("source=persimilis-eggs&resamples=99"))
    assert "handling time 57.3 minutes" in text
    assert "3.2 to 6.2 minutes on an egg" in text
    assert "9.2 times the upper figure, as a fit counts digestion" in text
    assert "simulated" not in text


@pytest.mark.parametrize(
    ("source", "among"), [("virtual", None), ("persimilis-eggs", 5), ("occidentalis-larvae", 2)]
)
def test_the_sentence_says_how_many_models_were_ranked_if_only_a_few_were(source, among):
    text = said(PAGE, fitted(f"source={source}&resamples=99"))
    assert "ranks first" in text
    assert claimed("first of the # models", text) == ([among] if among else [])


def test_the_users_own_trials_are_compared_with_no_mite():
    scene = fitted("resamples=99")
    mine = scene.work._replace(source=scene.work.source._replace(kind="mine"))
    assert "A real" in said(PAGE, scene)
    assert "A real" not in said(PAGE, scene._replace(work=mine))


@pytest.mark.parametrize("graph", ["fit", "residuals", "print"])
@pytest.mark.parametrize("source", ["mine", "virtual", "persimilis-eggs"])
def test_a_legend_says_whether_its_points_are_simulated(graph, source):
    chart = PAGE.graphs[graph].draw(fitted(f"source={source}&resamples=99"))
    (name,) = (mark.name for mark in chart.marks if mark.legend and mark.kind == "points")
    assert name.startswith("Measured" if source == "persimilis-eggs" else "Simulated")


def test_the_methods_warn_of_the_letters_that_other_pages_use():
    warning = html(methods.METHODS).partition("The letters.")[2].partition("</p>")[0]
    assert re.findall(r"<i>(\w)</i>", warning) == list("xNabqh")


def test_the_methods_list_just_the_works_that_they_cite():
    text = unescape(html(methods.METHODS))
    cited = re.findall(r"\(([^()]+ \d{4})\)", text)
    assert sorted(cited) == sorted(paper.short for paper in methods.CITED)
    assert '<a href="https://doi.org/10.2307/3474"' in text
