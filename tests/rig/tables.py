"""Downloaded tables, read and checked without the product's help."""

import csv
import io

import pytest

from tests.rig import oracle


def pmfs_in(table):
    """The rows of each PMF in a downloaded table."""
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
