"""A writable folder for compiled code, `<root>/fr-explorer-<install>/<key>`, with no stale files.

The key is a digest of the kernels' source. Several installs may share a root, so each has its own
folder there, in which it clears the folders of other keys. Another install's folder is cleared only
once it has been unused for 90 days. Only folders that hold our marker file are cleared, and only of
the kinds of file that we write.
"""

import atexit
import hashlib
import os
import shutil
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

from filelock import BaseFileLock, FileLock

PACKAGE = Path(os.path.abspath(__file__)).parent
DIGITS = 12
ANY_DIGEST = "[0-9a-f]" * DIGITS
MARKER, LOCK, COMPLETE = "made-by-fr-explorer", "compiling.lock", "all-compiled"
OUR_FILES = ("*.nbi", "*.nbc", "*.br", LOCK, COMPLETE, MARKER)
ABANDONED_SECONDS = 90 * 86400


def digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:DIGITS]


def compiling(folder: Path) -> BaseFileLock:
    """Return the lock on an install's folder. Nothing is cleared from it while that is held."""
    return FileLock(folder / LOCK)


def _is_writable(folder: Path) -> bool:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True


def _remove(folder: Path, owner: int) -> None:
    if os.getpid() == owner:  # a worker that was forked from the owner must leave it
        shutil.rmtree(folder, ignore_errors=True)


def _temporary_copy(kernels: Path) -> Path:
    """Copy the folder `kernels`, and the files beside it, to a temporary folder until exit.

    Numba reads a cache only where it could also write, so it cannot use a read-only one in place.
    """
    copy = Path(tempfile.mkdtemp(prefix="fr-explorer-copy-"))
    atexit.register(_remove, copy, os.getpid())
    with suppress(OSError):
        for source in (*kernels.parent.glob("*"), *kernels.rglob("*")):
            if source.is_file() and os.access(source, os.R_OK):
                target = copy / source.relative_to(kernels.parent)
                target.parent.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(source, target)
    return copy / kernels.name


def _clear(folder: Path) -> None:
    """Remove the files that we wrote in a folder, and then any folders that this leaves empty."""
    for pattern in OUR_FILES:
        for file in folder.rglob(pattern):
            with suppress(OSError):
                file.unlink()
    for inner, _, _ in os.walk(folder, topdown=False):
        with suppress(OSError):
            os.rmdir(inner)


def _marked(parent: Path, pattern: str) -> list[Path]:
    """Return the folders in `parent` that match `pattern` and hold our marker file."""
    return [marker.parent for marker in parent.glob(f"{pattern}/{MARKER}")]


def _clear_stale(kernels: Path) -> None:
    """Remove this install's other keys, and the folders of installs that are no longer started."""
    own = kernels.parent
    with suppress(OSError):
        for folder in (own, kernels):
            (folder / MARKER).touch()
    with suppress(OSError), compiling(own).acquire(timeout=0):  # a Timeout is an OSError
        for folder in set(_marked(own, ANY_DIGEST)) - {kernels}:
            _clear(folder)
    with suppress(OSError):
        os.utime(own)
        for folder in _marked(own.parent, f"fr-explorer-{ANY_DIGEST}"):
            if time.time() - folder.stat().st_mtime > ABANDONED_SECONDS:
                _clear(folder)


def _clear_unkeyed(roots: list[Path]) -> None:
    """Remove what numba cached for this install by its own rules, as it did for version 1.0.

    Such a folder has no marker, but its name holds a digest of the path of our own source.
    """
    for package in (path.parent for path in PACKAGE.rglob("__init__.py")):
        name = f"{package.name}_{hashlib.sha1(os.fsencode(package)).hexdigest()}"
        for folder in (package / "__pycache__", *(root / name for root in roots)):
            with suppress(OSError):
                for file in folder.glob("*.nb[ic]"):
                    file.unlink()


def prepare(key: str) -> Path:
    """Return a writable folder for the kernels that have this key, and clear out all others."""
    chosen = os.environ.get("NUMBA_CACHE_DIR")
    first = Path(chosen).absolute() if chosen else PACKAGE / "__pycache__"
    home = Path(os.path.expanduser("~/.cache/fr-explorer"))
    roots = [first, home] if home.is_absolute() else [first]
    _clear_unkeyed(roots)
    install = f"fr-explorer-{digest(str(PACKAGE), os.path.realpath(sys.prefix))}"
    places = [root / install / key for root in ([first] if chosen else roots)]
    for kernels in places:
        if _is_writable(kernels):
            _clear_stale(kernels)
            return kernels
    return _temporary_copy(places[0])
