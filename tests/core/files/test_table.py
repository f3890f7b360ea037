"""The table format."""

import csv
import io
import math
from dataclasses import replace

import pytest
from scipy import stats

import dab_core as dab
from dab_core.files import read_text, table_text
from tests.released import RELEASES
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


@pytest.mark.parametrize(
    "make",
    [
        lambda: [
            dab.rate_constellation(shape, 9) for shape in (dab.qam(16), dab.psk(2), dab.psk(3))
        ],
        lambda: [dab.rate_constellation(dab.pam(4), snr) for snr in (-20, 50)],
        lambda: [dab.solve_channel(dab.PoissonChannel(4, mean=mean)) for mean in (None, 1)],
        lambda: [dab.solve_channel(dab.QuantizedChannel(5, [-0.5, 0, 0.5]))],
        lambda: [dab.solve_channel(dab.BinomialChannel(3))],
        lambda: [dab.solve_channel(dab.RingChannel(12, power=0.4), cardinality=2)],
        lambda: [dab.solve_channel(dab.GaussianChannel(5, power=p)) for p in (None, 0.2)],
    ],
)
def test_each_kind_of_result_reads_back(make):
    results = [replace(x, iterations=0) if hasattr(x, "iterations") else x for x in make()]
    assert dab.read_table(io.StringIO(written(*results))) == results


def test_a_channel_of_ones_own_reads_back_without_its_family():
    found = dab.solve_channel(dab.Channel.from_distribution(stats.norm, -1, 1))
    (read,) = dab.read_table(written(found).split())
    assert read == replace(found, channel=read.channel, iterations=0)
    assert written(read) == written(found)


def test_kinds_do_not_mix_and_a_summary_has_no_points():
    rating = dab.rate_constellation(dab.qam(4), 3)
    with pytest.raises(TypeError, match="of one kind"):
        written(dab.solve_ac(0), rating)
    with pytest.raises(ValueError, match="a summary has no points"):
        dab.read_table(table_text([rating], is_summary=True))


def test_a_plane_table_in_1d_is_read_as_1d():
    rating = dab.rate_constellation(dab.pam(4), 9)
    assert read_text(written(rating)).constellation()[0] == rating.constellation


def test_the_gap_in_db_of_a_solution():
    """Shannon's ½ log₂(1 + SNR), at the SNR less the gap, is the rate."""
    solution = dab.solve_pc(10, 4)
    assert math.log2(1 + 10 ** ((10 - solution.gap_db) / 10)) / 2 == pytest.approx(solution.rate)


@pytest.mark.parametrize(
    "path", [path for release in RELEASES for path in sorted(release.glob("*table.csv"))]
)
def test_a_released_table_is_written_again_byte_for_byte(path):
    assert written(*dab.read_table(path.read_text().splitlines())) == path.read_text()
