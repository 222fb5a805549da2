import pytest
from hypothesis import HealthCheck, settings

from tests.harness import LAPTOP, chromium, serving, settle
from tests.tabs import Tabs

settings.register_profile(
    "quick",
    derandomize=True,
    deadline=None,
    max_examples=60,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("quick")


@pytest.fixture(scope="session")
def server():
    with serving() as running:
        yield running


@pytest.fixture(scope="session")
def browser():
    with chromium() as launched:
        yield launched


@pytest.fixture(scope="session")
def tabs(browser):
    return Tabs(browser)


@pytest.fixture
def visit(tabs, request):
    """Open addresses, each in an empty profile. A script error or a blocked load fails the test."""
    failures = request.session.testsfailed

    def open_page(url, viewport=LAPTOP, **options):
        page = tabs.acquire(viewport, **options)
        page.goto(url)
        if page.locator("#first-view").count():
            settle(page)
        return page

    yield open_page
    assert tabs.release_all(reuse=request.session.testsfailed == failures) == []
