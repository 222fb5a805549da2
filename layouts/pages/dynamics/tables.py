"""The page's numbers, for the screen and for a CSV."""

import math
from dataclasses import replace

import htpy as h
import numpy as np

from layouts.charts.ticks import even_ruler
from layouts.page import Columns
from layouts.pages.dynamics.settings import CAPACITY, is_mite, start, system, systems
from layouts.pages.dynamics.styles import LOOKALIKE_NAME
from layouts.settings.fields import Settings
from layouts.settings.form import Scene
from layouts.text import brief, number, table
from model.arrays import Floats, check_each
from model.populations.cycles import LongRun, by_capacity, long_run
from model.populations.stepping import CEILING
from model.populations.system import System
from model.populations.trajectory import solve_trajectory

_MEASURES = (
    "Prey at the balance (per cm²)",
    "Predators at the balance (per cm²)",
    "Elasticity of kills there",
    "Capacity where cycles begin (per cm²)",
    "Period (days)",
    "Prey: trough",
    "Prey: peak",
    "Predators: trough",
    "Predators: peak",
)


def numbers(scene: Scene, at: Floats | None) -> Columns:
    """Return the CSV's columns, with a row for each day or for each capacity.

    The setting "table" chooses which. `at` holds the days or the capacities that were asked for, or
    is None for the default ones. If the look-alike is shown, its columns are added.
    """
    s = scene.settings
    if s["table"] == "capacity":
        name, columns_of = "capacity", _by_capacity
        at = np.geomspace(CAPACITY.low, CAPACITY.high, 81) if at is None else at
        check_each("capacity", at, CAPACITY.low, CAPACITY.high)
    else:
        name, columns_of = "day", _by_day
        at = np.append(np.arange(s["days"], dtype=np.float64), s["days"]) if at is None else at
    main, lookalike = (columns_of(each, s, at) if each else {} for each in systems(scene))
    return {name: at} | main | {f"{key}_lookalike": values for key, values in lookalike.items()}


def _by_day(populations: System, s: Settings, at: Floats) -> Columns:
    """Return the densities of prey and of predators, per cm², on the days `at`."""
    rows = solve_trajectory(populations, start(s), max(s["days"], float(at.max())), CEILING).on(at)
    return {"prey": rows.prey, "predators": rows.predators}


def _by_capacity(populations: System, s: Settings, at: Floats) -> Columns:
    """Return the equilibrium and the long-run troughs, peaks and period at the capacities `at`."""
    steady = np.array([replace(populations, capacity=each).steady for each in at.tolist()])
    cycle_columns = zip(LongRun._fields[1:], by_capacity(populations, at), strict=True)
    return {"prey": steady[:, 0], "predators": steady[:, 1]} | dict(cycle_columns)


def _density_text(value: float) -> str:
    return number(value, 4) if value > 1e-300 else "< 1e−300"


def _measures(populations: System, s: Settings) -> list[str]:
    """Return the text of each of `_MEASURES` for one system."""
    long_term, balance = long_run(populations, start(s)), populations.balance
    steady = populations.steady
    equilibrium_cells = [number(value, 4) for value in steady] if steady[1] else ["none"] * 2
    onset = balance.cycling_capacity
    equilibrium_cells += [
        number(balance.elasticity, 4),
        number(onset, 4) if math.isfinite(onset) else "none",
    ]
    cycle_cells = [number(long_term.period, 4), *map(_density_text, long_term[1:5])]
    return equilibrium_cells + (cycle_cells if long_term.period else ["–"] * len(cycle_cells))


def long_run_table(scene: Scene) -> h.Node:
    s, (main, lookalike) = scene.settings, systems(scene)
    columns = {"The mite" if is_mite(s) else "This predator": _measures(main, s)}
    if lookalike:
        columns[LOOKALIKE_NAME] = _measures(lookalike, s)
    rows = zip(_MEASURES, *columns.values(), strict=True)
    return table("In the long run", ["Measure", *columns], rows)


def day_table(scene: Scene) -> h.Node:
    s = scene.settings
    days = np.array([d for d in even_ruler(0, s["days"], 10, False).places if d < 0.99 * s["days"]])
    days = np.append(days, s["days"])
    prey, predators = _by_day(system(s), s, days).values()
    rows = zip(
        map(brief, days), map(_density_text, prey), map(_density_text, predators), strict=True
    )
    return table("From the start", ["Day", "Prey per cm²", "Predators per cm²"], rows)
