"""Where classes are kept, and what happens when that fails."""

import json
import os
import sqlite3
import subprocess
import urllib.error
import urllib.request
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest
from sqlalchemy import event, inspect

from callbacks.classes import tables
from callbacks.classes.database import checked_url
from tests.classes.people import Class, question
from tests.harness import COMMAND, ROOT, callback_body, fetch, serving

SKETCH = [[x, x / 3] for x in range(100)]


def test_nothing_is_stored_until_a_class_is_started(site, url, tmp_path):
    assert Class(site, "ABCDEF", "k").answer().status_code == 404
    assert Class(site, "ABCDEF", "k").lecturer("overview").status_code == 403
    site.store.delete_expired()
    assert list(tmp_path.iterdir()) == []
    if url.startswith("postgresql"):
        with site.database.reading() as connection:
            assert inspect(connection).get_table_names() == []


def test_the_default_is_in_the_users_data_folder(monkeypatch, tmp_path):
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path))
    assert checked_url(None).database == f"{tmp_path}/fr-explorer/classes.sqlite"


@pytest.mark.parametrize(
    "text", ["classes.db", "mysql://me:secret@host/db", "sqlite://", "sqlite://x"]
)
def test_an_unusable_url_is_refused_without_showing_its_password(text):
    with pytest.raises(ValueError, match="Use a URL such as") as refusal:
        checked_url(text)
    assert "secret" not in str(refusal.value)


def test_the_command_names_a_bad_url():
    ended = subprocess.run([*COMMAND, "--port=0", "--database=x"], capture_output=True, text=True)
    assert ended.returncode == 1
    assert ended.stderr.splitlines()[-1].startswith("The database of classes cannot be used. Use")


def test_a_database_of_version_1_opens_with_all_its_data(open_site, tmp_path):
    with closing(sqlite3.connect(tmp_path / "old.sqlite")) as old:
        old.executescript((ROOT / "tests/classes/version_1.sql").read_text())
        old.execute("UPDATE fr_classes SET last_used = strftime('%s')").connection.commit()
    classroom = Class(open_site(f"sqlite:///{tmp_path}/old.sqlite"), "ABC234", "the key")
    assert [(row["lesson"], row["choice"], row["sketch"]) for row in classroom.download()] == [
        ("types", "2", "[[0,0],[50,20.5]]")
    ]
    assert [row["eaten"] for row in classroom.download("rounds")] == ["7"]
    assert classroom.answer(7).json == {"isFirst": False}
    assert classroom.play(4, 3, device=8).status_code == 200


def test_a_later_schema_is_refused_and_left_alone(open_site, url):
    classroom = open_site(url).start()
    classroom.answer()
    with classroom.site.database.writing() as connection:
        connection.execute(tables.versions.update().values(version=tables.VERSION + 1))
    refused = open_site(url).post("start")
    assert refused.status_code == 503
    assert "newer release" in refused.json["message"]
    assert len(classroom.site.store.rows(tables.answers)) == 1


@pytest.mark.parametrize(
    ("pragma", "state"), [("max_page_count = 1", "is full"), ("query_only = ON", "is read-only")]
)
def test_a_full_or_read_only_file_is_reported_and_can_still_be_read(sqlite_site, pragma, state):
    classroom, engine = sqlite_site.start(), sqlite_site.database._engine
    classroom.answer(0)

    def restrict(connection, _):
        connection.execute(f"PRAGMA {pragma}")

    engine.dispose()
    event.listen(engine, "connect", restrict)
    responses = [classroom.answer(device, sketch=SKETCH) for device in range(1, 20)]
    assert responses[-1].status_code == 503
    assert responses[-1].json["message"] == f"The server's database of classes {state}."
    assert len(classroom.download()) == 1 + sum(each.status_code == 200 for each in responses)
    event.remove(engine, "connect", restrict)
    engine.dispose()
    assert classroom.answer(19).json == {"isFirst": True}


def test_a_folder_that_cannot_be_made_is_reported(open_site, tmp_path):
    (tmp_path / "file").touch()
    refused = open_site(f"sqlite:///{tmp_path}/file/classes.sqlite").post("start")
    assert (refused.status_code, "cannot be reached" in refused.text) == (503, True)


def test_postgresql_that_is_down_or_read_only_is_reported_and_then_recovers(open_site, postgresql):
    url = postgresql.new_database()
    classroom, name = (
        open_site(url.replace("postgresql:", "postgres:")).start(),
        checked_url(url).database,
    )
    classroom.answer(1)
    postgresql.execute(f"ALTER DATABASE {name} SET default_transaction_read_only = on")
    postgresql.stop()
    try:
        assert "cannot be reached" in classroom.answer(2).json["message"]
    finally:
        postgresql.start()
    assert "is read-only" in classroom.answer(2).json["message"]
    assert len(classroom.download()) == 1
    postgresql.execute(f"ALTER DATABASE {name} RESET default_transaction_read_only")
    postgresql.stop()
    postgresql.start()
    assert classroom.answer(2).json == {"isFirst": True}


def post(server, path, body):
    headers = {"Content-Type": "application/json"}
    return json.loads(
        fetch(urllib.request.Request(server.url + path, json.dumps(body).encode(), headers))
    )


def test_every_confirmed_answer_survives_killing_the_server(open_site, url):
    confirmed = []
    with serving("--port=0", f"--database={url}") as server:
        started = post(server, "/class/start", {})

        def answer(device):
            body = {"code": started["code"], "device": device, "question": question(), "choice": 1}
            try:
                post(server, "/class/answer", body | {"sketch": [[device / 10, 1]]})
            except OSError:
                return
            confirmed.append(device)
            if device == 60:
                server.kill()

        with ThreadPoolExecutor(8) as threads:
            list(threads.map(answer, range(200)))
        assert started["key"] not in server.log.read_text()
    assert 40 < len(confirmed) < 200
    stored = [round(10 * sketch[0][0]) for *_, sketch in Class(open_site(url), **started).votes()]
    assert set(confirmed) <= set(stored)


def test_a_locked_database_holds_up_no_page(tmp_path):
    with serving("--port=0", "--workers=1", f"--database=sqlite:///{tmp_path}/c.sqlite") as server:
        body = {"code": post(server, "/class/start", {})["code"]}
        with (
            closing(sqlite3.connect(tmp_path / "c.sqlite")) as other,
            ThreadPoolExecutor(8) as threads,
        ):
            other.execute("BEGIN IMMEDIATE")
            joins = [
                threads.submit(post, server, "/class/join", body | {"device": i}) for i in range(8)
            ]
            for _ in range(5):
                assert "Be the predator" in fetch(f"{server.url}/disc")
                post(
                    server,
                    "/_dash-update-component",
                    callback_body("view", {"name": "variance", "link": ""}),
                )
            assert not any(join.done() for join in joins)
            other.rollback()
            assert sorted(join.result()["student"] for join in joins) == list(range(1, 9))


def test_the_no_classes_option_removes_their_links_and_routes(tmp_path):
    variables = os.environ | {"FR_EXPLORER_DATABASE": f"sqlite:///{tmp_path}/c.sqlite"}
    with serving("--port=0", "--workers=1", "--no-classes", env=variables) as server:
        for path in ("/lessons", "/disc", "/?class=ABCDEF", "/fit"):
            page = fetch(server.url + path)
            assert "data-classes" not in page
            assert ">Class</a>" not in page
        for path in ("/class", "/export/class.csv"):
            with pytest.raises(urllib.error.HTTPError, match="404"):
                fetch(server.url + path)
        with pytest.raises(urllib.error.HTTPError, match="405"):
            post(server, "/class/start", {})
    assert list(tmp_path.iterdir()) == []
