"""A damaged or unusable cache, under a real server."""

import os
import pickle
import sqlite3
from contextlib import closing
from pathlib import Path

import diskcache
import pytest

from tests.rig.faulty import Faulty
from tests.rig.service import SERVE
from tests.rig.tables import checked_rate, pmfs_in
from tests.rig.visitor import Visitor

pytestmark = pytest.mark.server

# Root ignores permissions, unless it gives up that right.
UNPRIVILEGED = ["setpriv", "--bounding-set", "-dac_override"] if os.geteuid() == 0 else []


def assert_answers_with_one_warning(server, cause):
    visitor = Visitor(server.url, "ac", to="10")
    assert visitor.show()["work"]
    assert visitor.solve()["state"] == "done"
    for _ in range(4):  # by whichever worker
        assert Visitor(server.url, "ac", to="10").show()["work"] is None
    table = pmfs_in(visitor.download("table")[1])
    assert [float(rows[0]["peak_snr_db"]) for rows in table] == [n / 10 for n in range(101)]
    assert [checked_rate(rows) for rows in table][-1] == pytest.approx(1.3170620333, abs=1e-9)
    (warning,) = server.log.splitlines()[1:]
    assert cause in warning


class Trap:
    """Creates a file if it is ever unpickled."""

    def __init__(self, file):
        self.file = file

    def __reduce__(self):
        return Path.touch, (self.file,)


def test_damaged_entries_are_solved_again_and_never_unpickled(faulty, tmp_path):
    Visitor(faulty.url, "ac", to="10").solve()
    with closing(sqlite3.connect(tmp_path / "cache/v1/cache.db")) as database, database:
        entries = dict(database.execute("SELECT key, value FROM Cache"))
        keys = [f"ac/{snr}.0/1e-05/newton" for snr in range(6, 11)]
        damage = [
            (1, entries[keys[0]][:-9]),
            (1, entries[keys[1]].replace(b'"rate":1', b'"rate":2')),
            (1, entries[keys[0]]),  # whole, but another key's
            (diskcache.core.MODE_PICKLE, pickle.dumps(Trap(tmp_path / "sprung"))),
            (1, "text"),
        ]
        for key, change in zip(keys, damage, strict=True):
            database.execute("UPDATE Cache SET mode = ?, value = ? WHERE key = ?", (*change, key))
    assert_answers_with_one_warning(faulty, "is damaged")
    assert faulty.solved()[101:] == [6, 7, 8, 9, 10]
    assert not (tmp_path / "sprung").exists()


@pytest.mark.sampled(every=2)
@pytest.mark.parametrize("kept", [0, 3000], ids=["its header", "its pages"])
def test_a_corrupt_database_is_replaced(tmp_path, kept):
    with diskcache.Cache(tmp_path / "cache/v1") as cache:
        cache.set("key", b"value")
    file = tmp_path / "cache/v1/cache.db"
    file.write_bytes(file.read_bytes()[:kept].ljust(file.stat().st_size, b"\xa5"))
    with Faulty(tmp_path) as server:
        assert_answers_with_one_warning(server, "is corrupt")
    assert not list(tmp_path.glob("run/*/spare"))


def test_a_read_only_folder(tmp_path):
    (tmp_path / "cache").mkdir(mode=0o555)
    with Faulty(tmp_path, [*UNPRIVILEGED, *SERVE]) as server:
        assert_answers_with_one_warning(server, "cannot be used ([Errno 13]")


def test_a_full_disk(tmp_path):
    # diskcache applies this limit at each opening, and SQLite then fails as on a full disk.
    diskcache.Cache(tmp_path / "cache/v1", sqlite_max_page_count=12).close()
    with Faulty(tmp_path) as server:
        assert_answers_with_one_warning(server, "disk is full")
