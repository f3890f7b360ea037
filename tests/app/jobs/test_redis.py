"""A real Redis, two workers, and a dashboard that solves nothing itself."""

import io
import signal
import subprocess
import time
from contextlib import ExitStack

import kombu.pools
import numpy as np
import orjson
import pytest
from playwright.sync_api import expect

from dab_app.cache.stores import RedisStore
from dab_app.cache.uploads import RedisCaptures
from dab_app.jobs import worker as celery_link
from dab_app.jobs.storage import QUEUE
from dab_app.runtime import RedisDownError, connected, redis_link, settings
from dab_core import TooLargeError, qam, rate_capture
from tests.rig.faulty import Faulty
from tests.rig.service import DAB, Service, until
from tests.rig.tables import checked_rate, pmfs_in
from tests.rig.visitor import Visitor

OUTAGE_SECONDS = 30  # which a running job must outlast


@pytest.mark.exhaustive
def test_workers_come_and_go_and_so_does_redis(tab, tmp_path, known_port):
    for name in "redis", "web", "first", "second":
        (tmp_path / name).mkdir()
    command = ["redis-server", "--bind", "127.0.0.1", "--port", "{port}", "--save", ""]
    redis = Service(tmp_path / "redis", command, cwd=tmp_path)
    url = f"redis://127.0.0.1:{redis.port}"
    with ExitStack() as stack:
        web = Faulty(tmp_path / "web", port=known_port, DAB_REDIS_URL=url, DAB_MAX_JOBS="2")
        stack.enter_context(web)
        tab.open(f"{web.url}/ac?to=3", "stale")
        expect(tab.part("message")).to_contain_text("Redis")

        stack.callback(redis.start().kill)
        until(lambda: "Ready to accept" in redis.log)
        expect(tab.part("message")).to_contain_text("No worker is running")

        workers = [
            Faulty(tmp_path / name, [*DAB, "worker"], DAB_REDIS_URL=url, DAB_MAX_JOBS="1")
            for name in ("first", "second")
        ]
        for worker in workers:
            stack.callback(worker.start().kill)
        until(lambda: all("ready." in worker.log for worker in workers))
        tab.button("Retry").click()
        checked_rate(*pmfs_in(tab.settle().save("Download PMF")))

        visitors = [Visitor(web.url, "ac", to=to) for to in ("4", "5")]
        for worker, visitor in zip(workers, visitors, strict=True):
            worker.switch("stall", 4)
            visitor.values["from"] = visitor.values["to"]
        for visitor in visitors:
            visitor.start()
        until(lambda: all([*(v.poll() for v in visitors), *(w.jobs() for w in workers)]))
        workers[0].kill()
        workers[1].switch("stall", None)
        ends = until(lambda: _ends(visitors))
        assert sorted(ends) == ["done", "failed"]
        assert visitors[ends.index("failed")].solve()["state"] == "done"
        solved = workers[0].solved() + workers[1].solved()
        assert sorted(solved) == [*(tenth / 10 for tenth in range(31)), 4, 5]
        assert not web.solved()
        assert not list(tmp_path.glob("*/cache"))

        sent = np.random.default_rng(1).choice(qam(4).points, 50_000)
        received = sent + np.random.default_rng(2).normal(0, 0.5, 100_000).view(complex)
        np.savez(file := io.BytesIO(), tx=sent, rx=received)
        tab.open(f"{web.url}/rate?set=16qam&from=3&to=3").upload("run.npz", file.getvalue())
        expect(tab.part("capture")).to_contain_text(f"{rate_capture(sent, received).rate:.4f}")

        tab.settle().open(f"{web.url}/ac?to=3")
        workers[1].switch("stall", 6)
        tab.fill("to", "7")
        expect(tab.button("Cancel")).to_be_visible()
        (job,) = until(workers[1].jobs)
        redis.process.send_signal(signal.SIGSTOP)
        expect(tab.part("message")).to_contain_text("Redis")
        time.sleep(OUTAGE_SECONDS)
        redis.process.send_signal(signal.SIGCONT)
        expect(tab.part("message")).to_contain_text("Solving")
        assert workers[1].jobs() == [job]
        workers[1].switch("stall", None)
        tab.settle()


@pytest.fixture
def redis_with(tmp_path, monkeypatch):
    """Starts a Redis with some flags, and points this process at a URL of it."""
    with ExitStack() as stack:

        def start(*flags):
            command = ["redis-server", "--bind", "127.0.0.1", "--save", "", *flags]
            redis = Service(tmp_path, command, cwd=tmp_path)
            stack.callback(redis.start().kill)
            until(lambda: "Ready to accept" in redis.log)

            def use(url):
                monkeypatch.setenv("DAB_REDIS_URL", url.format(port=redis.port))
                for cached in (
                    settings,
                    redis_link._client,
                    redis_link._log_once,
                    celery_link._celery,
                ):
                    cached.cache_clear()
                kombu.pools.reset()

            return use

        yield start
    redis_link._client.cache_clear()


@pytest.mark.server
def test_every_connection_verifies_the_certificate(redis_with, tmp_path):
    key, certificate = tmp_path / "key.pem", tmp_path / "certificate.pem"
    request = "openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=localhost -days 1"
    names = "-addext subjectAltName=DNS:localhost"
    subprocess.run(
        f"{request} {names} -keyout {key} -out {certificate}".split(),
        check=True,
        capture_output=True,
    )
    tls = f"--port 0 --tls-port {{port}} --tls-cert-file {certificate} --tls-key-file {key}"
    use = redis_with(*tls.split(), "--tls-auth-clients", "no")
    trusted = f"?ssl_ca_certs={certificate}"
    for url in "rediss://localhost:{port}", "rediss://127.0.0.1:{port}" + trusted:
        use(url)
        for connect in lambda: RedisStore().read(["key"]), lambda: celery_link.send("name", "run"):
            with pytest.raises(RedisDownError) as raised:
                connect()
            assert "certificate verify failed" in str(raised.value.__cause__)
    use("rediss://localhost:{port}" + trusted)
    celery_link.send("name", "run")
    with connected() as redis:
        message = orjson.loads(redis.lpop(f"dab-{QUEUE}"))
    assert message["headers"]["expires"] is None  # or a worker would compare two clocks


@pytest.mark.server
def test_a_wrong_password_and_a_full_memory_are_named_in_the_log(redis_with, caplog):
    use = redis_with("--port", "{port}", "--requirepass", "right", "--maxmemory", "1")
    for password, cause in ("wrong", "AuthenticationError"), ("right", "maxmemory"):
        use(f"redis://:{password}@127.0.0.1:{{port}}")
        with pytest.raises(RedisDownError, match="refuses"):
            RedisStore().write("key", b"1")
        assert cause in caplog.text


def _ends(visitors):
    """Polls each visitor that is still waiting. Once none is: the final states."""
    for visitor in visitors:
        if getattr(visitor, "state", "running") in ("waiting", "running"):
            visitor.state = visitor.poll()["state"]
    states = [visitor.state for visitor in visitors]
    return states if not {"waiting", "running"} & {*states} else None


@pytest.mark.server
def test_a_capture_pushes_out_no_result(redis_with):
    limit = "--maxmemory 60mb --maxmemory-policy volatile-lru"
    redis_with("--port", "{port}", *limit.split())("redis://127.0.0.1:{port}")
    results, captures = RedisStore(), RedisCaptures()
    keys = [str(number) for number in range(1500)]
    for key in keys[:500]:
        results.write(key, bytes(30_000))
    uploads = {name: name.encode() * 16_000_000 for name in "abc"}
    for name, content in uploads.items():
        captures.write(name, content)
        assert captures.read(name) == content
    assert [captures.holds(name) for name in uploads] == [False, True, True]
    assert None not in results.read(keys[:500])

    with connected() as redis:
        redis.delete("dab:capture:b", "dab:capture:c")
    for key in keys[500:]:
        results.write(key, bytes(30_000))
    captures.write("small", b"samples")
    with pytest.raises(TooLargeError, match="no room"):
        captures.write("a", uploads["a"])
    with connected() as redis:
        assert (redis.info("stats")["evicted_keys"], captures.read("small")) == (0, b"samples")


@pytest.mark.server
def test_a_server_whose_clock_is_behind_keeps_its_upload(redis_with, monkeypatch):
    redis_with("--port", "{port}")("redis://127.0.0.1:{port}")
    captures = RedisCaptures()
    for name in "abcdef":
        captures.write(name, b"samples")
    with monkeypatch.context() as patch:
        patch.setattr(time, "time", lambda now=time.time: now() - 60)
        captures.write("g", b"samples")
    captures.write("h", b"samples")
    assert [name for name in "abcdefgh" if not captures.holds(name)] == ["a", "b"]
