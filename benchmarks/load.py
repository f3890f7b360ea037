"""A class opens the dashboard within one minute, on an empty cache. Prints Markdown.

Exits with 1 if a visitor met an error or a hang, or a process was left behind.
"""

import random
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

import numpy as np
import psutil

from tests.rig.service import Service, until
from tests.rig.visitor import POLL_SECONDS, Visitor

VISITORS = 100
ARRIVAL_SECONDS = 60
HANG_SECONDS = 300


def settings_of(chance: random.Random) -> tuple[str, dict[str, str]]:
    """Half of the class takes a page as it comes, and half changes something."""
    changes = {
        "ac": {"to": str(chance.randint(10, 40)), "tol": chance.choice(["1e-3", "1e-5", "1e-6"])},
        "pc": {"gap": chance.choice(["0.1", "0.03", "0.001"]), "to": str(chance.randint(15, 35))},
        "equilattice": {"points": f"4, {chance.randint(5, 64)}", "also": "maxwell_boltzmann"},
        "algorithm": {"snr": str(chance.randint(40, 140) / 10)},
        "design": {"rate": str(chance.randint(10, 35) / 10)},
        "own": {"own": f"-{chance.randint(2, 9)} -1 1 3"},
        "paper": {},
    }
    (view,) = chance.choices([*changes], [5, 4, 3, 2, 2, 1, 1])
    return view, changes[view] if chance.random() < 0.5 else {}


def visit(url: str, number: int) -> tuple[Visitor, str]:
    """Does what assets/view.js does. One in ten cancels, and one in ten leaves with no word."""
    chance = random.Random(number)
    view, values = settings_of(chance)
    time.sleep(chance.uniform(0, ARRIVAL_SECONDS))
    visitor = Visitor(url, view, **values)
    started = time.monotonic()
    try:
        visitor.load_scripts()
        visitor.open()
        for path in "/_dash-layout", "/_dash-dependencies":
            visitor.request(path, kind="page")
        if visitor.show()["work"]:
            visitor.start()
            if number % 10 < 2:
                if number % 10:
                    visitor.cancel()
                return visitor, "left"
            redraw_at = 0.0
            done = 0
            while (status := visitor.poll())["state"] in ("waiting", "running"):
                if time.monotonic() - started > HANG_SECONDS:
                    return visitor, "hang"
                if status["done"] != done and time.monotonic() > redraw_at:
                    done = status["done"]
                    visitor.show()
                    redraw_at = time.monotonic() + max(0.7, 3 * visitor.latencies["show"][-1])
                time.sleep(POLL_SECONDS)
            if status["state"] != "done" or visitor.show()["work"]:
                return visitor, f"error: {status}"
    except Exception as error:
        return visitor, f"error: {error!r}"
    visitor.latencies["arrival to whole"] = [time.monotonic() - started]
    return visitor, "done"


def megabytes(server: Service) -> float:
    """Proportional set size, which counts a shared page once."""
    total = 0
    for process in server.processes():
        with suppress(psutil.Error):
            memory = process.memory_full_info()
            total += getattr(memory, "pss", memory.rss)
    return total / 1e6


def main() -> int:
    with tempfile.TemporaryDirectory() as folder, Service(Path(folder)) as server:
        probe = Visitor(server.url, "ac", **{"from": "-5", "to": "-1"})
        probe.open()
        probe.solve()
        idle = peak = megabytes(server)
        most_jobs = 0
        cached = []
        with ThreadPoolExecutor(VISITORS) as pool:
            futures = [pool.submit(visit, server.url, number) for number in range(VISITORS)]
            while not all(future.done() for future in futures):
                peak = max(peak, megabytes(server))
                jobs = len(server.jobs())
                most_jobs = max(most_jobs, jobs)
                if jobs and not probe.show()["work"]:
                    cached.append(probe.latencies["show"][-1])
                time.sleep(0.5)
        until(lambda: not server.jobs())
        server.process.terminate()
        until(lambda: not server.processes())
        log = server.log.splitlines()[1:]

    visits = [future.result() for future in futures]
    latencies = {"cached view, while jobs run": cached}
    for visitor, _ in visits:
        for kind, times in visitor.latencies.items():
            latencies.setdefault(kind, []).extend(times)
    print("\n| Request | Count | Median, s | 95%, s | Longest, s |\n" + "|---" * 5 + "|")
    for kind, times in latencies.items():
        quantiles = (f"{seconds:.2f}" for seconds in np.percentile(times, [50, 95, 100]))
        print("", kind, len(times), *quantiles, "", sep=" | ")
    ends = [end for _, end in visits]
    print(f"\n{ends.count('done')} finished, {ends.count('left')} left; {most_jobs} jobs at most.")
    print(f"Memory: {idle:.0f} MB idle, {peak:.0f} MB at the peak. No process was left behind.")
    faults = [end for end in ends if end not in ("done", "left")] + log
    print(*faults or ["No error, no hang and nothing in the log."], sep="\n")
    return int(bool(faults))


if __name__ == "__main__":
    sys.exit(main())
