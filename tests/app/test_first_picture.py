"""What a page holds before any script has run."""

import json
import re
from html import unescape
from xml.etree import ElementTree

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from callbacks import routes
from layouts.charts.chart import Axis, Chart, Mark
from layouts.charts.svg import SIDE, to_svg
from layouts.charts.ticks import even_ruler
from layouts.pages import PAGES
from model import Parameters, steady_state


def first_view(html):
    return json.loads(re.search(r'id="first-view"[^>]*>(.*?)</script>', html)[1])


def test_a_page_holds_the_links_own_curve_and_sentence(client):
    html = client.get("/?c=0.9&axis=linear").text
    path = re.search(r'data-main.*?d="(.*?)"', html.partition('id="graph-predation"')[2])[1]
    across, down = np.array(re.findall(r"(-?\d+),(-?\d+)", path), dtype=float).T / SIDE
    top, mite = (
        first_view(html)["ranges"]["predation"][1][1],
        Parameters(2.4, 80.3, 0.9, 0, 0.77, 0.263, 5.51),
    )
    assert top * (1 - down) == pytest.approx(steady_state(mite, 5 * across).predation, abs=0.003)
    assert f"kills <b>{steady_state(mite, 4).predation[0]:.3g}</b>" in html
    assert 'label="Changed: Mite eats flower thrips"' in html
    assert 'href="./export/explore.csv?axis=linear&amp;c=0.9"' in html


@pytest.mark.parametrize("name", PAGES)
def test_the_view_in_a_page_equals_the_callbacks_answer(client, view, name):
    first, asked = (
        first_view(client.get(f"{PAGES[name].path}?seed=2&x=<b>").text),
        view(name, "seed=2&x=<b>"),
    )
    for part in ("link", "notices", "values", "figures", "ranges", "fingerprints"):
        assert first[part] == asked[part]


def test_long_work_beneath_the_sentence_is_left_to_a_placeholder(client, monkeypatch):
    monkeypatch.setattr(routes, "PATIENCE", -1)
    html = client.get("/patches?tab=sensitivity").text
    assert list(first_view(html)["figures"]) == ["eaten", "control"]
    assert first_view(html)["isPartial"]
    assert "At the injury level" in html
    assert 'data-slot="sensitivity"><p class="pending">Working this out…' in html


def test_text_from_a_link_is_escaped(client):
    html = client.get("/?lesson=</script><script>x&</script><i>=1").text
    assert "<script>x" not in html
    assert "“</script><i>” is not a setting" in first_view(html)["notices"][0]
    assert "“</script><script>x”" in unescape(html)


def test_an_svg_is_sent_again_only_if_more_than_its_live_marks_changed(view):
    previous = {"fingerprints": view()["fingerprints"]}
    assert view("explore", "", ("a", "9"), **previous)["svgs"] == {}
    assert list(view("explore", "", ("x_max", "9"), **previous)["svgs"]) == [
        "predation",
        "oviposition",
    ]
    assert len(view("explore", "", ("pin", ""), **previous)["svgs"]) == 3
    previous = {"fingerprints": view("mixtures")["fingerprints"]}
    # The new mixture is not one that was measured, so the measured points leave the graph.
    assert "diet" in view("mixtures", "", ("egg", "3"), **previous)["svgs"]


VALUES = st.one_of(st.floats(-1e12, 1e12), st.just(np.nan))


@given(
    kind=st.sampled_from(["line", "area", "band", "points", "bars"]),
    points=st.lists(st.tuples(VALUES, VALUES), max_size=6),
    name=st.text(),
)
def test_any_mark_gives_well_formed_svg_with_a_place_for_each_known_point(kind, points, name):
    x, y = np.array(points, dtype=float).reshape(-1, 2).T
    chart = Chart(Axis("x"), Axis("y"), [Mark(kind, name, x, y, "ink")])
    svg = re.search("<svg.*</svg>", to_svg(chart, ((0, 1), (0, 1)), "test"))[0]
    root = ElementTree.fromstring(svg)
    path = "".join(element.get("d") for element in root.iterfind(".//svg/path"))
    assert "nan" not in svg
    assert path == "" or path.startswith("M")
    assert path.count(",") + len(root.findall(".//use")) == (~np.isnan(x + y)).sum()


@given(high=st.floats(1e-12, 1e12), share=st.floats(0, 1), percent=st.booleans())
def test_tick_labels_are_few_and_short_and_match_their_positions(high, share, percent):
    ruler = even_ruler(-share * high, high, 7, percent)
    texts = [re.sub("[kM]", lambda m: {"k": "e3", "M": "e6"}[m[0]], t) for t in ruler.labels]
    values = [float(text.replace("−", "-").removesuffix("%")) / 100**percent for text in texts]
    assert 2 <= len(values) <= 8
    assert max(map(len, ruler.labels)) <= 9
    assert values == pytest.approx(ruler.places, rel=1e-9, abs=0)
