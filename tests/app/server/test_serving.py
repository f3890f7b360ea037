"""Starting and stopping, slow clients, and files that vanish under a running server."""

import http.client
import os
import pwd
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import urllib.request
from contextlib import ExitStack
from pathlib import Path

import orjson
import psutil
import pytest

from dab_app.web.downloads import AT_ONCE, TURNED_AWAY
from tests.rig import ROOT
from tests.rig.faulty import Faulty
from tests.rig.service import APP_PY, until
from tests.rig.visitor import Visitor, slow_download

pytestmark = pytest.mark.server

# Python and the clone may lie in a home folder that another user cannot read.
LOADED_BEFORE_THE_FORK = """
from dab_app.server.gunicorn_settings import *
def when_ready(arbiter):
    arbiter.app.wsgi().test_client().get("/ac")
"""


def stalled_sweep(server):
    server.switch("stall", 2)
    visitor = Visitor(server.url, "ac", to="3")
    visitor.start()
    until(lambda: visitor.poll()["done"] == 2)
    return visitor


@pytest.mark.sampled(every=2)
@pytest.mark.parametrize("number", [signal.SIGHUP, signal.SIGINT], ids=lambda number: number.name)
def test_a_closed_terminal_or_ctrl_c_stops_everything_quietly(tmp_path, number):
    with Faulty(tmp_path, APP_PY) as server:
        stalled_sweep(server)
        os.killpg(server.process.pid, number)
        until(lambda: not server.processes())
    assert len(server.log.splitlines()) == 1  # the address


def test_gunicorn_alone_has_threads_and_a_job_outlasts_its_workers(tmp_path):
    command = [sys.executable, "-m", "gunicorn", "app:server", "-b", "127.0.0.1:{port}"]
    with Faulty(tmp_path, command) as server, ExitStack() as silent:
        for _ in range(6):  # each would hold a synchronous worker
            silent.enter_context(socket.create_connection(("127.0.0.1", server.port))).send(
                b"GET /"
            )
        visitor = stalled_sweep(server)
        silent.close()
        (job,) = server.jobs()
        workers = server.web_workers()
        assert len(workers) >= 2
        for process in server.processes():  # as `killall -USR1 gunicorn` does for a new log
            process.send_signal(signal.SIGUSR1)
        for worker in workers:
            worker.terminate()
        psutil.wait_procs(workers)
        assert visitor.poll()["state"] == "running"
        assert server.jobs() == [job]


def test_jobs_have_the_rights_and_the_queue_of_the_workers():
    """Only root can become another user. Anyone else names their own."""
    user = pwd.getpwnam("nobody") if os.getuid() == 0 else pwd.getpwuid(os.getuid())
    flags = f"app:server -b 127.0.0.1:{{port}} --user {user.pw_uid} --group {user.pw_gid}"
    with tempfile.TemporaryDirectory() as name:  # pytest's folders are closed to other users
        os.chown(folder := Path(name), user.pw_uid, user.pw_gid)
        (config := folder / "config.py").write_text(LOADED_BEFORE_THE_FORK)
        command = [sys.executable, "-m", "gunicorn", "-c", str(config), *flags.split()]
        with Faulty(folder, command) as server:
            server.switch("stall", 2)
            visitor = Visitor(server.url, "ac", to="3")
            visitor.start()
            until(server.jobs)
            started = [each for each in server.processes() if each.pid != server.process.pid]
            rights = {(*each.uids(), *each.gids()) for each in started}
            assert rights == {(user.pw_uid,) * 3 + (user.pw_gid,) * 3}
            server.switch("stall", None)
            until(lambda: visitor.poll()["state"] == "done")
        assert [each.owner() for each in (folder / "run").iterdir()] == [user.pw_name]


def test_jobs_go_on_after_the_temporary_folders_are_cleaned(tmp_path):
    (tmp_path / "tmp").mkdir()
    with Faulty(tmp_path, APP_PY, TMPDIR=str(tmp_path / "tmp")) as server:
        assert Visitor(server.url, "ac", to="1").solve()["state"] == "done"
        for folder in "run", "tmp":
            shutil.rmtree(tmp_path / folder)
        assert Visitor(server.url, "ac", to="2").solve()["state"] == "done"
        (queue,) = tmp_path.glob("run/*/queue*.job")
        queue.write_bytes(queue.read_bytes()[:-3] + b"\xff")
        assert Visitor(server.url, "ac", to="3").solve()["state"] == "done"


def test_clients_that_read_nothing_stall_nobody(server):
    values = {"points": "1024", "from": "45", "to": "50", "also": "maxwell_boltzmann"}
    assert Visitor(server.url, "equilattice", **values).solve()["state"] == "done"
    with ExitStack() as clients:
        request = {"study": "equilattice", "values": values}
        slow = [clients.enter_context(slow_download(server.port, request)) for _ in range(50)]
        answers = [http.client.HTTPResponse(client) for client in slow]
        for answer in answers:
            answer.begin()
        away = [answer for answer in answers if answer.status == 503]
        assert 50 - 4 * AT_ONCE <= len(away) < 50
        assert away[0].read().decode() == TURNED_AWAY
        assert Visitor(server.url, "").request("/healthz") == (200, b"ok")
        assert Visitor(server.url, "equilattice", **values).show()["work"] is None
        for answer in answers:
            answer.close()
    visitor = Visitor(server.url, "equilattice", **values | {"from": "50"})
    until(lambda: visitor.download("table")[0] == 200)
    body = orjson.dumps({"study": "equilattice", "values": visitor.values})
    headers = {"Content-Type": "application/json", "Accept-Encoding": "gzip"}
    request = urllib.request.Request(
        f"{server.url}/_download/pmf", body.replace(b'{"study"', b'{"at":50,"study"'), headers
    )
    with urllib.request.urlopen(request) as response:
        assert response.headers["Content-Encoding"] == "gzip"


def test_a_long_sweep_gives_way_to_a_newcomer(tmp_path):
    with Faulty(tmp_path, DAB_MAX_JOBS="1") as server:
        heavy = Visitor(server.url, "pc", gap="1e-6", to="50")
        heavy.start()
        until(lambda: heavy.poll()["done"])
        newcomer = Visitor(server.url, "ac", **{"from": "3", "to": "3"})
        newcomer.start()
        until(lambda: heavy.poll() and newcomer.poll()["state"] == "done")
        before = heavy.poll()
        assert before["done"] < before["total"]
        until(lambda: heavy.poll()["done"] > before["done"])


def test_scripts_have_their_type_on_any_machine_and_plotly_is_cached_for_good():
    script = """
import mimetypes, re
mimetypes.add_type("text/plain", ".js")
from dab_app.web import create_server
client = create_server().test_client()
(plotly,) = re.findall(r'src="(/_plotly/[\\d.]+/.*?)"', client.get("/").text)
print(client.get("/assets/view.js").mimetype, client.get(plotly).headers["Cache-Control"])
"""
    printed = subprocess.check_output([sys.executable, "-c", script], cwd=ROOT, text=True)
    assert printed == "text/javascript public, max-age=31536000, immutable\n"


def test_off_linux_nothing_numerical_is_loaded_before_the_fork():
    script = """
import sys
from dab_app.cli.commands import serve
from dab_app.runtime import launcher
from dab_app.server import gunicorn_settings
sys.platform, launcher.CAN_FORK = "darwin", False
gunicorn_settings.on_starting(None)
print("numpy" in sys.modules)
"""
    assert subprocess.check_output([sys.executable, "-c", script], cwd=ROOT) == b"False\n"
