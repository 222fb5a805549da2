"""A predator with its prey, and the equilibrium (the "balance") between them."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from model.arrays import Floats
from model.jit import brief_kernel, inner_kernel
from model.populations.response import SPACING, Response, look_up

Rates = tuple[float, float, float, float]  # growth, 1/capacity, recruitment and mortality
Values = Any  # a number, or a column with one for each of several systems
PREY, KILLS, ELASTICITY, ONSET, STEADY_PREY, PREDATORS = range(6)  # the columns of `balances`

# Predators persist only if the capacity exceeds N* by this share. That is about the table's error,
# so a capacity of exactly N* gives no predators, whichever way the error falls.
PERSISTENCE_MARGIN = 1e-6


class Balance(NamedTuple):
    """The prey density N* at which predators just replace themselves, whatever the capacity."""

    prey: Values  # per cm²; infinite if they never do
    kills: Values  # F(N*), per predator and day
    elasticity: Values  # ε = d ln F/d ln N at N*
    cycling_capacity: Values  # N*·(2 − ε)/(1 − ε); with more, the equilibrium is unstable


@dataclass(frozen=True)
class System:
    """Prey and predators. With columns for some of the numbers, it is one system for each row."""

    response: Response
    growth: Values  # per day
    capacity: Values  # prey per cm²; it may be infinite
    recruitment: Values  # new predators for each unit of R
    mortality: Values  # per day

    @cached_property
    def rates(self) -> Floats:
        """A row of `Rates` for each system."""
        numbers = self.growth, 1 / self.capacity, self.recruitment, self.mortality
        rates = np.empty((max(len(self.response.tables), *map(np.size, numbers)), 4))
        for i, values in enumerate(numbers):
            rates[:, i : i + 1] = values
        return rates

    @cached_property
    def balances(self) -> Floats:
        """A row for each system, with the numbers of its `Balance` and then those of `steady`."""
        return _balances(self.response.tables, self.rates)

    @cached_property
    def balance(self) -> Balance:
        return Balance(*_columns(self.balances)[:4])

    @property
    def steady(self) -> tuple[Values, Values]:
        """The densities of prey and predators at equilibrium.

        If predators cannot persist there are none, and the prey are at their capacity.
        """
        *_, prey, predators = _columns(self.balances)
        return prey, predators

    def prey_isocline(self, prey: Floats) -> Floats:
        """Return the prey's isocline: the density of predators at which dN/dt = 0, for each N."""
        return self.growth * (1 - prey / self.capacity) / self.response.risk(prey)

    def change(self, prey: Floats, predators: Floats) -> tuple[Floats, Floats]:
        """Return dN/dt and dP/dt."""
        return (
            self.response.kills(prey) * (self.prey_isocline(prey) - predators),
            (self.recruitment * self.response.offspring(prey) - self.mortality) * predators,
        )


def _columns(rows: Floats) -> list[Values]:
    """Return each column as a number if there is one row, and otherwise as a column."""
    return rows[0].tolist() if len(rows) == 1 else list(rows.T[..., None])


@brief_kernel
def _balances(tables: Floats, rates: Floats) -> Floats:
    found = np.empty((len(rates), 6))
    for n in range(len(rates)):
        growth, inverse_capacity, recruitment, mortality = rates_of(rates, n)
        prey, kills, e = _equilibrium_prey(tables[n % len(tables)], mortality / recruitment)
        found[n, PREY], found[n, KILLS], found[n, ELASTICITY] = prey, kills, e
        found[n, ONSET] = prey * (2 - e) / (1 - e) if e < 1 else np.inf
        found[n, STEADY_PREY], found[n, PREDATORS] = 1 / inverse_capacity, 0.0
        if prey * inverse_capacity < 1 - PERSISTENCE_MARGIN:
            found[n, STEADY_PREY] = prey
            found[n, PREDATORS] = growth * prey * (1 - prey * inverse_capacity) / kills
    return found


@inner_kernel
def rates_of(rates: Floats, row: int) -> Rates:
    return rates[row, 0], rates[row, 1], rates[row, 2], rates[row, 3]


@inner_kernel
def _equilibrium_prey(table: Floats, needed: float) -> tuple[float, float, float]:
    """Return the prey density at which R = `needed`, and F and its elasticity there.

    The method is bisection in ln N. If R stays lower throughout the table, the density is infinite
    and the other two are NaN.
    """
    low, top = table[0, 0], table[0, 0] + SPACING * (len(table) - 1)
    high = top
    for _ in range(48):
        u = (low + high) / 2
        low, high = (u, high) if look_up(table, u)[2] < needed else (low, u)
    if high == top:
        return np.inf, np.nan, np.nan
    risk, risk_slope, _, _ = look_up(table, high)
    return math.exp(high), risk * math.exp(high), 1 + risk_slope / risk
