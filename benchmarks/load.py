"""Bad neighbours, and then a class that opens the dashboard within one minute. Prints Markdown.

Exits with 1 if a visitor met an error or a hang, or a process was left behind.
"""

import random
import sys
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress
from typing import NamedTuple

import numpy as np
import psutil

from benchmarks.servers import serving
from benchmarks.timing import print_row
from dab_app.runtime import CORES
from tests.rig.service import Service, until
from tests.rig.visitor import Visitor, slow_download

VISITORS = 300
SLOW_CLIENTS = 50
ARRIVAL_SECONDS = 60
HANG_SECONDS = 300
# What /rate puts in its controls, where that is not its study's default.
RATE_PAGE = {"set": "16apsk", "own": "", "from": "auto", "to": "auto", "target": "auto"}
GROUPS = "arrival to whole, nothing changed", "arrival to whole, a setting changed"


def settings_of(chance: random.Random) -> tuple[str, dict[str, str]]:
    """Return a visitor's view and settings. Half of the class changes none."""
    changes = {
        "ac": {"to": str(chance.randint(10, 40)), "tol": chance.choice(["1e-3", "1e-5", "1e-6"])},
        "pc": {"gap": chance.choice(["0.1", "0.03", "0.001"]), "to": str(chance.randint(15, 35))},
        "equilattice": {"points": f"4, {chance.randint(5, 64)}", "also": "maxwell_boltzmann"},
        "algorithm": {"snr": str(chance.randint(40, 140) / 10)},
        "design": {"rate": str(chance.randint(10, 35) / 10)},
        "own": {"own": f"-{chance.randint(2, 9)} -1 1 3"},
        "paper": {},
        "plane": {"points": "8", "from": "5", "to": str(chance.randint(5, 9))},
        "channels": {"channel": "binomial", "to": str(chance.randint(20, 200))},
    }
    (view,) = chance.choices([*changes], [5, 4, 3, 2, 2, 1, 1, 1, 1])
    return view, changes[view] if chance.random() < 0.5 else {}


def visit(url: str, number: int) -> tuple[Visitor, str]:
    """Act as visitor `number` and as assets/view.js, and return the visitor and how it ended.

    Of those who have to wait, one in ten cancels, and one in ten leaves with no word.
    """
    chance = random.Random(number)
    view, values = settings_of(chance)
    time.sleep(chance.uniform(0, ARRIVAL_SECONDS))
    visitor = Visitor(url, view, **(values or (RATE_PAGE if view == "own" else {})))
    started = time.monotonic()
    try:
        load_page(visitor)
        if visitor.show()["work"]:
            visitor.start()
            leaves, cancels = number % 10 == 0, number % 10 == 1
            if cancels:
                visitor.cancel()
            if leaves or cancels:
                return visitor, "left"
            ending = follow_job(visitor, deadline=started + HANG_SECONDS)
            if ending != "done":
                return visitor, ending
    except Exception as error:
        return visitor, f"error: {error!r}"
    visitor.latencies[GROUPS[bool(values)]] = [time.monotonic() - started]
    return visitor, "done"


def load_page(visitor: Visitor) -> None:
    """Fetch all that a browser does before it asks for a view: scripts, page and layout."""
    scripts = Visitor(visitor.url, visitor.view)  # on a connection of their own
    scripts.latencies = visitor.latencies
    scripts.load_scripts()
    scripts.close()
    visitor.open()
    for path in "/_dash-layout", "/_dash-dependencies":
        visitor.request(path, kind="page")


def follow_job(visitor: Visitor, deadline: float) -> str:
    """Poll and redraw as a page does until its job ends. Return "done", "hang" or an error."""
    drawn_at = time.monotonic()
    drawn_tasks = 0
    while (status := visitor.poll())["state"] in ("waiting", "running", "lost"):
        if status["state"] == "lost":  # unlike a page, this does not poll while it draws
            visitor.latencies.setdefault("asking again", []).append(timed(visitor.start))
        if time.monotonic() > deadline:
            return "hang"
        pause = max(status["redraw_ms"] / 1000, 3 * visitor.latencies["show"][-1])
        is_due = not drawn_tasks or time.monotonic() > drawn_at + pause
        if status["done"] != drawn_tasks and is_due:
            drawn_tasks = status["done"]
            visitor.show()
            drawn_at = time.monotonic()
        time.sleep(status["poll_ms"] / 1000)
    if status["state"] != "done" or visitor.show()["work"]:
        return f"error: {status}"
    return "done"


def megabytes(server: Service) -> float:
    """Return the server's memory as its proportional set size, which counts a shared page once."""
    total = 0
    for process in server.processes():
        with suppress(psutil.Error):
            memory = process.memory_full_info()
            total += getattr(memory, "pss", memory.rss)
    return total / 1e6


def timed(action: Callable[[], object]) -> float:
    """Return the seconds that one call of `action` takes."""
    started = time.monotonic()
    action()
    return time.monotonic() - started


def newcomer_seconds(server: Service, snr: str, others: Sequence[Visitor] = ()) -> float:
    """Return how long one new PMF takes, while `others` poll so that their jobs go on."""
    newcomer = Visitor(server.url, "ac", **{"from": snr, "to": snr})
    newcomer.start()

    def is_done() -> bool:
        for other in others:
            other.poll()
        return bool(newcomer.poll()["state"] == "done")

    return timed(lambda: until(is_done))


def print_cost_of_long_sweeps(server: Service) -> None:
    """Print a newcomer's wait on an idle server, and while each core has a long sweep."""
    newcomer_seconds(server, "1")  # the first job also loads the solvers
    idle = newcomer_seconds(server, "2")
    heavy = [Visitor(server.url, "pc", gap=f"{n}e-6", to="50") for n in range(1, CORES + 1)]
    for visitor in heavy:
        visitor.start()
    until(lambda: min(visitor.poll()["done"] for visitor in heavy) > 30)
    crowded = newcomer_seconds(server, "3", heavy)
    print(f"\nA newcomer's PMF: {idle:.2f} s idle, {crowded:.2f} s among long sweeps.")
    for visitor in heavy:
        visitor.cancel()


def print_cost_of_slow_clients(server: Service) -> None:
    """Print the longest waits for small requests, beside clients who never read a large table."""
    values = {"points": "1024", "from": "35", "to": "50"}
    Visitor(server.url, "equilattice", **values).solve()
    cached = Visitor(server.url, "ac", **{"from": "1", "to": "1"})
    with ExitStack() as clients:
        for _ in range(SLOW_CLIENTS):
            request = {"study": "equilattice", "values": values}
            clients.enter_context(slow_download(server.port, request))
        health = max(timed(lambda: Visitor(server.url, "").request("/healthz")) for _ in range(30))
        page = max(timed(cached.show) for _ in range(30))
    print(
        f"Beside {SLOW_CLIENTS} who read nothing: health {health:.2f} s, a view {page:.2f} s "
        "at most."
    )


def bad_neighbours() -> None:
    """Print what one visitor costs another: by long sweeps, a large paste, or reading nothing."""
    with serving() as server:
        print_cost_of_long_sweeps(server)
        paste = Visitor(server.url, "own", own="0.25 " * 190_000)
        print(f"A paste of 190,000 cells holds a thread for {timed(paste.show):.2f} s.")
        print_cost_of_slow_clients(server)


class Outcome(NamedTuple):
    """The waits are the median and the 95th percentile of each of `GROUPS`, in seconds."""

    waits: list[float]
    idle_megabytes: float
    peak_megabytes: float
    faults: list[str]


def crowd(name: str, warms_up: bool) -> Outcome:
    """Let the same class visit a new server, print each kind of request's time, and sum up."""
    with serving(warms_up=warms_up) as server:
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
    print(
        f"\n{name}:\n\n| Request | Count | Median, s | 95%, s | Longest, s |\n" + "|---" * 5 + "|"
    )
    for kind, times in latencies.items():
        quantiles = (f"{seconds:.2f}" for seconds in np.percentile(times, [50, 95, 100]))
        print("", kind, len(times), *quantiles, "", sep=" | ")
    ends = [end for _, end in visits]
    print(f"\n{ends.count('done')} finished, {ends.count('left')} left; {most_jobs} jobs at most.")
    faults = [end for end in ends if end not in ("done", "left")] + log
    print(*faults or ["No error, no hang and nothing in the log."], sep="\n")
    waits = [float(wait) for name in GROUPS for wait in np.percentile(latencies[name], [50, 95])]
    return Outcome(waits, idle, peak, faults)


def main() -> int:
    """Run both parts, and return 1 if any visitor met a fault."""
    bad_neighbours()
    servers = {"After the warm-up": True, "No warm-up": False}
    outcomes = {name: crowd(name, warms_up) for name, warms_up in servers.items()}
    print(
        "\n| Server | Nothing changed: median, s | 95% | A setting changed: median | 95% |", end=""
    )
    print(" Idle, MB | Peak, MB |\n" + "|---" * 7 + "|")
    for name, (waits, idle, peak, _) in outcomes.items():
        print_row(name, *(f"{wait:.2f}" for wait in waits), f"{idle:.0f}", f"{peak:.0f}")
    return int(any(outcome.faults for outcome in outcomes.values()))


if __name__ == "__main__":
    sys.exit(main())
