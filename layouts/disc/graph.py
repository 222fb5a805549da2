"""The graph of rounds: a student's own, those of a class, and the type II fits."""

import json
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import htpy as h
import numpy as np
from markupsafe import Markup

from layouts.charts.chart import Axis, Chart, Mark
from layouts.charts.legend import legend
from layouts.charts.sketch import sketch
from layouts.disc.series import LOOKS, Pool, PooledRound, Series
from layouts.text import brief
from model.arrays import Floats
from model.disc import DENSITIES, ROUND_SECONDS, Kind, Round

SPREAD = 0.018  # the share of the axis by which a class's points are moved apart, to either side
GOLDEN_RATIO = (5**0.5 - 1) / 2  # its multiples, modulo 1, spread evenly for any number of points
LEAST_CATCH = 10  # that the upright axis holds, so that it stands still in the first rounds


def usual_seconds(rounds: Sequence[Round]) -> float:
    """Return the most common length of a round, to which the graph scales every catch."""
    return (
        Counter(each.seconds for each in rounds).most_common(1)[0][0] if rounds else ROUND_SECONDS
    )


def _coordinates(rounds: Sequence[Round], seconds: float) -> tuple[Floats, Floats]:
    discs = np.array([each.discs for each in rounds], dtype=np.float64)
    return discs, np.array([each.caught * seconds / each.seconds for each in rounds])


def _spread(rounds: Sequence[PooledRound], seconds: float, width: float) -> tuple[Floats, Floats]:
    """Return coordinates with a horizontal jitter that depends only on each round's number."""
    x, y = _coordinates([each.round for each in rounds], seconds)
    jitter = np.array([each.number for each in rounds]) * GOLDEN_RATIO % 1 * 2 - 1
    return np.maximum(x + SPREAD * width * jitter, 0), y


def _points(name: str, kind: Kind, coordinates: tuple[Floats, Floats], size: float) -> Mark:
    look = LOOKS[kind]
    return Mark("points", name, *coordinates, look.colour, symbol=look.symbol, size=size)


def _class_points(pool: Pool, seconds: float, width: float, own: set[Kind]) -> list[Mark]:
    """Return a class's points. They are pale where a student has points of their `own`."""
    marks = []
    for series in pool.series:
        drawn = [r for r in pool.drawn if r.round.kind == series.kind and not r.is_left_out]
        mark = _points(series.look.name, series.kind, _spread(drawn, seconds, width), 7)
        opacity = 0.3 if own else 0.6
        marks.append(replace(mark, ringed=False, opacity=opacity, legend=series.kind not in own))
    if left_out := [each for each in pool.drawn if each.is_left_out]:
        x, y = _spread(left_out, seconds, width)
        marks.append(Mark("points", "Left out", x, y, "ghost", symbol="x-thin", size=7, fit=False))
    return marks


def _fit_line(series: Series, seconds: float, width: float, whose: str) -> Mark | None:
    if series.fit is None:
        return None
    discs, look = width * np.linspace(0, 1, 49) ** 2, series.look
    catch = series.fit.predict(discs, duration=seconds)
    name = f"Type II fit{whose}"
    return Mark("line", name, discs, catch, look.colour, look.dash, 2.5, fit=False)


def rounds_graph(own: Sequence[Series], pool: Pool | None, latest: Round | None) -> h.Element:
    """Return the graph as a card. With a class, the curves are those of the class.

    The `latest` round is a mark of its own, so that a style can let it drop into place.
    """
    fitted = pool.series if pool and pool.series else own
    rounds = [each for series in (*own, *(pool.series if pool else ())) for each in series.rounds]
    seconds = usual_seconds(rounds)
    width = 1.1 * max([each.discs for each in rounds], default=max(DENSITIES))
    if any(series.kind < Kind.REAL for series in (*own, *fitted)):
        width = max(width, 1.1 * max(DENSITIES))

    marks = _class_points(pool, seconds, width, {s.kind for s in own}) if pool else []
    for series in own:
        earlier = [each for each in series.rounds if each is not latest]
        marks.append(_points(series.look.name, series.kind, _coordinates(earlier, seconds), 12))
    whose = "" if fitted is own or not own else " to the class"
    lines = filter(None, (_fit_line(series, seconds, width, whose) for series in fitted))
    marks = [*(replace(line, legend=not i) for i, line in enumerate(lines)), *marks]
    if latest:
        mark = _points("Latest", latest.kind, _coordinates([latest], seconds), 12)
        marks.append(replace(mark, legend=False, live=True))

    upright = Axis(f"Discs caught in {brief(seconds)} s", least=(0, LEAST_CATCH))
    chart = Chart(Axis("Discs on the board", limits=(0, width)), upright, marks)
    if pool and pool.rounds and own:
        chart.note = "Large points are yours. "
    if pool and len(pool.drawn) < len(pool.rounds):
        chart.note += f"{len(pool.drawn)} of the class's {len(pool.rounds):,} rounds are drawn."
    ranges, places = chart.ranges(), None
    if pool and not own:
        x, y = _spread(pool.drawn, seconds, width)
        shares = np.column_stack([x / width, y / ranges[1][1]]).round(4).tolist()
        places = json.dumps(
            [[r.number, r.is_left_out, *at] for r, at in zip(pool.drawn, shares, strict=True)]
        )
    label = f"Graph: discs caught against discs on the board, in {len(rounds)} rounds."
    return h.figure("#rounds-graph.graph", data_places=places)[
        h.div(".plot", role="img", aria_label=label)[sketch(chart, ranges, "rounds")],
        h.ul(".legend")[Markup(legend(chart))],
    ]
