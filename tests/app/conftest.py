import pytest

import app
from tests.harness import callback_body


@pytest.fixture(scope="session")
def client():
    return app.server.test_client()


@pytest.fixture(scope="session")
def post(client):
    """Return a function that posts a request to a callback, as Dash's renderer does."""

    def send(channel, **question):
        return client.post("/_dash-update-component", json=callback_body(channel, question))

    return send


@pytest.fixture(scope="session")
def ask(post):
    """Return a function that calls a callback, and returns the data of its answer."""

    def answer(channel, **question):
        response = post(channel, **question)
        assert response.status_code == 200, response.text
        return response.json["response"][f"{channel}-answer"]["data"]

    return answer


@pytest.fixture(scope="session")
def view(ask):
    """Return a function that gets a page's view at a link, after any (key, value) changes."""
    return lambda name="explore", link="", *changes, **more: ask(
        "view", name=name, link=link, changes=changes, **more
    )
