"""The rules of the queue, as changes to one document. It knows no clock, process or server."""

import secrets
from dataclasses import dataclass, field
from typing import NamedTuple

from dab_app.runtime.environment import Settings

TICKET_SECONDS = 10  # a visitor who has not polled for this long has left
SILENCE_SECONDS = 6  # a job or a worker with no heartbeat for this long is dead
START_SECONDS = 20  # how much longer the first heartbeat may take

KILLED = "The solver was stopped before it finished."
NO_WORKER = "No worker is running, so nothing new can be solved. The server needs `dab worker`."
BUSY = "The server is busy: its queue is full. Try again in a minute."


class Status(NamedTuple):
    """What a visitor is told. Every state but "waiting" and "running" is final."""

    state: str
    message: str = ""
    work: str = ""
    done: int = 0
    total: int = 0


@dataclass
class Job:
    """`tickets` says when each visitor who wants this last asked. `run` names one attempt."""

    tickets: dict[str, float] = field(default_factory=dict)
    state: str = "waiting"
    run: str = ""
    beat: float = 0.0
    done: int = 0
    total: int = 0
    message: str = ""
    is_asked_anew: bool = False  # since its last heartbeat


@dataclass
class Board:
    """`jobs` is in order of arrival. `workers` holds each Celery worker's heartbeat and slots."""

    now: float
    limits: Settings
    jobs: dict[str, Job] = field(default_factory=dict)
    workers: dict[str, tuple[float, int]] = field(default_factory=dict)

    def join(self, work: str, ticket: str) -> bool:
        """Ask for `work`, sharing it if someone has already. False if the queue is full."""
        self._tidy()
        job = self.jobs.get(work)
        if job is None or job.state in ("done", "failed"):
            unfinished = len(self._with("running")) + len(self._with("waiting"))
            if unfinished >= max(self._slots(), 1) + self.limits.max_queue:
                return False
            self.jobs.pop(work, None)
            job = self.jobs[work] = Job(tickets=job.tickets if job else {})
        job.tickets[ticket], job.is_asked_anew = self.now, True
        return True

    def leave(self, ticket: str) -> None:
        for job in self.jobs.values():
            job.tickets.pop(ticket, None)

    def poll(self, ticket: str) -> Status:
        """The state of the work that `ticket` is for, which this keeps alive."""
        for work, job in self.jobs.items():
            if ticket in job.tickets:
                job.tickets[ticket] = self.now
                if job.state != "waiting":
                    return Status(job.state, job.message, work, job.done, job.total)
                place = self._with("waiting").index(work) + 1
                return Status(
                    "waiting", f"Waiting for a free solver: number {place} in line.", work
                )
        return Status("lost")

    def admit(self) -> list[tuple[str, str]]:
        """Fill the free slots. The caller must start each (work, run) that comes back."""
        self._tidy()
        waiting, slots = self._with("waiting"), self._slots()
        if not slots:
            for work in waiting:
                self.jobs[work].state, self.jobs[work].message = "failed", NO_WORKER
        admitted = waiting[: max(slots - len(self._with("running")), 0)]
        for work in admitted:
            job = self.jobs[work]
            job.is_asked_anew = False
            job.state, job.run, job.beat = "running", secrets.token_hex(8), self.now + START_SECONDS
        return [(work, self.jobs[work].run) for work in admitted]

    def beat(self, work: str, run: str, done: int, total: int) -> bool:
        """Record a job's progress. False if nobody wants this run any more."""
        self._tidy()
        if job := self._running(work, run):
            job.beat, job.done, job.total, job.is_asked_anew = self.now, done, total, False
        return bool(job and job.tickets)

    def finish(self, work: str, run: str, state: str, message: str = "") -> None:
        """End a run. With the state "waiting", whoever has joined meanwhile gets a new one."""
        if job := self._running(work, run):
            job.state, job.message = state, message

    def _running(self, work: str, run: str) -> Job | None:
        job = self.jobs.get(work)
        return job if job and job.state == "running" and job.run == run else None

    def _with(self, state: str) -> list[str]:
        return [work for work, job in self.jobs.items() if job.state == state]

    def _slots(self) -> int:
        if not self.limits.redis_url:
            return self.limits.max_jobs
        return min(self.limits.max_jobs, sum(slots for _, slots in self.workers.values()))

    def _tidy(self) -> None:
        dead, gone = self.now - SILENCE_SECONDS, self.now - TICKET_SECONDS
        self.workers = {name: entry for name, entry in self.workers.items() if entry[0] > dead}
        for work, job in list(self.jobs.items()):
            job.tickets = {ticket: seen for ticket, seen in job.tickets.items() if seen > gone}
            if job.state == "running" and (job.beat < dead or not self._slots()):
                # Whoever asked after it died, as after a restart, has not seen it fail.
                job.state, job.message = (
                    ("waiting", "") if job.is_asked_anew else ("failed", KILLED)
                )
            if job.state != "running" and not job.tickets:
                del self.jobs[work]
