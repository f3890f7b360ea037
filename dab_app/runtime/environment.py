"""The settings, all from the environment, and the folder that a server's processes share."""

import hashlib
import os
import secrets
import stat
import sys
import tempfile
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from filelock import FileLock
from platformdirs import user_cache_path

from dab_core.limits import Interval, usable_cores

CORES = usable_cores()
REQUEST_SECONDS = 120  # the longest that a client may take to send a request and read its answer
# The matrices are too small to share out. BLAS reads these as it is loaded.
ONE_BLAS_THREAD = dict.fromkeys(["OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"], "1")
_PACKAGE = Path(__file__).parents[1]
# The folder of pages/ and assets/: in a wheel, or in a clone.
SITE = _PACKAGE / "site" if (_PACKAGE / "site").is_dir() else _PACKAGE.parent


@dataclass(frozen=True)
class Settings:
    """The server's settings, which docs/serving.md describes."""

    cache_dir: Path
    cache_bytes: int
    max_jobs: int
    max_queue: int
    job_seconds: int
    redis_url: str
    warms_up: bool


@cache
def settings() -> Settings:
    """Return the settings from the environment, or raise `ValueError` for a bad one."""
    folder = os.environ.get("DAB_CACHE_DIR") or user_cache_path("dab-awgn", appauthor=False)
    redis_url = os.environ.get("DAB_REDIS_URL", "")
    if redis_url and not redis_url.startswith(("redis://", "rediss://")):
        raise ValueError("DAB_REDIS_URL must begin with redis:// or rediss://")
    return Settings(
        cache_dir=Path(folder).expanduser().resolve(),
        cache_bytes=_whole("DAB_CACHE_MB", 500, Interval(1, 10**6)) * 10**6,
        max_jobs=_whole("DAB_MAX_JOBS", CORES, Interval(1, 1024)),
        max_queue=_whole("DAB_MAX_QUEUE", 100, Interval(0, 1000)),
        job_seconds=_whole("DAB_JOB_SECONDS", 300, Interval(1, 86400)),
        redis_url=redis_url,
        warms_up=bool(_whole("DAB_WARM_UP", 1, Interval(0, 1))),
    )


def _whole(name: str, default: int, allowed: Interval) -> int:
    text = os.environ.get(name, "").strip() or str(default)
    return allowed.integer(name, int(text) if text.isdecimal() else text)


def runtime_dir() -> Path:
    """Return a private folder for the job queue, the secret and a spare cache.

    It is apart from the cache, and in memory where possible, so that it outlasts a fault of that
    disk.
    """
    memory = Path("/dev/shm")
    base = memory if os.access(memory, os.W_OK) else Path(tempfile.gettempdir())
    user = 0 if sys.platform == "win32" else os.getuid()
    server = hashlib.sha256(bytes(settings().cache_dir)).hexdigest()[:12]
    folder = Path(os.environ.get("DAB_RUNTIME_DIR") or base) / f"dab-awgn-{user}-{server}"
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    status = folder.lstat()
    if sys.platform != "win32" and (status.st_uid != user or not stat.S_ISDIR(status.st_mode)):
        raise PermissionError(f"{folder} is not this user's own folder; set DAB_RUNTIME_DIR")
    return folder


def lock(name: str) -> FileLock:
    """Return a lock across this server's processes, which is freed if its holder dies."""
    return FileLock(runtime_dir() / f"{name}.lock", timeout=10, poll_interval=0.002)


def signing_secret() -> str:
    """Return the key with which Dash signs job handles.

    It is the same in every worker, and after a restart.
    """
    if given := os.environ.get("DASH_SECRET_KEY"):
        return given
    with lock("secret"):
        file = runtime_dir() / "secret"
        if not file.exists() or len(file.read_bytes()) != 64 or not file.read_bytes().isalnum():
            file.write_text(secrets.token_hex(32))
        return file.read_text()
