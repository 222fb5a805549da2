"""The body of a model page, filled in: controls beside the graphs, and tabs beneath them."""

import json
from collections.abc import Mapping
from typing import Any, NamedTuple

import htpy as h
from markupsafe import Markup

from layouts.frame.controls import control, preset_menu, radio_row
from layouts.frame.toolbar import toolbar
from layouts.page import Graph, Item, Page, Section, Slot, Strip
from layouts.papers import Paper, reference
from layouts.settings.fields import Choice, Field, Settings
from layouts.settings.form import preset_values
from layouts.text import plain, rich

PENDING = h.p(".pending")["Working this out…"]


class Shown(NamedTuple):
    """A page with the settings and results that it is to show."""

    page: Page
    settings: Settings
    view: Mapping[str, Any]  # In the form that the `view` callback returns.

    def slot(self, name: str) -> h.Node:
        """Return a slot's HTML, or a placeholder if it was left out to send the page sooner."""
        if name in self.view["slots"]:
            return Markup(self.view["slots"][name])
        return name in self.page.beneath and self.view["isPartial"] and PENDING


def workbench(shown: Shown, lesson: h.Node) -> h.Node:
    page, settings, view = shown
    tabs = page.fields["tab"]
    assert isinstance(tabs, Choice)
    return h.main("#main.workbench", data_page=page.name, data_stored=json.dumps(page.stored))[
        h.div(".heading")[
            h.div[h.h1[page.question], h.p(".paper")[_byline(page.paper)]],
            toolbar(page, settings, view["link"]),
        ],
        h.div(".above")[lesson, [_item(shown, item) for item in page.above], _player(shown)],
        h.div(".lead")[
            h.div(".lead-graphs")[
                _picture(shown), _switcher(shown), [graph_card(shown, graph) for graph in page.lead]
            ],
            h.div(".sentence", data_slot="sentence", data_announced=True)[shown.slot("sentence")],
            _controls(shown),
        ],
        h.div(".below")[
            h.ul(".pins", data_slot="pins", aria_label="Pinned settings")[shown.slot("pins")],
            [_item(shown, item) for item in page.below],
            h.section(".more", aria_label="More")[
                h.div(data_field="tab")[radio_row(tabs, settings["tab"], "tabs")],
                [
                    h.div(".panel", data_tab=tab.id, hidden=tab.id != settings["tab"])[
                        [_item(shown, item) for item in tab.items]
                    ]
                    for tab in page.tabs
                ],
            ],
            page.paper.full and reference(page.paper, "reference"),
        ],
    ]


def _byline(paper: Paper) -> h.Node:
    return h.a(href="#reference")[rich(paper.short)] if paper.full else rich(paper.short)


def _picture(shown: Shown) -> h.Node:
    picture = shown.page.picture
    if picture is None:
        return None
    switch = picture.switch
    return h.section(
        "#picture.card",
        aria_label=switch.name,
        data_switch=switch.key,
        hidden=not shown.settings[switch.key],
    )[picture.still(shown.settings), _item(shown, picture.drawing)]


def _player(shown: Shown) -> h.Node:
    """Return the controls of the animation."""
    picture = shown.page.picture
    if picture is None:
        return None
    return h.div("#player.card", hidden=not shown.settings[picture.switch.key])[
        h.div(".buttons")[
            h.button("#run.primary", type="button")["Pause"],
            h.button("#step", type="button", title="Go to the next thing that she does")["Next"],
        ],
        [_item(shown, field) for field in picture.controls],
        h.button(".close", type="button", data_change=picture.switch.key, value="0")["Close"],
    ]


def _controls(shown: Shown) -> h.Node:
    menu = preset_menu(shown.page, shown.settings, shown.view["isChanged"])
    preset_placed = any(section.id == "preset" for section in shown.page.controls)
    return h.section(".controls", aria_label="Settings")[
        not preset_placed and menu,
        [_section(shown, section, menu) for section in shown.page.controls],
        h.div(".share", data_slot="share"),
    ]


def _section(shown: Shown, section: Section, menu: h.Node) -> h.Node:
    """Return a group of controls. The one named `preset`, if there is one, holds that `menu`."""
    page, settings, _ = shown
    items = [section.id == "preset" and menu, [_item(shown, item) for item in section.items]]
    if not section.folded:
        return h.div(".group.open")[items, h.p(".hint", aria_hidden="true")]
    preset = preset_values(page, settings["preset"])
    presented = settings["sliders"] if settings["present"] else ()
    keys = [item.key for item in section.items if isinstance(item, Field)]
    in_use = any(settings[key] != preset[key] or key in presented for key in keys)
    return h.details(".group", id=f"group-{section.id}", open=in_use)[
        h.summary[section.title], items
    ]


def _item(shown: Shown, item: Item) -> h.Node:
    if isinstance(item, Field):
        return control(item, shown.settings, shown.view["marks"].get(item.key))
    if isinstance(item, Graph):
        return graph_card(shown, item)
    if isinstance(item, Strip):
        return h.div(".strip.card")[_item(shown, item.control), _item(shown, item.text)]
    if isinstance(item, Slot):
        return h.div(".text", data_slot=item.id)[shown.slot(item.id)]
    return item


def _in_front(shown: Shown) -> Graph:
    """Return the lead graph that a narrow screen shows: the link's, if it names one of them."""
    lead = shown.page.lead
    return next((graph for graph in lead if graph.id == shown.settings["graph"]), lead[0])


def graph_card(shown: Shown, graph: Graph) -> h.Element:
    page, settings, view = shown
    figure, is_behind = view["figures"].get(graph.id), graph is not _in_front(shown)
    classes = {
        "wide": graph.wide,
        "chosen": graph.id == settings["graph"],
        "behind": is_behind and graph in page.lead,
    }
    handle = graph.handle and json.dumps([[f.key, f.low, f.high] for f in graph.handle])
    return h.section(
        class_=["graph", classes],
        id=f"graph-{graph.id}",
        data_graph=graph.id,
        data_live=graph.live,
        data_handle=handle,
        data_for_print=graph.for_print,
        hidden=bool(figure and not figure["data"]),
    )[
        h.header[
            h.h2[rich(graph.title)],
            h.div(".inline")[[control(field, settings) for field in graph.controls]],
        ],
        h.div(
            ".plot",
            role="img",
            aria_label=f"Graph: {plain(graph.title)}. The sentence and tables give its numbers.",
        )[Markup(view["svgs"][graph.id]) if figure else PENDING],
        h.ul(".legend")[figure and Markup(figure["legend"])],
    ]


def _switcher(shown: Shown) -> h.Node:
    """Return the buttons with which a narrow screen chooses among the lead graphs."""
    buttons = [
        h.button(
            type="button", value=graph.id, aria_pressed=str(graph is _in_front(shown)).lower()
        )[rich(graph.title)]
        for graph in shown.page.lead
    ]
    return len(buttons) > 1 and h.div(".switcher")[buttons]
