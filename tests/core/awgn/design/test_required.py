"""The SNR that a rate needs."""

import pytest
from scipy.optimize import brentq

import dab_core as dab


def test_the_binary_input_limit_at_rate_one_half():
    assert dab.required_snr_db(0.5, 2) == pytest.approx(0.187, abs=5e-4)  # Eb/N0 = SNR here


def test_gray_256_qam_at_6_4_bits():
    # TUe-ICTLab/Binary-Labeling-for-2D-and-4D-constellations, good to 0.012 dB
    assert dab.required_snr_db(3.2, 16, design="equilattice") == pytest.approx(20.469, abs=0.012)
    pmf = dab.equilattice(20, 16).pmf
    snr = brentq(lambda snr: dab.bit_metric_rate(pmf, 10 ** (-snr / 10)) - 3.2, 19, 22)
    assert snr == pytest.approx(20.488, abs=0.012)


def test_required_snr_inverts_the_reference_rates():
    assert dab.required_snr_db(2.4503223550, 8) == pytest.approx(15, abs=1e-7)
    snr = dab.required_snr_db(2.4463478110, 8, design="maxwell_boltzmann")
    assert snr == pytest.approx(15, abs=1e-7)


def test_a_rate_that_only_ties_with_a_designs_entropy_is_refused():
    entropy = dab.gauss_quadrature(50, 4).pmf.entropy  # below log₂ 4, since it is not uniform
    with pytest.raises(ValueError, match="carry no more"):
        dab.required_snr_db(entropy, 4, design="gauss_quadrature")
