"""Make an app's own data sets visible to each of its requests, and to no other app's."""

import os
from collections.abc import Iterable
from contextlib import AbstractContextManager
from wsgiref.types import StartResponse, WSGIEnvironment

from flask import Flask

from layouts.datasets.folder import Folder
from layouts.datasets.offer import FOLDER_VARIABLE, offering


def add_data_sets(server: Flask) -> AbstractContextManager[None]:
    """Give every request to `server` the data sets in the folder that the environment names.

    Return a context manager within which code outside a request sees the same data sets.
    """
    path, wsgi_app = os.environ.get(FOLDER_VARIABLE), server.wsgi_app
    folder = Folder(os.path.abspath(path)) if path else None

    def answer(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        with offering(folder):
            return wsgi_app(environ, start_response)

    server.wsgi_app = answer  # type: ignore[method-assign]
    return offering(folder)
