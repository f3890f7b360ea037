"""Uploaded captures on their way to a job. Taking one in pushes out no result."""

import secrets
from functools import cache
from typing import TYPE_CHECKING, Protocol, cast

from dab_app.cache.stores import Database
from dab_app.runtime import connected, settings
from dab_core.limits import TooLargeError

if TYPE_CHECKING:
    from redis import Redis

_MOST_DISK_BYTES = 110_000_000
_MOST_IN_REDIS = 6
_KEPT_SECONDS = 86400
_INDEX = "dab:captures"  # a sorted set of their names, by the time of their upload
# Redis counts a command and its reply toward its memory, so a capture travels in small pieces.
_PIECE_BYTES = 2**19
_ALLOCATOR_FACTOR = 1.25  # jemalloc rounds a size up by as much as a quarter
_SPARE_BYTES = 4 * _PIECE_BYTES  # for the pieces under way, and the room that APPEND reserves
_NO_ROOM = "the server has no room for a capture of this size. On your own machine, run dab capture"


class CaptureStore(Protocol):
    def write(self, name: str, content: bytes) -> None:
        """Keep `content`, or raise `TooLargeError`. Older captures may be dropped for it."""

    def read(self, name: str) -> bytes | None:
        """Return the capture, unchecked, or None if it is gone."""

    def holds(self, name: str) -> bool:
        """Return whether the capture is there, without reading it."""


@cache
def capture_store() -> CaptureStore:
    """Return the store that the settings ask for."""
    return RedisCaptures() if settings().redis_url else DiskCaptures()


class DiskCaptures:
    """A database beside that of the results, with a size of its own."""

    def __init__(self) -> None:
        self._database = Database(settings().cache_dir / "captures", _MOST_DISK_BYTES)

    def write(self, name: str, content: bytes) -> None:
        self._database.write(name, content)

    def read(self, name: str) -> bytes | None:
        return self._database.read([name])[0]

    def holds(self, name: str) -> bool:
        return self._database.holds(name)


class RedisCaptures:
    """Captures share `maxmemory` with the results, and may take only what those leave free."""

    def write(self, name: str, content: bytes) -> None:
        with connected() as redis:
            if not redis.expire(_key(name), _KEPT_SECONDS):  # or else it is there already
                _make_room(redis, len(content))
                _send(redis, _key(name), content)
            # The clock is that of Redis, since those of several servers may differ.
            seconds, microseconds = redis.time()
            redis.zadd(_INDEX, {name: seconds + microseconds / 1e6})

    def read(self, name: str) -> bytes | None:
        with connected() as redis:
            starts = range(0, redis.strlen(_key(name)), _PIECE_BYTES)
            pieces = [
                redis.getrange(_key(name), start, start + _PIECE_BYTES - 1) for start in starts
            ]
        return b"".join(cast("list[bytes]", pieces)) if pieces else None

    def holds(self, name: str) -> bool:
        with connected() as redis:
            return bool(redis.exists(_key(name)))


def _key(name: str) -> str:
    return f"dab:capture:{name}"


def _free_bytes(redis: "Redis") -> float:
    """Return how much a capture may take before Redis starts to evict."""
    memory = redis.info("memory")
    if not memory.get("maxmemory"):
        return float("inf")
    return float(memory["maxmemory"] - memory["used_memory"] - _SPARE_BYTES)


def _make_room(redis: "Redis", size: int) -> None:
    """Drop the oldest captures until one of `size` bytes fits. If it never would, drop none."""
    names = [name.decode() for name in cast("list[bytes]", redis.zrange(_INDEX, 0, -1))]
    sizes = [redis.strlen(_key(name)) for name in names]
    missing = _ALLOCATOR_FACTOR * size - _free_bytes(redis)
    if missing > sum(sizes):
        raise TooLargeError(_NO_ROOM)
    while missing > 0 or len(names) >= _MOST_IN_REDIS:
        oldest = names.pop(0)
        redis.delete(_key(oldest))
        redis.zrem(_INDEX, oldest)
        missing -= sizes.pop(0)


def _send(redis: "Redis", key: str, content: bytes) -> None:
    """Build the value under another key, so that no job sees a part of it."""
    draft = f"{key}:{secrets.token_hex(8)}"
    redis.set(draft, b"", ex=_KEPT_SECONDS)
    try:
        for start in range(0, len(content), _PIECE_BYTES):
            if _free_bytes(redis) < 0:  # another upload has taken the room
                raise TooLargeError(_NO_ROOM)
            piece = content[start : start + _PIECE_BYTES]
            if redis.append(draft, piece) != start + len(piece):  # Redis has evicted the draft
                raise TooLargeError(_NO_ROOM)
        redis.rename(draft, key)
    finally:
        redis.delete(draft)
