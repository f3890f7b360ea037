"""Servers to compare: this code with and without its warm-up, and release 1.1 from git."""

import io
import runpy
import subprocess
import tarfile
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from tests.rig import ROOT
from tests.rig.service import SERVE, Service, until
from tests.rig.visitor import Visitor

RELEASE_1_1 = "319a184"
_RATE_PAGE = {"set": "16apsk", "own": ""}


class Release(NamedTuple):
    """`visitor` makes the requests that this release's pages make."""

    name: str
    source: Path = ROOT
    visitor: type[Visitor] = Visitor
    warms_up: bool = False
    # What /rate puts in its controls, where that is not its study's default.
    rate_page: Mapping[str, str] = _RATE_PAGE | {"from": "auto", "to": "auto", "target": "auto"}

    @contextmanager
    def serving(self) -> Iterator[Service]:
        """A new server on an empty cache, once its warm-up is over."""
        setting = {"DAB_WARM_UP": str(int(self.warms_up))}
        with (
            tempfile.TemporaryDirectory() as folder,
            Service(Path(folder), SERVE, self.source, None, **setting) as server,
        ):
            if self.warms_up:
                until(server.jobs)
                until(lambda: not server.jobs(), 600)
            yield server


WARM = Release("After the warm-up", warms_up=True)
COLD = Release("No warm-up")


@contextmanager
def release_1_1() -> Iterator[Release]:
    """It runs on the libraries of this environment."""
    archive = subprocess.check_output(["git", "archive", RELEASE_1_1], cwd=ROOT)
    with tempfile.TemporaryDirectory() as folder, tarfile.open(fileobj=io.BytesIO(archive)) as tar:
        tar.extractall(folder, filter="data")
        rig = runpy.run_path(f"{folder}/tests/rig/visitor.py")
        yield Release("Release 1.1", Path(folder), rig["Visitor"], rate_page=_RATE_PAGE)
