"""The connection to Redis, which is imported only when `DAB_REDIS_URL` is set."""

import logging
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache, lru_cache
from importlib.util import find_spec
from typing import TYPE_CHECKING, TypeVar
from urllib.parse import parse_qsl, urlencode, urlsplit

from dab_app.runtime.environment import settings

if TYPE_CHECKING:
    from redis import Redis

T = TypeVar("T")

REDIS_TIMEOUT = 2  # seconds
PATIENCE_SECONDS = 45  # for which a job waits for Redis to come back
_SILENT = "Redis, which holds this server's results, is not answering."
_REFUSING = "Redis, which holds this server's results, refuses; the server's log has the cause."


class RedisDownError(Exception):
    """Redis did not do what it was asked. The message is for a visitor; the cause is logged."""

    def __init__(self, cause: Exception) -> None:
        from redis import AuthenticationError, ResponseError

        is_refusal = isinstance(cause, AuthenticationError | ResponseError)
        super().__init__(_REFUSING if is_refusal or "SSL" in str(cause) else _SILENT)
        _log_once(f"Redis: {type(cause).__name__}: {cause}", int(time.monotonic() / 60))


@lru_cache(maxsize=64)
def _log_once(message: str, minute: int) -> None:
    logging.getLogger("dab_app").error("%s", message)


def require_extra() -> None:
    """Raise `ValueError` if Redis is asked for and its libraries are not installed."""
    if settings().redis_url and not (find_spec("redis") and find_spec("celery")):
        raise ValueError('DAB_REDIS_URL needs the redis extra: pip install ".[redis]"')


def verified_url() -> str:
    """Return `DAB_REDIS_URL`. For TLS it gains the two checks that Celery would leave out."""
    url = urlsplit(settings().redis_url)
    if url.scheme != "rediss":
        return settings().redis_url
    checks = {"ssl_cert_reqs": "required", "ssl_check_hostname": "true"}
    return url._replace(query=urlencode(checks | dict(parse_qsl(url.query)))).geturl()


@contextmanager
def connected() -> Iterator["Redis"]:
    """Yield the client. Any failure of Redis within the block becomes `RedisDownError`."""
    from redis import RedisError

    try:
        yield _client()
    except RedisError as error:
        raise RedisDownError(error) from error


def patiently(action: Callable[[], T]) -> T:
    """Do `action`, and try again for a while if Redis is down."""
    deadline = time.monotonic() + PATIENCE_SECONDS
    while True:
        try:
            return action()
        except RedisDownError:
            if time.monotonic() > deadline:
                raise
            time.sleep(0.2)


@cache
def _client() -> "Redis":
    """Return this process's one client of Redis."""
    from redis import Redis
    from redis.backoff import NoBackoff
    from redis.retry import Retry

    return Redis.from_url(
        verified_url(),
        socket_timeout=REDIS_TIMEOUT,
        socket_connect_timeout=REDIS_TIMEOUT,
        retry=Retry(NoBackoff(), 1),  # once, for a connection from before a restart
    )
