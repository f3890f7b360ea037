"""Settings and fixtures for every test. Nothing is skipped: what is not installed fails."""

import pytest
from hypothesis import settings
from threadpoolctl import threadpool_limits

import dab_core.problems  # noqa: F401  # loads both BLAS libraries, so that the limit below reaches them
from tests.rig.faulty import Faulty
from tests.rig.service import Service, chromium
from tests.rig.tabs import Tab

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60)
settings.load_profile("seeded")
threadpool_limits(1)


def pytest_collection_modifyitems(items):
    """A test that takes a server or a tab is marked here. One that starts its own marks itself."""
    for item in items:
        if {"server", "faulty", "tab"} & set(getattr(item, "fixturenames", ())):
            item.add_marker("server")


@pytest.fixture(scope="session")
def shared_page():
    """One for all tests. A new page would compile Plotly again, and load three times slower."""
    with chromium() as browser:
        yield browser.new_context().new_page()


@pytest.fixture
def tab(shared_page):
    """A desktop tab. A test that expects console errors must clear them."""
    shared_page.set_viewport_size({"width": 1366, "height": 768})
    shared_page.emulate_media(color_scheme="light")
    opened = Tab(shared_page)
    yield opened
    opened.leave()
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
