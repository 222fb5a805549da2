"""The pages' own addresses, and the health check."""

from flask import Flask, Response, redirect, request
from werkzeug import Response as AnyResponse

from callbacks.export import export
from layouts.links import read_link
from layouts.pages import PAGES
from layouts.shell import NAVIGATION, Resources, document, not_found
from layouts.workbench import workbench

BY_PATH = {page.path: page for page in PAGES.values()}


def add_routes(server: Flask, resources: Resources) -> None:
    for catch_all in ("/", "/<path:path>"):  # Dash's own, which would show one page for all
        server.view_functions[catch_all] = lambda **_: _show_page(resources)
    server.add_url_rule("/export/<name>.csv", view_func=export, methods=["GET", "POST"])
    # The app is built, and its kernels compiled, before it takes any request.
    server.add_url_rule("/healthz", "healthz", lambda: Response("ok\n", mimetype="text/plain"))


def _show_page(resources: Resources) -> AnyResponse:
    """Answer any address that no other route has."""
    path, query = request.path, request.query_string.decode(errors="replace")
    if path in BY_PATH:
        page = BY_PATH[path]
        settings = read_link(page, query).settings
        modes = {mode: settings[mode] for mode in ("present", "embed")}
        body = workbench(page, settings, None)
        return Response(document(resources, path, page.title, body, modes=modes))
    if path.removesuffix("/") in NAVIGATION:
        return redirect(f"..{path.removesuffix('/')}?{query}".removesuffix("?"))
    return Response(document(resources, path, "No such page", not_found(path)), 404)
