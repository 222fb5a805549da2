"""A page's settings as a whole: its presets, the rules between its fields, and their checks."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from difflib import get_close_matches
from functools import wraps
from typing import Any, NamedTuple, Protocol, TypeVar

from layouts.settings.fields import Absent, Field, Number, Settings
from layouts.text import plain
from model.arrays import Floats

# Mail and social sites add keys that start like this to any link. They are ignored.
_TRACKING_KEYS = ("utm_", "fbclid", "gclid", "msclkid", "mc_")
MOST_PROBLEMS = 8  # The most problems that are reported for one link.

Result = TypeVar("Result")
Pairs = Iterable[tuple[str, str]]


class Scene(NamedTuple):
    """All that a graph or a text may depend on."""

    settings: Settings
    # What the browser holds: the user's own data, and the results of long work so far.
    data: Mapping[str, Any] = {}
    # If true, this is a preview for a drag, where only live marks are used and speed matters.
    is_preview: bool = False
    work: Any = None  # The `state` of the page's Progress, if the page has long work.
    # In a drag, the key of the slider and its value in each frame.
    along: tuple[str, Floats] | None = None

    def by_frame(self) -> Settings:
        """Return the settings, with the dragged one as a column that has a row for each frame."""
        if self.along is None:
            return self.settings
        key, values = self.along
        return self.settings | {key: values[:, None]}

    def frames(self) -> list["Scene"]:
        """Return an ordinary scene for each frame."""
        if self.along is None:
            return [self]
        key, values = self.along
        return [
            Scene(self.settings | {key: v}, self.data, self.is_preview) for v in values.tolist()
        ]


def once_per_scene(compute: Callable[[Scene], Result]) -> Callable[[Scene], Result]:
    """Cache a function's results for the last four scenes, so that graphs and texts share them.

    A scene cannot be hashed, so it is recognised by its identity.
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
    """How to share a page that shows the user's trials, which a link cannot hold."""

    without: Settings  # The changes of settings for a link without the trials.
    # The changes for a link that holds the trials' means, if such a link is possible.
    with_means: Settings | None = None
    explanation: str = ""  # Prose on what that link holds and loses, or on why there is none.


class Rules(NamedTuple):
    """How a page's settings behave together, beyond what each field says. Most pages need few."""

    # Defaults for "preset" and for presenter mode's "sliders". Without them, the first preset and
    # the first three sliders are used.
    defaults: Mapping[str, Any] = {}
    link_only: Sequence[Field] = ()  # Fields that have no control.
    # Defaults that depend on which other keys a link gives.
    implied: Callable[[Settings], Settings] = lambda given: {}
    # Returns each key whose value conflicts with the other settings, with words on what is allowed.
    conflicts: Callable[[Settings], dict[str, str]] = lambda settings: {}
    # What else changes when the user changes a key.
    dependent_changes: Callable[[Scene, str], Settings] = lambda scene, key: {}
    # Buttons that work out new settings. They may raise ValueError with a sentence for the user.
    actions: Mapping[str, Callable[[Scene], Settings]] = {}
    # Returns a name for a pin in place of its preset's, and the keys whose values that name already
    # conveys.
    name_pin: Callable[[Settings], tuple[str, Sequence[str]]] | None = None
    # What a saved image says under its title, in place of the name that a pin would have.
    caption: Callable[[Scene], str] | None = None
    withheld: Callable[[Scene], Withheld | None] = lambda scene: None


class Form(Protocol):
    """The parts of a `Page` that this package needs. It cannot import `Page` itself."""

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
    """Return the settings of the model, leaving out those that only choose what is shown."""
    return {key: value for key, value in settings.items() if not form.fields[key].view}


def model_changes(form: Form, settings: Settings) -> Settings:
    """Return the settings of the model that differ from the preset's."""
    preset = preset_values(form, settings["preset"])
    return {key: value for key, value in model_part(form, settings).items() if value != preset[key]}


def read_values(form: Form, pairs: Pairs, problems: list[str]) -> Settings:
    """Return the values that are allowed, and add a sentence to `problems` for each other one."""
    values = {}
    for key, text in pairs:
        try:
            if key in form.fields:
                values[key] = form.fields[key].read(text)
            elif not key.startswith(_TRACKING_KEYS):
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
    """Return a sentence that suggests the key most like `unknown`, or "" if none is close.

    A field's key, symbol and name are all compared.
    """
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


def resolve_conflicts(
    form: Form, settings: Settings, fallback: Settings, problems: list[str]
) -> Settings:
    """Replace values that conflict with other settings, and report each in `problems`.

    They are taken from `fallback`, and from the page's defaults if they still conflict.
    """
    for key, allowed in form.rules.conflicts(settings).items():
        item = form.fields[key]
        problems.append(refusal(key, item.write(settings[key]), allowed, item.name))
    for source in (fallback, form.defaults):
        settings = settings | {key: source[key] for key in form.rules.conflicts(settings)}
    return settings
