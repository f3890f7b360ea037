"""A long search inside a user's own processes and threads."""

import subprocess
import sys
from contextlib import closing
from functools import partial

import pytest

from dab_core import qam
from dab_core.shaping.workers import Workers
from tests.rig import ROOT

IN_A_POOL = """
import multiprocessing, signal
from concurrent.futures import ThreadPoolExecutor
import dab_core
from dab_core.shaping import design

design._WORTH_PROCESSES = 0
dab_core.limits.usable_cores = lambda: 2

def rate():
    return dab_core.design_constellation(6, 5, shaping="geometric").rate

def from_both_threads():
    signal.signal(signal.SIGINT, signal.default_int_handler)
    rates = rate(), ThreadPoolExecutor().submit(rate).result()
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    return rates

with multiprocessing.get_context("fork").Pool(1) as pool:
    print(*pool.apply(from_both_threads), ThreadPoolExecutor().submit(rate).result())
"""


@pytest.mark.exhaustive
def test_a_pool_keeps_its_ctrl_c_and_any_thread_may_search():
    rates = subprocess.check_output([sys.executable, "-c", IN_A_POOL], cwd=ROOT).split()
    assert rates == [rates[0]] * 3


def test_the_error_of_a_trial_reaches_the_caller():
    with closing(Workers(2)) as workers, pytest.raises(ValueError, match="cardinality"):
        list(workers.results([partial(qam, 4), partial(qam, 5)]))


def test_a_worker_may_print_as_it_starts(tmp_path, monkeypatch):
    (tmp_path / "sitecustomize.py").write_text("print('Welcome\\n' * 20_000, end='>', flush=True)")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    with closing(Workers(2)) as workers:
        assert [*workers.results([partial(qam, 4), partial(qam, 16)])] == [qam(4), qam(16)]


def test_an_executors_process_starts_no_workers():
    script = """
import multiprocessing, os
from concurrent.futures import ProcessPoolExecutor
from dab_core.shaping.workers import Workers

def is_alone():
    return {*Workers(2).results([os.getpid, os.getpid])} == {os.getpid()}

print(ProcessPoolExecutor(1, multiprocessing.get_context("fork")).submit(is_alone).result())
"""
    assert subprocess.check_output([sys.executable, "-c", script], cwd=ROOT) == b"True\n"
