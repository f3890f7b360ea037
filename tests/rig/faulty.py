"""A server whose AC solves a test can count, stall and break; see faults/sitecustomize.py."""

import os

from tests.rig import ROOT
from tests.rig.forked import Forked
from tests.rig.service import SERVE


class Faulty(Forked):
    def __init__(self, folder, command=SERVE, **settings):
        path = os.pathsep.join([str(ROOT / "tests" / "rig" / "faults"), str(ROOT)])
        super().__init__(folder, command, PYTHONPATH=path, **settings)

    def switch(self, name, snr):
        """With None, off."""
        (self.folder / name).write_text(str(snr))

    def solved(self):
        log = self.folder / "solved"
        return [float(snr) for snr in log.read_text().split()] if log.exists() else []
