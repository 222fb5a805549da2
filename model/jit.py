"""The decorators that compile a function with numba, and the key to its cache.

A compiled function is called a kernel. Numba notices a change only in the file that holds a kernel,
although it compiles in the callees and constants of other files. Kernels are therefore cached in a
folder whose name is a digest of all their source.
"""

import ast
import sys
from collections.abc import Callable, Iterator
from functools import cache
from importlib.util import resolve_name
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy
import scipy
from numba.core.types import unliteral

from model.cache import PACKAGE, digest, prepare

Function = TypeVar("Function", bound=Callable[..., Any])
# No kernel is called from C, so none needs a wrapper for that.
OPTIONS: dict[str, Any] = {"cache": True, "error_model": "numpy", "no_cfunc_wrapper": True}


def _imported_files(source: Path) -> Iterator[Path]:
    """Yield each file that an import in `source` may stand for."""
    package = ".".join(source.parent.relative_to(PACKAGE.parent).parts)
    for node in ast.walk(ast.parse(source.read_bytes())):
        if isinstance(node, ast.Import):
            names = [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            names = [module, *(f"{module}.{alias.name}" for alias in node.names)]
        else:
            continue
        for name in names:
            path = PACKAGE.parent.joinpath(*name.split("."))
            yield from (path.with_suffix(".py"), path / "__init__.py")


def _key() -> str:
    """Return a digest of all that the compiled code depends on.

    That is the versions of Python and the libraries, each file whose text holds this module's name,
    and all the files of the package that those import, directly or not.
    """
    sources = {path: path.read_bytes() for path in PACKAGE.rglob("[!.]*.py")}
    needed = sorted(path for path, text in sources.items() if b"jit" in text)
    for path in needed:  # the list grows as the loop runs, so indirect imports are included
        needed += sorted(sources.keys() & set(_imported_files(path)) - set(needed))
    versions = [library.__version__ for library in (numba, numpy, scipy)]
    return digest(sys.version, versions, [(path.name, sources[path]) for path in needed])


@cache
def kernel_folder() -> Path:
    """Return the folder that holds the compiled code of the present source."""
    return prepare(_key())


def cache_folder() -> Path:
    """Return this install's own writable folder. A file in it outlasts a change of kernels."""
    return kernel_folder().parent


def kernel(function: Function) -> Function:
    """Compile `function` on first use, cache it on disk, and release the GIL while it runs."""
    return _compiled(function, nogil=True)


def brief_kernel(function: Function) -> Function:
    """As `kernel`, but keeping the GIL, for calls so short that releasing it would cost more."""
    return _compiled(function)


def inner_kernel(function: Function) -> Function:
    """As `brief_kernel`, for a function that makes no array and returns none.

    It need not count references to its arrays, which can take a third of an inner loop's time.
    """
    return _compiled(function, _nrt=False)


def inline_kernel(function: Function) -> Function:
    """As `inner_kernel`, but copied into each caller.

    It may fuse a multiplication with an addition, and multiply by a reciprocal in place of a
    division. Either can change the last digit of a result.
    """
    return _compiled(function, _nrt=False, forceinline=True, fastmath={"contract", "arcp"})


def _compiled(function: Function, **options: Any) -> Function:
    # Numba reads these settings when it decorates a function. They are restored afterwards, so that
    # they do not affect the functions of someone who uses this package as a library.
    ours = {"CACHE_DIR": str(kernel_folder()), "CACHE_LOCATOR_CLASSES": ""}
    theirs = {name: getattr(numba.config, name, "") for name in ours}
    vars(numba.config).update(ours)
    try:
        dispatcher: Any = numba.njit(**OPTIONS | options)(function)
    finally:
        vars(numba.config).update(theirs)
    # Numba would compile a kernel again for each constant that another kernel passes to it, so the
    # types of such literals are replaced by the plain types.
    template = dispatcher.get_call_template
    dispatcher.get_call_template = lambda types, named: template(
        tuple(map(unliteral, types)), named
    )
    return cast(Function, dispatcher)
