"""The body of a model page: controls beside graphs, with tabs beneath."""

import htpy as h

from layouts.controls import control, preset_menu, radio_row
from layouts.fields import Choice, Field, Settings
from layouts.links import preset_values
from layouts.page import Graph, Item, Page, Section, Slot, Strip
from layouts.text import plain, rich
from layouts.toolbar import toolbar


def workbench(page: Page, settings: Settings, lesson: h.Node) -> h.Node:
    tabs = page.fields["tab"]
    assert isinstance(tabs, Choice)
    return h.main("#main.workbench", data_page=page.name)[
        h.div(".heading")[
            h.div[h.h1[page.question], h.p(".paper")[rich(page.paper)]], toolbar(page, settings)
        ],
        h.div(".above")[lesson, [_item(item, settings) for item in page.above]],
        h.div(".lead")[
            h.div(".lead-graphs")[
                _switcher(page), [_graph(graph, settings) for graph in page.lead]
            ],
            h.div(".sentence", data_slot="sentence", role="status"),
            _controls(page, settings),
        ],
        h.div(".stage")[
            h.ul(".pins", data_slot="pins", aria_label="Pinned settings"),
            [_item(item, settings) for item in page.below],
            h.section(".more", aria_label="More")[
                h.div(data_field="tab")[radio_row(tabs, settings["tab"], "tabs")],
                [
                    h.div(".panel", data_tab=tab.id, hidden=tab.id != settings["tab"])[
                        [_item(item, settings) for item in tab.items]
                    ]
                    for tab in page.tabs
                ],
            ],
        ],
    ]


def _controls(page: Page, settings: Settings) -> h.Node:
    sections = [_section(page, section, settings) for section in page.controls]
    preset_placed = any(section.id == "preset" for section in page.controls)
    return h.section(".controls", aria_label="Settings")[
        not preset_placed and preset_menu(page, settings),
        sections,
        h.div(".share", data_slot="share"),
    ]


def _section(page: Page, section: Section, settings: Settings) -> h.Node:
    """Return a group of controls. The one named `preset`, if there is one, holds that menu."""
    items = [
        section.id == "preset" and preset_menu(page, settings),
        [_item(item, settings) for item in section.items],
    ]
    if not section.folded:
        return h.div(".group.open")[items, h.p(".hint", aria_hidden="true")]
    preset = preset_values(page, settings["preset"])
    keys = [item.key for item in section.items if isinstance(item, Field)]
    in_use = any(settings[key] != preset[key] for key in keys)
    return h.details(".group", id=f"group-{section.id}", open=in_use)[
        h.summary[section.title], items
    ]


def _item(item: Item, settings: Settings) -> h.Node:
    if isinstance(item, Field):
        return control(item, settings)
    if isinstance(item, Graph):
        return _graph(item, settings)
    if isinstance(item, Strip):
        return h.div(".strip.card")[_item(item.control, settings), _item(item.text, settings)]
    if isinstance(item, Slot):
        return h.div(".text", data_slot=item.id)
    return item


def _graph(graph: Graph, settings: Settings) -> h.Element:
    return h.section(
        class_=["graph", {"wide": graph.wide, "chosen": graph.id == settings["graph"]}],
        id=f"graph-{graph.id}",
        data_graph=graph.id,
        data_live=graph.live,
    )[
        h.header[
            h.h2[rich(graph.title)],
            h.div(".inline")[[control(field, settings) for field in graph.controls]],
        ],
        h.div(
            ".plot",
            role="img",
            aria_label=f"Graph: {plain(graph.title)}. The sentence and tables give its numbers.",
        ),
        h.ul(".legend"),
    ]


def _switcher(page: Page) -> h.Node:
    """Return the buttons with which a narrow screen chooses among the lead graphs."""
    return (
        len(page.lead) > 1
        and h.div(".switcher")[
            [
                h.button(type="button", value=graph.id, aria_pressed=str(i == 0).lower())[
                    rich(graph.title)
                ]
                for i, graph in enumerate(page.lead)
            ]
        ]
    )
