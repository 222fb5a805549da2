"""Counter-based random numbers, for kernels.

A draw depends only on the key of its stream and on its index, not on what was drawn before. A
simulated animal therefore gets the same random numbers whatever the parameters are (common random
numbers), and a curve moves smoothly with a slider. The generator is SplitMix64.
"""

import math

import numpy as np

from model.arrays import Floats
from model.jit import kernel


@kernel
def stream(parent: int, index: int) -> int:
    """Return the key of stream number `index` within `parent`, which is a key or a seed."""
    bits = np.uint64(parent) + np.uint64(index + 1) * np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.int64((bits ^ (bits >> np.uint64(31))) >> np.uint64(1))  # type: ignore[return-value]


@kernel
def uniform(key: int, index: int) -> float:
    """Return a number strictly between 0 and 1."""
    return ((stream(key, index) >> 11) + 0.5) * 2.0**-52


def _ziggurat(tail: float) -> Floats:
    """Return the right edges of 256 layers of equal area under exp(−x), from the lowest up."""
    area = (tail + 1) * math.exp(-tail)
    edges = [tail + 1, tail]
    while len(edges) < 256:
        edges.append(-math.log(math.exp(-edges[-1]) + area / edges[-1]))
    return np.array([*edges, 0.0])


EDGES = _ziggurat(7.69711747013105)  # with this tail, the top layer has the same area as the rest


@kernel
def exponential(key: int, index: int) -> float:
    """Return an exponential waiting time with mean 1.

    Marsaglia and Tsang's ziggurat is exact, and needs no logarithm for 98% of draws.
    """
    bits = stream(key, index)
    x = (bits >> 11) * 2.0**-52 * EDGES[bits & 255]
    return x if x < EDGES[(bits & 255) + 1] else _finish_draw(bits, x)


@kernel
def _finish_draw(bits: int, x: float) -> float:
    """Finish a ziggurat draw `x` that lies beyond the edge of the layer above its own.

    In the lowest layer it is replaced by a draw from the tail. In any other it is kept if a random
    height in the layer is under the curve, and otherwise replaced by a new draw.
    """
    layer = bits & 255
    if layer == 0:
        return EDGES[1] - math.log(uniform(bits, 0))
    low, high = math.exp(-EDGES[layer]), math.exp(-EDGES[layer + 1])
    is_under = low + uniform(bits, 0) * (high - low) < math.exp(-x)
    return x if is_under else -math.log(uniform(bits, 1))
