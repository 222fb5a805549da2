"""From one kill to the next: how long predators wait, given when and how hungry they start.

One pass goes along the hunger u of `kills`, in cells. Times are moved between lattices by cubics,
which add no variance.
"""

import math
from typing import NamedTuple

from model.arrays import Floats, Integers
from model.jit import inner_kernel
from model.satiation.capture import EXACT, UPPER, Case, capture_rate

NODE = math.sqrt(0.6)  # Gauss's three nodes are −NODE, 0 and NODE
NO_ROOM = -1
LINES = 6  # that `next_kill` works in, each a third as long as the array of probabilities


class GridAccuracy(NamedTuple):
    per_spread: float  # spacings in one SD of a kill's time
    per_trial: float  # and at least this many in the trial
    cell: float  # the widest cell of u, in spacings
    hazard: float  # the most kills expected in a cell
    negligible: float  # of a kill's probability


# Each row's hunger, its first time, and where its probabilities start and end in the last array.
Rows = tuple[Floats, Floats, Integers, Floats]


@inner_kernel
def _cell_width(
    left: float, most: float, case: Case, table: Floats, x: float, hazard: float
) -> float:
    """Return a width over which g is near a parabola, with no kink of g, meal or eggs inside."""
    a, b, c, z, w, psi, g_max, _ = case
    s = math.exp(-a * left)
    effective_density = (
        s * (1 + abs(z)) / min(c, w)
    )  # g and the meal hardly change once this is small
    reach = max(1.0, -0.5 * math.log(effective_density)) if effective_density > 1e-12 else math.inf
    if z < 0:
        reach = min(reach, (1 + z * s) / (-z * s + 1e-300))
    width = min(most, (0.05 if table.shape[1] else 0.4) * hazard * reach / a)
    for kink in (1 - w, psi - w, (b * c - g_max) / (b + z * g_max)):
        if 0 < kink < s * (1 - 1e-9):
            width = min(width, math.log(s / kink) / a)
    while x * width * capture_rate(s * math.exp(-a * width), case, table, UPPER) > hazard:
        width *= 0.8
    return width


@inner_kernel
def _fate(start: float, rates: tuple[float, float, float]) -> tuple[float, float, float, float]:
    """Share those who are at `start` in a cell from −1 to 1 among its three nodes and its end."""
    slope = (rates[2] - rates[0]) / (2 * NODE)
    bend = (rates[2] + rates[0] - 2 * rates[1]) / (2 * NODE * NODE)
    before = start * (rates[1] + start * (slope / 2 + start * bend / 3))
    killed = -math.expm1(min(0.0, before - (rates[1] + slope / 2 + bend / 3)))
    zero = one = two = 0.0
    for node, weight in ((-NODE, 5.0), (0.0, 8.0), (NODE, 5.0)):
        at = start + (1 - start) * (1 + node) / 2
        chance = weight * max(rates[1] + at * (slope + at * bend), 1e-200)
        chance *= math.exp(before - at * (rates[1] + at * (slope / 2 + at * bend / 3)))
        zero, one, two = zero + chance, one + chance * at, two + chance * at * at
    one, two = killed * one / (zero * NODE), killed * two / (zero * NODE * NODE)
    return (two - one) / 2, killed - two, (two + one) / 2, 1 - killed


@inner_kernel
def next_kill(
    rows: Rows,
    old: float,
    spacing: float,
    end: float,
    case: Case,
    table: Floats,
    x: float,
    fineness: GridAccuracy,
    new_rows: Rows,
    lines: Floats,
) -> int:
    """Fill `new_rows` with those of the next kill, each at the hunger just before it.

    Return their number, or NO_ROOM. The pass carries those still hunting on a lattice of t − u,
    which does not change as they wait. `lines` is room to work in.
    """
    hunger, first, edges, mass = rows
    a, longest, total = case[0], 0.0, 0.0
    for time in first:
        longest = max(longest, end - time)
    for share in mass:
        total += abs(share)
    chance = x * longest * capture_rate(math.exp(-a * (hunger[-1] + longest)), case, table, UPPER)
    small = fineness.negligible * total * min(1.0, chance)
    # The first kill of a lone row is not blurred by earlier ones, so it needs narrower cells.
    widest = fineness.cell * spacing * (0.4 if len(mass) == 1 else 1.0)
    new_hunger, new_first, new_edges, new_mass = new_rows
    new_edges[0] = 0
    hunting, low, high = lines[5], 0, 0  # with values for the lattice from low to high − 1
    count, source, left, kept, lost = 0, 0, 0.0, 0.0, 0.0
    while source < len(hunger) or low < high:
        if low >= high and first[source] > end:
            source += 1
            continue
        left = left if low < high else hunger[source]
        width = _cell_width(left, widest, case, table, x, fineness.hazard)
        half, scale = width / 2, x * width / 2
        rates = (
            scale * capture_rate(math.exp(-a * (left + half - NODE * half)), case, table, EXACT),
            scale * capture_rate(math.exp(-a * (left + half)), case, table, EXACT),
            scale * capture_rate(math.exp(-a * (left + half + NODE * half)), case, table, EXACT),
        )
        last, start, stop = source, low if low < high else 2**62, high if low < high else -(2**62)
        while last < len(hunger) and hunger[last] <= left + width:
            if first[last] <= end:
                place = (first[last] - hunger[last]) / spacing
                reach = place + (edges[last + 1] - edges[last] - 1) * old / spacing
                start, stop = min(start, math.floor(place) - 1), max(stop, math.floor(reach) + 4)
            last += 1

        size = stop - start
        if count + 4 > len(new_edges) or new_edges[count] + 3 * size > len(new_mass):
            return NO_ROOM
        # Four lines gather the kills at each node, and those still hunting.
        for k in range(5):
            for j in range(size):
                lines[k, j] = 0
        if low < high:
            _share(hunting[: high - low], _fate(-1.0, rates), lines, low - start)
        for i in range(source, last):
            if first[i] <= end:
                place = (first[i] - hunger[i]) / spacing - start
                begin, finish = _deposit(
                    mass[edges[i] : edges[i + 1]], place, old / spacing, lines[4]
                )
                fate = _fate((hunger[i] - left) / half - 1, rates)
                _share(lines[4, begin:finish], fate, lines, begin)
                for j in range(begin, finish):
                    lines[4, j] = 0

        for k in range(4):
            at = left + half + (k - 1) * NODE * half if k < 3 else left + width
            inside = max(0, min(size, math.floor((end - at) / spacing) + 1 - start))
            begin, finish, dropped = _trim(lines[k, :inside], small)
            lost += dropped
            if k == 3:
                low, high = start + begin, start + finish
                for j in range(finish - begin):
                    hunting[j] = lines[3, begin + j]
            elif begin < finish:
                new_hunger[count], new_first[count] = at, (start + begin) * spacing + at
                new_edges[count + 1] = new_edges[count] + finish - begin
                for j in range(finish - begin):
                    new_mass[new_edges[count] + j] = lines[k, begin + j]
                    kept += lines[k, begin + j]
                count += 1
        source, left = last, left + width
    # The least loss of probability would be a large error in the variance of a thousand kills.
    for j in range(new_edges[count] if abs(lost) < 0.1 * kept else 0):
        new_mass[j] *= 1 + lost / kept
    return count


@inner_kernel
def _deposit(values: Floats, place: float, step: float, line: Floats) -> tuple[int, int]:
    """Spread each value over the four nearest places of `line`. Return the part that was used."""
    i = 1
    for j in range(len(values)):
        at = place + j * step
        i = max(int(at), 1)
        f = at - i
        outer, inner = values[j] * f * (f - 1) / 6, values[j] * (f + 1) * (f - 2) / 2
        line[i - 1] += outer * (2 - f)
        line[i] += inner * (f - 1)
        line[i + 1] -= inner * f
        line[i + 2] += outer * (f + 1)
    return max(int(place), 1) - 1, i + 3


@inner_kernel
def _share(values: Floats, fate: tuple[float, float, float, float], lines: Floats, at: int) -> None:
    for k in range(4):
        line, share = lines[k, at : at + len(values)], fate[k]
        for j in range(len(values)):
            line[j] += share * values[j]


@inner_kernel
def _trim(values: Floats, small: float) -> tuple[int, int, float]:
    """Return the part that is not negligible, and the sum of the rest."""
    begin, finish, dropped = 0, len(values), 0.0
    while begin < finish and abs(values[begin]) < small:
        dropped, begin = dropped + values[begin], begin + 1
    while begin < finish and abs(values[finish - 1]) < small:
        dropped, finish = dropped + values[finish - 1], finish - 1
    return begin, finish, dropped
