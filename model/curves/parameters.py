"""The labels, units and ranges of parameters, and the extras and slopes that any curve can take."""

from dataclasses import dataclass

from model.curves.compiled import INTERFERENCE, MORTALITY


@dataclass(frozen=True)
class Quantity:
    """A parameter or a derived value. Fill its unit with `unit.format(time=..., area=...)`."""

    label: str
    unit: str
    low: float = 0.0
    high: float = 1e200
    symbol: str = ""  # its letter in the formula, as `layouts.text.rich` reads it


@dataclass(frozen=True)
class Extra:
    """A parameter that may be added to any curve. `compiled.shares` gives it its effect."""

    quantity: Quantity
    slot: int
    # A sentence for the reader, in which {rate} stands for the attack rate or its equivalent.
    effect: str


ATTACK_RATE = Quantity("Attack rate", "{area}/{time}", symbol="*a*")
HANDLING_TIME = Quantity("Handling time", "{time}", symbol="*h*")
DERIVED = {
    "attack_rate": ATTACK_RATE,
    "handling_time": HANDLING_TIME,
    "maximum_rate": Quantity("Maximum rate", "prey/{time}"),
    "half_saturation": Quantity("Half-saturation density", "prey/{area}"),
    "response_ratio": Quantity("Attack rate ÷ handling time", "{area}/{time}²"),
}
EXTRAS = {
    "interference": Extra(
        Quantity("Interference", "per other predator"),
        INTERFERENCE,
        "With *P* predators, {rate} is divided by 1 + interference·(*P* − 1)",
    ),
    "mortality": Extra(
        Quantity("Mortality without a predator", "per {time}"),
        MORTALITY,
        "Prey also die at the rate mortality·*N*, which is fitted to trials and controls together",
    ),
}


def slope_name(parameter: str, term: str) -> str:
    """Return the name of the slope of a parameter's logarithm against a covariate's term."""
    return f"{parameter}:{term}"


def split_slope(name: str) -> tuple[str, str]:
    """Split a slope's name into parameter and term. The term is empty for any other name."""
    parameter, _, term = name.partition(":")
    return parameter, term
