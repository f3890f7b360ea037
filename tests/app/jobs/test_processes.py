"""The limit, the queue and the sharing, across the workers of a real server."""

import sys

import psutil
import pytest

from tests.rig.faulty import Faulty
from tests.rig.service import APP_PY, until
from tests.rig.visitor import Visitor

pytestmark = pytest.mark.server


def sweep(server, low, high):
    return Visitor(server.url, "ac", **{"from": str(low), "to": str(high)})


def test_the_limit_the_queue_and_busy(tmp_path):
    with Faulty(tmp_path, DAB_MAX_JOBS="2", DAB_MAX_QUEUE="2") as server:
        cached = sweep(server, 0, 1)
        assert cached.solve()["state"] == "done"
        server.switch("stall", 2)
        visitors = [sweep(server, snr, snr) for snr in range(2, 7)]
        for visitor in visitors:
            visitor.start()
        until(lambda: all(visitor.poll() for visitor in visitors[:4]) and len(server.jobs()) == 2)
        statuses = [visitor.poll() for visitor in visitors]
        assert [s["state"] for s in statuses] == [*["running"] * 2, *["waiting"] * 2, "failed"]
        assert "number 2 in line" in statuses[3]["message"]
        assert "busy" in statuses[4]["message"]
        assert cached.show()["work"] is None

        server.switch("stall", None)
        assert [visitor.wait()["state"] for visitor in visitors[:4]] == ["done"] * 4
        assert visitors[4].solve()["state"] == "done"
        until(lambda: not server.jobs())


def test_visitors_share_a_sweep_and_one_may_cancel(faulty):
    faulty.switch("stall", 2)
    leaves, stays = sweep(faulty, 0, 3), sweep(faulty, "0.0", "3e0")
    leaves.start()
    stays.start()
    until(lambda: leaves.poll() and stays.poll()["done"] == 2)
    (job,) = faulty.jobs()
    leaves.cancel()
    assert leaves.poll()["state"] == "lost"
    faulty.switch("stall", 3)
    until(lambda: stays.poll()["done"] == 3)
    assert faulty.jobs() == [job]
    faulty.switch("stall", None)
    assert stays.wait()["state"] == "done"
    assert len(faulty.solved()) == 31

    faulty.kill()
    with faulty:  # after a restart, a wider range solves only what is new
        assert sweep(faulty, 0, 3).show()["work"] is None
        assert sweep(faulty, 0, 4).solve()["state"] == "done"
        assert sorted(faulty.solved()) == [tenth / 10 for tenth in range(41)]


@pytest.mark.sampled(every=2)
@pytest.mark.parametrize("and_the_launcher", [False, True])
def test_killing_the_web_workers_leaves_the_sweep_whole(tmp_path, and_the_launcher):
    gunicorn = [sys.executable, "-m", "gunicorn", "app:server", "-w", "2", "-b", "127.0.0.1:{port}"]
    with Faulty(tmp_path, [*gunicorn, "--no-control-socket"]) as server:
        server.switch("stall", 2)
        visitor = sweep(server, 0, 3)
        visitor.start()
        until(lambda: visitor.poll()["done"] == 2)
        children = psutil.Process(server.process.pid).children()
        workers = children if and_the_launcher else server.web_workers()
        assert len(workers) == 2 + and_the_launcher
        for worker in workers:
            worker.kill()
        psutil.wait_procs(workers)
        if and_the_launcher:  # the job ends with it, and would have to repeat a solve under way
            until(lambda: not server.jobs())
        server.switch("stall", None)
        visitor.wait()  # done, or lost if the new workers took long; a page then asks again
        assert visitor.solve()["state"] == "done"
        assert sorted(server.solved()) == [tenth / 10 for tenth in range(31)]


def test_after_a_killed_server_restarts_the_sweep_goes_on(faulty):
    faulty.switch("stall", 2)
    visitor = sweep(faulty, 0, 3)
    visitor.start()
    until(lambda: visitor.poll()["done"] == 2)
    faulty.kill()
    faulty.switch("stall", None)
    with faulty:
        assert sweep(faulty, 0, 3).solve()["state"] == "done"
    assert sorted(faulty.solved()) == [tenth / 10 for tenth in range(31)]


def test_stopping_the_server_leaves_no_process(tmp_path):
    with Faulty(tmp_path, APP_PY) as server:
        server.switch("stall", 0)
        sweep(server, 0, 1).start()
        until(server.jobs)
        server.process.terminate()
        assert until(lambda: not server.processes())
    assert "Traceback" not in server.log


def test_jobs_run_without_fork_and_under_waitress_as_on_windows(tmp_path):
    script = (
        "import sys; from dab_app.runtime import launcher; launcher.CAN_FORK = False;"
        " sys.modules['gunicorn'] = None; from dab_app.cli import main; main(sys.argv[1:])"
    )
    with Faulty(tmp_path, [sys.executable, "-c", script, "serve", "--port", "{port}"]) as server:
        server.switch("stall", 1)
        visitor = sweep(server, 0, 1)
        visitor.start()
        until(lambda: visitor.poll()["done"] == 1)
        (job,) = server.jobs()
        assert "job" in job.cmdline()
        assert job.ppid() == server.process.pid
        server.switch("stall", None)
        assert visitor.wait()["state"] == "done"
        assert visitor.show()["work"] is None
