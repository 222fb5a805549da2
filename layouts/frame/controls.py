"""The control for each kind of field. All are native inputs, named by their link key."""

from itertools import groupby

import htpy as h

from layouts.page import Page
from layouts.settings.fields import Choice, Field, Number, Settings, Several, Switch
from layouts.text import plain, rich

# The number of steps along a slider.
POSITIONS = 1000


def is_hidden(field: Field, settings: Settings) -> bool:
    return field.when is not None and not field.when(settings)


def shown_text(field: Field, settings: Settings) -> str:
    """Return a value as its control shows it."""
    value = settings[field.key]
    is_long = isinstance(field, Number) and len(field.write(value)) > 12
    return f"{value:.6g}" if is_long else field.write(value)


def control(field: Field, settings: Settings, mark: float | None = None) -> h.Element:
    """Return a field's control. A slider has a tick at `mark`, the preset's value."""
    value, style = settings[field.key], None
    body: h.Node
    if isinstance(field, Number) and field.slider:
        kind, body = "slider", _slider(field, settings)
        style = None if mark is None else f"--mark:{field.position(mark):.4f}"
    elif isinstance(field, Choice):
        is_menu = field.menu or field.added
        kind, body = "choice", _menu(field, settings) if is_menu else _buttons(field, value)
    elif isinstance(field, Switch):
        kind, body = "switch", _switch(field, value)
    elif isinstance(field, Several):
        kind, body = "several", _checkboxes(field, value)
    else:
        kind, body = "box" if isinstance(field, Number) else "line", _box(field, settings)
    return h.div(
        class_=["field", kind, {"chosen": field.key in settings["sliders"]}],
        style=style,
        id=f"{kind}-{field.key}",
        data_field=field.key,
        hidden=is_hidden(field, settings),
    )[body, field.help and h.p(".help", id=f"help-{field.key}")[rich(field.help)]]


def _help_id(field: Field) -> str | None:
    return f"help-{field.key}" if field.help else None


def _box(field: Field, settings: Settings) -> h.Node:
    symbol, unit = (field.symbol, field.unit) if isinstance(field, Number) else ("", "")
    return [
        h.label(for_=f"value-{field.key}")[
            h.span(".name", id=f"name-{field.key}")[
                rich(field.name), symbol and h.fragment[" ", h.var[rich(symbol)]]
            ],
            unit and h.fragment[" ", h.span(".unit")[unit]],
        ],
        h.input(
            id=f"value-{field.key}",
            type="text",
            name=field.key,
            value=shown_text(field, settings),
            # A phone's number pad has no minus sign.
            inputmode="decimal" if isinstance(field, Number) and field.low >= 0 else None,
            autocomplete="off",
            spellcheck="false",
            aria_describedby=_help_id(field),
        ),
    ]


def _slider(field: Number, settings: Settings) -> h.Node:
    return [
        _box(field, settings),
        h.div(".track")[
            h.span(".mark", title="The preset's value"),
            h.input(
                type="range",
                name=field.key,
                min=0,
                max=POSITIONS,
                value=round(POSITIONS * field.position(settings[field.key])),
                style=f"--filled:{field.position(settings[field.key]):.4f}",
                autocomplete="off",
                aria_labelledby=f"name-{field.key}",
                aria_describedby=_help_id(field),
                aria_valuetext=f"{shown_text(field, settings)} {field.unit}".strip(),
                data_low=str(field.low),
                data_high=str(field.high),
                data_scale=field.scale,
                data_offset=str(field.offset),
                data_unit=field.unit,
                data_whole=field.whole,
                data_graph=field.graph or None,
            ),
        ],
        h.button(
            ".icon.play",
            type="button",
            aria_label=f"Play: sweep {plain(field.name).lower()}",
            aria_pressed="false",
        ),
    ]


def _menu(field: Choice, settings: Settings, options: h.Node = None) -> h.Node:
    value, omitted = settings[field.key], field.omitted_options(settings)
    options = options or [
        h.option(value=key, selected=key == value)[plain(label)]
        for key, label in field.options.items()
        if key not in omitted
    ]
    added = [h.option(value=k, selected=k == value)[label] for k, label in field.added.items()]
    group = h.optgroup(label=field.extra.title)[added] if field.extra and added else None
    return [
        h.label(for_=f"value-{field.key}")[field.name],
        h.select(id=f"value-{field.key}", name=field.key, autocomplete="off")[options, group],
    ]


def preset_menu(page: Page, settings: Settings, is_changed: bool) -> h.Element:
    field, value = page.fields["preset"], settings["preset"]
    assert isinstance(field, Choice)

    def option(key: str, label: str) -> h.Element:
        changed = f"Changed: {label}" if key == value and is_changed else None
        return h.option(value=key, selected=key == value, label=changed)[label]

    groups = [
        h.optgroup(label=plain(group))[[option(key, plain(p.label)) for key, p in presets]]
        for group, presets in groupby(page.presets.items(), lambda item: item[1].group)
    ]
    return h.div(".field.choice.preset", data_field="preset")[
        _menu(field, settings, groups),
        h.button(type="button", data_change="reset")["Reset"],
        h.p(".source", data_slot="source")[rich(page.presets[value].source)],
    ]


def _option(field: Field, kind: str, key: str, checked: bool) -> h.VoidElement:
    return h.input(type=kind, name=field.key, value=key, checked=checked, autocomplete="off")


def radio_row(field: Choice, value: str, style: str) -> h.Element:
    return h.div(f".{style}", role="radiogroup", aria_label=field.name)[
        [
            h.label[_option(field, "radio", key, key == value), h.span[rich(label)]]
            for key, label in field.options.items()
        ]
    ]


def _buttons(field: Choice, value: str) -> h.Node:
    return [h.span(".name", aria_hidden="true")[field.name], radio_row(field, value, "segments")]


def _switch(field: Switch, value: bool) -> h.Node:
    box = h.input(
        type="checkbox",
        role="switch",
        name=field.key,
        checked=value,
        autocomplete="off",
        aria_describedby=_help_id(field),
    )
    return h.label[box, h.span(".name")[rich(field.name)]]


def _checkboxes(field: Several, value: tuple[str, ...]) -> h.Node:
    return h.fieldset[
        h.legend[field.name],
        [
            h.div(".option")[
                h.label[_option(field, "checkbox", key, key in value), h.span[rich(label)]],
                field.notes and h.div(".about")[field.notes[key]],
            ]
            for key, label in field.options.items()
        ],
    ]
