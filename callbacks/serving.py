"""The servers behind the `fr-explorer` command."""

import os
import socket
import subprocess
import sys
from collections.abc import Callable

import psutil
from flask import Flask

# Long kernels release the GIL, so one student's fit leaves a worker's other thread free. More
# threads than two only fight over the GIL, and slow a full class down.
THREADS = 2
LONGEST_REQUEST_LINE = 8190  # gunicorn's most; a link may carry pins and data


def take_port(host: str, port: int) -> socket.socket:
    """Bind the port, or raise OSError. It accepts no request until the server is ready."""
    listener = socket.socket(socket.AF_INET6 if ":" in host else socket.AF_INET)
    if os.name == "posix":  # on Windows this option would share a port that is in use
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    listener.bind((host, port))
    return listener


def addresses(host: str, port: int) -> list[str]:
    """Return the address to open, then any others that may serve."""
    hosts = [f"[{host}]" if ":" in host else host]
    if host in ("0.0.0.0", "::"):
        hosts = [*_network_hosts(), "127.0.0.1" if host == "0.0.0.0" else "[::1]"]
    prefix = os.environ.get("SCRIPT_NAME", "")
    return [f"http://{name}:{port}{prefix}/" for name in hosts]


def _network_hosts() -> list[str]:
    """Return this computer's IPv4 addresses on its networks, private ones of a room first."""
    found = [
        address.address
        for name, entries in psutil.net_if_addrs().items()
        for address in entries
        if address.family == socket.AF_INET
        and not address.address.startswith(("127.", "169.254."))
        and not name.startswith(("docker", "br-", "virbr", "vEthernet"))
    ]
    return sorted(found, key=lambda host: not host.startswith(("192.168.", "10.")))


def open_browser(address: str) -> None:
    """Open a browser from a process of its own, so that its failure cannot stop the server."""
    script = "import sys, webbrowser; webbrowser.open(sys.argv[1])"
    quiet = subprocess.DEVNULL
    subprocess.Popen(
        [sys.executable, "-c", script, address],
        stdin=quiet,
        stdout=quiet,
        stderr=quiet,
        start_new_session=True,
    )


def serve(server: Flask, listener: socket.socket, workers: int, ready: Callable[[], None]) -> None:
    """Serve with gunicorn, or with waitress where gunicorn cannot run."""
    try:
        from gunicorn.app.base import BaseApplication
    except ImportError:
        import waitress

        prefix = os.environ.get("SCRIPT_NAME", "")
        running = waitress.create_server(
            server, sockets=[listener], threads=2 * THREADS, connection_limit=500, url_prefix=prefix
        )
        ready()
        running.run()
        return

    options = {
        "bind": f"fd://{listener.detach()}",
        "workers": workers,
        "worker_class": "gthread",
        "threads": THREADS,
        "worker_connections": 2000,
        "graceful_timeout": 5,
        "limit_request_line": LONGEST_REQUEST_LINE,
        "control_socket_disable": True,  # it would need a home folder
        "loglevel": "warning",
        "when_ready": lambda _: ready(),
    }

    class Application(BaseApplication):
        def load_config(self) -> None:
            for name, value in options.items():
                self.cfg.set(name, value)

        def load(self) -> Flask:
            return server

    Application().run()
