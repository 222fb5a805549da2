"""What the user did, applied to what the link held."""

from collections.abc import Mapping
from typing import Any

from layouts.fields import Choice, Settings
from layouts.links import PIN_KEYS, State, preset_values, read_link, read_values, settle
from layouts.page import Page, Scene

# How the page is being looked at, and the user's data: a reset or a lesson leaves these alone.
KEPT = ("present", "graph", "sliders", "embed", "lesson", "step", "observed", "data", "source")


def apply(page: Page, state: State, key: str, text: str, data: Mapping[str, Any]) -> None:
    """Change `state`. A value that is not allowed leaves it as it was, and adds a problem."""
    before = state.settings
    kept = {name: before[name] for name in KEPT if name in before}
    if key == "pin" and page.pinned_columns:
        _pin(state)
    elif key == "unpin":
        state.pins.pop(text, None)
    elif key == "load":
        loaded = read_link(page, text)
        state.settings, state.pins = loaded.settings | kept, loaded.pins
        state.problems += loaded.problems
    elif key == "reset":
        fresh = preset_values(page, before["preset"]) | kept | {"tab": before["tab"]}
        state.settings = fresh | page.follow(Scene(fresh, data), "preset")
    elif key in page.actions:
        try:
            state.settings = before | page.actions[key](Scene(before, data))
        except ValueError as problem:
            state.problems.append(str(problem))
    elif changed := read_values(page, [(key, text)], state.problems):
        after = before | (_from_preset(page, text) if key == "preset" else changed)
        after |= page.follow(Scene(after, data), key)
        state.settings = settle(page, after, before, state.problems)


def _pin(state: State) -> None:
    free = [key for key in PIN_KEYS if key not in state.pins]
    if free:
        state.pins[free[0]] = state.settings
    else:
        state.problems.append(f"There is room for {len(PIN_KEYS)} pins. Remove one first.")


def _from_preset(page: Page, preset: str) -> Settings:
    """Return the whole model of `preset`, and the choices of view that presets differ in."""
    named = {key for other in page.presets.values() for key in other.values}
    return {
        key: value
        for key, value in preset_values(page, preset).items()
        if key in named or not page.fields[key].view
    }


def refits_axes(page: Page, key: str) -> bool:
    """Return whether a change shows something else, so that the axes need not stand still."""
    is_choice = isinstance(page.fields.get(key), Choice) and key not in ("tab", "graph")
    return is_choice or key in ("reset", "x_min", "x_max")
