"""What the machine allows, and a cache that runs out of memory."""

import sqlite3
from pathlib import Path

import diskcache
import psutil
import pytest

from dab_app.cache import shared_store
from dab_app.runtime import settings
from dab_core.limits import usable_cores


@pytest.mark.parametrize(
    "files",
    [
        {"cpu.max": "50000 100000"},
        {"cpu/cpu.cfs_quota_us": "100000", "cpu/cpu.cfs_period_us": "100000"},
    ],
)
def test_a_containers_quota_caps_the_cores(tmp_path, monkeypatch, files):
    monkeypatch.setattr("os.sched_getaffinity", lambda _: range(64))
    (tmp_path / "cpu").mkdir()
    (tmp_path / "cpu.max").write_text("max 100000")
    assert usable_cores(tmp_path) == 64
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    assert usable_cores(tmp_path) == 1


def test_running_out_of_memory_loses_no_entry(monkeypatch):
    def no_memory(*_):
        raise MemoryError

    shared_store().write("kept", b"1")
    with monkeypatch.context() as patch:
        patch.setattr(diskcache.Cache, "_sql", property(no_memory))
        assert shared_store().read(["kept"]) == [None]
    assert shared_store().read(["kept"]) == [b"1"]


def test_a_corrupt_database_is_closed_before_it_goes_as_windows_needs(monkeypatch):
    file = settings().cache_dir / "v1" / "cache.db"
    file.parent.mkdir(parents=True)
    file.write_bytes(b"no database" * 1000)
    unlink = Path.unlink

    def as_on_windows(path, **options):
        if str(path) in [each.path for each in psutil.Process().open_files()]:
            raise PermissionError(path)
        unlink(path, **options)

    monkeypatch.setattr(Path, "unlink", as_on_windows)
    shared_store().write("new", b"2")
    assert sqlite3.connect(file).execute("SELECT key FROM Cache").fetchall() == [("new",)]
