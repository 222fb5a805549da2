"""The answers of the view callback: graphs, sentences, axes and shared links."""

import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from layouts.pages import PAGES
from layouts.settings.fields import Several
from layouts.settings.links import query_string
from model import Parameters, steady_state


def traces(answer, graph):
    return {trace["name"]: trace for trace in answer["figures"][graph]["data"]}


def slot_text(answer, slot="sentence"):
    return re.sub(r"<.*?>", "", answer["slots"][slot]).replace("&#39;", "'")


@pytest.mark.parametrize("name", PAGES)
@settings(max_examples=25)
@given(data=st.data())
def test_every_tab_draws_at_the_ends_of_the_sliders(view, name, data):
    page = PAGES[name]
    place = st.sampled_from([None, None, 0, 0.4, 1])
    link = {
        k: s.write(s.at(at))
        for k, s in page.sliders.items()
        if (at := data.draw(place)) is not None
    }
    link["preset"] = data.draw(st.sampled_from(list(page.presets)))
    link["tab"] = data.draw(st.sampled_from([tab.id for tab in page.tabs]))
    if isinstance(overlays := page.fields.get("overlays"), Several):
        link["overlays"] = ",".join(overlays.options)
    answer = view(page.name, query_string(link), ("pin", ""))
    assert np.isfinite(np.array(list(answer["ranges"].values()), dtype=float)).all()
    assert slot_text(answer)
    assert not re.search(r"\b(nan|inf)\b", " ".join(answer["slots"].values()))


def test_the_curve_and_the_sentence_match_the_solver(view):
    answer = view("explore", "axis=linear&c=0.9")
    curve = traces(answer, "predation")["Model"]
    mite = Parameters(2.4, 80.3, 0.9, 0, 0.77, 0.263, 5.51)
    assert curve["y"] == pytest.approx(steady_state(mite, curve["x"]).predation)
    assert f"kills {steady_state(mite, 4).predation[0]:.3g} a day" in slot_text(answer)


def test_the_efficiency_factor_corrects_the_low_catch_as_the_paper_found(view):
    assert "1.7 is too low" in slot_text(view())
    assert "4.0 is close" in slot_text(view("explore", "", ("eta", "1")))
    assert "is near that of real mites" in slot_text(view("explore", "preset=barkeri-1"))


def test_quoted_values_have_no_error_bars_and_measured_ones_do(view):
    quoted = view("explore", "tab=fit")
    assert not any("error_y" in trace for trace in quoted["figures"]["predation"]["data"])
    assert "0.022" in slot_text(quoted, "tests")
    measured = view("explore", "preset=persimilis-eggs")
    points = traces(measured, "predation")["Measured by Sabelis, 95% interval"]
    assert points["y"][-1] == pytest.approx(9.65 * 2.4)
    assert points["error_y"]["array"][-1] == pytest.approx(2.093 * 0.41 * 2.4, rel=1e-3)
    assert "predation is rejected" in slot_text(measured)


def test_the_caution_on_handling_is_about_the_trials_curve_if_there_is_one(view):
    link = "a=2.04&b=588&c=1&w_p=0.126&hours=0.593&area=2.86&hunger=starved"
    assert "would take 43% of her day" in slot_text(view("explore", link))
    assert "would take more than" in slot_text(view("explore", f"{link}&trial=1"))


def test_cautions_appear_only_when_they_apply(view):
    assert "handling" not in slot_text(view())
    assert "neglects handling time" in slot_text(view("explore", "c=1"))
    assert "ignore the cap" in slot_text(view("explore", "preset=barkeri-2&overlays=zero"))
    assert "ignore the cap" not in slot_text(
        view("explore", "preset=barkeri-2&overlays=zero&cap=0")
    )
    assert "stops all capture" in view("explore", "c=0.5")["figures"]["sensitivity"]["legend"]
    assert (
        "The rate is 0"
        in view("explore", "psi=1&response=oviposition")["figures"]["sensitivity"]["legend"]
    )
    assert "Fewer predators" in view("variance", "b=200000&at=1000")["figures"]["catches"]["legend"]


def test_axes_stay_fixed_until_the_curve_outgrows_them_or_shrinks(view):
    start = view("explore", "observed=mine")["ranges"]

    def top(value):
        return view("explore", "observed=mine", ("a", value), ranges=start)["ranges"]["predation"][
            1
        ][1]

    assert top("0.2") < top("2") == top("2.6") == start["predation"][1][1] < top("9")


def test_a_pin_leaves_a_labelled_ghost_of_its_own_curve(view):
    pinned = traces(view("explore", "pin1=preset:barkeri-1,c:0.9"), "predation")
    own = traces(view("explore", "preset=barkeri-1&c=0.9"), "predation")["Model"]
    assert pinned["A: Mite eats onion thrips, c = 0.9"]["y"] == own["y"]


def means(mite, eggs=True):
    """Return a mite's exact rates at five densities, written as the means in a link."""
    state = steady_state(mite, [0.05, 0.2, 1, 4, 10])
    rows = zip(state.density, state.predation, state.oviposition, strict=True)
    entries = []
    for density, killed, laid in rows:
        entry = f"{density}:{killed:.5f}:0.1:20"
        if eggs:
            entry += f":{laid:.5f}:0.1:20"
        entries.append(entry)
    return ",".join(entries)


def test_fitting_sliders_recovers_the_mite_behind_the_data(view):
    data = {"means": means(Parameters(2.4, 200, 0.6, 0, 0.77, 0.263, 3))}
    answer = view("explore", "observed=mine&free=b,c,omega&tab=fit", ("fit", ""), data=data)
    found = [float(answer["values"][key]) for key in ("b", "c", "omega")]
    assert found == pytest.approx([200, 0.6, 3], rel=2e-3)
    assert " to " in slot_text(answer, "fit-report")
    # Five densities, less the fitted b and c, leave 3 degrees of freedom.
    assert "3, 95" in slot_text(answer, "tests")
    assert "data=" not in answer["link"]
    assert "Best fit" not in slot_text(
        view("explore", answer["link"], ("a", "3"), data=data), "fit-report"
    )


def test_a_fit_says_what_the_data_cannot_determine(view):
    link = f"data=depleted,{means(Parameters(2.4, 80, 0.76, 0, 0.77, 0.3, 3), eggs=False)}"
    answer = view("explore", f"{link}&free=a,b,c,z,w_p", ("fit", ""))
    assert "cannot tell" in slot_text(answer, "fit-report")
    assert "Prey were not replaced" in slot_text(answer)
    assert "affect only eggs" in view("explore", f"{link}&free=psi", ("fit", ""))["notices"][0]
    assert "no measured points" in view("explore", "", ("fit", ""))["notices"][0]


def test_means_are_put_in_the_link_only_when_asked(view):
    shared = view("explore", "observed=mine", ("share", ""), data={"means": "1:4:0.5:6,3:5:0.5:6"})
    assert traces(view("explore", shared["link"]), "predation")[
        "Data shared in this link, 95% interval"
    ]["y"] == [4, 5]
    assert "entry 2" in view("explore", "data=1:4:0.5:6,3:x:1:2")["notices"][0]


def test_the_virtual_experiment_finds_a_handling_time_that_is_not_there(view):
    answer = view("fit")
    assert re.search(
        r"handling time 4\.\d+ hours. Yet this simulated mite has no handling", slot_text(answer)
    )
    assert "Simulated trials" in traces(answer, "fit")


@pytest.mark.parametrize(
    ("address", "warns"),
    [
        ("http://127.0.0.1:8050/", True),
        ("http://localhost/", True),
        ("http://[::1]/", True),
        ("https://uni.example/fr/", False),
    ],
)
def test_the_qr_code_holds_the_students_link(view, address, warns):
    answer = view("explore", "c=0.9&present=1&graph=oviposition", address=address)
    assert list(answer["figures"]) == ["oviposition"]
    assert f'data-link="{address}?c=0.9"' in answer["slots"]["share"]
    assert ("--host 0.0.0.0" in answer["slots"]["share"]) == warns


def test_a_log_axis_has_no_zero_line_at_1_but_a_ratio_has(view):
    assert not view("dynamics")["figures"]["capacity"]["layout"]["yaxis"]["zeroline"]
    assert view()["figures"]["sensitivity"]["layout"]["yaxis"]["zeroline"]
