"""A drag's preview, interpolated as the browser does it, against the exact curves."""

from itertools import product

import numpy as np
import pytest

from layouts.pages import PAGES

CASES = [
    ("explore", ""),
    ("explore", "preset=barkeri-2&overlays=small,large,metz,mean&response=oviposition&tab=waste"),
    ("explore", "preset=cucumeris-3&eta=1&axis=log"),
    ("explore", "preset=persimilis-eggs&axis=linear"),
    ("variance", "cv=0.2"),
    ("mixtures", ""),
    ("handling", "overlays=type1,type3"),
    ("handling", "preset=swarm&risk=1"),
]


def interpolate(positions, rows, position):
    columns = np.array(rows, dtype=float).T
    return np.array([np.interp(position, positions[: len(rows)], column) for column in columns])


@pytest.mark.parametrize(("name", "link"), CASES)
def test_the_preview_is_within_1_percent_of_the_plots_height(ask, view, name, link):
    start, luck, compared = view(name, link), np.random.default_rng(1), 0
    for key, slider in PAGES[name].sliders.items():
        if key in start["hidden"]:
            continue
        sweep = ask("sweep", name=name, link=link, ranges=start["ranges"], key=key)
        for position in luck.random(6).tolist():
            # The simulated density stretches the axis on release, which a preview must not.
            held = [("x_max", start["values"]["x_max"])] if key == "at" else []
            exact = view(name, link, (key, repr(slider.at(position))), *held)["figures"]
            for graph, marks in sweep["graphs"].items():
                drawn = {trace.get("uid"): trace for trace in exact[graph]["data"]}
                for (uid, frames), axis in product(marks.items(), "xy"):
                    low, high = start["ranges"][graph]["xy".index(axis)]
                    truth = (np.array(drawn[uid][axis], dtype=float) - low) / (high - low)
                    guess = interpolate(sweep["positions"], frames[axis], position)
                    error = np.nanmax(abs(guess.clip(0, 1) - truth.clip(0, 1)), initial=0)
                    assert error < 0.01, (key, position, graph, drawn[uid]["name"])
                    compared += 1
    assert compared > 60
