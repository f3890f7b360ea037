"""The connection to Redis, which is imported only when `DAB_REDIS_URL` is set."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from importlib.util import find_spec
from typing import TYPE_CHECKING

from dab_app.runtime.environment import settings

if TYPE_CHECKING:
    from redis import Redis

REDIS_TIMEOUT = 2  # seconds
REDIS_DOWN = "Redis, which holds this server's results, is not answering."


class RedisDownError(Exception):
    """Redis did not do what it was asked."""


def require_extra() -> None:
    """Raise `ValueError` if Redis is asked for and its libraries are not installed."""
    if settings().redis_url and not (find_spec("redis") and find_spec("celery")):
        raise ValueError('DAB_REDIS_URL needs the redis extra: pip install ".[redis]"')


@contextmanager
def connected() -> Iterator["Redis"]:
    """The client. Any failure of Redis inside the block becomes `RedisDownError`."""
    from redis import RedisError

    try:
        yield _client()
    except RedisError as error:
        raise RedisDownError(str(error)) from error


@cache
def _client() -> "Redis":
    from redis import Redis
    from redis.backoff import NoBackoff
    from redis.retry import Retry

    return Redis.from_url(
        settings().redis_url,
        socket_timeout=REDIS_TIMEOUT,
        socket_connect_timeout=REDIS_TIMEOUT,
        retry=Retry(NoBackoff(), 1),  # once, for a connection from before a restart
    )
