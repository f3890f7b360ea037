"""The table format."""

import csv
import io
from dataclasses import replace

import pytest

import dab_core as dab
from tests.rig import oracle

HEADER = (
    "design,snr_db,peak_snr_db,noise_variance,cardinality,point,probability,"
    "rate_bits,upper_bound_bits,gap_bits,entropy_bits,converged"
)


def written(*solutions):
    text = io.StringIO()
    dab.write_table(solutions, text)
    return text.getvalue()


def test_the_rows_alone_give_the_rate():
    text = written(dab.solve_pc(15.1, 8))
    assert text.splitlines()[0] == HEADER
    rows = list(csv.DictReader(io.StringIO(text)))
    assert {(row["design"], row["snr_db"], row["converged"]) for row in rows} == {
        ("pc", "15.1", "true")
    }
    points, probabilities = ([float(row[key]) for row in rows] for key in ("point", "probability"))
    rate = oracle.rate(points, probabilities, float(rows[0]["noise_variance"]))
    assert float(rows[0]["rate_bits"]) == pytest.approx(rate, abs=1e-10)


def test_a_table_reads_back_exactly():
    solutions = [dab.solve_ac(-3.3), dab.solve_ac(-3.3), dab.maxwell_boltzmann(7, 5)]
    read = dab.read_table(io.StringIO(written(*solutions)))
    assert read == [replace(solution, iterations=0) for solution in solutions]


def test_a_cut_table_is_refused_with_its_line():
    with pytest.raises(ValueError, match=r"line 4 .* 4 points has 3 rows"):
        dab.read_table(written(dab.solve_pc(5, 4)).splitlines()[:-1])
