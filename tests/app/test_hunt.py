"""The animation “Watch her hunt”: its simulated days and its settings."""

import json
import re
from html import unescape

import numpy as np
import pytest

from layouts.pages import PAGES
from layouts.pages.explore.hunt import CAPTURES_PER_REQUEST, MOST_A_DAY

TOO_MANY_CAPTURES = "hunt=1&a=10&b=10000&c=1&leaf=100"


def facts(answer):
    """Return the data that a view gives to the animation's script."""
    return json.loads(unescape(re.search(r'data-facts="(.*?)"', answer["slots"]["hunt"])[1]))


def days(ask, link, count):
    """Request batches of simulated days until there are at least `count` days."""
    found, state = [], None
    while len(found) < count:
        batch = ask("animation", name="explore", link=link, first=len(found), state=state)
        found, state = found + batch["days"], batch["state"]
    return found


@pytest.mark.parametrize(
    "link", ["leaf=1", "leaf=0.05&eta=1", "preset=persimilis-eggs", "leaf=4&a=5&c=0.5"]
)
def test_the_simulated_days_average_to_the_curve_on_the_page(ask, view, link):
    catches = [len(day["captures"]) for day in days(ask, link, 900)]
    model = float(facts(view("explore", f"hunt=1&{link}"))["model"])
    assert np.mean(catches) == pytest.approx(model, abs=4 * np.std(catches) / 30)


def test_each_batch_of_days_continues_the_last_and_a_link_gives_the_same_days(ask):
    simulated = days(ask, "", 70)
    assert [day["gut"][0] for day in simulated[1:]] == [day["gut"][-1] for day in simulated[:-1]]
    assert len({str(day["captures"]) for day in simulated}) == len(simulated)
    assert days(ask, "", 70) == simulated != days(ask, "seed=2", 70)


def test_a_batch_has_limited_captures_and_a_mite_with_too_many_is_refused(ask, view):
    busy = ask("animation", name="explore", link="a=10&b=10000&c=1&leaf=4")["days"]
    assert 0 < sum(len(day["captures"]) for day in busy) < 2 * CAPTURES_PER_REQUEST
    assert ask("animation", name="explore", link=TOO_MANY_CAPTURES)["days"] == []
    assert (
        f"only {MOST_A_DAY:,} can be followed"
        in facts(view("explore", TOO_MANY_CAPTURES))["refusal"]
    )


@pytest.mark.parametrize(
    "question", [{"name": "handling"}, {"state": [2, 0]}, {"first": -1}, {"state": "full"}]
)
def test_a_bad_question_is_refused(post, question):
    assert post("animation", **{"name": "explore", "link": ""} | question).status_code == 400


def test_the_axis_includes_the_leafs_density_or_the_graph_has_a_note(view):
    assert view("explore", "hunt=1", ("leaf", "20"))["values"]["x_max"] == "24"
    assert "is off this axis" in view("explore", "hunt=1&leaf=20")["figures"]["predation"]["note"]
    assert "off this axis" not in view("explore", "hunt=1")["figures"]["predation"]["note"]


def test_the_mites_identifier_changes_only_with_her_parameters_or_the_seed(view):
    def mite(link):
        return facts(view("explore", f"hunt=1&{link}"))["mite"]

    assert mite("") == mite("leaf=3&pace=1&axis=log&low=0.2")
    changes = ("", "a=3", "b=9", "c=0.5", "z=1", "w_p=0.5", "psi=0.1", "omega=1", "eta=1", "seed=9")
    assert len({mite(change) for change in changes}) == len(changes)


@pytest.mark.parametrize("page", [p for p in PAGES.values() if p.name not in ("dynamics", "fit")])
def test_each_page_gives_its_full_reference(client, page):
    reference = re.search(r'<p [^>]*id="reference".*?</p>', client.get(page.path).text)[0]
    assert re.search(r"\((19|20)\d\d[a-z]?\)\. .{30,} <i>", reference)
    assert ("https://doi.org/10." in reference) == bool(page.paper.doi)
