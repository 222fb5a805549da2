"""The analysis of the chosen trials, taken a little further with each view."""

from typing import NamedTuple

from layouts.page import Progress
from layouts.pages.fit.covariates import drawn_by
from layouts.pages.fit.options import decide
from layouts.pages.fit.sources import Source, source
from layouts.settings.form import Scene
from model.fitting.resumable import Analysis

STEP_SECONDS = 0.2  # no further step starts after this, and the longest step takes about 1 s


class Work(NamedTuple):
    """The state of the analysis, from which every part of the page is drawn."""

    source: Source
    group: str | None  # the one group that is fitted, or None for all
    analysis: Analysis
    refusals: list[str]  # a message for each option that was asked for but cannot be used
    by: str | None  # the covariate whose levels each get a curve


def work(scene: Scene) -> Progress:
    """Take the analysis a little further, unless the user has stopped it."""
    s, chosen = scene.settings, source(scene)
    groups = chosen.trials.groups
    group = groups[s["group"] - 1] if 0 < s["group"] <= len(groups) else None
    trials = chosen.trials if group is None else chosen.trials.only(group)
    options, may_interfere, refusals = decide(s, trials)
    analysis = Analysis(trials, s["model"], s["seed"], s["resamples"], options, may_interfere)
    analysis.resume(scene.data.get("results") or {})
    if not scene.data.get("paused"):
        analysis.advance(STEP_SECONDS)
    state = Work(chosen, group, analysis, refusals, drawn_by(s, trials, options))
    return Progress(state, analysis.to_json(), *analysis.progress())
