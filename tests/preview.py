"""What the browser draws from the frames of a drag, and its distance from an exact line."""

import numpy as np
from scipy.spatial import KDTree


def decoded(drag, number):
    """Decode one of a drag's coordinates into a row for each frame, in thousandths of the plot."""
    coordinate = drag["coordinates"][number]
    if "of" in coordinate:
        return coordinate["times"] * decoded(drag, coordinate["of"])
    rows = np.cumsum(coordinate["differences"], axis=0).cumsum(axis=1).astype(float)
    rows.flat[coordinate["gaps"]] = np.nan
    return rows


def interpolate(positions, rows, position):
    """Interpolate between frames at `position`, with cubics, as the browser does.

    The slope at a frame is that of the parabola through it and its neighbours. A neighbour whose
    value is missing is not used.
    """
    positions, rows = np.array(positions), np.array(rows, dtype=float)
    if len(rows) == 1:
        return rows[0]
    after = max(1, np.searchsorted(positions, position))
    width, result = positions[after] - positions[after - 1], np.empty(rows.shape[1])
    t, around = (
        (position - positions[after - 1]) / width,
        range(len(rows))[max(0, after - 2) : after + 2],
    )
    is_used = np.isfinite(rows[around]) | np.isin(around, (after - 1, after))[:, None]
    for pattern in np.unique(is_used, axis=1).T:
        near, columns = np.array(around)[pattern].tolist(), (pattern == is_used.T).all(axis=1)
        values, order = rows[near][:, columns], min(2, len(near) - 1)
        slopes = np.gradient(values, positions[near], edge_order=order, axis=0)
        first, last = width * slopes[near.index(after - 1) :][:2]
        start, end = rows[after - 1 : after + 1, columns]
        bulge = (1 - t) * (first - end + start) - t * (last - end + start)
        result[columns] = start + t * (end - start) + t * (1 - t) * bulge
    return result


def previewed(drag, graph, uid, position):
    """Return a line as the browser draws it during a drag, as fractions of the plot's size."""
    frames = drag["graphs"][graph]
    mark = frames["marks"][uid]
    x, y, progress = (
        interpolate(frames["positions"], decoded(drag, mark[name]) / 1000, position)
        if name in mark
        else np.zeros(1)
        for name in ("x", "y", "progress")
    )
    end = (progress >= 1).argmax()
    last = np.interp(1, progress[end - 1 : end + 1], [end - 1, end]) if end else len(x) - 1
    places = np.append(np.arange(last), last)
    return np.column_stack([np.interp(places, np.arange(len(x)), values) for values in (x, y)])


def hausdorff(one, other):
    """Return the furthest that any part of either line lies from the other line."""
    one, other = (np.linspace(p[:-1], p[1:], 40).reshape(-1, 2) for p in (one, other))
    return max(KDTree(a).query(b)[0].max() for a, b in ((one, other), (other, one)))
