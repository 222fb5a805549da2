"""Released links still work, and docs/interface.md documents every key and column."""

import re

import pytest

from layouts.pages import PAGES
from layouts.settings.links import read_link, write_link
from tests.harness import ROOT

MANUAL = (ROOT / "docs/interface.md").read_text()
# These are links of format 1. Add to them, and never change one.
RELEASED = {
    "explore": "preset=barkeri-2&response=oviposition&low=0.2&high=3&a=2&b=900&c=0.9&z=3&w_p=0.5"
    "&psi=0.2&omega=4&cap=0&eta=1&eta0=5&q=1&overlays=zero,small,large,metz,mean&axis=log"
    "&x_min=0.01&x_max=9&observed=link&free=a&at=2&data=depleted,1:4:0.5:6,3:5::1:2:0.1:4"
    "&fitted=a&tab=gut&present=1&graph=waste&sliders=a,z&embed=1&lesson=waste&step=2"
    "&pin1=preset:barkeri-1,c:0.9",
    "variance": "at=2&cv=0.4&c=0.9&overlays=zero,small,metz,root&predators=50&seed=7&tab=gut",
    "mixtures": "preset=occidentalis-egg5-male5&egg=1&larva=2&protonymph=3&deutonymph=4&male=6"
    "&female=7&temperature=25&from=larva&to=egg&unit=0.1&handling=0&tab=series",
    "handling": "preset=escape&encounter_rate=3&detection=0.5&efficiency=0.2&attack_time=0.1"
    "&eating_time=0.2&prey_size=0.3&transit_time=0.4&risk=1"
    "&overlays=type1,type3,disc,summed,ivlev,rogers&confusion=0.1&x_max=50&tab=numbers",
    "patches": "at=2&clumping=none&leaving_time=500&encounter_time=600&handling_time=100"
    "&travel_time=50&beta_presence=-1&beta_time=0.02&day_length=10&runs=500&seed=3"
    "&response=fraction_eaten&level=2&tab=sensitivity",
    "fit": "source=virtual&model=sss&overlays=type1&densities=1,2,4&replicates=5&hours=12&a=3"
    "&resamples=99&seed=2&table=curves&tab=type",
}


def names_in(pattern):
    """Return the names in backticks, in the part of the manual that matches `pattern`."""
    return set(re.findall(r"`(\w+)`", re.search(pattern, MANUAL, re.DOTALL)[0]))


@pytest.mark.parametrize("name", RELEASED)
def test_a_released_link_opens_with_all_its_settings(view, name):
    state = read_link(PAGES[name], RELEASED[name])
    assert set(write_link(PAGES[name], state).split("&")) == set(RELEASED[name].split("&"))
    assert view(name, RELEASED[name])["notices"] == []


@pytest.mark.parametrize("name", PAGES)
def test_every_key_and_column_is_in_the_manual(client, name):
    keys = names_in(r"\| every page .*?\n\n") | names_in(rf"\| {name} \| meaning.*?\n\n")
    assert set(PAGES[name].fields) <= keys
    header = client.get(f"/export/{name}.csv").text.removeprefix("\ufeff").splitlines()[0]
    assert set(header.split(",")) == names_in(rf"\| {name} \| `[^\n]*")
