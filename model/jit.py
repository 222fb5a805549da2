"""Numba's options, and a place for its cache.

Numba notices a change only in the file that holds a kernel. After editing a kernel that
another file calls, delete `model/__pycache__`.
"""

import atexit
import os
import shutil
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])


def _is_writable(folder: Path) -> bool:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True


def _remove(folder: Path, owner: int) -> None:
    if os.getpid() == owner:  # and not a worker that was forked from it
        shutil.rmtree(folder, ignore_errors=True)


@cache
def cache_folder() -> Path:
    """Return a writable folder for compiled code, and point numba at it if need be.

    Numba reads only a cache that it could also write. One that was filled at build time and is
    now read-only is therefore copied to a temporary folder.
    """
    chosen = os.environ.get("NUMBA_CACHE_DIR")
    folder = Path(chosen) if chosen else Path(__file__).parent / "__pycache__"
    if _is_writable(folder):
        return folder
    fallback = Path(os.path.expanduser("~/.cache/fr-explorer"))
    if chosen or not (fallback.is_absolute() and _is_writable(fallback)):
        fallback, owner = Path(tempfile.mkdtemp(prefix="fr-explorer-")), os.getpid()
        atexit.register(_remove, fallback, owner)
        for source in folder.glob("*/*.nb?") if chosen else ():
            (fallback / source.parent.name).mkdir(exist_ok=True)
            shutil.copyfile(source, fallback / source.parent.name / source.name)
    os.environ["NUMBA_CACHE_DIR"] = str(fallback)
    numba.core.config.reload_config()
    return fallback


def kernel(function: Function, *, nogil: bool = True) -> Function:
    """Compile `function` on first use, cache it on disk, and release the GIL while it runs."""
    cache_folder()
    return cast(Function, numba.njit(cache=True, nogil=nogil, error_model="numpy")(function))


def brief_kernel(function: Function) -> Function:
    """As `kernel`, for calls so short that handing the GIL over costs more than it gives."""
    return kernel(function, nogil=False)
