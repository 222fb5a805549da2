"""The graph of rounds: a student's own, those of a class, and the type II fits."""

import json
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import htpy as h
import numpy as np
from markupsafe import Markup

from layouts.charts.chart import HEADROOM, Axis, Chart, Mark
from layouts.charts.legend import legend
from layouts.charts.svg import to_svg
from layouts.disc.series import STYLES, Pool, PooledRound, Series
from layouts.text import brief
from model.arrays import Floats
from model.disc import DENSITIES, ROUND_SECONDS, Kind, Round

SPREAD = 0.018  # the share of the axis by which a class's points are moved apart, to either side
GOLDEN_RATIO = (5**0.5 - 1) / 2  # its multiples, modulo 1, spread evenly for any number of points
LEAST_CATCH = 10  # that the upright axis holds, so that it stands still in the first rounds


class Extent(NamedTuple):
    """What the axes hold. Every catch is scaled to a round of `seconds`."""

    discs: float
    catch: float
    seconds: float

    def coordinates(self, rounds: Sequence[Round]) -> tuple[Floats, Floats]:
        discs = np.array([each.discs for each in rounds], dtype=np.float64)
        return discs, np.array([each.caught * self.seconds / each.seconds for each in rounds])

    def jittered(self, rounds: Sequence[PooledRound]) -> tuple[Floats, Floats]:
        """Return coordinates within the axes, each moved sideways according to its number."""
        x, y = self.coordinates([each.round for each in rounds])
        jitter = np.array([each.number for each in rounds]) * GOLDEN_RATIO % 1 * 2 - 1
        x = x + SPREAD * self.discs * jitter
        return x.clip(0, 0.99 * self.discs), y.clip(0, 0.98 * self.catch)


def _extent(own: Sequence[Series], pool: Pool) -> Extent:
    """Return axes that hold all of a student's own rounds, and the ordinary ones of a class."""
    own_rounds = [each for series in own for each in series.rounds]
    rounds = own_rounds + [each for series in pool.series for each in series.rounds]
    [(seconds, _)] = Counter([each.seconds for each in rounds] or [ROUND_SECONDS]).most_common(1)
    discs = max([pool.most_discs, *(each.discs for each in own_rounds)])
    if not rounds or any(series.kind < Kind.REAL for series in (*own, *pool.series)):
        discs = max(discs, *DENSITIES)
    rate = max([pool.most_rate, *(each.caught / each.seconds for each in own_rounds)])
    return Extent(1.1 * discs, HEADROOM * max(rate * seconds, LEAST_CATCH), seconds)


def _points(kind: Kind, coordinates: tuple[Floats, Floats], size: float) -> Mark:
    style = STYLES[kind]
    return Mark("points", style.name, *coordinates, style.colour, symbol=style.symbol, size=size)


def _own_points(own: Sequence[Series], extent: Extent, latest: Round | None) -> list[Mark]:
    """The `latest` round is a live mark of its own, so that a style can let it drop into place."""
    marks = [
        _points(series.kind, extent.coordinates([r for r in series.rounds if r is not latest]), 12)
        for series in own
    ]
    if latest:
        mark = _points(latest.kind, extent.coordinates([latest]), 12)
        marks.append(replace(mark, legend=False, live=True))
    return marks


def _class_points(pool: Pool, extent: Extent, own_kinds: set[Kind]) -> list[Mark]:
    """Return a class's points. They are pale where a student has points of their own."""
    marks = []
    for series in pool.series:
        drawn = [r for r in pool.drawn if r.round.kind == series.kind and not r.is_left_out]
        mark = _points(series.kind, extent.jittered(drawn), 7)
        opacity, is_named = 0.3 if own_kinds else 0.6, series.kind in own_kinds
        marks.append(replace(mark, ringed=False, opacity=opacity, legend=not is_named))
    if left_out := [each for each in pool.drawn if each.is_left_out]:
        x, y = extent.jittered(left_out)
        marks.append(Mark("points", "Left out", x, y, "ghost", symbol="x-thin", size=7))
    return marks


def _fit_lines(fitted: Sequence[Series], extent: Extent, name: str) -> list[Mark]:
    discs, lines = extent.discs * np.linspace(0, 1, 49) ** 2, list[Mark]()
    for series in fitted:
        if series.fit:
            catch, style = series.fit.predict(discs, duration=extent.seconds), series.style
            line = Mark("line", name, discs, catch, style.colour, style.dash, 2.5)
            lines.append(replace(line, legend=not lines))
    return lines


def _note(pool: Pool, extent: Extent, has_own: bool) -> str:
    notes = ["Large points are yours."] if pool.rounds and has_own else []
    if len(pool.drawn) < len(pool.rounds):
        notes.append(f"{len(pool.drawn)} of the class's {len(pool.rounds):,} rounds are drawn.")
    x, y = extent.coordinates([each.round for each in pool.drawn])
    if beyond := int(((x > extent.discs) | (y > extent.catch)).sum()):
        notes.append(
            f"{beyond} {'lie' if beyond > 1 else 'lies'} beyond the axes, shown at the edge."
        )
    return " ".join(notes)


def _places(pool: Pool, extent: Extent) -> str:
    """Return each drawn round's number, state and place as shares of the plot, for a click."""
    shares = (np.column_stack(extent.jittered(pool.drawn)) / extent[:2]).round(4).tolist()
    rows = zip(pool.drawn, shares, strict=True)
    return json.dumps([[each.number, each.is_left_out, *place] for each, place in rows])


def rounds_graph(own: Sequence[Series], pool: Pool, latest: Round | None) -> h.Element:
    """Return the graph as a card. Where a class has rounds, the curves are those of the class."""
    extent = _extent(own, pool)
    fit_name = "Type II fit to the class" if own and pool.series else "Type II fit"
    chart = Chart(
        Axis("Discs on the board", limits=(0, extent.discs)),
        Axis(f"Discs caught in {brief(extent.seconds)} s", limits=(0, extent.catch)),
        [
            *_fit_lines(pool.series or own, extent, fit_name),
            *_class_points(pool, extent, {series.kind for series in own}),
            *_own_points(own, extent, latest),
        ],
        _note(pool, extent, bool(own)),
    )
    label = "Graph: discs caught against discs on the board. The table gives its fit."
    return h.figure("#rounds-graph.graph", data_places=not own and _places(pool, extent))[
        h.div(".plot", role="img", aria_label=label)[to_svg(chart, chart.ranges(), "rounds")],
        h.ul(".legend")[Markup(legend(chart))],
    ]
