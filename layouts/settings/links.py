"""Settings to a readable link and back. A link holds only what differs from its preset."""

from dataclasses import dataclass, field
from urllib.parse import parse_qsl, urlencode

from layouts.settings.fields import Settings
from layouts.settings.form import (
    MOST_PROBLEMS,
    Form,
    Pairs,
    model_part,
    preset_values,
    read_values,
    resolve_conflicts,
)

PIN_KEYS = {"pin1": "A", "pin2": "B", "pin3": "C"}


@dataclass
class State:
    """What a link holds, and a sentence for each thing in it that could not be used."""

    settings: Settings
    pins: dict[str, Settings] = field(default_factory=dict)
    problems: list[str] = field(default_factory=list)
    # If true, a change made the graphs show something else, so their axes are fitted afresh.
    refits: bool = False


def read_link(form: Form, query: str) -> State:
    """Read a query string. A bad value falls back to the preset's."""
    pairs = dict(parse_qsl(query.removeprefix("?"), keep_blank_values=True))
    pins = {key: pairs.pop(key) for key in PIN_KEYS if key in pairs and form.has_pins}
    state = _read_pairs(form, pairs.items())
    for key, text in pins.items():
        pin = _read_pairs(form, (part.partition(":")[::2] for part in text.split(",")))
        state.pins[key] = pin.settings
        state.problems += [f"In {key}, {problem}" for problem in pin.problems]
    del state.problems[MOST_PROBLEMS:]
    return state


def _read_pairs(form: Form, pairs: Pairs) -> State:
    problems: list[str] = []
    given = read_values(form, pairs, problems)
    fallback = _baseline(form, given)
    return State(resolve_conflicts(form, fallback | given, fallback, problems), problems=problems)


def _baseline(form: Form, given: Settings) -> Settings:
    """Return the values of the keys that a link with `given` leaves out."""
    return preset_values(form, (form.defaults | given)["preset"]) | form.rules.implied(given)


def _differences(form: Form, settings: Settings) -> Settings:
    """Return the settings that a link must state in order to give `settings`."""

    def differing(others: Settings) -> Settings:
        return {key: value for key, value in settings.items() if value != others[key]}

    preset = {"preset": settings["preset"]}
    given = differing(preset_values(form, settings["preset"]))
    given |= differing(_baseline(form, preset | given))
    if settings["preset"] != form.defaults["preset"]:
        given |= preset
    return {key: given[key] for key in form.fields if key in given}


def write_link(form: Form, state: State) -> str:
    """Return the query string, without its question mark."""

    def texts(values: Settings) -> dict[str, str]:
        return {key: form.fields[key].write(value) for key, value in values.items()}

    pairs = texts(_differences(form, state.settings))
    for key, pin in sorted(state.pins.items()):
        model = preset_values(form, pin["preset"]) | model_part(form, pin)
        values = {"preset": pin["preset"]} | _differences(form, model)
        pairs[key] = ",".join(f"{name}:{text}" for name, text in texts(values).items())
    return query_string(pairs)


def query_string(pairs: dict[str, str]) -> str:
    return urlencode(pairs, safe=",:")
