"""Settings that are pinned for comparison."""

from layouts.settings.fields import Settings
from layouts.settings.form import Form, Scene, model_changes, model_part


def pinned_scene(form: Form, scene: Scene, pin: Settings) -> Scene:
    """Return the scene with the pin's model settings, and the present view settings."""
    return scene._replace(settings=scene.settings | model_part(form, pin))


def label(form: Form, pin: Settings) -> str:
    """Name a pin by its preset, or as its page prefers, and add whatever that name leaves out."""
    naming = form.rules.name_pin
    name, conveyed = naming(pin) if naming else (form.presets[pin["preset"]].label, ())
    changed = model_changes(form, pin).items()
    return ", ".join([name, *(form.fields[k].describe(v) for k, v in changed if k not in conveyed)])
