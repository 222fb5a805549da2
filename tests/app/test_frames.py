"""A drag's preview, interpolated as the browser does it, against the exact curves and sentence."""

import re
from itertools import product

import numpy as np
import pytest

from layouts.pages import PAGES
from tests.preview import decoded, interpolate

CASES = [
    ("explore", ""),
    ("explore", "preset=barkeri-2&overlays=small,large,metz,mean&response=oviposition&tab=waste"),
    ("explore", "preset=cucumeris-3&eta=1&axis=log"),
    ("explore", "preset=persimilis-eggs&axis=linear"),
    ("explore", "w_p=0.05&z=-0.9&x_min=0.2&x_max=0.3"),
    ("explore", "trial=1&hunger=starved"),
    ("explore", "trial=1"),
    ("variance", "cv=0.2"),
    ("mixtures", ""),
    ("patches", ""),
    ("handling", "overlays=type1,type3"),
    ("handling", "preset=swarm&risk=1"),
]


def drags(ask, view, name, link):
    """Yield the first view, a slider's frames and key, a position, and the exact view there."""
    start, rng = view(name, link), np.random.default_rng(1)
    for key, slider in PAGES[name].sliders.items():
        if key in start["hidden"]:
            continue
        drag = ask("frames", name=name, link=link, ranges=start["ranges"], key=key)
        for position in rng.random(8).tolist():
            # Releasing the slider "at" may extend the x axis. A preview keeps the axis, so the
            # exact view must keep it too.
            fixed_axis = [("x_max", start["values"]["x_max"])] if key == "at" else []
            yield (
                start,
                drag,
                key,
                position,
                view(name, link, (key, repr(slider.at(position))), *fixed_axis),
            )


@pytest.mark.parametrize(("name", "link"), CASES)
def test_the_preview_is_within_1_percent_of_the_plots_height(ask, view, name, link):
    compared = 0
    for start, drag, key, position, exact in drags(ask, view, name, link):
        for (graph, frames), axis in product(drag["graphs"].items(), "xy"):
            drawn = {trace.get("uid"): trace for trace in exact["figures"][graph]["data"]}
            low, high = start["ranges"][graph]["xy".index(axis)]
            exact_marks = {
                uid: (np.array(drawn[uid][axis], dtype=float) - low) / (high - low)
                for uid in frames["marks"]
            }
            # A live mark that has no frames must not have moved.
            for trace in start["figures"][graph]["data"]:
                if (uid := trace.get("uid")) and uid not in exact_marks:
                    now, then = (np.array(t[axis], dtype=float) for t in (drawn[uid], trace))
                    assert now == pytest.approx(then, abs=0.001 * (high - low), nan_ok=True)
            must_fit = [
                exact_marks[uid] for uid, mark in frames["marks"].items() if axis in mark["fit"]
            ]
            needed = np.concatenate([[0, 1], *must_fit])
            widest_range = frames["room"]["xy".index(axis)]
            # The error is measured on two axes: the first axis, extended if the marks need it, and
            # the widest axis of the drag, which is used when the slider is played.
            for bottom, top in ((np.nanmin(needed), np.nanmax(needed)), widest_range):
                for uid, exact_mark in exact_marks.items():
                    rows = decoded(drag, frames["marks"][uid][axis])
                    preview = interpolate(frames["positions"], rows, position) / 1000
                    error = abs(preview.clip(bottom, top) - exact_mark.clip(bottom, top)) / (
                        top - bottom
                    )
                    assert np.nanmax(error, initial=0) < 0.01, (key, position, drawn[uid]["name"])
                    compared += 1
            assert widest_range[0] - 0.01 < np.nanmin(needed)
            assert np.nanmax(needed) < 1.01 * widest_range[1]
    assert compared > 60


@pytest.mark.parametrize(("name", "link"), [*CASES, ("dynamics", "lookalike=1")])
def test_each_frame_of_the_sentence_matches_the_exact_sentence(ask, view, name, link):
    start, number = view(name, link), r"−?\d[\d,]*(?:\.\d+)?(?:e−?\d+)?"
    for key, slider in PAGES[name].sliders.items():
        if key in start["hidden"]:
            continue
        drag = ask("frames", name=name, link=link, ranges=start["ranges"], key=key)["sentence"]
        for position, (which, *numbers) in list(
            zip(drag["positions"], drag["frames"], strict=True)
        )[::5]:
            exact = view(name, link, (key, repr(slider.at(position))))["slots"]["sentence"]
            exact = exact.removeprefix("<p>").partition("</p>")[0]
            words = drag["wordings"][which]["words"]
            found = re.fullmatch(f"({number})".join(map(re.escape, words)), exact)
            assert found, (words, exact)
            for text, exact_text in zip(numbers, found.groups(), strict=True):
                interpolated, value = (
                    float(t.replace("−", "-").replace(",", "")) for t in (text, exact_text)
                )
                assert interpolated == pytest.approx(value, rel=0.011, abs=1e-3), (
                    key,
                    position,
                    exact,
                )


def test_a_change_of_wording_is_found_to_a_hundredth_of_the_slider(ask, view):
    drag = ask("frames", name="explore", link="", ranges=view()["ranges"], key="b")["sentence"]
    verdicts = [drag["wordings"][frame[0]]["words"][-1] for frame in drag["frames"]]
    changes = [i for i in range(1, len(verdicts)) if verdicts[i] != verdicts[i - 1]]
    assert [verdicts[i] for i in (0, *changes)] == [
        f"</b> is {verdict}." for verdict in ("too low", "close", "too high")
    ]
    assert np.diff(drag["positions"])[np.array(changes) - 1].max() <= 0.01


def test_a_number_that_repeats_the_slider_is_marked(ask, view):
    ranges = view("variance")["ranges"]
    drags = [ask("frames", name="variance", link="", ranges=ranges, key=key) for key in ("at", "a")]
    assert [drag["sentence"]["wordings"][0]["echoes"] for drag in drags] == [[0], []]
