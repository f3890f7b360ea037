"""Settings and fixtures for every test. Nothing is skipped: what is not installed fails."""

import pytest
from hypothesis import settings
from threadpoolctl import threadpool_limits

from tests.rig.faulty import Faulty
from tests.rig.service import Service, chromium
from tests.rig.tabs import Tab

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60)
settings.load_profile("seeded")
threadpool_limits(1)


@pytest.fixture(scope="session")
def browser():
    with chromium() as launched:
        yield launched


@pytest.fixture(scope="session")
def window(browser):
    """One for all tests, so that each script is fetched and compiled once."""
    return browser.new_context(viewport={"width": 1366, "height": 768})


@pytest.fixture
def tab(window):
    """A desktop tab. A test that expects console errors must clear them."""
    with window.new_page() as page:
        yield (opened := Tab(page))
    assert opened.errors == []


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    """One server for the tests that break nothing. Its cache starts empty."""
    with Service(tmp_path_factory.mktemp("server")) as service:
        yield service


@pytest.fixture
def faulty(tmp_path):
    with Faulty(tmp_path) as service:
        yield service
