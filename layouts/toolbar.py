"""Pin, share, download and present."""

import ipaddress
from urllib.parse import urlsplit

import htpy as h
import segno
from markupsafe import Markup

from layouts.controls import control
from layouts.fields import Settings
from layouts.page import Page
from layouts.text import plain, rich

LONGEST_IN_QR = 900  # characters; a longer link gives a code too fine to scan from a seat
SERVE_THE_ROOM = (
    "This address works only on this computer. To serve the room, start again with "
    "“fr-explorer --host 0.0.0.0” and open the network address that it prints."
)


def toolbar(page: Page, settings: Settings) -> h.Element:
    def button(label: str, mode: str, **attributes: str) -> h.Element:
        return h.button(attributes, class_=mode, type="button")[label]

    def change(label: str, mode: str, key: str, value: str = "") -> h.Element:
        return h.button(class_=mode, type="button", data_change=key, value=value)[label]

    return h.div(".toolbar")[
        bool(page.pinned_columns) and change("Pin", "", "pin"),
        button("Copy link", "not-embedded", id="copy-link"),
        button("Download", "not-presenting", popovertarget="downloads"),
        button("Embed", "not-presenting not-embedded", popovertarget="embedding"),
        change("Present", "not-presenting not-embedded", "present", "1"),
        button("Choose", "presenting", popovertarget="presenting"),
        change("Exit", "presenting", "present", "0"),
        h.a("#open-in-full.embedded", href=page.href, target="_blank")["Open in full"],
        h.div("#downloads.menu", popover=True)[_downloads(page)],
        h.div("#embedding.menu", popover=True)[
            h.label(for_="snippet")["Paste this into a course page:"],
            h.textarea("#snippet", readonly=True, rows=5),
            button("Copy snippet", "", id="copy-snippet"),
        ],
        h.div("#presenting.menu", popover=True)[
            control(page.fields["graph"], settings), control(page.fields["sliders"], settings)
        ],
    ]


def _downloads(page: Page) -> h.Node:
    export = f"./export/{page.name}.csv"
    return [
        [
            h.div(".row")[
                h.span[label],
                h.a(".button", href=export, data_export=query, aria_label=f"{label} as CSV")["CSV"],
            ]
            for query, label in page.exports.items()
        ],
        [
            h.div(".row", data_image=graph.id)[
                h.span[rich(graph.title)],
                [
                    h.button(
                        type="button",
                        value=kind.lower(),
                        aria_label=f"{plain(graph.title)} as {kind}",
                    )[kind]
                    for kind in ("SVG", "PNG")
                ],
            ]
            for graph in page.graphs.values()
        ],
    ]


def is_loopback(address: str) -> bool:
    """Return whether only the computer that shows `address` can open it."""
    host = urlsplit(address).hostname or ""
    try:
        ip = ipaddress.ip_address(host)
    except ValueError:
        return host == "localhost" or host.endswith(".localhost")
    return ip.is_loopback or ip.is_unspecified


def share_card(link: str) -> h.Node:
    """Return the QR code that a class scans, and the address in words."""
    if len(link) > LONGEST_IN_QR:
        return h.p["This link is too long for a QR code. Use Copy link."]
    code = segno.make_qr(link, error="l", mask=2).svg_inline(border=3, light="#fff", omitsize=True)
    words = SERVE_THE_ROOM if is_loopback(link) else link.partition("?")[0].partition("//")[2]
    return [
        h.div(".qr", role="img", aria_label="QR code of this link", data_link=link)[Markup(code)],
        h.p[words],
    ]
