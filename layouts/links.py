"""Settings to a readable link and back. A link holds only what differs from its preset."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from urllib.parse import parse_qsl, urlencode

from layouts.fields import Settings
from layouts.page import Page
from layouts.text import plain

PIN_KEYS = {"pin1": "A", "pin2": "B", "pin3": "C"}
MOST_PROBLEMS = 8
# Mail and social sites add these to any link.
_TRACKERS = ("utm_", "fbclid", "gclid", "msclkid", "mc_")

Pairs = Iterable[tuple[str, str]]


@dataclass
class State:
    """What a link holds, and a sentence for each thing in it that could not be used."""

    settings: Settings
    pins: dict[str, Settings] = field(default_factory=dict)
    problems: list[str] = field(default_factory=list)


def read_link(page: Page, query: str) -> State:
    """Read a query string. A bad value falls back to the preset's."""
    pairs = dict(parse_qsl(query.removeprefix("?"), keep_blank_values=True))
    pins = {key: pairs.pop(key) for key in PIN_KEYS if key in pairs and page.pinned_columns}
    state = _read_pairs(page, pairs.items())
    for key, text in pins.items():
        pin = _read_pairs(page, (part.partition(":")[::2] for part in text.split(",")))
        state.pins[key] = pin.settings
        state.problems += [f"In {key}, {problem}" for problem in pin.problems]
    del state.problems[MOST_PROBLEMS:]
    return state


def _read_pairs(page: Page, pairs: Pairs) -> State:
    problems: list[str] = []
    given = read_values(page, pairs, problems)
    fallback = baseline(page, given)
    return State(settle(page, fallback | given, fallback, problems), problems=problems)


def read_values(page: Page, pairs: Pairs, problems: list[str]) -> Settings:
    """Return the values that are allowed, and add a sentence to `problems` for each other one."""
    values = {}
    for key, text in pairs:
        try:
            if key in page.fields:
                values[key] = page.fields[key].read(text)
            elif not key.startswith(_TRACKERS):
                problems.append(f"“{_short(key)}” is not a setting of this page.")
        except ValueError as allowed:
            problems.append(refusal(key, text, str(allowed), page.fields[key].name))
    return values


def refusal(key: str, text: str, allowed: str, name: str = "") -> str:
    meaning = f" ({plain(name).lower()})" if name and name.lower() != key else ""
    return f"{key} = “{_short(text)}” is not allowed{meaning}: {allowed}."


def _short(text: str) -> str:
    return text if len(text) <= 40 else f"{text[:40]}…"


def settle(page: Page, settings: Settings, fallback: Settings, problems: list[str]) -> Settings:
    """Put back any values that cannot stand together."""
    for key, allowed in page.conflicts(settings).items():
        item = page.fields[key]
        problems.append(refusal(key, item.write(settings[key]), allowed, item.name))
    for source in (fallback, page.defaults):
        settings = settings | {key: source[key] for key in page.conflicts(settings)}
    return settings


def preset_values(page: Page, preset: str) -> Settings:
    return page.defaults | page.presets[preset].values | {"preset": preset}


def baseline(page: Page, given: Settings) -> Settings:
    """Return the values of the keys that a link with `given` leaves out."""
    return preset_values(page, (page.defaults | given)["preset"]) | page.implied(given)


def differences(page: Page, settings: Settings) -> Settings:
    """Return the least that a link must say to give `settings`."""

    def differing(others: Settings) -> Settings:
        return {key: value for key, value in settings.items() if value != others[key]}

    preset = {"preset": settings["preset"]}
    given = differing(preset_values(page, settings["preset"]))
    given |= differing(baseline(page, preset | given))
    if settings["preset"] != page.defaults["preset"]:
        given |= preset
    return {key: given[key] for key in page.fields if key in given}


def model_only(page: Page, settings: Settings) -> Settings:
    """Return `settings` with every choice of view as the preset has it."""
    model = {key: value for key, value in settings.items() if not page.fields[key].view}
    return preset_values(page, settings["preset"]) | model


def write_link(page: Page, state: State) -> str:
    """Return the query string, without its question mark."""

    def texts(values: Settings) -> dict[str, str]:
        return {key: page.fields[key].write(value) for key, value in values.items()}

    pairs = texts(differences(page, state.settings))
    for key, pin in sorted(state.pins.items()):
        values = {"preset": pin["preset"]} | differences(page, model_only(page, pin))
        pairs[key] = ",".join(f"{name}:{text}" for name, text in texts(values).items())
    return query_string(pairs)


def query_string(pairs: dict[str, str]) -> str:
    return urlencode(pairs, safe=",:")
