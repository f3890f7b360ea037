"""Settings and fixtures for every test. Nothing is skipped: what is not installed fails."""

import gc
import os
import signal
import socket
from collections import Counter
from importlib import import_module

import diskcache
import pytest
from hypothesis import settings
from threadpoolctl import threadpool_limits

import dab_core
from tests.rig import WHOLE_RANGE
from tests.rig.faulty import Faulty
from tests.rig.forked import Forked
from tests.rig.service import chromium
from tests.rig.tabs import Tab

# A test leaves its page too soon for V8's optimising compilers to repay their work.
BRIEF_VISITS = "--js-flags=--no-turbofan --no-maglev --min-semi-space-size=64"

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60)
settings.load_profile("seeded")


def pytest_configure():
    # A run that a script starts in the background ignores Ctrl+C, and so would all that it starts.
    signal.signal(signal.SIGINT, signal.default_int_handler)


def pytest_collection():
    gc.disable()  # imports leave next to no garbage, and looking for it takes a fifth of their time


def pytest_collection_modifyitems(items):
    """A test that takes a server or a tab is marked here. One that starts its own marks itself."""
    for item in items:
        if {"server", "faulty", "tab"} & set(getattr(item, "fixturenames", ())):
            item.add_marker("server")
    _mark_cases_beyond_the_sample(items)
    # The short tests come last, so that no core waits for one long test at the end.
    items.sort(key=lambda item: not item.get_closest_marker("server"))


def _mark_cases_beyond_the_sample(items):
    """Mark as exhaustive all but the first of `every` so many cases of a test that is `sampled`."""
    cases_seen = Counter()
    for item in items:
        if sampled := item.get_closest_marker("sampled"):
            if cases_seen[item.function] % sampled.kwargs["every"]:
                item.add_marker("exhaustive")
            cases_seen[item.function] += 1


def pytest_collection_finish():
    import_module("dab_core.awgn")  # loads both BLAS libraries, for the limit to reach them
    threadpool_limits(1)
    gc.freeze()  # or each full collection would walk through SciPy, Dash and every test
    gc.enable()


@pytest.fixture(scope="session")
def run_folder(tmp_path_factory):
    """A new one for each run, and the same in all of its processes."""
    own = tmp_path_factory.getbasetemp()
    return own.parent if "PYTEST_XDIST_WORKER" in os.environ else own


@pytest.fixture(scope="session")
def paper_cache(run_folder):
    """The cache folder of both `dab claims` and /paper, so that a run solves the paper once."""
    return str(run_folder / "paper")


@pytest.fixture(scope="session")
def whole_ac_sweep(run_folder):
    """For a tolerance, the solutions at every 0.1 dB of the limits. A run solves them once."""

    def sweep(tol):
        with diskcache.Cache(run_folder / "sweeps") as solved:
            if tol not in solved:
                solved[tol] = list(dab_core.sweep_ac(WHOLE_RANGE, tol=tol))
            return solved[tol]

    return sweep


@pytest.fixture(scope="session")
def shared_page():
    """One for all tests. A new page would compile Plotly again, and load three times slower."""
    with chromium(BRIEF_VISITS) as browser:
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
def shared_server(tmp_path_factory):
    """All of this process's servers for a tab take turns on its port.

    The browser compiles the scripts anew for each address, which takes as long as three visits.
    The socket does not listen. It only keeps the port from being given to anyone else.
    """
    with socket.socket() as holder:
        holder.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        holder.bind(("127.0.0.1", 0))
        service = Forked(tmp_path_factory.mktemp("server"), port=holder.getsockname()[1])
        yield service
        service.kill()


@pytest.fixture
def server(shared_server):
    """For the tests that break nothing. Its cache starts empty, and is kept between them."""
    return shared_server if shared_server.is_running else shared_server.__enter__()


@pytest.fixture
def known_port(shared_server):
    """For a test's own server: the port of `server`, which gives way."""
    shared_server.kill()
    return shared_server.port


@pytest.fixture
def faulty(tmp_path, known_port):
    with Faulty(tmp_path, port=known_port) as service:
        yield service
