"""A new server to measure, with or without its warm-up."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from tests.rig import ROOT
from tests.rig.service import SERVE, Service, until


@contextmanager
def serving(*, warms_up: bool = False) -> Iterator[Service]:
    """Run a server on an empty cache. If it `warms_up`, wait until that is over."""
    setting = {"DAB_WARM_UP": str(int(warms_up))}
    with (
        tempfile.TemporaryDirectory() as folder,
        Service(Path(folder), SERVE, ROOT, None, **setting) as server,
    ):
        if warms_up:
            until(server.jobs)
            until(lambda: not server.jobs(), 600)
        yield server
