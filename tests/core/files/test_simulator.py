"""The design page's files, loaded as a simulator would."""

import csv
import io

import komm
import numpy as np
import pytest
from scipy.io import loadmat
from scipy.special import entr

import dab_core as dab
from dab_app.downloads import csv_text
from dab_core.files import matlab_bytes, qam_rows, read_text

SOLUTION = dab.solve_pc(9, 8)
SYMBOLS = 200_000


def test_komm_finds_both_stated_rates_from_the_matlab_file():
    file = loadmat(io.BytesIO(matlab_bytes(SOLUTION)), squeeze_me=True)
    p, labels, variance = file["probabilities"], file["labels"], file["noise_variance"]
    constellation = komm.Constellation(file["points"][:, None])
    rng = np.random.default_rng(7)
    sent = rng.choice(len(p), SYMBOLS, p=p)
    received = komm.GaussianChannel(variance, rng=rng).transmit(
        constellation.indices_to_symbols(sent)
    )
    posteriors = constellation.posteriors(received, variance, p).reshape(SYMBOLS, -1)

    symbol = np.log2(posteriors[np.arange(SYMBOLS), sent] / p[sent])
    ones = (posteriors @ labels).clip(0, 1)
    bitwise = SOLUTION.pmf.entropy - (entr(ones) + entr(1 - ones)).sum(axis=1) / np.log(2)
    stated = file["rate_bits"], dab.bit_metric_rate(SOLUTION.pmf, variance)
    for samples, rate in zip((symbol, bitwise), stated, strict=True):
        error = samples.std() / SYMBOLS**0.5
        assert error < 0.003
        assert samples.mean() == pytest.approx(rate, abs=3 * error)


def test_the_qam_is_gray_labelled_and_reads_back():
    text = "".join(csv_text(qam_rows(SOLUTION)))
    labels = np.array([int(row["label"], 2) for row in csv.DictReader(io.StringIO(text))])
    assert sorted(labels) == list(range(64))
    for grid in labels.reshape(8, 8), labels.reshape(8, 8).T:
        assert (np.bitwise_count(grid[1:] ^ grid[:-1]) == 1).all()
    pmf = read_text(text).pmf()[0]
    assert pmf.points.tolist() == SOLUTION.pmf.points.tolist()
    assert pmf.probabilities == pytest.approx(SOLUTION.pmf.probabilities, abs=1e-15)


def test_other_cardinalities_have_no_labels():
    solution = dab.solve_pc(9, 5)
    assert loadmat(io.BytesIO(matlab_bytes(solution)))["labels"].size == 0
    assert len(read_text("".join(csv_text(qam_rows(solution)))).pmf()[0]) == 5
