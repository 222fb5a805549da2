"""Scripts and styles: compressed once, before the workers fork, and cached for good."""

import gzip
import hashlib
import importlib.resources
import json
import re
from pathlib import Path
from typing import NamedTuple

from dash import Dash
from dash.fingerprint import check_fingerprint
from flask import Response, abort, request
from markupsafe import Markup
from plotly.offline import get_plotlyjs

from layouts.shell import Resources

ASSETS = Path(__file__).parent.parent / "assets"
TYPES = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}


class Packed(NamedTuple):
    mimetype: str
    compressed: bytes


def serve_static(app: Dash) -> Resources:
    """Serve our assets, Plotly and Dash's bundles from memory. Return how a page loads them."""
    own = {
        path.name: path.read_bytes() for path in sorted(ASSETS.iterdir()) if path.suffix in TYPES
    }
    modules = [name for name in own if name.endswith(".js")]
    own["plotly.min.js"] = get_plotlyjs().encode()
    version = hashlib.sha256(b"".join(own.values())).hexdigest()[:12]

    with app.server.test_request_context():
        start = _relative(app.index())
    bundles = {url: _bundle(url) for url in re.findall(r'src="([^"]+)"', start)}
    files = {
        _key(url): Packed(TYPES[Path(url).suffix], gzip.compress(content, mtime=0))
        for url, content in (bundles | {f"./assets/v/{n}": c for n, c in own.items()}).items()
    }

    @app.server.before_request
    def from_memory() -> Response | None:
        if not request.path.startswith(("/assets/", "/_dash-component-suites/")):
            return None
        file = files.get(_key(f".{request.path}")) or abort(404, "There is no such file.")
        headers = {
            "Cache-Control": "public, max-age=31536000, immutable",
            "Vary": "Accept-Encoding",
        }
        if request.path.startswith("/assets/") and f"/{version}/" not in request.path:
            headers["Cache-Control"] = "no-cache"  # asked for by a page of another release
        if not request.accept_encodings["gzip"]:
            return Response(
                gzip.decompress(file.compressed), headers=headers, mimetype=file.mimetype
            )
        headers["Content-Encoding"] = "gzip"
        return Response(file.compressed, headers=headers, mimetype=file.mimetype)

    styles = [name for name in own if name.endswith(".css")]
    return Resources(f"assets/{version}", styles, modules, Markup(start))


def _bundle(url: str) -> bytes:
    package, _, path = _key(url).removeprefix("./_dash-component-suites/").partition("/")
    return importlib.resources.files(package).joinpath(path).read_bytes()


def _key(url: str) -> str:
    """Drop the version from an address, since replicas may stamp their files differently."""
    return url.rpartition("/")[2] if url.startswith("./assets/") else check_fingerprint(url)[0]


def _relative(html: str) -> str:
    """Make Dash's addresses relative, so that the app works under any path prefix."""

    def configure(match: re.Match[str]) -> str:
        config = json.loads(match[2]) | {"requests_pathname_prefix": "./", "python_version": ""}
        return match[1] + json.dumps(config).replace("<", r"\u003c")

    html = re.sub(r'(<script id="_dash-config"[^>]*>)([^<]*)', configure, html)
    html = re.sub(r'<script id="_dash-renderer".*?</script>', "", html)  # server.js starts it
    return html.replace('<script src="/', '<script defer src="./')
