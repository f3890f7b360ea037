"""The machine that this process runs on.

It offers the `settings`; the folder, the locks and the secret that a server's processes share;
and the connection to Redis.
"""

from dab_app.runtime.environment import CORES, Settings, lock, runtime_dir, settings, signing_secret
from dab_app.runtime.redis_link import (
    REDIS_DOWN,
    REDIS_TIMEOUT,
    RedisDownError,
    connected,
    require_extra,
)

__all__ = [
    "CORES",
    "REDIS_DOWN",
    "REDIS_TIMEOUT",
    "RedisDownError",
    "Settings",
    "connected",
    "lock",
    "require_extra",
    "runtime_dir",
    "settings",
    "signing_secret",
]
