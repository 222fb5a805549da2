"""A chart's legend, as HTML."""

from markupsafe import Markup, escape

from layouts.charts.chart import SYMBOLS, Chart, Mark
from layouts.text import rich


def swatch(mark: Mark) -> Markup:
    """Return a small picture of how `mark` is drawn."""
    colour = f"var(--{mark.colour})"
    if mark.kind == "line":
        dash = mark.dashes or "none"
        path, style = "M0 6h26", f"stroke-width:{mark.width};stroke-dasharray:{dash}"
    elif mark.kind == "points":
        path = SYMBOLS[mark.symbol.removesuffix("-open")]
        fill = colour if mark.is_filled else "none"
        style = f"stroke-width:0.375;fill:{fill};transform:translate(13px,6px) scale(4)"
    elif mark.pattern:
        path, style = "M6 1h14v10h-14zM6 8l7-7m-4 10l10-10m-4 10l5-5", "fill:none"
    else:
        path, style = "M6 1h14v10h-14z", f"fill:{colour}"
    return Markup(
        f'<svg viewBox="0 0 26 12" aria-hidden="true"><path d="{path}" '
        f'style="stroke:{colour};opacity:{max(mark.opacity, 0.3)};{style}"/></svg>'
    )


def _name(mark: Mark) -> str:
    return f"{escape(mark.name)} (approximate)" if mark.is_approximate else escape(mark.name)


def legend(chart: Chart) -> str:
    marks = sorted(chart.marks, key=lambda mark: mark.colour == "ghost")
    items = [f"<li>{swatch(mark)}{_name(mark)}</li>" for mark in marks if mark.legend]
    if chart.note:
        items.append(f'<li class="note">{rich(chart.note)}</li>')
    if chart.credit:
        items.append(f'<li class="note credit">{escape(chart.credit)}</li>')
    return "".join(items)
