"""The queue and each job's request, where every process sees them: in files, or in Redis."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import cast

import orjson

from dab_app.jobs.queue import Job, JobQueue
from dab_app.runtime import REDIS_TIMEOUT, connected, lock, runtime_dir, settings

# Servers and workers of different releases meet under these names, so they stay.
_QUEUE = "board-1"
_QUEUE_LOCK = "board"
_REDIS_SECONDS = 2 * 86400


@contextmanager
def open_queue() -> Iterator[JobQueue]:
    """The queue, locked for the length of the block and saved at its end."""
    with _locked() as now:
        queue = JobQueue(now, settings())
        if saved := _read(_QUEUE):
            jobs, queue.workers = orjson.loads(saved)
            queue.jobs = {name: Job(**job) for name, job in jobs.items()}
        before = set(queue.jobs)
        yield queue
        _write(_QUEUE, orjson.dumps([queue.jobs, queue.workers]))
        for name in before - queue.jobs.keys():
            _delete(name)


def read_request(name: str) -> object:
    """What the job `name` is to solve, or None if that is not there."""
    return orjson.loads(_read(name) or b"null")


def write_request(name: str, request: object) -> None:
    """Call this with the queue open."""
    _write(name, orjson.dumps(request))


def _read(name: str) -> bytes | None:
    if settings().redis_url:
        with connected() as redis:
            return cast("bytes | None", redis.get(f"dab:jobs:{name}"))
    file = runtime_dir() / f"{name}.json"
    return file.read_bytes() if file.exists() else None


def _write(name: str, content: bytes) -> None:
    if settings().redis_url:
        with connected() as redis:
            redis.set(f"dab:jobs:{name}", content, ex=_REDIS_SECONDS)
    else:
        draft = runtime_dir() / "draft"
        draft.write_bytes(content)
        draft.replace(draft.with_name(f"{name}.json"))


def _delete(name: str) -> None:
    if settings().redis_url:
        with connected() as redis:
            redis.delete(f"dab:jobs:{name}")
    else:
        (runtime_dir() / f"{name}.json").unlink(missing_ok=True)


@contextmanager
def _locked() -> Iterator[float]:
    """Yields the time by the one clock that all the processes have."""
    if settings().redis_url:
        with (
            connected() as redis,
            redis.lock(
                "dab:jobs:lock", REDIS_TIMEOUT, sleep=0.003, blocking_timeout=2 * REDIS_TIMEOUT
            ),
        ):
            seconds, microseconds = redis.time()
            yield seconds + microseconds / 1e6
    else:
        with lock(_QUEUE_LOCK):
            yield time.time()
