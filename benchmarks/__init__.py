"""Measurements of speed and memory. Run one as `python -m benchmarks.<name>`."""

import time
from collections.abc import Callable

import psutil


def best_time(work: Callable[[], object], repeats: int = 5) -> float:
    """Return the least CPU time of several runs, in seconds."""
    times = []
    for _ in range(repeats):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


def steal_time() -> str:
    """Say how much of the cores' time a virtual machine's host has taken since the last call."""
    return f"{getattr(psutil.cpu_times_percent(), 'steal', 0):.0f}% stolen"
