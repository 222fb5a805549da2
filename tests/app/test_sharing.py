"""Links made while the user's own trials are shown."""

from dataclasses import replace
from html import unescape
from urllib.parse import parse_qs

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from layouts.pages.fit.linked import MOST_ROWS, read_linked, write_trials
from layouts.pages.fit.pooling import pooled
from model import fit_response
from model.trials.record import Controls, Trials

EXAMPLE_MEANS = "depleted,hours,rows:3,duration:24,area:20,5:3.2:0.4:6,10:5.5:0.7:6,40:9.1:1.2:6"


def simulated_trials(seed=1, replicates=4, replaced=False, predator_counts=(2,), groups=("",)):
    """Return simulated trials of type II predators that interfere with each other."""
    rng = np.random.default_rng(seed)
    design = [
        (x, p, g) for g in groups for p in predator_counts for x in (4, 8, 16, 32, 64)
    ] * replicates
    offered, predators = (np.array([row[i] for row in design], dtype=float) for i in (0, 1))
    share = 0.6 * predators**0.3 / (1 + 0.06 * offered)
    eaten = rng.poisson(share * offered) if replaced else rng.binomial(offered.astype(int), share)
    return Trials(
        offered=offered,
        eaten=eaten.astype(float),
        predators=predators,
        duration=np.full(len(design), 6.0),
        area=np.full(len(design), 25.0),
        time_unit="hour",
        replaced=replaced,
        group=tuple(row[2] for row in design) if groups[0] else None,
    )


def through_link(trials, model="type2", **options):
    """Write trials into a link, check that it gives the same fit, and return its trials."""
    fit = fit_response(trials, model, **options)
    linked = read_linked(write_trials(*pooled(trials, fit, MOST_ROWS)))
    again = fit_response(linked, model, **options)
    assert again.parameters == pytest.approx(fit.parameters, rel=5e-3)
    return linked


@settings(max_examples=25)
@given(st.integers(0, 999), st.integers(3, 8), st.booleans(), st.sampled_from(["type2", "type3"]))
def test_means_give_the_senders_estimates_and_keep_the_design(seed, replicates, replaced, model):
    trials = simulated_trials(seed, replicates, replaced)
    linked = through_link(trials, model)
    by_density = trials.eaten.reshape(replicates, 5)
    assert linked.eaten == pytest.approx(by_density.mean(axis=0), rel=1e-4)
    # The SEs need not match one by one, but together they give the variance between replicates.
    assert (linked.n * linked.se**2).sum() == pytest.approx(by_density.var(0, ddof=1).sum(), 2e-3)
    assert (linked.replaced, linked.time_unit, set(linked.n)) == (replaced, "hour", {replicates})
    assert [set(each) for each in (linked.duration, linked.area, linked.predators)] == [
        {6},
        {25},
        {2},
    ]


def test_a_link_keeps_interference_controls_and_groups():
    trials = simulated_trials(predator_counts=(1, 2, 4), groups=("a,b: 5%2C", "<Süd>"))
    few = trials.where(np.arange(len(trials)) < 5)
    arrays = {name: np.tile(getattr(few, name), 2) for name in ("offered", "duration", "area")}
    dead = np.array([0.0, 1, 1, 2, 3, 0, 0, 1, 1, 5])
    controls = Controls(**arrays, eaten=dead, predators=0 * dead, replaced=False, time_unit="hour")
    linked = through_link(replace(trials, controls=controls), interference=True, mortality=True)
    assert (linked.groups, len(linked), len(linked.controls)) == (trials.groups, 30, 5)
    assert len(through_link(replace(trials, controls=controls)).controls) == 5


@pytest.mark.parametrize("likelihood", ["lognormal", "normal"])
def test_rates_give_the_senders_estimates(likelihood):
    trials = simulated_trials(replaced=True)
    linked = through_link(replace(trials, eaten=0.37 * (trials.eaten + 1)), likelihood=likelihood)
    assert any("geometric" in note for note in linked.notes) == (likelihood == "lognormal")


def test_unreplicated_trials_and_means_are_shared_unchanged():
    single = simulated_trials(replicates=1)
    assert through_link(single).to_json() == single.to_json()
    means = read_linked(EXAMPLE_MEANS)
    assert through_link(means).to_json() == means.to_json()


def test_many_similar_designs_are_pooled_with_a_note():
    trials = simulated_trials(replicates=200)
    linked = through_link(replace(trials, duration=np.linspace(5.9, 6.1, len(trials))))
    assert linked.n.sum() == len(trials)
    assert "nearly the same design" in linked.notes[-1]


def test_a_link_that_was_cut_short_is_refused():
    for end in range(len(EXAMPLE_MEANS)):
        with pytest.raises(ValueError, match=r"cut short|start with|use 1 to"):
            read_linked(EXAMPLE_MEANS[:end])


@given(st.lists(st.sampled_from(["0", "2", "9", "1e12", "", "area", "predators", "group", "x"])))
def test_any_means_are_fitted_or_refused_in_words(view, cells):
    entries = [":".join(cells[i : i + 2]) for i in range(0, len(cells), 2)]
    answer = view("fit", f"resamples=99&means={','.join(['depleted,days,4:1', *entries])}")
    assert bool(answer["notices"]) != (answer["values"]["source"] == "link")


def shown(view, link, trials=None):
    """Return the fit page's view at a link, and its slots with the HTML unescaped."""
    data = {"trials": trials.to_json()} if trials else {}
    answer = view("fit", link, data=data, address="http://class.example/fit")
    return answer, {name: unescape(text) for name, text in answer["slots"].items()}


def test_a_link_without_the_trials_warns_everyone_but_its_sender(view):
    mine, warning = simulated_trials(), "The sender's trials are not in this link."
    answer, slots = shown(view, f"source=mine&means={EXAMPLE_MEANS}&present=1", mine)
    assert "does not hold your trials" in slots["withheld"]
    assert "does not hold your trials" in slots["share"]
    plain = answer["withheld"]["without"].replace("&present=1", "")
    assert "means" not in plain
    assert f'data-link="http://class.example/fit?{plain}"' in slots["share"]
    assert f"{warning}</b> These are simulated" in shown(view, plain)[1]["stand-in"]
    assert (
        f"{warning}</b> These are your own"
        in shown(view, plain, simulated_trials(2))[1]["stand-in"]
    )
    assert shown(view, plain, mine)[1]["stand-in"] == ""
    assert view("fit", plain, ("source", "mine"))["link"] == ""
    assert "does not bring its sender's trials" in shown(view, "")[1]["stand-in"]


def test_the_link_with_the_means_opens_with_them_fitted(view, client):
    answer, slots = shown(view, "model=type3&group=2", simulated_trials(groups=("A", "B")))
    assert "5 means of this group, but no single trial" in slots["withheld"]
    link = answer["withheld"]["withMeans"]
    opened, theirs = shown(view, link, simulated_trials(2))
    assert (opened["notices"], opened["withheld"]) == ([], None)
    assert theirs["sentence"].partition(". ")[0] == slots["sentence"].partition(". ")[0]
    assert "5 means of 20 trials of 6 hours, 2 predators, 25 cm², prey not" in theirs["stand-in"]
    assert "Means shared in this link" in opened["figures"]["fit"]["legend"]
    assert "Means shared in this link" in client.get(f"/export/fit.csv?{link}").text
    assert 'value="link"' in client.get(f"/fit?{link}").text
    assert 'value="link"' not in client.get("/fit").text


def test_the_link_includes_the_options_that_were_chosen_automatically(view):
    trials = simulated_trials(replaced=True, predator_counts=(1, 2, 4))
    rates = replace(trials, eaten=0.37 * (trials.eaten + 1), reading={"replaced": True})
    answer, slots = shown(view, "", rates)
    link = answer["withheld"]["withMeans"]
    assert {"interference=1", "likelihood=lognormal"} <= set(link.split("&"))
    assert shown(view, link)[1]["sentence"].split(". ")[0] == slots["sentence"].split(". ")[0]


@pytest.mark.parametrize("model", ["type2", "square_root"])
def test_the_sender_is_told_whether_the_means_give_the_same_estimates(view, model):
    offered = np.repeat([2.0, 4, 8, 16, 32, 64], 3)
    eaten = np.array([1.0, 1, 2, 2, 3, 3, 6, 7, 8, 14, 15, 16, 24, 25, 27, 36, 38, 41])
    trials = replace(
        simulated_trials(replicates=4).where(np.arange(20) < 18), offered=offered, eaten=eaten
    )
    data = {"trials": trials.to_json()}
    while (answer := view("fit", f"model={model}&resamples=99", data=data))["work"]["done"] < 1:
        data["results"] = answer["work"]["results"]
    linked = read_linked(parse_qs(answer["withheld"]["withMeans"])["means"][0])
    ours, theirs = (fit_response(each, model).parameters for each in (trials, linked))
    assert (theirs == pytest.approx(ours, rel=0.01)) == (model == "type2")
    expected = "will match yours" if model == "type2" else "will differ from yours"
    assert expected in answer["slots"]["withheld"]


def test_no_link_of_means_is_offered_when_the_arenas_differ_too_much(view):
    trials, rng = simulated_trials(replicates=100), np.random.default_rng(1)
    spread = {name: 10 ** rng.uniform(0, 2, len(trials)) for name in ("area", "duration")}
    answer, slots = shown(view, "", replace(trials, **spread))
    assert answer["withheld"]["withMeans"] is None
    assert "Send the file" in slots["withheld"]
    assert "copy-means" not in slots["withheld"]


def test_the_explorer_offers_links_with_and_without_its_means(view):
    data = {"means": "1:4:0.5:6,3:5:0.5:6"}
    assert view("explore", "", data=data)["withheld"] is None
    links = view("explore", "observed=mine", data=data)["withheld"]
    assert links["without"] == "observed=mine"
    assert f"data={data['means']}" in links["withMeans"]
