"""Compile every kernel before the first request."""

from filelock import FileLock

from callbacks.messages import ViewRequest
from callbacks.view import view
from layouts.pages import PAGES
from model.jit import cache_folder


def warm_up() -> None:
    """Draw each tab of each page once. The lock keeps two workers from writing one cache."""
    with FileLock(cache_folder() / "compiling.lock"):
        for page in PAGES.values():
            for tab in page.tabs:
                view(ViewRequest(name=page.name, link=f"tab={tab.id}"))
