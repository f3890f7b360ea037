"""A server whose AC solves a test can count, stall and break; see faults/sitecustomize.py."""

import csv
import io
import os

import pytest

from tests.rig import oracle
from tests.rig.service import ROOT, SERVE, Service


class Faulty(Service):
    def __init__(self, folder, command=SERVE, **settings):
        path = os.pathsep.join([str(ROOT / "tests" / "rig" / "faults"), str(ROOT)])
        super().__init__(folder, command, PYTHONPATH=path, **settings)

    def switch(self, name, snr):
        """With None, off."""
        (self.folder / name).write_text(str(snr))

    def solved(self):
        log = self.folder / "solved"
        return [float(snr) for snr in log.read_text().split()] if log.exists() else []


def pmfs_in(table):
    """The rows of each PMF in a downloaded table, read without the product's help."""
    rows = list(csv.DictReader(io.StringIO(table if isinstance(table, str) else table.decode())))
    pmfs = []
    while rows:
        count = int(rows[0]["cardinality"])
        pmfs.append(rows[:count])
        del rows[:count]
    return pmfs


def checked_rate(rows):
    """The rate that the rows state, once the oracle has found the same from them."""
    points, probabilities = ([float(row[key]) for row in rows] for key in ("point", "probability"))
    rate = oracle.rate(points, probabilities, float(rows[0]["noise_variance"]))
    assert float(rows[0]["rate_bits"]) == pytest.approx(rate, abs=1e-9)
    return rate
