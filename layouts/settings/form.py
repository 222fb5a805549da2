"""A page's settings as a whole: its presets, the rules between its fields, and their checks."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from difflib import get_close_matches
from functools import wraps
from typing import Any, NamedTuple, Protocol, TypeVar

from layouts.settings.fields import Absent, Field, Number, Settings
from layouts.text import plain
from model.arrays import Floats

# Mail and social sites add these to any link.
_TRACKERS = ("utm_", "fbclid", "gclid", "msclkid", "mc_")
MOST_PROBLEMS = 8  # that are reported of one link

Result = TypeVar("Result")
Pairs = Iterable[tuple[str, str]]


class Scene(NamedTuple):
    """All that a graph or a text may depend on."""

    settings: Settings
    data: Mapping[str, Any] = {}  # what the browser holds: the user's own, and work done so far
    draft: bool = False  # it is for a drag, where only live marks count and speed matters
    work: Any = None  # the `state` of the page's Progress, if it has long work
    along: tuple[str, Floats] | None = None  # a slider, and its value in each of several frames

    def by_frame(self) -> Settings:
        """Return the settings, the dragged one as a column with its value in each frame."""
        if self.along is None:
            return self.settings
        key, values = self.along
        return self.settings | {key: values[:, None]}

    def frames(self) -> list["Scene"]:
        """Return an ordinary scene for each frame."""
        if self.along is None:
            return [self]
        key, values = self.along
        return [Scene(self.settings | {key: v}, self.data, self.draft) for v in values.tolist()]


def once_per_scene(compute: Callable[[Scene], Result]) -> Callable[[Scene], Result]:
    """Keep the results for the latest few scenes, which graphs and texts ask for in turn.

    A scene cannot be hashed, so it is known by its identity.
    """
    latest: list[tuple[Scene, Result]] = []

    @wraps(compute)
    def remembered(scene: Scene) -> Result:
        nonlocal latest
        for known, result in latest:
            if known is scene:
                return result
        result = compute(scene)
        latest = [(scene, result), *latest[:3]]
        return result

    return remembered


class Preset(NamedTuple):
    label: str
    source: str
    values: Settings
    group: str = ""


class Withheld(NamedTuple):
    """The links to share while the user's trials, which no link holds, are on the screen."""

    without: Settings  # changes for the plain link
    with_means: Settings | None = None  # changes for one that holds their means, if any can
    terms: str = ""  # what that one holds and loses, or why there is none


class Rules(NamedTuple):
    """What a page's settings do beyond what each field says of itself. Most pages need few."""

    # In place of the first preset, and of the first three `sliders` in presenter mode.
    defaults: Mapping[str, Any] = {}
    link_only: Sequence[Field] = ()  # fields that have no control
    # Defaults that depend on which other keys a link gives.
    implied: Callable[[Settings], Settings] = lambda given: {}
    # For each key whose value cannot stand beside the others, what is allowed.
    conflicts: Callable[[Settings], dict[str, str]] = lambda settings: {}
    # What else changes when the user changes a key.
    dependent_changes: Callable[[Scene, str], Settings] = lambda scene, key: {}
    # Buttons that work out new settings. They may raise ValueError with a sentence for the user.
    actions: Mapping[str, Callable[[Scene], Settings]] = {}
    # A name for a pin in place of its preset's, and the keys that this name tells.
    name_pin: Callable[[Settings], tuple[str, Sequence[str]]] | None = None
    # What a saved image says under its title, in place of the name that a pin would have.
    caption: Callable[[Scene], str] | None = None
    withheld: Callable[[Scene], Withheld | None] = lambda scene: None


class Form(Protocol):
    """As much of a page as its settings depend on."""

    @property
    def fields(self) -> Mapping[str, Field]: ...
    @property
    def defaults(self) -> Settings: ...
    @property
    def presets(self) -> Mapping[str, Preset]: ...
    @property
    def rules(self) -> Rules: ...
    @property
    def has_pins(self) -> bool: ...


def preset_values(form: Form, preset: str) -> Settings:
    return form.defaults | form.presets[preset].values | {"preset": preset}


def model_part(form: Form, settings: Settings) -> Settings:
    """Return the settings that are not choices of view."""
    return {key: value for key, value in settings.items() if not form.fields[key].view}


def model_changes(form: Form, settings: Settings) -> Settings:
    """Return what differs from the preset's model."""
    preset = preset_values(form, settings["preset"])
    return {key: value for key, value in model_part(form, settings).items() if value != preset[key]}


def read_values(form: Form, pairs: Pairs, problems: list[str]) -> Settings:
    """Return the values that are allowed, and add a sentence to `problems` for each other one."""
    values = {}
    for key, text in pairs:
        try:
            if key in form.fields:
                values[key] = form.fields[key].read(text)
            elif not key.startswith(_TRACKERS):
                hint = (
                    suggestion(key, form.fields.values()) if len(problems) < MOST_PROBLEMS else ""
                )
                problems.append(f"“{_short(key)}” is not a setting of this page.{hint}")
        except Absent as absence:
            problems.append(str(absence))
        except ValueError as allowed:
            problems.append(refusal(key, text, str(allowed), form.fields[key].name))
    return values


def suggestion(unknown: str, fields: Iterable[Field]) -> str:
    """Return a sentence that offers the key whose symbol, name or spelling fits, if one does."""
    keys: dict[str, str] = {}
    for field in fields:
        symbol = plain(field.symbol) if isinstance(field, Number) else ""
        for alias in filter(None, (field.key, symbol, plain(field.name).replace(" ", "_"))):
            keys.setdefault(alias.lower(), field.key)
    close = get_close_matches(_short(unknown).lower(), keys, n=1, cutoff=0.8)
    return f" Did you mean “{keys[close[0]]}”?" if close else ""


def refusal(key: str, text: str, allowed: str, name: str = "") -> str:
    meaning = f" ({plain(name).lower()})" if name and name.lower() != key else ""
    return f"{key} = “{_short(text)}” is not allowed{meaning}: {allowed}."


def _short(text: str) -> str:
    return text if len(text) <= 40 else f"{text[:40]}…"


def settle(form: Form, settings: Settings, fallback: Settings, problems: list[str]) -> Settings:
    """Put back any values that cannot stand together."""
    for key, allowed in form.rules.conflicts(settings).items():
        item = form.fields[key]
        problems.append(refusal(key, item.write(settings[key]), allowed, item.name))
    for source in (fallback, form.defaults):
        settings = settings | {key: source[key] for key in form.rules.conflicts(settings)}
    return settings
