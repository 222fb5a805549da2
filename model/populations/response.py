"""A predator's kills F and offspring R per day, tabulated as piecewise polynomials in ln N.

The table holds F/N, the risk to each prey, and the cube root of R. With small prey, laying begins
abruptly at some density, and the cube root rounds off that corner.
"""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from model.adaptive import Sampling, adaptive_curves
from model.arrays import Floats, Integers
from model.jit import brief_kernel, inline_kernel
from model.satiation.capture import table_of
from model.satiation.parameters import Batch, Parameters, efficiency
from model.satiation.steady.mesh import COARSE
from model.satiation.steady.solver import solve_all, solve_batch

SPACING = 0.2  # between the table's nodes, in ln N
ROOT = 6  # the column at which the coefficients for the cube root of R begin
# The end of a mite's table, in prey per cm². Beyond it F goes on as a power of N, and R stays
# level.
HIGHEST_DENSITY = 1e4
# A mite's table begins where it makes this many captures in 1/a days, the time scale of gut
# clearing. Below that density F is taken to be proportional to N. The error of that is a few times
# this number, and a deep crash multiplies it by the depth of the trough in ln N.
SCARCE, PREVIEW_SCARCE = 1e-8, 1e-5
PREVIEW_SAMPLING = Sampling(first_intervals=12, tolerance=8e-4, floor=(0, 0.02))
# The values of ln N in a textbook predator's table.
_TEXTBOOK_NODES = SPACING * np.arange(-150, 151)


Efficiency = tuple[Any, Any]  # η0 and q: numbers, or columns for several predators


@dataclass(frozen=True, eq=False)
class Response:
    """A table for one predator, or for each of several. Results then have a row for each.

    Row 0 of a table holds, in order: ln N at the first node; the powers of N that F/N follows below
    and above the table; the power that R follows above it; and F/N and the cube root of R at the
    last node. Below the table, R is proportional to F. Row i covers the interval from node i − 1 to
    node i. It holds a quintic for F/N and then one for the cube root of R, each as coefficients of
    rising powers of the fraction of that interval.
    """

    tables: Floats
    is_linear: bool = False  # whether F is proportional to N, as in type I

    def kills(self, prey: Floats) -> Floats:
        return prey * self.risk(prey)

    def risk(self, prey: Floats) -> Floats:
        """Return F/N, in cm² a day."""
        return self._at(prey)[0]

    def offspring(self, prey: Floats) -> Floats:
        return self._at(prey)[1]

    def _at(self, prey: Floats) -> Floats:
        """Return F/N and R at each density of prey."""
        found = _look_up_each(self.tables, np.log(np.maximum(np.atleast_2d(prey), 1e-300)))
        return found[:, 0] if prey.ndim == len(self.tables) == 1 else found


def textbook(kind: int, attack_rate: float | Floats, handling_time: float | Floats) -> Response:
    """Return Holling's type 1, 2 or 3, with R = F. A column of values gives several predators.

    The attack rate is in cm²/day and the handling time in days. Type 1 has no ceiling. Type 3 has
    the same plateau and half-saturation density as type 2.
    """
    load = np.atleast_2d(attack_rate * handling_time * np.exp(_TEXTBOOK_NODES))
    share = {1: np.ones_like(load), 2: 1 / (1 + load), 3: load / (1 + load**2)}[kind]
    risk = attack_rate * share
    beyond = np.tile([float(kind == 3), -float(kind > 1), float(kind == 1)], (len(load), 1))
    roots = np.cbrt(risk * np.exp(_TEXTBOOK_NODES))
    tables = _hermite_tables(_TEXTBOOK_NODES[0], beyond, risk, np.log(risk), roots)
    return Response(tables, is_linear=kind == 1)


@lru_cache(64)
def mite(parameters: Parameters, eta: Efficiency | None = None) -> Response:
    """Return the satiation model's predation and oviposition, with the efficiency factor `eta`."""
    batch = parameters.batch()
    places, density = _table_nodes(batch, eta, SCARCE)
    state = solve_batch(batch, density, is_preview=False)
    return _tabulate(places, state.predation, np.cbrt(state.oviposition))


def preview_mites(batch: Batch, eta: Efficiency | None) -> Response:
    """As `mite`, for a preview of several. Most densities are interpolated, to about 0.1%."""
    places, density = _table_nodes(batch, eta, PREVIEW_SCARCE)
    density = density.repeat(max(len(batch.cases) // len(density), 1), axis=0)
    table = table_of(batch.shape)

    def solve(rows: Integers, columns: Integers) -> Floats:
        x, cases = density[rows, columns], batch.cases[rows % len(batch.cases)]
        found = solve_all(cases, x.reshape(-1, 1), table, COARSE, False)[:2, :, 0]
        found[0] = x / found[0]  # unlike F, this levels off where prey are scarce
        return found

    density_per_kill, surplus = adaptive_curves(solve, density, density, PREVIEW_SAMPLING)
    kills, eggs = np.broadcast_arrays(density / density_per_kill, batch.omega * surplus)
    return _tabulate(places, kills, np.cbrt(eggs))


def _table_nodes(batch: Batch, eta: Efficiency | None, scarce: float) -> tuple[Floats, Floats]:
    """Return the table's values of ln N, and rows of the effective densities at them."""
    a, b, c, _, _, _, g_max, _ = batch.cases.T
    empty_gut_rate = np.minimum(g_max, b * (c if batch.shape is None else batch.shape.table[0, 0]))
    lowest_density = scarce * (a / empty_gut_rate).min() / (np.max(eta[0]) if eta else 1)
    ends = np.log([lowest_density, HIGHEST_DENSITY]) / SPACING
    places = SPACING * np.arange(math.floor(ends[0]), math.ceil(ends[1]) + 1)
    prey = np.exp(places)[None]
    return places, prey * efficiency(prey, *eta) if eta else prey


def lookalike(original: Response, densities: tuple[float, ...]) -> Response:
    """Return a predator with the same R, and the type II curve nearest to F at `densities`."""
    plateau, half = fit_type2(np.array(densities), original.kills(np.array([densities])))
    tables = original.tables
    places = tables[0, 0, 0] + SPACING * np.arange(tables.shape[1])
    prey = np.exp(places)[None]
    kills = plateau[:, None] * prey / (half[:, None] + prey)
    return _tabulate(places, kills, np.column_stack([tables[:, 1:, ROOT], tables[:, 0, 5]]))


def _tabulate(places: Floats, kills: Floats, roots: Floats) -> Response:
    """Return the `Response` with these rows of F and the cube root of R, at ln N = `places`.

    Below the table F is proportional to N. Above it F keeps its last power of N, and R stays level.
    """
    risk = np.ascontiguousarray(kills * np.exp(-places))
    log_risk, beyond = np.log(risk), np.zeros((len(kills), 3))
    beyond[:, 1] = (log_risk[:, -1] - log_risk[:, -2]) / SPACING
    return Response(_hermite_tables(places[0], beyond, risk, log_risk, np.ascontiguousarray(roots)))


@brief_kernel
def fit_type2(prey: Floats, kills: Floats) -> tuple[Floats, Floats]:
    """Fit type II by least squares. Return the plateau and half-saturation density of each row.

    Each row of `kills` holds F at the densities `prey`. Given the half-saturation density, the best
    plateau has a closed form (variable projection). The logarithm of that density is found by
    bisection on the sign of the derivative of the sum of squares. A drag fits about 60 rows, for
    which scipy's `curve_fit` takes 90 times as long, and would add over a quarter to the drag.
    """
    plateaus, halves = np.empty(len(kills)), np.empty(len(kills))
    for n in range(len(kills)):
        low, high = -17.0, 17.0
        for _ in range(32):
            middle = (low + high) / 2
            halves[n] = math.exp(middle)
            product = square = product_slope = square_slope = 0.0
            for i in range(len(prey)):
                share = prey[i] / (halves[n] + prey[i])
                # The derivative of `share` by ln(half-saturation) is share² − share. The second
                # term drops out, since at the best plateau the residuals are orthogonal to it.
                slope = share * share
                product, square = product + share * kills[n, i], square + share * share
                product_slope += slope * kills[n, i]
                square_slope += slope * share
            plateaus[n] = product / square
            is_too_low = product_slope > plateaus[n] * square_slope
            low, high = (middle, high) if is_too_low else (low, middle)
    return plateaus, halves


@brief_kernel
def _hermite_tables(
    start: float, beyond: Floats, risks: Floats, log_risks: Floats, roots: Floats
) -> Floats:
    """Return the tables of a `Response`, by Hermite interpolation between the nodes.

    `risks`, `log_risks` and `roots` hold F/N, its logarithm and the cube root of R, with a row for
    each predator, at nodes from ln N = `start`. `beyond` holds the three powers of row 0. The
    derivatives of F/N come from its logarithm, which is nearly straight at both ends of the table.
    """
    tables = np.zeros((len(risks), risks.shape[1], 2 * ROOT))
    for n in range(len(tables)):
        table, risk, log_risk, root = tables[n], risks[n], log_risks[n], roots[n]
        table[0, 0], table[0, 4], table[0, 5] = start, risk[-1], root[-1]
        table[0, 1], table[0, 2], table[0, 3] = beyond[n, 0], beyond[n, 1], beyond[n, 2]
        last_risk = last_root = 0.0, 0.0, 0.0
        for i in range(len(risk)):
            power, bend = _derivatives(log_risk, i)
            this_risk = risk[i], risk[i] * power, risk[i] * (power * power + bend)
            slope, curvature = _derivatives(root, i)
            this_root = root[i], slope, curvature
            if i:
                _fill_quintic(table[i, :ROOT], last_risk, this_risk)
                _fill_quintic(table[i, ROOT:], last_root, this_root)
            last_risk, last_root = this_risk, this_root
    return tables


@inline_kernel
def _fill_quintic(
    coefficients: Floats, start: tuple[float, float, float], end: tuple[float, float, float]
) -> None:
    """Set the quintic that has this value, slope and second derivative at 0, and those at 1."""
    value, slope, curvature = start
    coefficients[0], coefficients[1], coefficients[2] = value, slope, curvature / 2
    # The higher terms make up what that parabola lacks at the end of the interval.
    in_value = end[0] - value - slope - curvature / 2
    in_slope, in_curvature = end[1] - slope - curvature, end[2] - curvature
    coefficients[3] = 10 * in_value - 4 * in_slope + in_curvature / 2
    coefficients[4] = -15 * in_value + 7 * in_slope - in_curvature
    coefficients[5] = 6 * in_value - 3 * in_slope + in_curvature / 2


@inline_kernel
def _derivatives(y: Floats, i: int) -> tuple[float, float]:
    """Return the first and second derivatives of `y` at node `i`, with a spacing as the unit.

    They are central differences of sixth and of fourth order. Within three nodes of either end, `y`
    is taken to be the straight line through the nearest nodes.
    """
    if 3 <= i < len(y) - 3:
        near, middle, far = y[i + 1] - y[i - 1], y[i + 2] - y[i - 2], y[i + 3] - y[i - 3]
        second = (16 * (y[i + 1] + y[i - 1]) - (y[i + 2] + y[i - 2]) - 30 * y[i]) / 12
        return (45 * near - 9 * middle + far) / 60, second
    before, after = max(i - 1, 0), min(i + 1, len(y) - 1)
    return (y[after] - y[before]) / (after - before), 0.0


@inline_kernel
def look_up(table: Floats, u: float) -> tuple[float, float, float, float]:
    """Return F/N and its derivative by u, and R and its derivative, at u = ln N."""
    place, last = (u - table[0, 0]) * (1 / SPACING), len(table) - 1
    if not place > 0:
        share, power = math.exp(place * SPACING), table[0, 1]
        risk_share = share if power else 1.0  # the power is 1 for type III, and otherwise 0
        risk, offspring = table[1, 0] * risk_share, table[1, ROOT] ** 3 * risk_share * share
        return risk, power * risk, offspring, (1 + power) * offspring
    if place >= last:
        past = (place - last) * SPACING
        risk = table[0, 4] * math.exp(table[0, 2] * past)
        offspring = table[0, 5] ** 3 * math.exp(table[0, 3] * past)
        return risk, table[0, 2] * risk, offspring, table[0, 3] * offspring
    row, t = table[int(place) + 1], place - np.floor(place)
    (risk, risk_slope), (root, root_slope) = _quintic(row[:ROOT], t), _quintic(row[ROOT:], t)
    root = max(0.0, root)
    return risk, risk_slope / SPACING, root * root * root, 3 * root * root * root_slope / SPACING


@inline_kernel
def _quintic(c: Floats, t: float) -> tuple[float, float]:
    """Return the value and the slope at `t` of the quintic with the coefficients `c`.

    The value's terms are paired (Estrin's scheme), so that the processor can work on them at once.
    """
    return (
        c[0] + t * c[1] + t * t * (c[2] + t * c[3] + t * t * (c[4] + t * c[5])),
        c[1] + t * (2 * c[2] + t * (3 * c[3] + t * (4 * c[4] + t * 5 * c[5]))),
    )


@brief_kernel
def _look_up_each(tables: Floats, places: Floats) -> Floats:
    """Return F/N and R. A single table, or a single row of places, serves for all."""
    found = np.empty((2, max(len(tables), len(places)), places.shape[1]))
    for n in range(found.shape[1]):
        table, row = tables[n % len(tables)], n % len(places)
        for i in range(places.shape[1]):
            found[0, n, i], _, found[1, n, i], _ = look_up(table, places[row, i])
    return found
