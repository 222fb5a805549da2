"""The classic curves, each declared once: its name, formula, parameters and rate."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import exprel

from model.arrays import Floats, Integers, as_numbers, check_each
from model.curves.compiled import LOG_RATE, SHAPE, SLOTS, TIME, shares_dead
from model.curves.families import IVLEV, POWER, SSS
from model.curves.parameters import (
    ATTACK_RATE,
    DERIVED,
    EXTRAS,
    HANDLING_TIME,
    Quantity,
    split_slope,
)

Q_RANGE = (-0.9, 5.0)


@dataclass(frozen=True)
class Model:
    """A classic functional response, with any extra parameters and slopes that a fit adds.

    The compiled code in `compiled.shares` knows a curve by its `family` and by a "point": an array
    that holds the parameters in fixed slots. `to_points` and `to_values` convert between points and
    rows of ordinary parameter values.
    """

    title: str
    formula: str  # prey per predator and unit of time, at density N
    rate: Callable[..., Floats]  # the formula, as a function of N and then of the parameters
    quantities: dict[str, Quantity]  # by name: its own parameters, any extras, and any slopes
    family: int = POWER
    # The values of the shape (see `families`) from which a search starts. A curve that has only one
    # keeps its shape fixed at that value.
    shapes: tuple[float, ...] = (0.0,)

    @cached_property
    def parameters(self) -> tuple[str, ...]:
        """The parameters' names, in the order of a row of bootstrap draws."""
        return tuple(self.quantities)

    @cached_property
    def slopes(self) -> dict[str, tuple[str, str]]:
        """For each slope, by its name, the parameter that it acts on and the covariate's term."""
        return {name: split_slope(name) for name in self.quantities if split_slope(name)[1]}

    @cached_property
    def own(self) -> tuple[str, ...]:
        """The parameters of the formula, in the order of their slots: rate, time, shape."""
        names = (name for name in self.quantities if name not in EXTRAS | self.slopes)
        return tuple(sorted(names, key=lambda name: name == "q"))

    @cached_property
    def places(self) -> dict[str, int]:
        """The index of each parameter within a point, in the order of `parameters`."""
        places = dict(zip(self.own, (LOG_RATE, TIME, SHAPE), strict=False))
        places |= {name: extra.slot for name, extra in EXTRAS.items()}
        places |= {name: place for place, name in enumerate(self.slopes, SLOTS)}
        return {name: places[name] for name in self.quantities}

    @cached_property
    def owners(self) -> Integers:
        """The slot of the parameter that each slope acts on."""
        return np.array([self.places[owner] for owner, _ in self.slopes.values()], dtype=np.int64)

    @property
    def origin(self) -> Floats:
        """A new point with the values that unused slots keep: 0, or the curve's fixed shape."""
        point = np.zeros(SLOTS + len(self.slopes))
        point[SHAPE] = self.shapes[0]
        return point

    def counterpart(self, parameter: str) -> str | None:
        """Return this curve's equivalent of a parameter of any curve, or None if it has none.

        For example, the counterpart of "attack_rate" in type III is "b".
        """
        if parameter in self.quantities or parameter in EXTRAS:
            return parameter if parameter in self.quantities else None
        slot = next(m.places[parameter] for m in MODELS.values() if parameter in m.places)
        return self.own[slot] if slot in (LOG_RATE, TIME) and slot < len(self.own) else None

    def having(self, names: Iterable[str]) -> "Model":
        """Return this curve with the extras and slopes that are among `names`, and no others."""
        names = list(names)
        quantities = {name: each for name, each in self.quantities.items() if name in self.own}
        quantities |= {name: extra.quantity for name, extra in EXTRAS.items() if name in names}
        for name in names:
            owner, term = split_slope(name)
            if term and owner in quantities and owner != "q":
                label = f"{quantities[owner].label}: slope on {term}"
                quantities[name] = Quantity(label, "", -1e200)
        return self if quantities == self.quantities else replace(self, quantities=quantities)

    def to_points(self, values: Floats) -> Floats:
        """Turn rows of parameters into rows of points.

        A point holds the logarithm of the rate. For SSS it holds t₁ + t₂ as the time and
        4·t₁·t₂/(t₁ + t₂)² as the shape.
        """
        points = np.tile(self.origin, (len(values), 1))
        points[:, list(self.places.values())] = values
        with np.errstate(divide="ignore"):
            points[:, LOG_RATE] = np.log(points[:, LOG_RATE])
        if self.family == SSS:
            points[:, TIME] += points[:, SHAPE]
            share = points[:, SHAPE] / np.where(points[:, TIME] > 0, points[:, TIME], 1)
            points[:, SHAPE] = np.minimum(4 * share * (1 - share), 1)
        return points

    def to_values(self, points: Floats) -> Floats:
        """Turn rows of points into rows of parameters, undoing `to_points`."""
        values = points.copy()
        values[:, LOG_RATE] = np.exp(points[:, LOG_RATE])
        if self.family == SSS:
            time, shape = points[:, TIME], points[:, SHAPE]
            root = 1 + np.sqrt(1 - shape)
            values[:, TIME], values[:, SHAPE] = time * root / 2, time * shape / (2 * root)
        return values.take(list(self.places.values()), axis=1)

    def eaten(
        self,
        rows: Floats,
        offered: ArrayLike,
        exposure: ArrayLike,
        area: ArrayLike,
        replaced: bool,
        predators: ArrayLike = 1,
        terms: Mapping[str, Floats] | None = None,
    ) -> Floats:
        """Return the expected number of prey dead in each arena, for each row of parameters.

        `rows` must have passed `checked_rows`. `offered` is the number of prey at the start, and
        `exposure` is predators·duration, or just the duration where there are no predators. Times
        and areas are in the units of the parameters. `terms` gives the centred value of each
        covariate's term, and a term that is not given is 0.
        """
        offered, exposure, area, predators, *values = np.broadcast_arrays(
            as_numbers("offered", offered, 0, 1e24),
            as_numbers("exposure", exposure, 0, 1e24),
            as_numbers("area", area, 1e-9, 1e24),
            as_numbers("predators", predators, 0, 1e24),
            *((terms or {}).get(term, 0.0) for _, term in self.slopes.values()),
        )
        duration = exposure / np.where(predators > 0, predators, 1)
        exposure_per_area = exposure * (predators > 0) / area
        design = np.array(
            [offered / area, exposure_per_area, other_predators(predators), duration, *values]
        )
        points = self.to_points(rows)
        return offered * shares_dead(self.family, bool(replaced), points, self.owners, design)

    def derive(self, values: Floats) -> dict[str, Floats]:
        """Return the values in `DERIVED` that this curve has, for each row of parameters.

        The maximum rate and the half-saturation density are infinite where the time per prey is 0,
        since the curve then has no plateau.
        """
        named = dict(zip(self.parameters, values.T, strict=True))
        derived = {name: named[name] for name in DERIVED if name in named}
        if len(self.own) == 1:
            return derived
        rate, time = (named[name] for name in self.own[:2])
        with np.errstate(divide="ignore", over="ignore"):
            if self.family == SSS:
                half = 1 / (rate * (time - named["shorter_time"] / 2))
            elif self.family == IVLEV:
                half = np.log(2) / (rate * time)
            else:
                half = (rate * time) ** (-1 / (1 + named.get("q", self.shapes[0])))
            derived |= {"maximum_rate": 1 / time, "half_saturation": half}
            if self.own == ("attack_rate", "handling_time"):
                derived["response_ratio"] = np.where(rate > 0, rate, 1e-300) / time
            return derived

    def checked(self, parameters: Mapping[str, float]) -> Floats:
        """Return named parameters as one row, or raise ValueError."""
        if set(parameters) != set(self.quantities):
            raise ValueError(
                f"parameters = {list(parameters)!r:.80} is not allowed: "
                f"use {', '.join(self.quantities)}"
            )
        return self.checked_rows([[parameters[name] for name in self.quantities]])

    def checked_rows(self, rows: object) -> Floats:
        """Return rows of parameters as an array, or raise ValueError."""
        try:
            values = np.array(rows, dtype=np.float64)
        except (TypeError, ValueError, OverflowError):
            values = np.empty(0)
        if values.shape[1:] != (len(self.quantities),) or not values.size:
            raise ValueError(
                f"{rows!r:.60} is not allowed: use rows of {', '.join(self.quantities)}"
            )
        for column, (name, quantity) in zip(values.T, self.quantities.items(), strict=True):
            check_each(name, column, quantity.low, quantity.high)
        return values


def other_predators(predators: Floats) -> Floats:
    """Return the number of other predators that each predator shares its arena with."""
    return np.maximum(predators - 1.0, 0.0)


def _sss(x: Floats, a: float, b: float, c: float) -> Floats:
    """Return the steady-state satiation (SSS) feeding rate, Eq. 13 of Jeschke et al. (2002).

    `x` is the prey density, `a` the attack rate, and `b` and `c` the two times per prey. The square
    root is moved to the denominator, so that one formula covers a time of 0 too and no digits are
    lost by subtraction.
    """
    ax = a * x
    return 2 * ax / (1 + ax * (b + c) + np.sqrt(1 + ax * (2 * (b + c) + ax * (b - c) ** 2)))


MODELS = {
    "type1": Model("Type I", "a·N", lambda x, a: a * x, {"attack_rate": ATTACK_RATE}),
    "type2": Model(
        "Type II",
        "a·N/(1 + a·h·N)",
        lambda x, a, h: a * x / (1 + a * h * x),
        {"attack_rate": ATTACK_RATE, "handling_time": HANDLING_TIME},
    ),
    "type3": Model(
        "Type III",
        "b·N²/(1 + b·h·N²)",
        lambda x, b, h: b * x**2 / (1 + b * h * x**2),
        {
            "b": Quantity("Attack coefficient", "({area})²/{time}", symbol="*b*"),
            "handling_time": HANDLING_TIME,
        },
        shapes=(1.0,),
    ),
    "flexible": Model(
        "Flexible",
        "b·N^(1+q)/(1 + b·h·N^(1+q))",
        lambda x, b, q, h: b * x ** (1 + q) / (1 + b * h * x ** (1 + q)),
        {
            "b": Quantity("Attack coefficient", "({area})^(1+q)/{time}", symbol="*b*"),
            "q": Quantity("Attack exponent", "", *Q_RANGE, symbol="*q*"),
            "handling_time": HANDLING_TIME,
        },
        shapes=(0.0, 1.0, -0.5, 3.0),
    ),
    "ivlev": Model(
        "Ivlev",
        "(1 − exp(−a·h·N))/h",
        lambda x, a, h: a * x * exprel(-a * h * x),
        {"attack_rate": ATTACK_RATE, "handling_time": HANDLING_TIME},
        IVLEV,
    ),
    "sss": Model(
        "Steady-state satiation (SSS)",
        "the smaller root F of F = a·N·(1 − t₁·F)·(1 − t₂·F)",
        _sss,
        {
            "attack_rate": ATTACK_RATE,
            "longer_time": Quantity("Longer time per prey", "{time}", symbol="*t*₁"),
            "shorter_time": Quantity("Shorter time per prey", "{time}", symbol="*t*₂"),
        },
        SSS,
        shapes=(0.0, 0.7, 1.0),
    ),
    "square_root": Model(
        "Square root",
        "k·√N",
        lambda x, k: k * np.sqrt(x),
        {"coefficient": Quantity("Square-root coefficient", "√({area})/{time}", symbol="*k*")},
        shapes=(-0.5,),
    ),
}


def model_named(name: object) -> Model:
    """Return a model of `MODELS`, or raise ValueError."""
    if not isinstance(name, str) or name not in MODELS:
        raise ValueError(f"model = {name!r:.60} is not allowed: use one of {', '.join(MODELS)}")
    return MODELS[name]
