"""One function's result goes into the next."""

import io
import pickle

import numpy as np
import pytest

import dab_core as dab

PMF = dab.solve_pc(9, 4).pmf
GRAY = dab.Constellation(PMF.points, PMF.probabilities, [0, 1, 3, 2])
ORDER = [2, 0, 3, 1]
SHUFFLED = dab.Constellation(GRAY.points[ORDER], GRAY.probabilities[ORDER], GRAY.labels[ORDER])
AT_9_DB = 10**-0.9

TAKE_EITHER = {
    "rate_constellation": lambda x: dab.rate_constellation(x, 9).bit_metric_rate,
    "threshold_snr_db": lambda x: dab.threshold_snr_db(x, 1.2, metric="bit"),
    "bit_llrs": lambda x: dab.bit_llrs(x, [0.3, -1.2], 0.1),
    "mutual_information": lambda x: dab.mutual_information(x, AT_9_DB),
    "bit_metric_rate": lambda x: dab.bit_metric_rate(x, AT_9_DB),
    "evaluate": lambda x: dab.evaluate(x, 9).rate,
    "optimize_probabilities": lambda x: dab.optimize_probabilities(x, 3).rate,
    "design_constellation": lambda x: (
        dab.design_constellation(5, 4, dimensions=1, shaping="probabilistic", start=x).rate
    ),
}


@pytest.mark.parametrize("name", TAKE_EITHER)
def test_a_pmf_and_its_gray_labelled_constellation_give_the_same(name):
    function = TAKE_EITHER[name]
    assert function(PMF) == pytest.approx(function(GRAY), abs=1e-9)
    assert function(SHUFFLED) == pytest.approx(function(GRAY), abs=1e-6)


def test_a_channel_evaluates_a_constellation():
    bpsk = dab.evaluate_channel(dab.GaussianChannel(0), dab.pam(2))
    assert bpsk.rate == pytest.approx(0.4859441541, abs=1e-9)  # the binary-input limit


@pytest.mark.parametrize("points", [[3, -1, 1, -3], [1, -1, 1, -2]], ids=["unsorted", "repeated"])
def test_the_gmi_of_a_constellation_is_that_of_its_own_labels(points):
    natural = dab.Constellation(points, [0.1, 0.2, 0.3, 0.4], [3, 1, 2, 0])
    by_another_quadrature = dab.rate_constellation(natural, 9).bit_metric_rate
    gmi = dab.bit_metric_rate(natural, natural.power * AT_9_DB)
    assert gmi == pytest.approx(by_another_quadrature, abs=1e-6)


def test_a_2d_constellation_is_no_pmf():
    with pytest.raises(TypeError, match="rate_constellation"):
        dab.mutual_information(dab.qam(16), 0.1)


def test_a_pmf_is_written_with_gray_labels(tmp_path):
    dab.write_constellation(PMF, tmp_path / "pmf.json")
    assert dab.read_constellation(tmp_path / "pmf.json") == GRAY


def as_csv(results):
    dab.write_table(results, file := io.StringIO())
    return file.getvalue()


@pytest.mark.parametrize("suffix", [".csv", ".mat", ".npz", ".json", ".xlsx"])
def test_a_table_at_a_path_reads_back(suffix, tmp_path):
    z_channel = dab.MatrixChannel([[1, 0], [0.5, 0.5]])
    for results in (
        list(dab.sweep_pc([5, 10], 4)),
        [dab.rate_constellation(x, 9, fading="rayleigh") for x in (dab.qam(4), dab.psk(3), GRAY)],
        [dab.solve_channel(dab.QuantizedChannel(10, [-0.5, 0, 0.5]), cardinality=2)],
        [dab.solve_channel(dab.BinomialChannel(3))],
        [dab.evaluate_channel(z_channel, dab.PMF([0], [1]))],  # whose bound is infinite
    ):
        dab.write_table(results, str(tmp_path / f"t{suffix}"))
        assert as_csv(dab.read_table(tmp_path / f"t{suffix}")) == as_csv(results)


def test_one_result_is_a_table_too():
    assert as_csv(dab.solve_ac(5)) == as_csv([dab.solve_ac(5)])


def test_a_sweep_takes_a_peak_limit():
    (solution,) = dab.sweep_pc([15], 8, peak_limit_db=4)
    assert solution == dab.solve_pc(15, 8, peak_limit_db=4)
    with pytest.raises(dab.InputError) as refusal:
        dab.sweep_pc([15], 8, peak_limit_db=99)
    assert refusal.value.argument == "peak_limit_db"


@pytest.mark.parametrize("variance", [np.float32(0.5), np.array(0.5), np.array(0.5, np.float16)])
def test_any_scalar_of_numpy_is_a_number(variance):
    assert dab.mutual_information(PMF, variance) == dab.mutual_information(PMF, 0.5)


def test_a_refusal_offers_arguments_and_survives_another_process(tmp_path):
    (path := tmp_path / "two.json").write_text('{"a": {"x": [-1, 1]}, "b": {"x": [-1, 2]}}')
    with pytest.raises(dab.InputError) as refusal:
        dab.read_constellation(path)
    error = pickle.loads(pickle.dumps(refusal.value))
    assert (error.argument, str(error)) == ("columns", str(refusal.value))
    points = [dab.read_constellation(path, **offer).points.tolist() for offer in error.offers]
    assert points == [[-1, 1], [-1, 2]]


def test_a_warning_offers_arguments(tmp_path, caplog):
    (path := tmp_path / "half.txt").write_text("1 3")
    dab.read_constellation(path)
    (offer,) = caplog.records[0].offers
    assert sorted(dab.read_constellation(path, **offer).points) == [-3, -1, 1, 3]


@pytest.mark.parametrize("text", ["1 " * 600_000, "1 " * 200_001], ids=["bytes", "cells"])
def test_too_large_has_a_type_of_its_own(text, tmp_path):
    (path := tmp_path / "large.txt").write_text(text)
    with pytest.raises(dab.TooLargeError):
        dab.read_constellation(path)
