import json
import re
from html import unescape

import numpy as np
import pytest

from layouts.pages import PAGES
from layouts.pages.explore.hunt import CAPTURES_PER_REQUEST, MOST_A_DAY

GLUTTON = "hunt=1&a=10&b=10000&c=1&leaf=100"


def facts(answer):
    return json.loads(unescape(re.search(r'data-facts="(.*?)"', answer["slots"]["hunt"])[1]))


def days(ask, link, count):
    found, state = [], None
    while len(found) < count:
        stretch = ask("animation", name="explore", link=link, first=len(found), state=state)
        found, state = found + stretch["days"], stretch["state"]
    return found


@pytest.mark.parametrize(
    "link", ["leaf=1", "leaf=0.05&eta=1", "preset=persimilis-eggs", "leaf=4&a=5&c=0.5"]
)
def test_her_days_average_to_the_curve_on_the_page(ask, view, link):
    catches = [len(day["captures"]) for day in days(ask, link, 900)]
    model = float(facts(view("explore", f"hunt=1&{link}"))["model"])
    assert np.mean(catches) == pytest.approx(model, abs=4 * np.std(catches) / 30)


def test_each_stretch_of_days_goes_on_from_the_last_and_a_link_fixes_it(ask):
    lived = days(ask, "", 70)
    assert [day["gut"][0] for day in lived[1:]] == [day["gut"][-1] for day in lived[:-1]]
    assert len({str(day["captures"]) for day in lived}) == len(lived)
    assert days(ask, "", 70) == lived != days(ask, "seed=2", 70)


def test_a_stretch_of_days_is_short_and_too_busy_a_mite_is_refused(ask, view):
    busy = ask("animation", name="explore", link="a=10&b=10000&c=1&leaf=4")["days"]
    assert 0 < sum(len(day["captures"]) for day in busy) < 2 * CAPTURES_PER_REQUEST
    assert ask("animation", name="explore", link=GLUTTON)["days"] == []
    assert f"only {MOST_A_DAY:,} can be followed" in facts(view("explore", GLUTTON))["refusal"]


@pytest.mark.parametrize(
    "question", [{"name": "handling"}, {"state": [2, 0]}, {"first": -1}, {"state": "full"}]
)
def test_a_bad_question_is_refused(post, question):
    assert post("animation", **{"name": "explore", "link": ""} | question).status_code == 400


def test_her_leaf_stays_on_the_axis_or_the_graph_says_not(view):
    assert view("explore", "hunt=1", ("leaf", "20"))["values"]["x_max"] == "24"
    assert "is off this axis" in view("explore", "hunt=1&leaf=20")["figures"]["predation"]["note"]
    assert "off this axis" not in view("explore", "hunt=1")["figures"]["predation"]["note"]


def test_only_a_change_to_the_mite_makes_another_of_her(view):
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
