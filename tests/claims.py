"""Open a page at random settings, and read the claims in its sentence."""

import re

import pytest
from hypothesis import strategies as st

from layouts.settings.form import Scene
from layouts.settings.links import query_string, read_link
from layouts.text import html, plain

NUMBER = r"([\d,]+(?:\.\d+)?(?:e−?\d+)?)"


def scene_at(page, link):
    state = read_link(page, link if isinstance(link, str) else query_string(link))
    assert not state.problems
    return Scene(state.settings)


def sliders(page, keys):
    """Return a strategy for links in which each slider is left alone, at an end, or anywhere."""
    place = st.integers(0, 1000) | st.sampled_from([0, 1000])
    fields = [page.sliders[key] for key in keys]
    optional = {f.key: place.map(lambda at, f=f: f"{f.at(at / 1000):.4g}") for f in fields}
    for field in fields:
        optional[field.key] = optional[field.key].map(lambda t: "0" if abs(float(t)) < 1e-9 else t)
    return st.fixed_dictionaries({}, optional=optional)


def said(page, scene):
    """Return the page's sentence as plain text."""
    return plain(page.summary.sentence(scene)[0])


def cautioned(page, scene):
    """Return the page's cautions and minor notes as plain text."""
    return re.sub(
        "<.*?>", "", html([*page.summary.cautions(scene), *page.summary.minor_notes(scene)])
    )


def claimed(pattern, text):
    """Return the numbers in `text` that match each # of the regular expression `pattern`.

    Each compares equal to any value that rounds to it. The list is empty if there is no match.
    """
    found = re.search(pattern.replace("#", NUMBER), text)
    return [_rounded(number) for number in found.groups()] if found else []


def _rounded(text):
    digits, _, power = text.replace(",", "").replace("−", "-").partition("e")
    last = 10.0 ** (int(power or 0) - len(digits.partition(".")[2]))
    return pytest.approx(float(f"{digits}e{power or 0}"), abs=0.501 * last)
