"""Are the values counts of prey, or rates and concentrations, whose unit is arbitrary?"""

import numpy as np

from model.arrays import Floats
from model.trials.messages import quoted
from model.trials.record import Trials
from model.trials.roles.names import names_a_rate, names_an_amount

UNCOUNTABLE = 10_000  # prey eaten in a typical arena
FEW = 0.2  # of the rows; so many may be estimates, or corrected for a loss


def why_not_counts(trials: Trials) -> str:
    """Return what shows that single trials' values are not counts, or "" if they may be.

    Halves and quarters pass, since prey that are partly eaten are often scored so.
    """
    if trials.n is not None:
        return ""
    for name, values in (("eaten", trials.eaten), ("offered", trials.offered)):
        odd = values[np.abs(4 * values - (4 * values).round()) > 1e-6]
        is_counted = name == "eaten" or not trials.replaced
        if is_counted and len(odd) > FEW * np.count_nonzero(values):
            return f"the prey {name} include values such as {np.sort(odd)[len(odd) // 2]:g}"
    typical = float(np.median(trials.eaten))
    return f"a typical arena has {typical:,.0f} eaten" if typical >= UNCOUNTABLE else trials.measure


def measure_of(columns: dict[str, str], eaten: Floats, duration: Floats, replaced: bool) -> str:
    """Return what the names of the columns say against counts, if anything.

    Whole numbers "per day", in trials of one day, are counts. So are prey eaten from a steady
    concentration.
    """
    counted = columns.get("eaten") or columns["remaining"]
    for name in (counted, *[columns["offered"]] * (not replaced)):
        if names_an_amount(name):
            return f"column {quoted(name)} is named as a mass or a concentration"
    if names_a_rate(counted) and ((eaten % 1 > 0).any() or (duration != 1).any()):
        return f"column {quoted(counted)} is named as a rate"
    return ""
