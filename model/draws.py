"""Random numbers by address, for kernels.

A draw depends only on its stream and its index, not on what was drawn before. A simulated animal
therefore meets the same luck whatever the parameters are (common random numbers), and a curve
moves smoothly with a slider. The generator is SplitMix64.
"""

import math

import numpy as np

from model.jit import kernel


@kernel
def stream(parent: int, index: int) -> int:
    """Return the key of the `index`th stream within the stream, or seed, `parent`."""
    bits = np.uint64(parent) + np.uint64(index + 1) * np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.int64((bits ^ (bits >> np.uint64(31))) >> np.uint64(1))  # type: ignore[return-value]


@kernel
def uniform(key: int, index: int) -> float:
    """Return a number strictly between 0 and 1."""
    return ((stream(key, index) >> 11) + 0.5) * 2.0**-52


@kernel
def exponential(key: int, index: int) -> float:
    """Return an exponential waiting time with mean 1."""
    return -math.log(uniform(key, index))
