"""Applies the user's changes to the settings that a link held."""

from collections.abc import Mapping
from typing import Any

from layouts.settings.fields import Settings
from layouts.settings.form import Form, Pairs, Scene, preset_values, read_values, resolve_conflicts
from layouts.settings.links import PIN_KEYS, State, read_link


def revised(form: Form, link: str, changes: Pairs, data: Mapping[str, Any]) -> State:
    """Read a link and apply each change to it, in order.

    A change is a key and a text. The key names a setting, one of the page's actions, or "pin",
    "unpin", "load" or "reset". A change that is not allowed is skipped, and reported in the state's
    `problems`. `data` is what the browser holds.
    """
    state = read_link(form, link)
    for key, text in changes:
        _apply(form, state, key, text, data)
        state.refits |= key == "reset" or (key in form.fields and form.fields[key].refits)
    return state


def _apply(form: Form, state: State, key: str, text: str, data: Mapping[str, Any]) -> None:
    before = state.settings
    kept = {name: before[name] for name, field in form.fields.items() if field.kept}
    if key == "pin" and form.has_pins:
        _pin(state)
    elif key == "unpin":
        state.pins.pop(text, None)
    elif key == "load":
        loaded = read_link(form, text)
        state.settings, state.pins = loaded.settings | kept, loaded.pins
        state.problems += loaded.problems
    elif key == "reset":
        fresh = preset_values(form, before["preset"]) | kept | {"tab": before["tab"]}
        state.settings = fresh | form.rules.dependent_changes(Scene(fresh, data), "preset")
    elif key in form.rules.actions:
        try:
            state.settings = before | form.rules.actions[key](Scene(before, data))
        except ValueError as problem:
            state.problems.append(str(problem))
    elif changed := read_values(form, [(key, text)], state.problems):
        after = before | (_from_preset(form, text) if key == "preset" else changed)
        after |= form.rules.dependent_changes(Scene(after, data), key)
        state.settings = resolve_conflicts(form, after, before, state.problems)


def _pin(state: State) -> None:
    free = [key for key in PIN_KEYS if key not in state.pins]
    if free:
        state.pins[free[0]] = state.settings
    else:
        state.problems.append(f"There is room for {len(PIN_KEYS)} pins. Remove one first.")


def _from_preset(form: Form, preset: str) -> Settings:
    """Return the settings that choosing `preset` changes.

    These are all the settings of the model, and those view settings that any preset names.
    """
    named = {key for other in form.presets.values() for key in other.values}
    return {
        key: value
        for key, value in preset_values(form, preset).items()
        if key in named or not form.fields[key].view
    }
