"""A chart as a Plotly figure.

Figures are plain dictionaries, since building a `go.Figure` costs far more than solving the model.
Plotly is told that every axis is linear. Square roots and logarithms are taken here, so the browser
need not know the scales. Colours are the names of CSS variables, which the browser resolves for the
light or the dark theme.
"""

from typing import Any

import numpy as np
from markupsafe import escape
from numpy.typing import NDArray

from layouts.charts.chart import Axis, Chart, Mark, Range, tag_place
from layouts.charts.legend import legend
from layouts.charts.ticks import Ruler, label_characters, rulers
from layouts.text import rich
from model.arrays import Floats

LONG_LINE = 200  # A line with more points than this is rounded to four digits.


def figure(chart: Chart, ranges: tuple[Range, Range]) -> dict[str, Any]:
    """Return what the browser needs to draw `chart`."""
    x_ruler, y_ruler = rulers(chart, ranges)
    layout = {
        "xaxis": _axis(chart.x, x_ruler, ranges[0]) | {"showgrid": False, "showline": True},
        "yaxis": _axis(chart.y, y_ruler, ranges[1]),
        "annotations": [_tag(chart, mark, ranges[1]) for mark in chart.marks if mark.tag],
    }
    return {
        "data": [_trace(chart, mark) for mark in chart.marks],
        "layout": layout,
        "legend": legend(chart),
        "note": f"{rich(chart.note)} {escape(chart.credit)}".strip(),
        "labelRoom": label_characters(y_ruler),
        "rulers": [x_ruler.kind, y_ruler.kind],
        "shortTicks": [str(rich(text)) for text in chart.x.short_ticks or ()],
    }


def _axis(axis: Axis, ruler: Ruler, ends: Range) -> dict[str, Any]:
    title = {"text": str(rich(axis.title))}
    ticks = {"tickvals": ruler.places, "ticktext": ruler.labels, "zeroline": ruler.has_zero}
    return {"title": title, "range": ends, **ticks}


def _trace(chart: Chart, mark: Mark) -> dict[str, Any]:
    colour = f"var(--{mark.colour})"
    trace: dict[str, Any] = {
        "type": "scatter",
        "name": str(escape(mark.name)),
        "x": _rounded(chart.x.place(mark.x)),
        "y": _rounded(chart.y.place(mark.y)),
        "opacity": mark.opacity,
        "showlegend": mark.legend,
        **({"uid": mark.uid} if mark.live else {}),
        **_hover(chart, mark),
    }
    if mark.kind == "bars":
        marker: dict[str, Any] = {"color": colour, "line": {"color": colour, "width": 1}}
        if mark.pattern:
            pattern = {"shape": mark.pattern, "size": 5, "solidity": 0.25, "bgcolor": "var(--card)"}
            marker["pattern"] = pattern | {"fgcolor": colour}
        return trace | {"type": "bar", "width": mark.width, "marker": marker}
    if mark.kind == "points":
        ring = {"color": "var(--card)" if mark.is_filled else colour, "width": 1.5 * mark.ringed}
        marker = {"color": colour, "symbol": mark.symbol, "size": mark.size, "line": ring}
        # Set on the markers, so that points which coincide look darker.
        marker["opacity"] = trace.pop("opacity")
        if mark.error is not None:
            error = np.array(mark.error, dtype=np.float64)
            trace["error_y"] = {"array": error, "color": colour, "thickness": 1.3, "width": 3}
        return trace | {"mode": "markers", "marker": marker}
    if mark.kind == "line":
        line = {"color": colour, "width": mark.width, "dash": mark.dashes or "solid"}
        return trace | {"mode": "lines", "line": line | {"simplify": False}}
    fill = "toself" if mark.kind == "band" else "tozeroy"
    return trace | {"mode": "lines", "line": {"width": 0}, "fill": fill, "fillcolor": colour}


def _rounded(values: Floats) -> NDArray[np.float32]:
    """Round to single precision, and a long line to four digits, which shortens its JSON."""
    if values.size > LONG_LINE:
        scale = 10.0 ** (3 - np.floor(np.log10(np.abs(values) + 1e-30)))
        values = np.rint(values * scale) / scale
    return values.astype(np.float32)


def _hover(chart: Chart, mark: Mark) -> dict[str, Any]:
    if mark.kind in ("band", "area") or not mark.name:
        return {"hoverinfo": "skip"}
    if mark.labels is not None:
        labels = [str(escape(label)) for label in mark.labels]
        return {"hovertext": labels, "hovertemplate": "%{hovertext}<extra></extra>"}
    if mark.hover:
        template, values = mark.hover
        return {
            "customdata": _rounded(np.asarray(values, dtype=np.float64)),
            "hovertemplate": f"{template}<extra></extra>",
        }
    value = "%{y:.1%}" if chart.y.percent else "%{y:.4~r}"
    if chart.x.ticks or chart.x.scale == "linear":
        where, more = "" if chart.x.ticks else " at %{x:.3~r}", {}
    else:
        where, more = " at %{customdata:.3~r}", {"customdata": np.array(mark.x, dtype=np.float32)}
    return {"hovertemplate": f"%{{fullData.name}}<br>{value}{where}<extra></extra>", **more}


def _tag(chart: Chart, mark: Mark, y_range: Range) -> dict[str, Any]:
    tag = tag_place(chart, mark, y_range)
    return {
        "x": tag.x,
        "y": tag.y,
        "text": mark.tag,
        "showarrow": False,
        "xshift": tag.shift,
        "xanchor": "left" if tag.inward > 0 else "right",
        "yanchor": "top" if tag.is_below else "bottom",
    }
