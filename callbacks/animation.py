"""The callback that simulates the next few days of a page's animation."""

from typing import Any

from callbacks.messages import AnimationRequest
from layouts.settings.form import Scene
from layouts.settings.links import read_link


def animation(request: AnimationRequest) -> dict[str, Any]:
    page = request.page
    if page.picture is None:
        raise ValueError("this page has no moving picture")
    scene = Scene(read_link(page, request.link).settings)
    return page.picture.animation(scene, request.first, request.state)
