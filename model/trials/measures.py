"""Tell whether trials hold counts of prey, or rates or concentrations in an arbitrary unit."""

import numpy as np

from model.arrays import Floats
from model.trials.messages import quoted
from model.trials.record import Trials
from model.trials.roles.names import names_a_rate, names_an_amount

# A median of this many prey eaten per arena is unlikely to have been counted one by one.
TOO_MANY_TO_COUNT = 10_000
# This share of the non-zero values may be fractions, since a few counts may be estimates or may
# have been corrected for a loss.
MAX_FRACTIONAL_SHARE = 0.2


def why_not_counts(trials: Trials) -> str:
    """Return a phrase that says why the values are not counts, or "" if they may be counts.

    Only single trials are checked, since means need not be whole numbers. Halves and quarters are
    accepted, since prey that are partly eaten are often scored in that way.
    """
    if trials.n is not None:
        return ""
    for name, values in (("eaten", trials.eaten), ("offered", trials.offered)):
        fractional = values[np.abs(4 * values - (4 * values).round()) > 1e-6]
        is_counted = name == "eaten" or not trials.replaced
        if is_counted and len(fractional) > MAX_FRACTIONAL_SHARE * np.count_nonzero(values):
            example = np.sort(fractional)[len(fractional) // 2]
            return f"the prey {name} include values such as {example:g}"
    typical = float(np.median(trials.eaten))
    return (
        f"a typical arena has {typical:,.0f} eaten"
        if typical >= TOO_MANY_TO_COUNT
        else trials.measure
    )


def measure_of(columns: dict[str, str], eaten: Floats, duration: Floats, replaced: bool) -> str:
    """Return a phrase if a column's name says that its values are not counts, or else "".

    `columns` maps each role to its column's name. Whole numbers named as a rate, such as "per day",
    are still counts if every duration is 1. If prey were replaced, the prey offered may be a
    concentration while the prey eaten are counts, so the name of the prey offered is then ignored.
    """
    counted = columns.get("eaten") or columns["remaining"]
    for name in [counted] if replaced else [counted, columns["offered"]]:
        if names_an_amount(name):
            return f"column {quoted(name)} is named as a mass or a concentration"
    if names_a_rate(counted) and ((eaten % 1 > 0).any() or (duration != 1).any()):
        return f"column {quoted(counted)} is named as a rate"
    return ""
