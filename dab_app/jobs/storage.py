"""The board and each job's request, where every process sees them: in files, or in Redis."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import cast

import orjson

from dab_app.jobs.queue import Board, Job
from dab_app.runtime.environment import lock, runtime_dir, settings
from dab_app.runtime.redis_link import TIMEOUT, connected

_BOARD = "board-1"
_REDIS_SECONDS = 2 * 86400


@contextmanager
def open_board() -> Iterator[Board]:
    """The board, locked for the length of the block and saved at its end."""
    with _locked() as now:
        board = Board(now, settings())
        if saved := read(_BOARD):
            jobs, board.workers = orjson.loads(saved)
            board.jobs = {work: Job(**job) for work, job in jobs.items()}
        before = set(board.jobs)
        yield board
        write(_BOARD, orjson.dumps([board.jobs, board.workers]))
        for work in before - board.jobs.keys():
            _delete(work)


def read(name: str) -> bytes | None:
    if settings().redis_url:
        with connected() as redis:
            return cast("bytes | None", redis.get(f"dab:jobs:{name}"))
    file = runtime_dir() / f"{name}.json"
    return file.read_bytes() if file.exists() else None


def write(name: str, content: bytes) -> None:
    """Call this with the board open."""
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
            redis.lock("dab:jobs:lock", TIMEOUT, sleep=0.003, blocking_timeout=2 * TIMEOUT),
        ):
            seconds, microseconds = redis.time()
            yield seconds + microseconds / 1e6
    else:
        with lock("board"):
            yield time.time()
