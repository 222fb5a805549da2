"""From the distribution of one kill to that of the next.

Hunger u = −ln(s)/a is in days, as the module `kills` explains. A hunting predator kills at the
rate x·g(s). While it waits, both u and the time t grow at the same pace, so t − u stays constant.
This is the method of characteristics: `next_kill` passes once along u, in short intervals called
cells, and carries the predators that are still hunting on a lattice (an evenly spaced grid) of
t − u. The kills in each cell are placed at its three Gauss–Legendre nodes.

Probability is moved from one lattice to another with the weights of cubic Lagrange interpolation.
Unlike linear weights, these add no variance. Some are negative, so a single probability may be too.
"""

import math
from typing import NamedTuple

from model.arrays import Floats, Integers
from model.jit import inline_kernel, inner_kernel
from model.satiation.capture import EXACT, UPPER, Case, capture_rate

NODE = math.sqrt(0.6)  # the three Gauss–Legendre nodes on [−1, 1] are −NODE, 0 and NODE
BUFFER_TOO_SMALL = -1  # returned in place of a number of rows
# The number of scratch arrays that `next_kill` needs. Each is a third as long as the array of
# probabilities in `Rows`.
WORK_ARRAYS = 6


class GridAccuracy(NamedTuple):
    """How finely time and hunger are divided. A spacing is the step of the lattice of times."""

    per_spread: float  # the number of spacings in one standard deviation of a kill's time
    per_trial: float  # the least number of spacings in the trial
    cell: float  # the greatest width of a cell of hunger, in spacings
    hazard: float  # the greatest expected number of kills in one cell
    negligible: float  # the share of a kill's probability below which a tail is cut off


# The joint distribution of hunger and time at one kill, as (hunger, first, edges, mass). Row i has
# the hunger hunger[i], which never falls from one row to the next. Its probabilities are
# mass[edges[i]:edges[i + 1]], at the times first[i], first[i] + spacing and so on, in days.
Rows = tuple[Floats, Floats, Integers, Floats]


@inline_kernel
def _cell_width(
    left: float, widest: float, case: Case, table: Floats, x: float, hazard: float
) -> float:
    """Return the width, in days, of the cell that begins at the hunger `left`.

    The width is at most `widest`, and small enough that g is close to a parabola and that at most
    `hazard` kills are expected at the density `x`. The cell also ends at any kink: where a meal
    just fills the gut, where it just lifts satiation to ψ, and where g reaches its cap.
    """
    a, b, c, z, w, psi, g_max, _ = case
    s = math.exp(-a * left)
    # Once this is small, g and the size of a meal hardly change, so cells can be wider.
    relative_satiation = s * (1 + abs(z)) / min(c, w)
    smooth_span = (
        max(1.0, -0.5 * math.log(relative_satiation)) if relative_satiation > 1e-12 else math.inf
    )
    if z < 0:  # cells are narrower near the pole of Eq. 2, at s = −1/z
        smooth_span = min(smooth_span, (1 + z * s) / (-z * s + 1e-300))
    width = min(widest, (0.05 if table.shape[1] else 0.4) * hazard * smooth_span / a)
    for kink in (1 - w, psi - w, (b * c - g_max) / (b + z * g_max)):
        if 0 < kink < s * (1 - 1e-9):
            width = min(width, math.log(s / kink) / a)
    while x * width * capture_rate(s * math.exp(-a * width), case, table, UPPER) > hazard:
        width *= 0.8
    return width


@inline_kernel
def _kill_weights(
    start: float, rates: tuple[float, float, float]
) -> tuple[float, float, float, float]:
    """Return where in a cell a predator kills: a weight for each node, and one for no kill.

    Positions in the cell run from −1 to 1, and the predator begins to hunt at `start`. `rates`
    holds its rate of killing at the three nodes, per unit of position, and the parabola through
    these is taken as the rate everywhere. The chance of no kill by the cell's end is exp(−∫rate),
    which is the last result. The other three sum to the chance of a kill. They are chosen to give
    the position of the kill its true mean and mean square, which are found by Gauss–Legendre
    quadrature from `start` to 1.
    """
    slope = (rates[2] - rates[0]) / (2 * NODE)
    curvature = (rates[2] + rates[0] - 2 * rates[1]) / (2 * NODE * NODE)
    hazard_to_start = start * (rates[1] + start * (slope / 2 + start * curvature / 3))
    killed = -math.expm1(min(0.0, hazard_to_start - (rates[1] + slope / 2 + curvature / 3)))
    moment0 = moment1 = moment2 = 0.0
    for node, weight in ((-NODE, 5.0), (0.0, 8.0), (NODE, 5.0)):
        at = start + (1 - start) * (1 + node) / 2
        weighted_density = weight * max(rates[1] + at * (slope + at * curvature), 1e-200)
        weighted_density *= math.exp(
            hazard_to_start - at * (rates[1] + at * (slope / 2 + at * curvature / 3))
        )
        moment0 += weighted_density
        moment1 += weighted_density * at
        moment2 += weighted_density * at * at
    moment1 = killed * moment1 / (moment0 * NODE)
    moment2 = killed * moment2 / (moment0 * NODE * NODE)
    return (moment2 - moment1) / 2, killed - moment2, (moment2 + moment1) / 2, 1 - killed


@inner_kernel
def next_kill(
    rows: Rows,
    old_spacing: float,
    spacing: float,
    end: float,
    case: Case,
    table: Floats,
    x: float,
    accuracy: GridAccuracy,
    new_rows: Rows,
    work: Floats,
) -> int:
    """Fill `new_rows` with the distribution of the next kill, and return its number of rows.

    `rows` describes predators that are ready to hunt, at times that are `old_spacing` apart. The
    new rows have times that are `spacing` apart, up to `end`, and each has the hunger just before
    the kill. All of these are in days. `x` is the density times any efficiency factor, in prey per
    cm², and `work` holds WORK_ARRAYS scratch arrays. The result is BUFFER_TOO_SMALL if the new
    rows do not fit.
    """
    hunger, first, edges, mass = rows
    a, longest, total = case[0], 0.0, 0.0
    for time in first:
        longest = max(longest, end - time)
    for share in mass:
        total += abs(share)
    # The cutoff is scaled by an upper bound on the chance of a kill, so that rare kills are kept.
    kill_bound = (
        x * longest * capture_rate(math.exp(-a * (hunger[-1] + longest)), case, table, UPPER)
    )
    cutoff = accuracy.negligible * total * min(1.0, kill_bound)
    # From a single starting point, the time of the kill is not smoothed by the spread of earlier
    # kills, so it needs narrower cells.
    widest = accuracy.cell * spacing * (0.4 if len(mass) == 1 else 1.0)
    new_hunger, new_first, new_edges, new_mass = new_rows
    new_edges[0] = 0
    # The probabilities of still hunting, at the points `low` to `high` − 1 of the lattice of t − u.
    hunting, low, high = work[5], 0, 0
    count, next_row, left, kept, lost = 0, 0, 0.0, 0.0, 0.0
    while next_row < len(hunger) or low < high:
        if low >= high and first[next_row] > end:
            next_row += 1
            continue
        left = left if low < high else hunger[next_row]
        width = _cell_width(left, widest, case, table, x, accuracy.hazard)
        half, scale = width / 2, x * width / 2
        rates = (
            scale * capture_rate(math.exp(-a * (left + half - NODE * half)), case, table, EXACT),
            scale * capture_rate(math.exp(-a * (left + half)), case, table, EXACT),
            scale * capture_rate(math.exp(-a * (left + half + NODE * half)), case, table, EXACT),
        )
        # Find the rows that begin to hunt in this cell (up to `last`), and the points of the
        # lattice (from `start` to `stop`) that they and those still hunting occupy.
        last, start, stop = next_row, low if low < high else 2**62, high if low < high else -(2**62)
        while last < len(hunger) and hunger[last] <= left + width:
            if first[last] <= end:
                place = (first[last] - hunger[last]) / spacing
                last_place = place + (edges[last + 1] - edges[last] - 1) * old_spacing / spacing
                start = min(start, math.floor(place) - 1)
                stop = max(stop, math.floor(last_place) + 4)
            last += 1

        size = stop - start
        if count + 4 > len(new_edges) or new_edges[count] + 3 * size > len(new_mass):
            return BUFFER_TOO_SMALL
        # Work arrays 0 to 2 gather the kills at each node, and array 3 those still hunting at the
        # cell's end. Array 4 holds one old row at a time, moved to the new lattice.
        for k in range(5):
            for j in range(size):
                work[k, j] = 0
        if low < high:
            _add_weighted(hunting[: high - low], _kill_weights(-1.0, rates), work, low - start)
        for i in range(next_row, last):
            if first[i] <= end:
                place = (first[i] - hunger[i]) / spacing - start
                begin, finish = _spread_on_lattice(
                    mass[edges[i] : edges[i + 1]], place, old_spacing / spacing, work[4]
                )
                weights = _kill_weights((hunger[i] - left) / half - 1, rates)
                _add_weighted(work[4, begin:finish], weights, work, begin)
                for j in range(begin, finish):
                    work[4, j] = 0

        for k in range(4):
            # The kills at each node become a new row, and the rest go on to the next cell.
            at = left + half + (k - 1) * NODE * half if k < 3 else left + width
            inside = max(0, min(size, math.floor((end - at) / spacing) + 1 - start))
            begin, finish, dropped = _trim(work[k, :inside], cutoff)
            lost += dropped
            if k == 3:
                low, high = start + begin, start + finish
                for j in range(finish - begin):
                    hunting[j] = work[3, begin + j]
            elif begin < finish:
                new_hunger[count], new_first[count] = at, (start + begin) * spacing + at
                new_edges[count + 1] = new_edges[count] + finish - begin
                for j in range(finish - begin):
                    new_mass[new_edges[count] + j] = work[k, begin + j]
                    kept += work[k, begin + j]
                count += 1
        next_row, left = last, left + width
    # Restore what was cut from the tails by scaling the rest up. Even a slight loss of probability
    # at each kill would be a large error in the variance of a thousand kills. This is skipped if a
    # tenth or more was cut, which scaling could not repair.
    for j in range(new_edges[count] if abs(lost) < 0.1 * kept else 0):
        new_mass[j] *= 1 + lost / kept
    return count


@inline_kernel
def _spread_on_lattice(
    values: Floats, place: float, step: float, target: Floats
) -> tuple[int, int]:
    """Add `values` to the lattice `target`, and return the range of indices that were used.

    Value j lies at the fractional index `place` + j·`step`. It is divided among the four nearest
    points with the weights of cubic Lagrange interpolation, which preserves the total and the first
    three moments.
    """
    i = 1
    for j in range(len(values)):
        at = place + j * step
        i = max(int(at), 1)
        f = at - i
        outer, inner = values[j] * f * (f - 1) / 6, values[j] * (f + 1) * (f - 2) / 2
        target[i - 1] += outer * (2 - f)
        target[i] += inner * (f - 1)
        target[i + 1] -= inner * f
        target[i + 2] += outer * (f + 1)
    return max(int(place), 1) - 1, i + 3


@inline_kernel
def _add_weighted(
    values: Floats, weights: tuple[float, float, float, float], work: Floats, at: int
) -> None:
    """Add `values` times `weights[k]` to each of the first four work arrays, from index `at`."""
    for k in range(4):
        target, weight = work[k, at : at + len(values)], weights[k]
        for j in range(len(values)):
            target[j] += weight * values[j]


@inline_kernel
def _trim(values: Floats, small: float) -> tuple[int, int, float]:
    """Return the range of indices left when both tails are cut off, and the sum of the tails.

    A tail is a run of values, at either end, that are smaller in size than `small`.
    """
    begin, finish, dropped = 0, len(values), 0.0
    while begin < finish and abs(values[begin]) < small:
        dropped, begin = dropped + values[begin], begin + 1
    while begin < finish and abs(values[finish - 1]) < small:
        dropped, finish = dropped + values[finish - 1], finish - 1
    return begin, finish, dropped
