"""The warm-up, the stored views and the scripts, under a real server."""

import gzip
import os
import re
import shutil
import sqlite3
import urllib.request
from contextlib import closing

import pytest

from dab_app.runtime.environment import settings
from tests.rig.faulty import Faulty
from tests.rig.service import until
from tests.rig.visitor import Visitor

pytestmark = pytest.mark.server

PAGES = "ac", "pc", "equilattice", "algorithm", "paper", "rate", "design", "plane", "channels"


@pytest.mark.exhaustive
def test_the_warm_up_gives_way_and_then_has_every_page_ready(tab, tmp_path, known_port):
    (tmp_path / "stall").write_text("20")
    with Faulty(tmp_path, port=known_port, DAB_WARM_UP="", DAB_MAX_JOBS="1") as server:
        until(lambda: 19 in server.solved())
        (warm_up,) = server.jobs()
        assert warm_up.nice() == min(os.nice(0) + 19, 19)
        assert Visitor(server.url, "pc", to="1").solve()["state"] == "done"  # in the only slot
        until(lambda: warm_up not in server.jobs())

        server.switch("stall", None)
        until(lambda: 24.9 in server.solved())
        until(lambda: not server.jobs(), 600)
        assert server.solved().count(19) == 1  # it went on from the cache
        with closing(sqlite3.connect(tmp_path / "cache/v1/cache.db")) as database:
            keys = [key for (key,) in database.execute("SELECT key FROM Cache ORDER BY rowid")]
        firsts = "ac/25.0/", "fewest/33.0/", "equilattice/33.0/", "ac_steps/"
        places = [[key.startswith(first) for key in keys].index(True) for first in firsts]
        assert places == sorted(places)

        requests = tab.record_requests()
        for page in PAGES:
            tab.open(f"{server.url}/{page}")
            assert not [url for url in requests if "cacheKey" in url], page
        assert server.log.splitlines()[1:] == []


def test_the_warm_up_can_be_turned_off(faulty, monkeypatch):
    """Every other test's server has it off. One job's length is ample for it to have started."""
    assert Visitor(faulty.url, "ac", **{"from": "30", "to": "30"}).solve()["state"] == "done"
    assert b"warm-up" not in next(faulty.folder.glob("run/*/queue-*.job")).read_bytes()
    assert faulty.solved() == [30]
    monkeypatch.setenv("DAB_WARM_UP", "2")
    with pytest.raises(ValueError, match="DAB_WARM_UP"):
        settings()


def test_a_stored_view_notices_that_the_cache_is_gone(faulty):
    visitor = Visitor(faulty.url, "ac", to="1")  # its one connection keeps to one worker
    visitor.solve()
    whole = visitor.show()
    assert whole["work"] is None
    assert Visitor(faulty.url, "ac", to="1", bounds="mckellips").show() != whole
    shutil.rmtree(faulty.folder / "cache")
    until(lambda: visitor.show()["work"])
    visitor.solve()
    assert visitor.show() == whole
    assert visitor.download("table")[0] == 200


def test_a_client_that_takes_no_gzip_gets_the_view_plain(server):
    request = {"study": "ac", "values": {"to": "1"}}
    assert Visitor(server.url, "").request("/_view", request, packing="")[1].startswith(b'{"reel"')


def test_each_script_of_a_page_is_packed_and_kept_for_good(server):
    page = Visitor(server.url, "").request("/")[1].decode()
    scripts = re.findall(r'<script src="(/[^"]+)"', page)
    assert sum("component-suites" not in path for path in scripts) == 2  # Plotly's, and ours
    for path in scripts:
        request = urllib.request.Request(server.url + path, headers={"Accept-Encoding": "gzip"})
        with (
            urllib.request.urlopen(request) as packed,
            urllib.request.urlopen(server.url + path) as plain,
        ):
            assert "immutable" in packed.headers["Cache-Control"], path
            assert gzip.decompress(packed.read()) == plain.read()
    unversioned = f"{server.url}/_dash-component-suites/dash/dcc/async-slider.js"
    with urllib.request.urlopen(unversioned) as response:
        assert "immutable" not in response.headers.get("Cache-Control", "")


def test_a_view_that_fills_in_its_own_range_knows_its_job(server):
    """Under another name the page would not hear of the job, and would wait for its timeout."""
    visitor = Visitor(server.url, "own", set="8psk", fading="rician:3", to="auto")
    work = visitor.show()["work"]
    assert work
    assert visitor.solve()["work"] == work
