"""The form that reads a file: its buttons, its questions, and the conversions."""

from collections.abc import Collection

import htpy as h

from layouts.text import brief, number
from model.trials.files.file_to_table import MAX_BYTES
from model.trials.record import DAYS_PER_UNIT, MAX_ROWS, Trials

ADD = h.div(".add")[
    h.div(".buttons")[
        h.button("#choose-file.primary", type="button")["Choose a file"],
        h.button("#open-paste", type="button")["Paste"],
        h.a(href="./export/template.csv")["Template"],
    ],
    h.input("#file", type="file", hidden=True, data_most_bytes=MAX_BYTES),
    h.p(".help")[
        f"CSV, text, xlsx, xls or ods, up to {MAX_BYTES // 2**20} MB and {MAX_ROWS:,} rows. "
        "Your data stay in this browser. They are sent to the server to be read and fitted, and "
        "never stored there."
    ],
    h.div("#held.buttons", hidden=True)[
        h.span("#held-name"),
        h.button("#reread.link", type="button")["Change columns"],
        h.button("#forget.link", type="button")["Forget"],
    ],
]


def _answer(name: str, value: str, label: str) -> h.Element:
    return h.label[h.input(type="radio", name=name, value=value), label]


FORM = h.form("#intake.card", hidden=True, aria_labelledby="intake-title")[
    h.h2("#intake-title", tabindex=-1),
    h.div("#paste")[
        h.label(for_="pasted")["Paste rows from a spreadsheet, with their header:"],
        h.textarea("#pasted", rows=6, spellcheck="false", placeholder="offered  eaten"),
    ],
    h.div("#preview"),
    h.div("#doubts", role="status"),
    h.div(".answers")[
        h.fieldset[
            h.legend["Were prey replaced as they were eaten?"],
            _answer("replaced", "yes", "Yes: the density stayed the same"),
            _answer("replaced", "no", "No: they ran down"),
        ],
        h.div[
            h.label(for_="duration")["Duration, where no column gives it"],
            h.input("#duration", type="text", name="duration", inputmode="decimal"),
        ],
        h.div[
            h.label(for_="time-unit")["Unit of all durations"],
            h.select("#time-unit", name="time_unit")[
                h.option(value="")["Choose…"], [h.option(value=u)[f"{u}s"] for u in DAYS_PER_UNIT]
            ],
        ],
        h.div[
            h.label(for_="area")["Arena area in cm² (optional)"],
            h.input("#area", type="text", name="area", inputmode="decimal"),
        ],
    ],
    h.div("#counts.answers", hidden=True)[
        h.fieldset(aria_describedby="why-not-counts")[
            h.legend["Are these values counts of prey?"],
            h.p("#why-not-counts"),
            _answer("are_counts", "yes", "Yes: they are counts of prey"),
            _answer("are_counts", "no", "No: they are rates or concentrations"),
            h.p(".help")["For values that are already per hour or per day, give a duration of 1."],
        ]
    ],
    h.div("#reading", role="status"),
    h.div(".buttons")[
        h.button("#accept.primary", type="submit")["Fit these trials"],
        h.button("#dismiss", type="button")["Cancel"],
    ],
]


def conversions(trials: Trials, told: Collection[str] = ()) -> h.Node:
    """Say how counts became densities and rates, with the fullest arena as the example.

    The notes on the reading follow, except for those in `told`, which are shown elsewhere. If
    `told` is not empty, as in the upload form, the notes that could not change a result are folded
    away.
    """
    i = int(trials.offered.argmax())
    offered, eaten, area = trials.offered[i], trials.eaten[i], trials.area[i]
    predators, duration, unit = trials.predators[i], trials.duration[i], trials.time_unit
    rate = eaten / (predators * duration)
    daily = "" if unit == "day" else f", or {number(rate / DAYS_PER_UNIT[unit])} per day"
    notes = [note for note in trials.notes if note not in told]
    folded = [note for note in notes if told and note not in (trials.cautions or ())]
    count = f"{len(folded)} note{'s' if folded[1:] else ''} on the reading"
    return [
        h.p[
            h.b[f"{len(trials):,} {'trials' if trials.n is None else 'means'}"],
            f", with prey {'replaced' if trials.replaced else 'not replaced'}. For example, "
            f"{brief(offered)} offered ÷ {brief(area)} cm² is a density of "
            f"{brief(offered / area)}, and {brief(eaten)} eaten ÷ ({brief(predators)} × "
            f"{brief(duration)} {unit}{'' if duration == 1 else 's'}) is {number(rate)} per "
            f"predator per {unit}{daily}.",
            " With no area given, each arena counts as 1 cm²." if (trials.area == 1).all() else "",
        ],
        [h.p(".caution" if told else ".quiet")[note] for note in notes if note not in folded],
        bool(folded) and h.details(".quiet")[h.summary[count], [h.p[note] for note in folded]],
    ]
