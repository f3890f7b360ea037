"""A real Redis, two workers, and a dashboard that solves nothing itself."""

from contextlib import ExitStack

from playwright.sync_api import expect

from tests.rig.faulty import Faulty
from tests.rig.service import DAB, Service, until
from tests.rig.tables import checked_rate, pmfs_in
from tests.rig.visitor import Visitor


def test_workers_come_and_go_and_so_does_redis(tab, tmp_path):
    for name in "redis", "web", "first", "second":
        (tmp_path / name).mkdir()
    command = ["redis-server", "--bind", "127.0.0.1", "--port", "{port}", "--save", ""]
    redis = Service(tmp_path / "redis", command, cwd=tmp_path)
    url = f"redis://127.0.0.1:{redis.port}"
    with ExitStack() as stack:
        web = stack.enter_context(Faulty(tmp_path / "web", DAB_REDIS_URL=url, DAB_MAX_JOBS="2"))
        tab.open(f"{web.url}/ac?to=3", "stale")
        expect(tab.part("message")).to_contain_text("Redis")

        stack.callback(redis.start().kill)
        until(lambda: "Ready to accept" in redis.log)
        tab.button("Retry").click()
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

        workers[1].switch("stall", 6)
        tab.fill("to", "7")
        expect(tab.button("Cancel")).to_be_visible()
        redis.kill()
        expect(tab.part("message")).to_contain_text("Redis")
        until(lambda: not workers[1].jobs())


def _ends(visitors):
    """Polls each visitor that is still waiting. Once none is: the final states."""
    for visitor in visitors:
        if getattr(visitor, "state", "running") in ("waiting", "running"):
            visitor.state = visitor.poll()["state"]
    states = [visitor.state for visitor in visitors]
    return states if not {"waiting", "running"} & {*states} else None
