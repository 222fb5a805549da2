"""The kinds of setting. One record gives a setting's control, check, link key and help."""

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass
from typing import Any, Literal, NamedTuple

import htpy as h

from layouts.text import brief

Settings = dict[str, Any]

_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?", re.ASCII | re.IGNORECASE)
_MAYBE_THOUSANDS = re.compile(r"[1-9]\d{0,2},\d{3}")


@dataclass(frozen=True)
class Field:
    key: str
    name: str
    default: Any
    _: KW_ONLY
    help: str = ""
    # If true, it changes what is shown and not the model, so a pin leaves it out.
    view: bool = False
    kept: bool = False  # If true, a reset or a lesson leaves it unchanged.
    # If true, changing it makes the graphs show something else, so their axes are fitted afresh.
    refits: bool = False
    when: Callable[[Settings], bool] | None = None  # The control is hidden unless this is true.

    def read(self, text: str) -> Any:
        """Return the value that `text` stands for, or raise ValueError saying what is allowed."""
        raise NotImplementedError

    def write(self, value: Any) -> str:
        return str(value)

    def describe(self, value: Any) -> str:
        """Return a few words for the label of a pin."""
        return f"{self.name.lower()} {self.write(value)}"


@dataclass(frozen=True)
class Number(Field):
    low: float
    high: float
    scale: Literal["linear", "log"] = "linear"
    _: KW_ONLY
    # Added before the logarithm is taken, so that a log slider can reach 0 or less.
    offset: float = 0
    symbol: str = ""
    unit: str = ""
    whole: bool = False
    slider: bool = True
    graph: str = ""  # The graph that a phone switches to when this slider is touched.

    def read(self, text: str) -> float:
        tidy = text.strip().replace(",", ".").replace("−", "-")
        value = float(tidy) + 0.0 if _NUMBER.fullmatch(tidy) else math.nan
        if not self.low <= value <= self.high or (self.whole and not value.is_integer()):
            kind = "a whole number" if self.whole else "a number"
            raise ValueError(f"use {kind} from {self.low:.10g} to {self.high:.10g}")
        thousands = text.strip().replace(",", "")
        if _MAYBE_THOUSANDS.fullmatch(text.strip()) and float(thousands) <= self.high:
            raise ValueError(f"the comma could mean two things, so write {thousands} or {tidy}")
        return int(value) if self.whole else value

    def write(self, value: float) -> str:
        return repr(float(value)).removesuffix(".0")

    def describe(self, value: float) -> str:
        unit = "" if self.symbol else self.unit
        return f"{self.symbol or self.name.lower()} = {brief(value)} {unit}".rstrip()

    def _scaled(self, value: float) -> float:
        return math.log(value + self.offset) if self.scale == "log" else value

    def position(self, value: float) -> float:
        """Return where `value` lies along the slider, from 0 to 1."""
        start, end = self._scaled(self.low), self._scaled(self.high)
        return (self._scaled(value) - start) / (end - start)

    def at(self, position: float) -> float:
        """Return the value at a position along the slider. This is the inverse of `position`."""
        # Return the lower end exactly. A logarithm with an offset would miss it by a rounding
        # error.
        if position <= 0:
            return self.low
        scaled = self._scaled(self.low) * (1 - position) + self._scaled(self.high) * position
        value = self.clamp(math.exp(scaled) - self.offset if self.scale == "log" else scaled)
        return round(value) if self.whole else value

    def clamp(self, value: float) -> float:
        return min(self.high, max(self.low, value))


class Absent(ValueError):
    """A value names something that this deployment lacks. The message is a whole sentence."""


class Extra(NamedTuple):
    """Options that a deployment adds to a choice. Their labels are not ours, so hold no markup."""

    title: str
    options: Callable[[], Mapping[str, str]]
    # Given text that matches no option, returns a sentence for the user if the text was meant to
    # name one of these, and otherwise an empty string.
    absence: Callable[[str], str]


@dataclass(frozen=True)
class Choice(Field):
    options: Mapping[str, str]
    _: KW_ONLY
    refits: bool = True
    menu: bool = False  # If true, it is a drop-down list and not a row of buttons.
    # For each option that needs data from the browser, the name of those data.
    stored: Mapping[str, str] | None = None
    extra: Extra | None = None
    # For some options, the condition under which the menu lists them.
    only_if: Mapping[str, Callable[[Settings], bool]] | None = None

    @property
    def added(self) -> Mapping[str, str]:
        return self.extra.options() if self.extra else {}

    def omitted_options(self, settings: Settings) -> list[str]:
        """Return the options that the menu leaves out at these settings. The chosen one stays."""
        unmet = [option for option, holds in (self.only_if or {}).items() if not holds(settings)]
        return [option for option in unmet if option != settings[self.key]]

    def read(self, text: str) -> str:
        if text not in self.options and text not in self.added:
            if self.extra and (absence := self.extra.absence(text)):
                raise Absent(absence)
            raise ValueError(f"use one of {', '.join([*self.options, *self.added])}")
        return text

    def describe(self, value: str) -> str:
        return self.options.get(value) or self.added[value]


@dataclass(frozen=True)
class Switch(Field):
    def read(self, text: str) -> bool:
        if text.lower() not in ("0", "1", "false", "true", "off", "on"):
            raise ValueError("use 1 for on or 0 for off")
        return text.lower() in ("1", "true", "on")

    def write(self, value: bool) -> str:
        return "1" if value else "0"

    def describe(self, value: bool) -> str:
        return f"{self.name.lower()}: {'on' if value else 'off'}"


@dataclass(frozen=True)
class Several(Field):
    """A choice of any number of options, as a tuple. A ticked option shows its entry in `notes`."""

    options: Mapping[str, str]
    _: KW_ONLY
    notes: Mapping[str, h.Node] | None = None

    def read(self, text: str) -> tuple[str, ...]:
        chosen = set(text.replace(",", " ").split())
        if not chosen <= set(self.options):
            raise ValueError(f"use any of {', '.join(self.options)}, with commas between")
        return tuple(option for option in self.options if option in chosen)

    def write(self, value: tuple[str, ...]) -> str:
        return ",".join(value)


@dataclass(frozen=True)
class Text(Field):
    """Free text. `check` rejects a text by raising a ValueError that says what is allowed."""

    check: Callable[[str], object]

    def read(self, text: str) -> str:
        if text != self.default:
            self.check(text)
        return text


def read_numbers(text: str, field: Number, most: int) -> list[float]:
    """Read a list such as 0.1,1,4. If semicolons separate the values, commas are decimal commas."""
    parts = text.split(";") if ";" in text else text.replace(",", " ").split()
    if not 0 < len(parts) <= most:
        raise ValueError(f"use 1 to {most:,} numbers with commas between")
    return [field.read(part) for part in parts]


SEED = Number(
    "seed", "Random seed", 1, 0, 999_999_999, whole=True, slider=False, view=True,
    help="The same seed gives the same result. Change it for other luck.",
)  # fmt: skip
