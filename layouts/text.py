"""Words, numbers, equations and tables as HTML. A plain string is always escaped."""

import math
import re
from collections.abc import Iterable, Sequence
from functools import lru_cache

import htpy as h
from latex2mathml.converter import convert
from markupsafe import Markup, escape

from model import tabular

LONGEST_NUMBER = 30  # In characters. A column with a longer cell is treated as prose, and may wrap.
_INLINE = (
    (re.compile(r"\*\*(.+?)\*\*"), r"<b>\1</b>"),
    (re.compile(r"\*(\S.*?)\*"), r"<i>\1</i>"),
    (re.compile(r"_\{(.+?)\}"), r"<sub>\1</sub>"),
    (re.compile(r"\[([^\]]+)\]\((\./[^)\s]*)\)"), r'<a href="\2">\1</a>'),
)
# In a user's text, the characters that begin markup are swapped for private-use characters, so that
# `rich` ignores them. They are swapped back once the markup has been read.
_HIDDEN = str.maketrans("*_[", "\ue001\ue002\ue003")
_SHOWN = {hidden: shown for shown, hidden in _HIDDEN.items()}


def verbatim(text: str) -> str:
    """Protect a user's text, so that `rich` shows it literally when it is put in our prose."""
    return text.translate(_HIDDEN)


@lru_cache(1024)
def rich(text: str) -> Markup:
    """Convert **bold**, *italic*, w_{p} and [a link](./page) to HTML, and escape all else."""
    marked = str(escape(text))
    for pattern, replacement in _INLINE:
        marked = pattern.sub(replacement, marked)
    return Markup(marked.translate(_SHOWN))


@lru_cache(256)
def plain(text: str) -> str:
    """Remove the markup for bold, italics and subscripts, for places that cannot hold HTML."""
    return re.sub(r"\*|(?<=_)\{(.+?)\}", lambda match: match[1] or "", text).translate(_SHOWN)


def prose(*paragraphs: str) -> h.Node:
    """Return our own paragraphs, leaving out the empty ones."""
    return [h.p[rich(text)] for text in paragraphs if text]


@lru_cache(64)
def equation(latex: str) -> h.Element:
    """Return MathML, which browsers draw with no script."""
    return h.span(".equation")[Markup(convert(rf"\displaystyle {latex}"))]


def number(value: float, digits: int = 3) -> str:
    """Round to significant digits for reading. An unknown value is a dash."""
    # Most values are in this range, where this format is three times as quick.
    if 1e-3 <= value < 9.4:
        return f"{value:#.{digits}g}".removesuffix(".")
    if not math.isfinite(value):
        return "–" if math.isnan(value) else "∞"
    if value == 0:
        return "0"
    scientific = f"{value:.{digits - 1}e}"
    power = int(scientific.partition("e")[2])
    if -5 < power < 7:
        return f"{value:,.{max(0, digits - 1 - power)}f}".replace("-", "−")
    return f"{scientific.partition('e')[0]}e{power}".replace("-", "−")


@lru_cache(256)
def brief(value: float) -> str:
    """Show a chosen value, such as a density, with no padding zeros."""
    return f"{float(f'{value:.4g}'):.10g}".replace("-", "−")


def percent(share: float) -> str:
    return f"{100 * share:.0f}%" if math.isfinite(share) else "–"


def p_phrase(p: float) -> str:
    """Write a P value in a sentence, so that it is not broken across lines."""
    return tabular.p_phrase(p).replace(" ", "\N{NO-BREAK SPACE}")


def listing(words: Iterable[str]) -> str:
    """Join as in a sentence: a, b and c."""
    *first, last = words
    return f"{', '.join(first)} and {last}" if first else last


def table(
    caption: str, header: Sequence[str | h.Element], rows: Iterable[Sequence[object]]
) -> Markup:
    """Return a table. The caption and header are our own prose; the cells may be anyone's text."""
    body = [[_cell(value) for value in row] for row in rows]
    is_prose = [max(map(len, column)) > LONGEST_NUMBER for column in zip(*body, strict=True)]
    styles = [' class="prose"' if wraps else "" for wraps in is_prose[1:]]
    styles = styles or [""] * (len(header) - 1)  # A table with no rows has no columns to measure.
    names = [rich(name) if isinstance(name, str) else name for name in header]
    head = "".join([f'<th scope="col"{style}>%s</th>' for style in ("", *styles)]) % tuple(names)
    line = f'<tr><th scope="row">%s</th>{"".join([f"<td{s}>%s</td>" for s in styles])}</tr>'
    lines = "".join([line % tuple(row) for row in body])
    return Markup(
        f'<div class="table"><p class="caption">{rich(caption)}</p>'
        f'<div class="scroller" tabindex="0" role="group" aria-label="{escape(plain(caption))}">'
        f"<table><thead><tr>{head}</tr></thead><tbody>{lines}</tbody></table></div></div>"
    )


def _cell(value: object) -> str:
    return number(value, 4) if isinstance(value, float) else escape(value)


def html(node: h.Node) -> str:
    """Return the HTML of whatever a text slot may hold."""
    return str(node if isinstance(node, Markup) else h.fragment[node]) if node else ""
