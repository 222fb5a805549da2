"""The data sets of the app that is handling the current request, as options of a page's menu."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from urllib.parse import unquote

from layouts.datasets.dataset import DataSet
from layouts.datasets.folder import Catalogue, Folder
from layouts.settings.fields import Extra
from model.trials.messages import quoted

FOLDER_VARIABLE = "FR_EXPLORER_DATA"
# This starts each data set's option, so that no file's name can clash with a built-in option.
PREFIX = "set:"

_GET_CATALOGUE: ContextVar[Callable[[], Catalogue] | None] = ContextVar(
    "get_catalogue", default=None
)


@contextmanager
def offering(folder: Folder | None) -> Iterator[None]:
    """Make a folder's data sets available within the `with` block.

    The folder is scanned at most once in the block, and only if something asks for its catalogue.
    """
    token = _GET_CATALOGUE.set(cache(folder.catalogue) if folder else None)
    try:
        yield
    finally:
        _GET_CATALOGUE.reset(token)


def catalogue() -> Catalogue:
    """Return the current app's catalogue, which is empty if it has no folder of data sets."""
    get_catalogue = _GET_CATALOGUE.get()
    return get_catalogue() if get_catalogue else Catalogue({}, [])


def chosen(option: str) -> DataSet | None:
    """Return the set that a menu's option stands for, if it stands for one."""
    return catalogue().sets.get(option.removeprefix(PREFIX)) if option.startswith(PREFIX) else None


def edition(*links: str) -> object:
    """Return a key for a cache, which changes whenever the data sets do.

    If `links` are given and none of them names a data set, the key is always None.
    """
    names_no_set = links and not any(f"={PREFIX}" in unquote(link) for link in links)
    return None if names_no_set else catalogue().edition


def _options() -> dict[str, str]:
    return {PREFIX + name: each.label for name, each in catalogue().sets.items()}


def _why_missing(option: str) -> str:
    """Say why an option's data set is missing, or return "" if the option is not a data set."""
    if not option.startswith(PREFIX):
        return ""
    if (name := option.removeprefix(PREFIX)) in catalogue().left_out:
        return f"The data set {quoted(name)} was left out for a mistake. “Your data” tells which."
    return f"This server has no data set {quoted(name)}."


DATA_SETS = Extra("Data sets on this server", _options, _why_missing)
