"""Example trials, and the fit page's scene once they have been fitted."""

from layouts.pages import PAGES
from layouts.pages.fit import progress
from model import read_trials
from tests.claims import scene_at
from tests.trials.made_up import CASES


def case(name):
    """Read the example file of this name as trials."""
    design = {"replaced": True, "time_unit": "minute"} if name == "rates-as-counts" else {}
    return read_trials(CASES / f"{name}.csv", **{"replaced": False, "duration": 1} | design)


def fitted(trials=None, link=""):
    """Return the fit page's scene, with its fits and its bootstrap run to the end."""
    data = {"trials": trials.to_json()} if trials else {}
    scene = scene_at(PAGES["fit"], f"resamples=99&{link}")._replace(data=data)
    work = progress.work(scene).state
    while work.analysis.progress()[0] < 1:
        work.analysis.advance(1)
    return scene._replace(work=work, data=data | {"results": work.analysis.to_json()})
