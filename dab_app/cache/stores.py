"""Where the bytes of the entries are kept. A fault of the disk costs time, never an answer."""

import logging
import sqlite3
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any, Protocol, cast

import diskcache

from dab_app.cache.entries import FORMAT
from dab_app.runtime import connected, lock, runtime_dir, settings

_SPARE_BYTES = 40_000_000  # it is in memory, of which a container shares 64 MB
_REDIS_SECONDS = 30 * 86400
_QUIET_SECONDS = 3600
_KEYS_A_QUERY = 500
_MOST_LOG_BYTES = 8_000_000  # of SQLite's write-ahead log, which counts toward the size


class Store(Protocol):
    def read(self, keys: Sequence[str]) -> list[bytes | None]:
        """Return the entry under each key, unchecked, or None where there is none."""

    def write(self, key: str, entry: bytes) -> None:
        """Keep `entry`, if there is any way to."""


@cache
def shared_store() -> Store:
    """Return the store that the settings ask for: Redis, or the disk."""
    return RedisStore() if settings().redis_url else DiskStore()


def warn_once(message: str) -> None:
    """Log a fault of the cache, unless a process of this server has done so within the hour."""
    with suppress(OSError), lock("warning"):
        mark = runtime_dir() / "warned"
        if not mark.exists() or time.time() - mark.stat().st_mtime > _QUIET_SECONDS:
            logging.getLogger("dab_app").warning("WARNING: %s", message)
            mark.touch()


class RedisStore:
    """Entries expire, so that Redis may evict them when it reaches its `maxmemory`."""

    def read(self, keys: Sequence[str]) -> list[bytes | None]:
        with connected() as redis:
            return cast("list[bytes | None]", redis.mget([f"dab:{FORMAT}:{key}" for key in keys]))

    def write(self, key: str, entry: bytes) -> None:
        with connected() as redis:
            redis.set(f"dab:{FORMAT}:{key}", entry, ex=_REDIS_SECONDS)


class DiskStore:
    """The cache folder, and a spare for what that folder will not take."""

    def __init__(self) -> None:
        size = settings().cache_bytes
        self._main = Database(settings().cache_dir / FORMAT, size)
        self._spare = Database(runtime_dir() / "spare", min(size, _SPARE_BYTES))

    def read(self, keys: Sequence[str]) -> list[bytes | None]:
        # The spare comes first: it may hold the good copy of an entry that cannot be replaced.
        spare = self._spare.read(keys) if self._spare.file.exists() else [None] * len(keys)
        return [first or second for first, second in zip(spare, self._main.read(keys), strict=True)]

    def write(self, key: str, entry: bytes) -> None:
        """Keep `entry` in the cache folder, or in the spare if that fails or holds an old copy."""
        in_spare = self._spare.file.exists() and self._spare.read([key]) != [None]
        # A corrupt database is replaced when a write fails, so a second try may succeed.
        if not (self._main.write(key, entry) or self._main.write(key, entry)) or in_spare:
            self._spare.write(key, entry)


class Database:
    """One diskcache, which any process may replace while others have it open."""

    def __init__(self, folder: Path, size: int) -> None:
        self.file = folder / "cache.db"
        self._log_size = min(size // 8, _MOST_LOG_BYTES)
        self._size = size - self._log_size
        self._open: _ClosingCache | None = None
        self._inode: int | None = None

    def read(self, keys: Sequence[str]) -> list[bytes | None]:
        with self._surviving():
            return self._opened().get_many(keys)
        return [None] * len(keys)

    def holds(self, key: str) -> bool:
        with self._surviving():
            return key in self._opened()
        return False

    def write(self, key: str, entry: bytes) -> bool:
        """Keep `entry`, and return False after a fault. One larger than the cache is skipped."""
        if len(entry) > self._size:
            return True
        with self._surviving():
            database = self._opened()
            database.set(key, entry)
            if Path(f"{self.file}-wal").stat().st_size > self._log_size:
                database.empty_log()
            return True
        return False

    def _opened(self) -> "_ClosingCache":
        """Return the open database, which is opened again if another process has replaced it."""
        if (database := self._open) is not None and self._inode == self._inode_now():
            return database
        with lock("database"):
            self._inode = self._inode_now()
            self._open = None
            self._open = database = _ClosingCache(
                str(self.file.parent),
                timeout=5,
                disk=_BytesOnly,
                size_limit=self._size,
                sqlite_mmap_size=0,  # a mapped file that is cut short kills its reader
            )
            self._inode = self._inode_now()
            return database

    def _inode_now(self) -> int | None:
        return self.file.stat().st_ino if self.file.exists() else None

    @contextmanager
    def _surviving(self) -> Iterator[None]:
        """Turn any fault of the database into a warning, and replace it if it is corrupt."""
        try:
            yield
        except (OSError, MemoryError, diskcache.Timeout) as error:
            self._warn_unusable(error)
        except Exception as error:  # a corrupt database can raise nearly anything
            code = getattr(error, "sqlite_errorcode", sqlite3.SQLITE_ERROR) & 0xFF
            if code in (sqlite3.SQLITE_ERROR, sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB):
                self._replace(error)
            else:
                self._warn_unusable(error)

    def _warn_unusable(self, error: Exception) -> None:
        cause = str(error) or "no memory"
        warn_once(f"{self.file} cannot be used ({cause}); new results are kept until a reboot")

    def _replace(self, error: Exception) -> None:
        """Delete a corrupt database, so that the next use starts an empty one."""
        warn_once(f"{self.file} is corrupt ({error}); its results will be solved again")
        with suppress(OSError), lock("database"):
            if self._open is not None:
                self._open.close()  # Windows deletes no file that is open
            self._open = None
            if self._inode == self._inode_now():  # or another process was first
                for suffix in "-wal", "-shm", "":
                    Path(f"{self.file}{suffix}").unlink(missing_ok=True)


class _ClosingCache(diskcache.Cache):  # type: ignore[misc]
    """Unlike the stock class, it closes a database that it cannot read, and keeps to its size."""

    def __init__(self, folder: str, **options: object) -> None:
        try:
            super().__init__(folder, **options)
        except sqlite3.Error:
            self.close()
            raise

    def _cull(self, _now: float, sql: Callable[..., Any], *_: object) -> None:
        """Drop the oldest entries until the rest fit. The stock class drops ten at most."""
        in_use = "SELECT page_size * (page_count - freelist_count) FROM " + ", ".join(
            f"pragma_{name}" for name in ("page_size", "page_count", "freelist_count")
        )
        oldest = "SELECT rowid FROM Cache ORDER BY store_time LIMIT 1"
        while sql(in_use).fetchone()[0] > self.size_limit:
            if not sql(f"DELETE FROM Cache WHERE rowid IN ({oldest})").rowcount:
                break

    def empty_log(self) -> None:
        self._sql("PRAGMA wal_checkpoint(TRUNCATE)").fetchall()

    def get_many(self, keys: Sequence[str]) -> list[bytes | None]:
        """Return the entry under each key, with one row of SQL for many keys.

        SQLite gives up Python's lock at every row, and in a busy worker it takes milliseconds to
        get it back. A view can have thousands of entries.
        """
        entries = {}
        for start in range(0, len(keys), _KEYS_A_QUERY):
            some = keys[start : start + _KEYS_A_QUERY]
            pairs = "group_concat(hex(key) || ' ' || hex(value))"
            query = f"SELECT {pairs} FROM Cache WHERE key IN ({','.join('?' * len(some))})"
            ((row,),) = self._sql(query, some).fetchall()
            for pair in row.split(",") if row else ():
                key, entry = map(bytes.fromhex, pair.split(" "))
                entries[key] = entry
        return [entries.get(key.encode()) for key in keys]


class _BytesOnly(diskcache.Disk):  # type: ignore[misc]
    """Keeps bytes in the database itself. The stock class unpickles any row that says so."""

    def store(self, value: bytes, read: bool, key: object = None) -> tuple[int, int, None, bytes]:
        return 0, diskcache.core.MODE_RAW, None, value

    def fetch(self, mode: int, filename: str | None, value: object, read: bool) -> bytes:
        return value if isinstance(value, bytes) else b"damaged"

    def remove(self, file_path: str) -> None:
        """Do nothing: no entry has a file, whatever a damaged row may say."""
