"""The document around every page."""

from collections.abc import Mapping
from typing import NamedTuple

import htpy as h
from markupsafe import Markup

from layouts.pages import PAGES

NAME = "Functional Response Explorer"
NAVIGATION = {page.path: page.title for page in PAGES.values()} | {"/lessons": "Lessons"}


class Resources(NamedTuple):
    """Where the static files are, and the HTML that starts Dash."""

    folder: str
    styles: list[str]
    modules: list[str]
    dash: Markup


def document(
    resources: Resources,
    path: str,
    title: str,
    body: h.Node,
    *,
    modes: Mapping[str, bool] | None = None,
) -> str:
    """Return a whole page. `modes` are the classes of a model page, the only kind with scripts."""
    root = _root(path)
    folder = root + resources.folder
    scripts: h.Node = modes is not None and [
        h.script(src=f"{folder}/plotly.min.js", defer=True),
        [h.link(rel="modulepreload", href=f"{folder}/{name}") for name in resources.modules],
    ]
    return str(
        h.html(lang="en")[
            h.head[
                h.meta(charset="utf-8"),
                h.meta(name="viewport", content="width=device-width, initial-scale=1"),
                h.meta(name="color-scheme", content="light dark"),
                h.title[f"{title} · {NAME}"],
                h.link(rel="icon", href=f"{folder}/icon.svg"),
                [h.link(rel="stylesheet", href=f"{folder}/{name}") for name in resources.styles],
                scripts,
            ],
            h.body(class_=dict(modes or {}))[
                h.a(".skip", href="#main")["Skip to the content"],
                _header(root, folder, path),
                body,
                modes is not None
                and [_messages(), resources.dash, h.script(type="module", src=f"{folder}/main.js")],
            ],
        ]
    )


def _root(path: str) -> str:
    """Return the relative address of the first page, from `path`."""
    return "../" * (path.count("/") - 1) or "./"


def _header(root: str, folder: str, path: str) -> h.Element:
    return h.header(".masthead")[
        h.a(".brand", href=root)[
            h.img(src=f"{folder}/icon.svg", alt="", width=24, height=24), NAME
        ],
        h.button(".menu-button", type="button", popovertarget="pages")["Menu"],
        h.nav("#pages", popover=True, aria_label="Pages")[
            [
                h.a(href=root + to[1:], aria_current="page" if to == path else None)[title]
                for to, title in NAVIGATION.items()
            ]
        ],
    ]


def _messages() -> h.Element:
    return h.aside(".messages", aria_label="Messages")[
        h.noscript[h.p(".message")["The graphs need JavaScript."]],
        h.div("#busy", role="progressbar", aria_label="Working", hidden=True),
        h.div("#offline", role="alert"),
        h.div("#notices", role="alert"),
    ]


def not_found(path: str) -> h.Element:
    root = _root(path)
    return h.main("#main.reading")[
        h.h1["There is no page at this address"],
        h.p["Nothing is at ", h.code[path[:80]], ". One of these may be what you were after."],
        h.ul(".cards")[
            [
                h.li[h.h2[h.a(href=root + page.path[1:])[page.title]], h.p[page.question]]
                for page in PAGES.values()
            ],
            h.li[h.h2[h.a(href=f"{root}lessons")["Lessons"]], h.p["Short, guided tours."]],
        ],
    ]
