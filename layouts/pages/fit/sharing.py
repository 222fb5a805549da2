"""Links to the user's own trials: a plain one that omits them, and one that holds their means."""

from urllib.parse import quote

import numpy as np

from layouts.pages.fit.linked import MOST_ROWS, read_linked, write_trials
from layouts.pages.fit.pooling import Pooled, pooled
from layouts.pages.fit.sources import fingerprint
from layouts.settings.fields import Settings
from layouts.settings.form import Scene, Withheld
from model.fitting import Fit
from model.fitting.estimation import fit_model
from model.fitting.options import checked_options
from model.fitting.resumable import Analysis
from model.trials.record import Trials

# The most characters of means in a link. Servers accept a request line of about 8,000.
MOST_CHARACTERS = 5000
# More rows than this are not pooled while the analysis runs, since doing so at every step would
# slow it down.
MOST_ROWS_WHILE_BUSY = 5000
_TOO_VARIED = (
    "These arenas are too many and too unlike for their means to fit in a link. Send the file, or "
    "add it to the server's data sets."
)
_LOSES_COLUMNS = (
    "Means in a link would lose the covariates and the individuals. Send the file or a report, or "
    "add the file to the server's data sets."
)


def withheld(scene: Scene) -> Withheld | None:
    """Return the links that can be shared, or None unless the user's own trials are shown."""
    source, analysis = scene.work.source, scene.work.analysis
    if source.kind != "mine":
        return None
    plain = Withheld({"omitted": fingerprint(source.trials), "means": ""})
    is_busy = analysis.progress()[0] < 1 and not scene.data.get("paused")
    if analysis.fit is None or (is_busy and len(analysis.trials) > MOST_ROWS_WHILE_BUSY):
        return plain._replace(explanation="A link can hold their means once they are fitted.")
    if analysis.fit.covariates or analysis.fit.individuals:
        return plain._replace(explanation=_LOSES_COLUMNS)
    found = pooled(analysis.trials, analysis.fit, MOST_ROWS)
    text = write_trials(*found) if found else ""
    linked = _read(text) if len(quote(text, safe=",:")) <= MOST_CHARACTERS else None
    if not (found and linked):
        return plain._replace(explanation=_TOO_VARIED)
    changes = {"source": "link", "means": text, "omitted": "", "group": 0}
    agreement = "should be close to" if is_busy else _agreement(analysis, analysis.fit, linked)
    explanation = _description(analysis, found, scene.work.group, agreement)
    return plain._replace(with_means=changes | _options(analysis), explanation=explanation)


def _read(text: str) -> Trials | None:
    try:
        return read_linked(text)
    except ValueError:
        return None


def _agreement(analysis: Analysis, fit: Fit, linked: Trials) -> str:
    """Fit the link's means, and return words that say whether the estimates match the user's.

    They may not, as least squares can find a different maximum from the counts' likelihood.
    """
    try:
        checked_options(
            linked,
            analysis.options.likelihood,
            None,
            **dict.fromkeys(analysis.options.extras, True),
        )
    except ValueError:  # pooling took away what an option needs
        return "will differ from"
    again = fit_model(linked, fit.model, analysis.options).parameters
    agree = all(
        abs(again[name] - value) <= np.fmax(0.01 * abs(value), 0.05 * fit.standard_errors[name])
        for name, value in fit.parameters.items()
        if name not in fit.unidentified
    )
    return "will match" if agree else "will differ from"


def _options(analysis: Analysis) -> Settings:
    """Return the fit's options as settings, since the means alone might not turn them on."""
    options = analysis.options
    chosen = dict.fromkeys(options.extras, "1") | {"likelihood": options.likelihood}
    return {key: value for key, value in chosen.items() if value}


def _description(analysis: Analysis, found: Pooled, group: str | None, agreement: str) -> str:
    """Say what the link with the means holds, and what it loses."""
    trials, rows = analysis.trials, len(found.trials)
    whose = "" if group is None else " of this group"
    if not found.flags and rows == (trials.offered > 0).sum():
        text = f"That link holds the design and all {rows} rows{whose}, since " + (
            "no two arenas are alike." if trials.n is None else "they are means already."
        )
    else:
        text = (
            f"That link holds the design and {rows} mean{'s' if rows > 1 else ''}{whose}, but no "
            f"single trial. This model's estimates {agreement} yours. Intervals "
            "from means are often wider, tests may change, and models are not ranked."
        )
    eggs = "" if trials.eggs is None else " Eggs are left out."
    return f"{text}{eggs} Anyone who has the link can read it."
