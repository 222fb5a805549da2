"""Transactions on SQLite or PostgreSQL, and a plain sentence for each way in which they fail.

Nothing connects until a request needs it, so no connection is inherited when gunicorn forks, and a
server that has had no class has no file.
"""

import errno
import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import Any

import platformdirs
from sqlalchemy import URL, Connection, create_engine, event, func, inspect, make_url, select
from sqlalchemy.exc import ArgumentError, SQLAlchemyError
from werkzeug.exceptions import ServiceUnavailable

from callbacks.classes import tables

WAIT_SECONDS = 5  # for a lock, a connection or a statement
SCHEMA_LOCK = 1959  # the number of PostgreSQL's advisory lock, under which tables are created
FULL = ("SQLITE_FULL", "53100", errno.ENOSPC, errno.EDQUOT)
READ_ONLY = ("SQLITE_READONLY", "25006", "42501", errno.EROFS, errno.EACCES, errno.EPERM)

log = logging.getLogger(__name__)


def default_path() -> Path:
    return platformdirs.user_data_path("fr-explorer", appauthor=False) / "classes.sqlite"


def checked_url(text: str | None) -> URL:
    """Return the URL of a database, or raise ValueError. No message repeats a password."""
    if not text:
        return URL.create("sqlite", database=str(default_path()))
    try:
        url = make_url(text)
    except (ArgumentError, ValueError):
        url = URL.create("unknown")
    if url.get_backend_name() in ("postgres", "postgresql"):
        return url.set(drivername="postgresql+psycopg")
    if url.get_backend_name() != "sqlite" or url.host or url.database in (None, "", ":memory:"):
        raise ValueError("Use a URL such as sqlite:///classes.sqlite or postgresql://host/name.")
    return URL.create("sqlite", database=str(Path(url.database or "").expanduser().absolute()))


class Database:
    def __init__(self, url_text: str | None) -> None:
        url = checked_url(url_text)
        self._file = Path(url.database or "") if url.drivername == "sqlite" else None
        options: dict[str, Any] = {"timeout": WAIT_SECONDS}
        if not self._file:
            options = {"connect_timeout": WAIT_SECONDS, "tcp_user_timeout": 1000 * WAIT_SECONDS}
        try:
            self._engine = create_engine(
                url, connect_args=options, pool_pre_ping=not self._file, hide_parameters=True
            )
        except ImportError:
            raise ValueError(
                'PostgreSQL needs its driver. Install this project as ".[postgresql]".'
            ) from None
        event.listen(self._engine, "connect", _set_up_sqlite if self._file else _set_up_postgresql)
        self._is_prepared, self._preparing = False, threading.Lock()
        # SQLite has one writer at a time, and makes the others sleep. Threads queue for this lock.
        self._one_writer = threading.Lock() if self._file else nullcontext()

    def exists(self) -> bool:
        """Say whether the tables have been created, without creating them."""
        if not self._is_prepared:
            with _explained():
                if self._file and not self._file.exists():
                    return False
                with self._engine.connect() as connection:
                    if not inspect(connection).has_table(tables.versions.name):
                        return False
                    _check_version(connection)
            self._is_prepared = True
        return True

    @contextmanager
    def reading(self) -> Iterator[Connection]:
        with _explained(), self._engine.connect() as connection:
            yield connection

    @contextmanager
    def writing(self) -> Iterator[Connection]:
        """Commit at the end of the block, which returns only once the change is on the disk."""
        if not self.exists():
            with _explained(), self._preparing:
                self._prepare()
        with _explained(), self._one_writer, self._engine.begin() as connection:
            yield connection

    def _prepare(self) -> None:
        """Create the tables in one transaction, for which other workers and replicas wait."""
        if self._file:
            self._file.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        with self._engine.begin() as connection:
            if self._file:
                connection.exec_driver_sql("PRAGMA journal_mode = WAL")
                connection.exec_driver_sql("BEGIN IMMEDIATE")
            else:
                connection.execute(select(func.pg_advisory_xact_lock(SCHEMA_LOCK)))
            if not inspect(connection).has_table(tables.versions.name):
                tables.metadata.create_all(connection)
                connection.execute(tables.versions.insert(), {"version": tables.VERSION})

    def erase_deleted(self) -> None:
        """Empty SQLite's write-ahead log, which still holds copies of deleted rows."""
        if self._file:
            with self.reading() as connection:
                connection.exec_driver_sql("PRAGMA wal_checkpoint(TRUNCATE)")

    def close(self) -> None:
        self._engine.dispose()


def _check_version(connection: Connection) -> None:
    if connection.scalar(select(tables.versions.c.version)) != tables.VERSION:
        raise ServiceUnavailable("The database of classes was made by a newer release.")


def _set_up_sqlite(connection: Any, _: object) -> None:
    for setting in ("foreign_keys = ON", "synchronous = FULL", "secure_delete = ON"):
        connection.execute(f"PRAGMA {setting}")


def _set_up_postgresql(connection: Any, _: object) -> None:
    connection.execute(f"SET statement_timeout = {1000 * WAIT_SECONDS}")
    connection.commit()


@contextmanager
def _explained() -> Iterator[None]:
    """Turn a failure of the database into an answer with status 503, after which browsers retry."""
    try:
        yield
    except (SQLAlchemyError, OSError) as error:
        cause = getattr(error, "orig", None) or error
        # SQLite's extended names, such as SQLITE_READONLY_DIRECTORY, begin with the general one.
        name = "_".join(getattr(cause, "sqlite_errorname", "").split("_")[:2])
        reason = name or getattr(cause, "sqlstate", None) or getattr(cause, "errno", None)
        state = "cannot be reached"
        if reason in FULL:
            state = "is full"
        elif reason in READ_ONLY:
            state = "is read-only"
        log.warning("The database of classes %s: %s", state, str(cause).partition("\n")[0])
        raise ServiceUnavailable(f"The server's database of classes {state}.") from None
