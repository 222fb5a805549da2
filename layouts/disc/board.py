"""The board of the disc game, as SVG. `disc-board.js` moves its parts.

The board is a square of 100 units on any screen, above a ledge with the jar or the gut.
"""

import json
import random

import htpy as h
from markupsafe import Markup

from model import disc

_RULES = {
    "places": disc.PLACES,
    "densities": disc.DENSITIES,
    "seconds": disc.ROUND_SECONDS,
    "gutPlaces": disc.GUT_PLACES,
    "digestionSeconds": disc.DIGESTION_SECONDS,
}


def _sandpaper() -> str:
    """Return a disc with a radius of 4.4, and a grain that is always the same."""
    rng = random.Random(1959)
    spots = [(rng.uniform(-4, 4), rng.uniform(-4, 4)) for _ in range(70)]
    grain = "".join(f"M{x:.1f} {y:.1f}h0" for x, y in spots if x * x + y * y < 14)
    return f'<g id="disc"><circle r="4.4" class="paper"/><path class="grain" d="{grain}"/></g>'


def _gut() -> str:
    first = 91 - 10.5 * (disc.GUT_PLACES - 1)
    places = "".join(
        f'<g transform="translate({first + 10.5 * i} 110)"><circle r="4.4" class="hollow"/>'
        '<use href="#disc" class="swallowed"/></g>'
        for i in range(disc.GUT_PLACES)
    )
    return (
        f'<g class="gut-places"><rect x="{first - 6.5}" y="103.5" width="{104 - first}" '
        f'height="13" rx="6.5"/>{places}</g>'
    )


_PICTURE = Markup(
    f'<svg viewBox="0 0 100 120" aria-hidden="true"><defs>{_sandpaper()}'
    '<radialGradient id="felt" r="0.75"><stop stop-color="#22323b"/>'
    '<stop offset="1" stop-color="#111a20"/></radialGradient></defs>'
    '<rect width="100" height="100" fill="url(#felt)"/>'
    '<rect class="ledge" y="100" width="100" height="20"/>'
    '<rect class="time" y="99.4" width="100" height="1.2"/>'
    '<g class="uncovered"></g><g class="ripples"></g><path class="way"/>'
    '<g class="jar" transform="translate(87 110)"><circle class="halo" r="11"/>'
    '<g class="stack"></g>'
    '<path class="glass" d="M-5-7.5v1.2c0 1-2 1.2-2 3.3v8.5a2 2 0 0 0 2 2h10a2 2 0 0 0 2-2V-3'
    'c0-2.1-2-2.3-2-3.3v-1.2"/><path class="rim" d="M-5.8-7.7h11.6M-5-2v6"/></g>'
    f'{_gut()}<use href="#disc" class="held"/></svg>'
)

BOARD = h.div("#board", data_rules=json.dumps(_RULES), data_state="ready", data_kind="0")[
    _PICTURE,
    h.p(".prompt", aria_hidden="true"),
    h.div(".cover")[
        h.h2("#round-title"),
        h.p(".if-carrying")[
            f"You have {disc.ROUND_SECONDS} s. Tap to feel for hidden discs, and drag each find to "
            "the jar, or tap the jar. It is then hidden elsewhere."
        ],
        h.p(".if-gut")[
            "No carrying now: you swallow each find, so keep tapping. Your gut, below, empties "
            "slowly. The fuller it is, the more finds you refuse."
        ],
    ],
    h.button("#act.primary", type="button", aria_describedby="round-title keys")["Start"],
    h.p(".count", aria_hidden="true"),
]
