"""DAB_REDIS_URL=redis://localhost:6379 dab worker"""

from argparse import ArgumentParser, Namespace

from dab_app.runtime import require_extra, settings


def add_arguments(parser: ArgumentParser) -> None:
    """Add nothing: a worker's settings come from the environment."""


def run(options: Namespace) -> int:
    """Solve the jobs that servers put into Redis, until interrupted."""
    if not settings().redis_url:
        raise ValueError("a worker needs DAB_REDIS_URL, such as redis://localhost:6379")
    require_extra()
    from dab_app.jobs.worker import work_forever

    work_forever()
    return 0
