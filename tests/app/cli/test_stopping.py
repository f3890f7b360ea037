"""`dab design`, stopped in the middle of a search that has workers."""

import os
import pty
import re
import signal
import subprocess
import sys
from contextlib import suppress

import psutil
import pytest

import dab_core
from tests.rig import ROOT
from tests.rig.service import until

ON_TWO_CORES = """
import dab_core.limits
dab_core.limits.usable_cores = lambda: 2
import dab_app.__main__
"""


class Search:
    """The command, with its errors on a terminal."""

    def __init__(self, output):
        self._terminal, theirs = pty.openpty()
        flags = f"--points 16 --snr-db 9 --shaping geometric --effort 1000 -o {output}"
        self.process = subprocess.Popen(
            [sys.executable, "-c", ON_TWO_CORES, "design", *flags.split()],
            cwd=ROOT,
            env=os.environ | {"TERM": "xterm"},
            stdout=subprocess.PIPE,
            stderr=theirs,
            start_new_session=True,
        )
        os.close(theirs)

    def wait_for_a_gain(self):
        bar = b""
        while not re.search(rb"3\.0\d+ bits", bar):  # above the 2.93 of 16QAM
            bar += os.read(self._terminal, 4096)
        assert len(self.workers()) == 2

    def workers(self):
        return psutil.Process(self.process.pid).children()

    def last_words(self):
        """All that is written until the last process that has the terminal is gone."""
        words = b""
        with suppress(OSError), os.fdopen(self._terminal, "rb", buffering=0) as terminal:
            while more := terminal.read(4096):
                words += more
        return words


@pytest.fixture
def search(tmp_path):
    started = Search(tmp_path / "best.json")
    with started.process:
        yield started
        started.process.kill()


@pytest.mark.sampled(every=2)
@pytest.mark.parametrize(
    ("send", "number"),
    [(os.killpg, signal.SIGINT), (os.kill, signal.SIGTERM)],
    ids=["Ctrl+C", "SIGTERM"],
)
def test_ctrl_c_keeps_the_best_so_far(search, tmp_path, send, number):
    search.wait_for_a_gain()
    send(search.process.pid, number)
    assert b"Traceback" not in search.last_words()
    assert search.process.communicate()[0].endswith(b",false\n")
    assert search.process.returncode == 130
    kept = dab_core.read_constellation(tmp_path / "best.json")
    assert dab_core.rate_constellation(kept, 9).rate > 3


def test_ctrl_c_is_quiet_while_the_workers_start(search):
    until(search.workers)
    os.killpg(search.process.pid, signal.SIGINT)
    assert b"Traceback" not in search.last_words()
    assert search.process.wait() == 130


def test_workers_end_when_the_command_is_killed(search):
    search.wait_for_a_gain()
    workers = search.workers()
    search.process.kill()

    def have_ended():
        live = [each for each in psutil.process_iter(["status"]) if each.info["status"] != "zombie"]
        return not set(workers) & set(live)

    until(have_ended)
    assert b"Traceback" not in search.last_words()


def test_a_worker_that_is_killed_is_reported(search):
    search.wait_for_a_gain()
    search.workers()[0].kill()
    assert b"dab: a process of the search ended with the status -9" in search.last_words()
    assert search.process.wait() == 2
