"""Downloaded tables, read and checked without the product's help."""

import csv
import io

import pytest

from tests.rig import oracle, plane_oracle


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


def checked_plane_rates(rows):
    """Both rates that the rows of a plane table state, once the oracle has found the same."""
    points = [complex(float(row["i"]), float(row["q"])) for row in rows]
    labels = [int(row["label"], 2) for row in rows] if rows[0]["label"] else None
    probabilities = [float(row["probability"]) for row in rows]
    found = plane_oracle.rates(points, probabilities, labels, float(rows[0]["noise_variance"]))
    stated = float(rows[0]["rate_bits"]), labels and float(rows[0]["bit_metric_rate_bits"])
    assert stated == pytest.approx(found, abs=1e-7)
    return found
