"""The lines above the graphs that say whose trials these are."""

import htpy as h

from layouts.datasets.offer import catalogue, chosen
from layouts.pages.fit.sources import fingerprint
from layouts.settings.form import Scene
from layouts.text import brief
from model.arrays import Floats
from model.trials.record import Trials


def card(scene: Scene) -> h.Node:
    settings, source = scene.settings, scene.work.source
    if hosted := chosen(settings["source"]):
        return h.div(".card.origin")[
            h.p[h.b[hosted.label], " · ", design(source.trials)],
            h.p(".quiet")["Source: ", hosted.source],
            hosted.note and h.p(".quiet")[hosted.note],
        ]
    if source.kind == "shared":
        caveat = "Intervals and tests rest on the means alone, so they differ from "
        return h.div(".card.origin")[
            h.p[h.b[source.name], " · ", design(source.trials)],
            bool(source.trials.notes) and h.p(".quiet")[caveat, "the sender's."],
        ]
    is_own = source.kind == "mine"
    if settings["source"] == "mine" and settings["omitted"]:
        if is_own and settings["omitted"] == fingerprint(source.trials):
            return None
        return h.p(".caution")[
            h.b["The sender's trials are not in this link."],
            " These are your own, from this browser." if is_own else " These are simulated.",
            " Ask for the link with the means, or for the file.",
        ]
    if settings["source"] == "link":
        return h.p(".caution")["This link holds no means, so these trials are simulated."]
    if settings["source"] != "mine" or is_own:
        return None
    ways = "paste rows, or pick a data set" if catalogue().sets else "or paste rows"
    return h.p(".card")[
        f"You have added no trials yet, so these are simulated. Choose a file, {ways}. ",
        h.span(".quiet")["A link does not bring its sender's trials."],
    ]


def span(values: Floats, noun: str = "") -> str:
    """Write the range of some values, as in "2 to 4 predators", or one value if all are equal."""
    ends = " to ".join(dict.fromkeys([brief(values.min()), brief(values.max())]))
    return f"{ends} {noun}{'' if ends == '1' else 's'}" if noun else ends


def design(trials: Trials) -> str:
    """Describe the design of the experiment in one line."""
    arenas = len(trials) if trials.n is None else round(trials.n.sum())
    means = "" if trials.n is None else f"{len(trials):,} mean{'s' if len(trials) > 1 else ''} of "
    duration = span(trials.duration, trials.time_unit)
    parts = [
        f"{means}{arenas:,} trial{'s' if arenas > 1 else ''} of {duration}",
        span(trials.predators, "predator"),
        f"{span(trials.area)} cm²" if (trials.area != 1).any() else "",
        f"prey {'replaced' if trials.replaced else 'not replaced'}",
    ]
    return ", ".join(filter(None, parts))


def mistakes() -> h.Node:
    """List the deployment's data sets that were left out, and why.

    The list is meant for the teacher, so it is folded away where it will not distract a student.
    """
    found = catalogue().mistakes
    count = "A data set was" if len(found) == 1 else f"{len(found)} data sets were"
    return (
        bool(found)
        and h.details("#left-out.caution")[
            h.summary[f"{count} left out"], h.ul[[h.li[mistake] for mistake in found]]
        ]
    )
