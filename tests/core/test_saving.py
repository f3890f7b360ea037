"""A write is whole, or changes nothing."""

import os
import resource
import subprocess
import sys
import threading
from contextlib import contextmanager

import pytest

import dab_core as dab
from dab_core.saving import write_all, write_whole
from tests.rig import ROOT

WRITERS = {
    "t.csv": lambda path: dab.write_table(dab.sweep_pc(range(11), 8), path),
    "c.json": lambda path: dab.write_constellation(dab.qam(64), path),
}


@contextmanager
def files_of_at_most(size):
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)


@pytest.mark.parametrize("old", [None, b"old", b"old" * 500], ids=["none", "short", "long"])
@pytest.mark.parametrize("is_linked", [False, True])
@pytest.mark.parametrize("name", WRITERS)
def test_a_failed_write_names_its_file_and_changes_nothing(name, old, is_linked, tmp_path):
    if old:
        (tmp_path / name).write_bytes(old)
    if old and is_linked:  # and so must be written in place
        (tmp_path / "twin").hardlink_to(tmp_path / name)
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    with pytest.raises(OSError, match=name), files_of_at_most(100):
        WRITERS[name](tmp_path / name)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_of_several_files_none_is_written_unless_all_are(tmp_path):
    with pytest.raises(OSError, match="second"), files_of_at_most(100):
        write_all({f"{tmp_path}/first": b"short", f"{tmp_path}/second": b"long" * 100})
    assert not list(tmp_path.iterdir())


def test_links_and_the_mode_are_kept(tmp_path):
    (file := tmp_path / "file").write_text("a longer old text")
    file.chmod(0o640)
    (tmp_path / "soft").symlink_to("file")
    write_whole(tmp_path / "soft", b"the first")
    assert (file.read_text(), file.stat().st_mode & 0o777) == ("the first", 0o640)
    (tmp_path / "hard").hardlink_to(file)
    write_whole(tmp_path / "hard", b"second")
    assert {path.read_text() for path in tmp_path.iterdir()} == {"second"}


def test_a_named_pipe_stays_one(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    writer = threading.Thread(target=write_whole, args=(pipe, b"through"))
    writer.start()
    assert (pipe.read_bytes(), pipe.is_fifo()) == (b"through", True)
    writer.join()


def test_standard_output_that_appends_to_a_file_loses_nothing(tmp_path):
    (log := tmp_path / "log").write_text("before\n")
    code = "from dab_core.saving import write_whole; write_whole('/dev/stdout', b'table')"
    with log.open("a") as stream:
        subprocess.run([sys.executable, "-c", code], stdout=stream, cwd=ROOT, check=True)
    assert log.read_text() == "before\ntable"


@pytest.mark.parametrize(("name", "lies"), [("t.tex", True), ("t.CSV", False), ("t.mat", False)])
def test_a_suffix_that_lies_is_warned_of(name, lies, tmp_path, caplog):
    dab.write_table(dab.solve_ac(0), tmp_path / name)
    assert ("holds CSV" in caplog.text) == lies
    assert len(dab.read_table(tmp_path / name)) == 1
