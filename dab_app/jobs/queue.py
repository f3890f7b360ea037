"""A fair-share scheduler, as changes to one document. It knows no clock, process or server.

A job is what some visitors want solved, a slot is room for one process, and a run is a process in a
slot. A job with n visitors that has had t seconds of solving has the share s = t / n.

1. Admission: a free slot goes to the waiting job with the least s, or else to the earliest.
   This is least-attained-service scheduling, weighted by visitors, so a short job or a whole class
   never waits behind one long sweep.
2. Spare slots go to running jobs whose tasks can be shared, as extra runs. The warm-up runs only
   while no visitor has a job.
3. Preemption, between two solves: while a job waits and no slot is free, an extra run gives way at
   once, and a first run when t > 2 n s' + `TURN_SECONDS`, with s' the share of the first in line.
   The factor 2 doubles the turns, so two long jobs change places only about log₂ t times. What was
   solved is in the cache, so a job that gives way loses nothing.
4. Leases: a visitor's ticket, a run and a worker each expire unless they are renewed. A job with no
   ticket stops, and one whose run has expired fails.
"""

import secrets
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from dab_app.runtime import Settings

TICKET_SECONDS = 10  # a visitor who has not polled for this long has left
SILENCE_SECONDS = 6  # a run or a worker with no heartbeat for this long is dead
START_SECONDS = 20  # how much longer the first heartbeat may take
POLL_MS = 250  # between a page's polls, unless its job is far back in the line
LONGEST_POLL_MS = 3000
REDRAW_MS = 700  # between a page's drawings of a view that is filling in, unless others wait
LONGEST_REDRAW_MS = 20_000
SHARERS = 10  # each further so many visitors of one job slow its polls by a step
TURN_SECONDS = 1  # how long a job solves before a newcomer may take its place
WARM_UP = "warm-up"  # the job that no visitor waits for. It runs only while there is no other

KILLED = "The solver was stopped before it finished."
NO_WORKER = "No worker is running, so nothing new can be solved. The server needs `dab worker`."
BUSY = "The server is busy: its queue is full. Try again in a minute."


class Status(NamedTuple):
    """What a visitor is told. Every state but "waiting" and "running" is final."""

    state: str
    message: str = ""
    work: str = ""  # the job's name, under the key that assets/view.js reads
    done: int = 0
    total: int = 0
    poll_ms: int = POLL_MS  # when to ask again
    redraw_ms: int = REDRAW_MS  # how long to wait between two drawings


@dataclass
class Job:
    """What some visitors want solved. A run is one process that works on it, in one slot."""

    tickets: dict[str, float] = field(default_factory=dict)  # when each visitor last asked
    runs: dict[str, float] = field(default_factory=dict)  # the last heartbeat of each
    claims: dict[str, str] = field(default_factory=dict)  # the run that took each shared task
    unclaimed: int = 0  # shared tasks that more runs could take
    state: str = "waiting"
    seconds: float = 0.0  # of solving, over all its runs
    done: int = 0
    total: int = 0
    message: str = ""
    is_asked_anew: bool = False  # since its last heartbeat

    @property
    def share(self) -> float:
        """The seconds of solving that it has had, for each of its visitors."""
        return self.seconds / max(len(self.tickets), 1)

    def end(self, state: str, message: str = "") -> None:
        """Put the job into `state`, and forget its runs and their claims."""
        self.state = state
        self.message = message
        self.runs = {}
        self.claims = {}
        self.unclaimed = 0

    def drop(self, run: str) -> None:
        """Remove `run` from the job, which goes on with its other runs, or else waits again."""
        del self.runs[run]
        self.claims = {key: owner for key, owner in self.claims.items() if owner != run}
        if not self.runs:
            self.end("waiting")


@dataclass
class JobQueue:
    """`jobs` is in order of arrival. `workers` holds each Celery worker's heartbeat and slots."""

    now: float
    limits: Settings
    jobs: dict[str, Job] = field(default_factory=dict)
    workers: dict[str, tuple[float, int]] = field(default_factory=dict)

    def join(self, name: str, ticket: str) -> bool:
        """Ask for the job `name`, which others may share. Return False if the queue is full."""
        self._expire_leases()
        job = self.jobs.get(name)
        if job is None or job.state not in ("waiting", "running"):
            room = max(self._slots(), 1) + self.limits.max_queue
            if name != WARM_UP and self._unfinished() >= room:
                return False
            self.jobs.pop(name, None)
            job = self.jobs[name] = Job(tickets=job.tickets if job else {})
        job.tickets[ticket] = self.now
        job.is_asked_anew = True
        return True

    def leave(self, ticket: str) -> None:
        for job in self.jobs.values():
            job.tickets.pop(ticket, None)

    def poll(self, ticket: str) -> Status:
        """Return the status of the job that `ticket` is for, and renew that ticket."""
        for name, job in self.jobs.items():
            if ticket in job.tickets:
                job.tickets[ticket] = self.now
                return self._status(name, job)
        return Status("lost")

    def admit(self) -> list[tuple[str, str]]:
        """Fill the free slots. The caller must start each (name, run) that comes back.

        What the waiting jobs leave goes to jobs whose tasks can be shared. The warm-up comes last.
        """
        self._expire_leases()
        if not self._slots():
            for name in self._waiting():
                self.jobs[name].end("failed", NO_WORKER)
        extra_runs = [name for name, job in self._visitors_jobs() for _ in range(job.unclaimed)]
        warm_up = self.jobs.get(WARM_UP)
        if warm_up and warm_up.runs and self._unfinished():
            warm_up.end("waiting")  # its slot is free now, and its next heartbeat stops it
        idle = [WARM_UP] if warm_up and warm_up.state == "waiting" else []
        in_line = self._waiting() + extra_runs if self._unfinished() else idle
        admitted = []
        for name in in_line[: self._free_slots()]:
            job = self.jobs[name]
            job.unclaimed = max(job.unclaimed - 1, 0)
            job.is_asked_anew = False
            job.state = "running"
            run = secrets.token_hex(8)
            job.runs[run] = self.now + START_SECONDS
            admitted.append((name, run))
        return admitted

    def heartbeat(self, name: str, run: str, done: int, total: int) -> str:
        """Record a run's progress, and return its order: "go", "give way" or "stop".

        A run that is to give way ends after its current solve.
        """
        self._expire_leases()
        if not (job := self._running(name, run)) or not job.tickets:
            return "stop"
        job.seconds += max(self.now - job.runs[run], 0)
        job.runs[run] = self.now
        job.is_asked_anew = False
        if (done, total) > (job.done, job.total):  # a new run starts its count from nothing
            job.done = done
            job.total = total
        if job.seconds > self.limits.job_seconds:
            job.end("failed", f"The time limit of {self.limits.job_seconds} s ran out.")
            return "stop"
        if self._free_slots() or not (waiting := self._waiting()):
            return "go"
        due = self.jobs[waiting[0]].share * len(job.tickets)
        has_had_its_turn = job.seconds > 2 * due + TURN_SECONDS
        is_extra = run != next(iter(job.runs))
        return "give way" if has_had_its_turn or is_extra else "go"

    def claim(self, name: str, run: str, key: str, later: Sequence[str]) -> bool:
        """Take the task `key`, unless another run has. The `later` ones are offered to others."""
        if not (job := self._running(name, run)):
            return False
        job.unclaimed = sum(other not in job.claims for other in later)
        return job.claims.setdefault(key, run) == run

    def finish(self, name: str, run: str, state: str, message: str = "") -> None:
        """End the job. With the state "waiting" only this run ends, and the job goes on."""
        if job := self._running(name, run):
            if state == "waiting":
                job.drop(run)
            else:
                job.end(state, message)

    def _status(self, name: str, job: Job) -> Status:
        """Return what a visitor of the job is told.

        A crowd is told to poll and to draw less often, or it would starve the solvers.
        """
        line = self._waiting()
        place = line.index(name) + 1 if name in line else 0
        message = f"Waiting for a free solver: number {place} in line." if place else job.message
        poll_ms = min(POLL_MS * max(place, 1 + len(job.tickets) // SHARERS), LONGEST_POLL_MS)
        redraw_ms = min(REDRAW_MS * (1 + len(line)), LONGEST_REDRAW_MS)
        return Status(job.state, message, name, job.done, job.total, poll_ms, redraw_ms)

    def _running(self, name: str, run: str) -> Job | None:
        job = self.jobs.get(name)
        return job if job and run in job.runs else None

    def _visitors_jobs(self) -> list[tuple[str, Job]]:
        return [(name, job) for name, job in self.jobs.items() if name != WARM_UP]

    def _unfinished(self) -> int:
        return sum(job.state in ("waiting", "running") for _, job in self._visitors_jobs())

    def _waiting(self) -> list[str]:
        """Return the names of the waiting jobs: the least `share` first, and then the earliest."""
        waiting = [name for name, job in self._visitors_jobs() if job.state == "waiting"]
        return sorted(waiting, key=lambda name: self.jobs[name].share)

    def _slots(self) -> int:
        """Return how many runs there is room for. With Redis, that depends on the workers."""
        if not self.limits.redis_url:
            return self.limits.max_jobs
        return min(self.limits.max_jobs, sum(slots for _, slots in self.workers.values()))

    def _free_slots(self) -> int:
        return max(self._slots() - sum(len(job.runs) for job in self.jobs.values()), 0)

    def _expire_leases(self) -> None:
        """Drop the workers, tickets and runs that were not renewed, and jobs nobody wants."""
        dead = self.now - SILENCE_SECONDS
        gone = self.now - TICKET_SECONDS
        self.workers = {name: entry for name, entry in self.workers.items() if entry[0] > dead}
        for name, job in list(self.jobs.items()):
            job.tickets = {ticket: seen for ticket, seen in job.tickets.items() if seen > gone}
            if job.runs and (min(job.runs.values()) < dead or not self._slots()):
                if job.is_asked_anew:  # whoever asked after it died has not seen it fail
                    job.end("waiting")
                else:
                    job.end("failed", KILLED)
            if not job.runs and not job.tickets:
                del self.jobs[name]
