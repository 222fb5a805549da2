"""Clients that read slowly, say nothing or stop half-way. Each goes on until it is cancelled."""

import asyncio
import socket
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from benchmarks.students import CALLBACK, head

DOWNLOAD_SPEED = 50_000  # bytes a second: a phone's share of crowded Wi-Fi
DECLARED_UPLOAD_BYTES = 9_000_000


@contextmanager
def _slow_socket() -> Iterator[socket.socket]:
    """Yield a socket with small packets and buffers, as on a real network.

    The default buffers on loopback would hold a whole download, so the server would never wait.
    """
    with socket.socket() as sock, suppress(OSError):
        sock.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 16_384)
        sock.setsockopt(socket.IPPROTO_TCP, socket.TCP_MAXSEG, 1400)
        sock.setblocking(False)
        yield sock


async def download(port: int, target: str) -> None:
    loop = asyncio.get_running_loop()
    with _slow_socket() as sock:
        await loop.sock_connect(sock, ("127.0.0.1", port))
        await loop.sock_sendall(sock, head(target))
        while data := await loop.sock_recv(sock, 65_536):
            await asyncio.sleep(len(data) / DOWNLOAD_SPEED)


async def stall(port: int, sent: bytes) -> None:
    """Connect, send the bytes `sent`, and then send nothing more."""
    loop = asyncio.get_running_loop()
    with socket.socket() as sock, suppress(OSError):
        sock.setblocking(False)
        await loop.sock_connect(sock, ("127.0.0.1", port))
        await loop.sock_sendall(sock, sent)
        await asyncio.Event().wait()


def start_all(port: int, large_file: str) -> list[asyncio.Task[None]]:
    """Start 100 downloads, 100 silent connections, and 20 uploads that stall at various points."""
    upload = head(CALLBACK, DECLARED_UPLOAD_BYTES) + b" " * (DECLARED_UPLOAD_BYTES - 1000)
    uploads = [upload[:40], upload[:200], upload[:1_000_000], upload, upload] * 4
    clients = [download(port, large_file) for _ in range(100)]
    clients += [stall(port, sent) for sent in [b""] * 100 + uploads]
    return [asyncio.create_task(client) for client in clients]
