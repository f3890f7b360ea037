"""The machine that this process runs on. Nothing here imports NumPy.

It offers the `settings`; the folder, the locks and the secret that a server's processes share;
the way to give a job a process of its own; and the connection to Redis.
"""

from dab_app.runtime.environment import (
    CORES,
    ONE_BLAS_THREAD,
    REQUEST_SECONDS,
    SITE,
    Settings,
    lock,
    runtime_dir,
    settings,
    signing_secret,
)
from dab_app.runtime.launcher import fork_launcher, prepare_server, run_in_process, start_launcher
from dab_app.runtime.redis_link import (
    REDIS_TIMEOUT,
    RedisDownError,
    connected,
    patiently,
    require_extra,
    verified_url,
)

__all__ = [
    "CORES",
    "ONE_BLAS_THREAD",
    "REDIS_TIMEOUT",
    "REQUEST_SECONDS",
    "SITE",
    "RedisDownError",
    "Settings",
    "connected",
    "fork_launcher",
    "lock",
    "patiently",
    "prepare_server",
    "require_extra",
    "run_in_process",
    "runtime_dir",
    "settings",
    "signing_secret",
    "start_launcher",
    "verified_url",
]
