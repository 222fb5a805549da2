"""Compiles every numba kernel before the first request, using several cores the first time."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import ExitStack
from functools import partial
from pathlib import Path

import psutil

from callbacks.animation import animation
from callbacks.frames import drag_frames
from callbacks.messages import AnimationRequest, FramesRequest, ViewRequest
from callbacks.static import compress_plotly
from callbacks.view import view
from layouts.datasets.offer import catalogue
from layouts.lessons.catalogue import lesson_catalogue
from layouts.page import Page
from layouts.pages import PAGES
from layouts.pages.fit.sources import link_to
from model.cache import COMPLETE, compiling
from model.jit import cache_folder, kernel_folder

MOST_PROCESSES = 4  # More processes would only compile the same shared kernels at the same time.
# The memory to allow for each compiling process.
PROCESS_BYTES = 400_000_000


def _draw(page: Page) -> None:
    """Draw each tab of a page, and the frames of two drags."""
    for tab in page.tabs:
        ranges = view(ViewRequest(name=page.name, link=f"tab={tab.id}"))["ranges"]
    if page.lead[0].batched:
        # A graph does not move with a slider whose setting is on its x axis. The first slider may
        # be such a one, so the second is dragged too.
        for key in list(page.sliders)[:2]:
            drag_frames(FramesRequest(name=page.name, link="", ranges=ranges, key=key))
    if page.picture:
        animation(AnimationRequest(name=page.name, link=""))
    for link in page.warm_up_links:
        view(ViewRequest(name=page.name, link=link))


def _tasks() -> dict[str, Callable[[], object]]:
    """Return the tasks in order. The first page compiles the solver, which later ones then load."""
    first, *others = PAGES.values()
    pages = {page.title: partial(_draw, page) for page in reversed(others)}
    return {first.title: partial(_draw, first), "Plotly": compress_plotly, **pages}


def _take_tasks(claims: Path) -> None:
    """Do each task that no other process has claimed.

    A process claims a task by making a folder in `claims`, which only one can succeed in doing.
    """
    tasks = _tasks()
    for number, (name, task) in enumerate(tasks.items(), 1):
        try:
            (claims / str(number)).mkdir()
        except FileExistsError:
            continue
        print(f"  {number} of {len(tasks)}: {name}", file=sys.stderr, flush=True)
        task()


def _processes() -> int:
    cores = len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1
    return max(1, min(cores, MOST_PROCESSES, psutil.virtual_memory().available // PROCESS_BYTES))


def compile_all() -> None:
    """Fill numba's cache, unless it is complete. Servers that start together take turns.

    The work is shared with child processes, two of which may compile the same kernel at the same
    time. That is safe because each kernel has one signature, so both write the same file.
    """
    with compiling(cache_folder()), ExitStack() as stack:
        if (kernel_folder() / COMPLETE).exists():
            return
        start, claims = time.monotonic(), stack.enter_context(tempfile.TemporaryDirectory())
        print(
            "Compiling the models and scripts. This is needed only once.",
            file=sys.stderr,
            flush=True,
        )
        root = str(Path(__file__).parent.parent)
        script = (
            "import signal, sys; signal.signal(signal.SIGINT, signal.SIG_DFL); "  # no traceback
            f"sys.path.insert(0, {root!r}); import {__name__} as w; w.assist()"
        )
        children = [
            subprocess.Popen([sys.executable, "-P", "-c", script, claims], stdin=subprocess.DEVNULL)
            for _ in range(_processes() - 1)
        ]
        for child in children:
            stack.callback(child.kill)
        _take_tasks(Path(claims))
        for child in children:
            child.wait()
        # This compiles anything that a failed child process left undone.
        for page in PAGES.values():
            _draw(page)
        (kernel_folder() / COMPLETE).touch()
        print(f"Compiled in {time.monotonic() - start:.0f} s.", file=sys.stderr, flush=True)


def assist() -> None:
    """Take compiling tasks, in a child process that `compile_all` has started."""
    _take_tasks(Path(sys.argv[1]))


def warm_up() -> None:
    """Load every kernel, and check the data sets and the lessons."""
    for page in PAGES.values():
        _draw(page)
    for name, each in catalogue().sets.items():
        print(f"Read {each.file}, {len(each.trials):,} rows: {link_to(name)}", file=sys.stderr)
        for doubt in each.doubts:
            print(f"  {doubt}", file=sys.stderr)
    for mistake in catalogue().mistakes:
        print(f"A data set was left out. {mistake}", file=sys.stderr)
    for mistake in lesson_catalogue().mistakes:
        print(f"A lesson was left out. {mistake}", file=sys.stderr)
