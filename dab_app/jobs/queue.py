"""The rules of the queue, as changes to one document. It knows no clock, process or server."""

import secrets
from dataclasses import dataclass, field
from typing import NamedTuple

from dab_app.runtime import Settings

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
    work: str = ""  # the job's name, under the key that assets/view.js reads
    done: int = 0
    total: int = 0


@dataclass
class Job:
    """`tickets` says when each visitor who wants this last asked. `run` names one attempt."""

    tickets: dict[str, float] = field(default_factory=dict)
    state: str = "waiting"
    run: str = ""
    beat: float = 0.0  # the time of its last heartbeat
    done: int = 0
    total: int = 0
    message: str = ""
    is_asked_anew: bool = False  # since its last heartbeat

    def end(self, state: str, message: str = "") -> None:
        self.state = state
        self.message = message


@dataclass
class JobQueue:
    """`jobs` is in order of arrival. `workers` holds each Celery worker's heartbeat and slots."""

    now: float
    limits: Settings
    jobs: dict[str, Job] = field(default_factory=dict)
    workers: dict[str, tuple[float, int]] = field(default_factory=dict)

    def join(self, name: str, ticket: str) -> bool:
        """Ask for the job `name`, sharing it if someone has already. False if the queue is full."""
        self._tidy()
        job = self.jobs.get(name)
        if job is None or job.state in ("done", "failed"):
            unfinished = len(self._names_in("running")) + len(self._names_in("waiting"))
            if unfinished >= max(self._slots(), 1) + self.limits.max_queue:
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
        """The state of the job that `ticket` is for, which this keeps alive."""
        for name, job in self.jobs.items():
            if ticket in job.tickets:
                job.tickets[ticket] = self.now
                if job.state != "waiting":
                    return Status(job.state, job.message, name, job.done, job.total)
                place = self._names_in("waiting").index(name) + 1
                return Status(
                    "waiting", f"Waiting for a free solver: number {place} in line.", name
                )
        return Status("lost")

    def admit(self) -> list[tuple[str, str]]:
        """Fill the free slots. The caller must start each (name, run) that comes back."""
        self._tidy()
        waiting = self._names_in("waiting")
        slots = self._slots()
        if not slots:
            for name in waiting:
                self.jobs[name].end("failed", NO_WORKER)
        admitted = waiting[: max(slots - len(self._names_in("running")), 0)]
        for name in admitted:
            job = self.jobs[name]
            job.is_asked_anew = False
            job.state = "running"
            job.run = secrets.token_hex(8)
            job.beat = self.now + START_SECONDS
        return [(name, self.jobs[name].run) for name in admitted]

    def heartbeat(self, name: str, run: str, done: int, total: int) -> bool:
        """Record a job's progress. False if nobody wants this run any more."""
        self._tidy()
        if job := self._running(name, run):
            job.beat = self.now
            job.done = done
            job.total = total
            job.is_asked_anew = False
        return bool(job and job.tickets)

    def finish(self, name: str, run: str, state: str, message: str = "") -> None:
        """End a run. With the state "waiting", whoever has joined meanwhile gets a new one."""
        if job := self._running(name, run):
            job.end(state, message)

    def _running(self, name: str, run: str) -> Job | None:
        job = self.jobs.get(name)
        return job if job and job.state == "running" and job.run == run else None

    def _names_in(self, state: str) -> list[str]:
        return [name for name, job in self.jobs.items() if job.state == state]

    def _slots(self) -> int:
        if not self.limits.redis_url:
            return self.limits.max_jobs
        return min(self.limits.max_jobs, sum(slots for _, slots in self.workers.values()))

    def _tidy(self) -> None:
        dead = self.now - SILENCE_SECONDS
        gone = self.now - TICKET_SECONDS
        self.workers = {name: entry for name, entry in self.workers.items() if entry[0] > dead}
        for name, job in list(self.jobs.items()):
            job.tickets = {ticket: seen for ticket, seen in job.tickets.items() if seen > gone}
            if job.state == "running" and (job.beat < dead or not self._slots()):
                if job.is_asked_anew:  # whoever asked after it died has not seen it fail
                    job.end("waiting")
                else:
                    job.end("failed", KILLED)
            if job.state != "running" and not job.tickets:
                del self.jobs[name]
