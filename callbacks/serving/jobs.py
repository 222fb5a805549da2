"""A process of lower priority that runs the app for one request at a time.

It has its own GIL, so a long request does not slow the worker's other requests.
"""

import asyncio
import ctypes
import gc
import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor
from contextlib import AbstractAsyncContextManager, nullcontext, suppress
from wsgiref.types import WSGIApplication

import psutil
from isal import isal_zlib

from callbacks.serving.wsgi import Answer, Environ, call, refusal

LOST = refusal(500, "The server lost this piece of work. Try again.")
# After a request larger than this, freed memory is returned to the operating system.
TRIM_AFTER_BYTES = 500_000
M_TRIM_THRESHOLD, M_MMAP_THRESHOLD, M_ARENA_MAX = -1, -3, -8  # from malloc.h

Load = Callable[[], WSGIApplication]
Lock = Callable[[], AbstractAsyncContextManager[object]]

_app: WSGIApplication  # set in a job process only


class JobProcess:
    def __init__(self, method: str, load: Load, niceness: int, lock: Lock = nullcontext) -> None:
        """Start the process.

        `method` is "fork" or "spawn". `load` is called in the new process and returns the app.
        `lock` is held during each job.
        """
        self._context, self._arguments = multiprocessing.get_context(method), (load, niceness)
        self._lock = lock
        self._start()

    def _start(self) -> None:
        self._pool = ProcessPoolExecutor(1, self._context, _prepare, self._arguments)
        self._pool.submit(int)  # a pool starts its process with its first task

    async def answer(self, environ: Environ, compressed_body: bytes) -> Answer:
        """Run a request. If the process has died, or dies, replace it and try once more."""
        for _ in range(2):
            pool = self._pool
            try:
                async with self._lock():
                    return await asyncio.wrap_future(pool.submit(_run, environ, compressed_body))
            except BrokenExecutor:
                if pool is self._pool:
                    self._start()
        return LOST


def stop_all() -> None:
    """Kill this process's job processes at once. Closing a pool would wait for its current job."""
    for child in multiprocessing.active_children():
        child.kill()


def return_large_blocks() -> None:
    """Make glibc return large freed blocks to the system, as other allocators do by default."""
    _glibc("mallopt", M_MMAP_THRESHOLD, 1_000_000)
    _glibc("mallopt", M_TRIM_THRESHOLD, 4_000_000)
    # The GIL makes the threads take turns anyway, so they can share one arena.
    _glibc("mallopt", M_ARENA_MAX, 1)


def release_free_memory() -> None:
    """Collect garbage, and have glibc return the memory that is then free to the system."""
    gc.collect()
    _glibc("malloc_trim", 0)


def _glibc(name: str, *arguments: int) -> None:
    if sys.platform == "linux" and (function := getattr(ctypes.CDLL(None), name, None)):
        function(*arguments)


def _prepare(load: Load, niceness: int) -> None:
    global _app
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C is for the parent, which ends this one
    with suppress(OSError, psutil.Error):
        if sys.platform == "win32":
            psutil.Process().nice(psutil.BELOW_NORMAL_PRIORITY_CLASS)
        else:
            os.nice(niceness)
            _release_sockets()
    threading.Thread(target=_exit_with_parent, daemon=True).start()
    return_large_blocks()
    _app = load()
    # This replaces the handler that the worker or Dash installed.
    signal.signal(signal.SIGTERM, signal.SIG_DFL)


def _release_sockets() -> None:
    """Close this process's copies of the listening socket and the clients' connections.

    A fork inherits them. Each descriptor is pointed at the null device.
    """
    nothing = os.open(os.devnull, os.O_RDWR)
    for connection in psutil.Process().net_connections("all"):
        if connection.fd > 2:  # the standard streams may be sockets too
            os.dup2(nothing, connection.fd)


def _exit_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(0)


def _run(environ: Environ, compressed_body: bytes) -> Answer:
    body = isal_zlib.decompress(compressed_body)
    answer = call(_app, environ, body)
    if len(body) > TRIM_AFTER_BYTES:
        release_free_memory()
    return answer
