"""Fixtures that keep classes in SQLite and in a real PostgreSQL, behind the app's routes."""

import glob
import os
import shutil
import subprocess
import tempfile
from itertools import count
from pathlib import Path

import pytest
from sqlalchemy import create_engine

from tests.classes.people import Site

INITDB = shutil.which("initdb") or max(glob.glob("/usr/lib/postgresql/*/bin/initdb"), default=None)
NOBODY = 65534


class PostgreSQL:
    """A server in a temporary folder, which listens only on a socket in that folder."""

    def __init__(self, folder):
        self.folder, self._numbers = folder, count()
        self._user = {}
        if os.geteuid() == 0:  # PostgreSQL refuses to run as root.
            os.chown(folder, NOBODY, NOBODY)
            self._user = {"user": NOBODY, "group": NOBODY, "extra_groups": []}
        self._run("initdb", "--auth=trust", "--username=tests", "--no-sync", "--encoding=UTF8")
        self.start()

    def _run(self, program, *arguments):
        command = [
            Path(INITDB).resolve().with_name(program),
            "-D",
            self.folder / "data",
            *arguments,
        ]
        subprocess.run(
            command, check=True, cwd=self.folder, stdout=subprocess.DEVNULL, **self._user
        )

    def start(self):
        options = f"-c listen_addresses='' -k {self.folder}"
        self._run("pg_ctl", "start", "-o", options, "-l", self.folder / "log")

    def stop(self):
        self._run("pg_ctl", "stop", "-m", "immediate")

    def url(self, name="postgres"):
        return f"postgresql://tests@/{name}?host={self.folder}"

    def execute(self, statement):
        engine = create_engine(self.url(), isolation_level="AUTOCOMMIT")
        with engine.connect() as connection:
            connection.exec_driver_sql(statement)
        engine.dispose()

    def new_database(self):
        name = f"classes_{next(self._numbers)}"
        self.execute(f"CREATE DATABASE {name}")
        return self.url(name)


@pytest.fixture(scope="session")
def postgresql():
    if not (INITDB or os.environ.get("CI")):
        pytest.skip("PostgreSQL is not installed")
    with tempfile.TemporaryDirectory() as folder:
        server = PostgreSQL(Path(folder))
        yield server
        server.stop()


@pytest.fixture(params=["sqlite", "postgresql"])
def url(request, tmp_path):
    if request.param == "sqlite":
        return f"sqlite:///{tmp_path}/data/classes.sqlite"
    return request.getfixturevalue("postgresql").new_database()


@pytest.fixture
def open_site():
    """Return a function that opens a site on a database. Several may share one, as replicas do."""
    sites = []

    def open_one(url):
        sites.append(Site(url))
        return sites[-1]

    yield open_one
    for site in sites:
        site.database.close()


@pytest.fixture
def site(open_site, url):
    return open_site(url)


@pytest.fixture
def sqlite_site(open_site, tmp_path):
    return open_site(f"sqlite:///{tmp_path}/classes.sqlite")
