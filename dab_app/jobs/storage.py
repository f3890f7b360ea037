"""The queue and each job's request, where every process sees them: in files, or in Redis.

One that is missing or damaged counts as empty. The pages then find their jobs lost, and ask again.
"""

import time
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any, cast

import orjson

from dab_app.jobs.queue import Job, JobQueue
from dab_app.runtime import REDIS_TIMEOUT, connected, lock, runtime_dir, settings

QUEUE = "queue-2"  # servers and workers that know another form of it must not meet
_REDIS_SECONDS = 2 * 86400
_LONGEST_TICK = 1.5  # in seconds; a live worker opens the queue more often than this


@contextmanager
def open_queue() -> Iterator[JobQueue]:
    """Yield the queue, which is locked for the length of the block and saved at its end."""
    with _locked() as clock:
        last_clock, last_now, jobs, workers = _read(QUEUE) or (clock, clock, {}, {})
        tick = max(clock - last_clock, 0)
        if settings().redis_url:  # while Redis pauses nobody can speak, so nobody counts as silent
            tick = min(tick, _LONGEST_TICK)
        saved = {name: Job(**job) for name, job in jobs.items()}
        queue = JobQueue(last_now + tick, settings(), saved, workers)
        yield queue
        _write(QUEUE, [clock, queue.now, queue.jobs, queue.workers])
        for name in jobs.keys() - queue.jobs.keys():
            _delete(name)


def read_request(name: str) -> object:
    """Return what the job `name` is to solve, or None if that is not stored."""
    return _read(name)


def write_request(name: str, request: object) -> None:
    """Store what the job `name` is to solve. The queue must be open."""
    _write(name, request)


def _checksum(body: bytes) -> bytes:
    return b"%08x" % zlib.crc32(body)


def _read(name: str) -> Any:
    """Return the value stored as `name`, or None if it is missing or its checksum is wrong."""
    content = b""
    if settings().redis_url:
        with connected() as redis:
            content = cast("bytes | None", redis.get(f"dab:{QUEUE}:{name}")) or b""
    else:
        with suppress(FileNotFoundError):
            content = (runtime_dir() / f"{name}.job").read_bytes()
    body = content[8:]
    return orjson.loads(body) if content[:8] == _checksum(body) and body else None


def _write(name: str, value: object) -> None:
    """Store `value` as JSON behind a checksum, in Redis or in a file that is replaced whole."""
    body = orjson.dumps(value)
    if settings().redis_url:
        with connected() as redis:
            redis.set(f"dab:{QUEUE}:{name}", _checksum(body) + body, ex=_REDIS_SECONDS)
    else:
        draft = runtime_dir() / "draft"
        with suppress(FileNotFoundError):  # as if the folder had been cleaned a moment later
            draft.write_bytes(_checksum(body) + body)
            draft.replace(draft.with_name(f"{name}.job"))


def _delete(name: str) -> None:
    """Remove the value stored as `name`, if there is one."""
    if settings().redis_url:
        with connected() as redis:
            redis.delete(f"dab:{QUEUE}:{name}")
    else:
        (runtime_dir() / f"{name}.job").unlink(missing_ok=True)


@contextmanager
def _locked() -> Iterator[float]:
    """Hold the queue's lock, and yield the time by the one clock that all processes share."""
    if settings().redis_url:
        with (
            connected() as redis,
            redis.lock(
                f"dab:{QUEUE}:lock", REDIS_TIMEOUT, sleep=0.003, blocking_timeout=2 * REDIS_TIMEOUT
            ),
        ):
            seconds, microseconds = redis.time()
            yield seconds + microseconds / 1e6
    else:
        with lock(QUEUE):
            yield time.time()
