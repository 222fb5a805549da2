"""The Python script that reproduces a fit's numbers."""

import re
from typing import Any

from layouts.pages.fit.progress import Work
from model.fitting.resampling import FEWEST_DRAWS

OWN_COPY = "fit-trials.csv"  # the trials as they were fitted, which a report carries
WIDTH = 88


def _call(start: str, *arguments: str, **keywords: Any) -> str:
    """Write a function call, with one argument on each line if it is wider than `WIDTH`."""
    parts = [*arguments, *(f"{key}={value!r}" for key, value in keywords.items())]
    line = f"{start}({', '.join(parts)})"
    return (
        line if len(line) <= WIDTH else "\n    ".join([f"{start}(", ",\n    ".join(parts)]) + "\n)"
    )


def original(work: Work, file_name: str) -> str:
    """Return the name of the file that the trials can be read from again, if there is one."""
    is_file = re.fullmatch(r".{1,200}\.[A-Za-z]{2,4}", file_name)
    return file_name if is_file and work.source.trials.reading is not None else ""


def recipe(work: Work, file_name: str) -> str:
    analysis, trials = work.analysis, work.analysis.trials
    options = analysis.options.keywords()
    if name := original(work, file_name):
        lines = [_call("trials = read_trials", repr(name), **(trials.reading or {}))]
        if work.group is not None:
            lines += [f"trials = trials.only({work.group!r})"]
    else:
        design: dict[str, Any] = {"replaced": trials.replaced, "time_unit": trials.time_unit}
        roles = {
            "covariates": [*trials.covariates],
            "individual": trials.individual and "individual",
        }
        if chosen := {role: names for role, names in roles.items() if names}:
            design["columns"] = chosen
        lines = [_call("trials = read_trials", repr(OWN_COPY), **design)]
    model = repr(analysis.model)
    lines += [_call("fit = fit_response", "trials", model, **options)]
    shown = ["fit"]
    if work.source.can_rank:
        lines += [_call("ranking = rank_models", "trials", **options)]
        shown += ["ranking"]
    if len(analysis.draws) >= FEWEST_DRAWS:
        resampling = {"resamples": len(analysis.draws), "seed": analysis.seed}
        lines += [_call("intervals = bootstrap_intervals", "trials", "fit", **resampling)]
        shown += ["intervals"]
    if analysis.groups:
        lines += [_call("groups = compare_groups", "trials", model, **options)]
        shown += ["groups"]
    if len(analysis.draws) >= FEWEST_DRAWS and analysis.resampled_groups:
        call = _call("bootstrap_intervals", "trials.only(name)", "own", **resampling)
        lines += [
            "by_group = {",
            f"    name: {call}",
            "    for name, own in groups.fits.items()",
            "}",
        ]
        shown += ["by_group"]
    names = sorted(set(re.findall(r"^\w+ = (\w+)\(", "\n".join(lines), re.MULTILINE)))
    lines += [_call("print", *shown, sep="\n\n")]
    return "\n".join([f"from model import {', '.join(names)}", "", *lines])
