"""Rates under fading, against closed forms, adaptive quadrature and simulation."""

import io
import math
import pickle

import numpy as np
import pytest
from scipy import integrate, special, stats

import dab_core as dab
from dab_core import Fading, rate_constellation
from dab_core.files import read_gains, read_text


def rates(*arguments, **keywords):
    rating = rate_constellation(*arguments, **keywords)
    return rating.rate, rating.bit_metric_rate


@pytest.mark.parametrize("snr_db", [-20, -3.3, 0, 10, 20, 50])
def test_the_closed_forms_under_rayleigh_fading(snr_db):
    """BPSK's is a sum over the density of its log-likelihood ratio, a two-sided exponential."""
    rho = 10 ** (snr_db / 10)
    root = math.sqrt(1 + 1 / rho)

    def lost(llr):
        density = math.exp((llr - abs(llr) * root) / 2) / (4 * rho * root)
        return density * np.logaddexp(0, -llr) / math.log(2)

    expected = 1 - sum(integrate.quad(lost, *ends)[0] for ends in [(-80, 0), (0, 80)])
    rating = rate_constellation(dab.psk(2), snr_db, fading="rayleigh")
    assert rating.rate == pytest.approx(expected, abs=3e-7)
    bound = math.exp(1 / rho) * special.exp1(1 / rho) / math.log(2)
    assert rating.upper_bound == pytest.approx(bound, abs=1e-8)
    less = 10 ** ((snr_db - rating.gap_db) / 10)
    assert special.hyperu(1, 1, 1 / less) / math.log(2) == pytest.approx(rating.rate, abs=1e-8)


def gain_density(name):
    kind, _, value = name.partition(":")
    if kind == "rician":
        k = 10 ** (float(value) / 10)
        return stats.ncx2(2, 2 * k, scale=1 / (2 * k + 2))
    return stats.gamma(float(value or 1), scale=1 / float(value or 1))


def pam_rates(x, p, bits, snr):
    """The MI, and the GMI before it is clipped, by a plain sum over the noise."""
    z = np.arange(-9, 9.01, 0.1)
    weights = p[:, None] * stats.norm.pdf(z) * 0.1
    logs = np.log(p) - (math.sqrt(snr) * (x[:, None, None] - x) + z[:, None]) ** 2 / 2
    posteriors = special.softmax(logs, axis=2)
    own = [np.eye(len(x)), *(bit[:, None] == bit for bit in bits.T)]
    lost = [-(weights * np.log2((posteriors * same[:, None]).sum(axis=2))).sum() for same in own]
    return -p @ np.log2(p) - np.array([lost[0], sum(lost[1:])])


@pytest.mark.sampled(every=5)
@pytest.mark.parametrize(
    "name", ["rayleigh", "nakagami:0.5", "nakagami:1.2", "nakagami:64", "rician:-20", "rician:40"]
)
@pytest.mark.parametrize("snr_db", [-20, 7.7, 22, 50])
def test_a_shaped_qam_and_its_pam_against_adaptive_quadrature(name, snr_db):
    pam = dab.pam(8, entropy=2.6)
    bits = pam.labels[:, None] >> np.arange(3) & 1
    density = gain_density(name)

    def integrand(u):
        found = pam_rates(pam.points, pam.probabilities, bits, 10 ** (snr_db / 10) * math.exp(u))
        return found * density.pdf(math.exp(u)) * math.exp(u)

    ends = np.log([density.ppf(1e-10), density.isf(1e-10)])
    expected = integrate.quad_vec(integrand, *ends, epsabs=1e-8)[0].clip(min=0)
    assert rates(pam, snr_db, fading=name) == pytest.approx(expected, abs=3e-7)
    square = dab.qam(64, entropy=5.2)
    assert rates(square, snr_db, fading=name) == pytest.approx(2 * expected, abs=6e-7)


def test_a_seeded_simulation():
    chance = np.random.default_rng(1)
    shape = dab.apsk([4, 12], [1, 3.15])
    sent = chance.integers(16, size=200_000)
    scattered, noise = chance.normal(size=(2, len(sent), 2)) @ [1, 1j] / math.sqrt(2)
    h = math.sqrt(2 / 3) + math.sqrt(1 / 3) * scattered
    received = h * shape.points[sent] + noise * 10**-0.5
    posteriors = special.softmax(-10 * abs(received[:, None] - h[:, None] * shape.points) ** 2, 1)
    bits = shape.labels[:, None] >> np.arange(4) & 1
    own_bits = np.where(bits[sent], posteriors @ bits, posteriors @ (1 - bits))
    by_symbol = 4 + np.log2(posteriors[np.arange(len(sent)), sent]).mean()
    expected = by_symbol, 4 + np.log2(own_bits).sum(axis=1).mean()
    found = rates(shape, 10, fading=Fading.rician(10 * math.log10(2)))
    assert found == pytest.approx(expected, abs=0.01)


@pytest.mark.parametrize("seed", range(6))
def test_a_list_of_gains_is_the_mean_of_its_awgn_rates(seed):
    chance = np.random.default_rng(seed)
    shape = dab.Constellation(chance.normal(size=(16, 2)) @ [1, 1j], None, chance.permutation(16))
    gains, weights = 10 ** chance.uniform(-1, 1, 3), chance.dirichlet(np.ones(4))
    snr_db = chance.uniform(0, 35)
    each = [rates(shape, snr_db + 10 * math.log10(g / (gains @ weights[1:]))) for g in gains]
    fading = Fading.from_gains([0, *gains], 7 * weights)
    assert rates(shape, snr_db, fading=fading) == pytest.approx(weights[1:] @ each, abs=3e-7)


def test_one_gain_is_awgn():
    for fading in "awgn", Fading.from_gains([3, 3]):
        assert rates(dab.qam(16), 12.3, fading=fading) == rates(dab.qam(16), 12.3)
    assert rate_constellation(dab.qam(16), 3, fading="AWGN").fading is None


def test_thresholds_peak_snrs_tables_and_pickles():
    shape = dab.qam(16)
    snr_db = dab.threshold_snr_db(shape, 1.6, metric="bit", fading="rayleigh")
    rating = rate_constellation(shape, snr_db, fading=Fading.rayleigh())
    assert rating.bit_metric_rate == pytest.approx(1.6, abs=1e-7)
    at_peak = rate_constellation(shape, peak_snr_db=rating.peak_snr_db, fading="rayleigh")
    assert (at_peak.rate, at_peak.gap_db) == pytest.approx((rating.rate, rating.gap_db), abs=2e-6)
    assert "Rayleigh" in repr(rating)
    assert pickle.loads(pickle.dumps(rating)) == rating
    for each in (
        rating,
        *(rate_constellation(x, -5, fading="rician:3") for x in (dab.pam(2), dab.psk(2))),
    ):
        dab.write_table([each], file := io.StringIO())
        assert dab.read_table(file.getvalue().split()) == [each]
        assert read_text(file.getvalue()).constellation()[0] == each.constellation


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: Fading.from_gains([1, -2]), "number 2 is -2"),
        (lambda: Fading.from_gains([1, math.nan]), "finite"),
        (lambda: Fading.from_gains([0, 0]), "not all be 0"),
        (lambda: Fading.from_gains([0, 1], [1, 0]), "not all be 0"),
        (lambda: Fading.from_gains([1, 1], [1]), "one a gain"),
        (lambda: Fading.from_gains(np.ones(100_001)), "100,000"),
        (lambda: Fading.rician(41), "k_db"),
        (lambda: Fading.nakagami(0.4), "0.5"),
        (lambda: rate_constellation(dab.qam(4), 3, fading="rician"), "rician:6"),
        (lambda: dab.qam(16, entropy=2), "above 2 and at most 4"),
        (lambda: dab.pam(4, entropy=2.1), "at most 2"),
    ],
)
def test_what_is_wrong_is_named(make, cause):
    with pytest.raises(ValueError, match=cause):
        make()


@pytest.mark.parametrize("shape", [dab.qam(64, entropy=5.5), dab.qam(32, entropy=2.01)])
def test_maxwell_boltzmann_probabilities_are_exponential_in_the_energy(shape):
    assert round(shape.entropy, 9) in (5.5, 2.01)
    fit = stats.linregress(abs(shape.points) ** 2, np.log(shape.probabilities))
    assert fit.rvalue == pytest.approx(-1)
    assert shape.probabilities @ abs(shape.points) ** 2 == pytest.approx(1)


@pytest.mark.parametrize(
    "text",
    [
        "power\n1\n4\n4\n100",
        "# gain (dB)\n-20\n-13.9794001\n-13.9794001\n0",
        "subcarrier,|h|\n0,1\n1,2\n2,2\n3,10",
        "k;|H|^2\n1;0,5\n2;2\n3;2\n4;50",
        "1j\n2\n-2\n6+8j",
        "re,im\n0,1\n2,0\n0,-2\n6,8",
        "amplitude,count\n1,1\n2,2\n10,1",
        "H = [1i 2i; -2i 6+8i];",
        "gains_dB = [0 6.0205999 6.0205999 20];",
        "Magnitude (dB)\n0\n6.0205999\n6.0205999\n20",
    ],
)
def test_a_file_of_gains(text, tmp_path):
    (tmp_path / "gains").write_text(text)
    fading, notes = read_gains(tmp_path / "gains")
    expected = rates(dab.qam(16), 9, fading=Fading.from_gains([1, 4, 4, 100]))
    assert rates(dab.qam(16), 9, fading=fading) == pytest.approx(expected, abs=1e-7)
    assert not notes.warnings


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("1\n2\n3", "power, amplitude or dB"),
        ("gain\n1\n2", "power, amplitude or dB"),
        ("power\n1\n-2", "line 3: powers cannot be negative"),
        ("amplitude\n1\nnan", "line 3: 'nan'"),
        ("power\n0\n0", "not all be 0"),
        ("power,dB\n1,0\n10,3", "several columns"),
    ],
)
def test_files_of_gains_that_are_refused(text, cause, tmp_path):
    (tmp_path / "gains").write_text(text)
    with pytest.raises(ValueError, match=cause):
        read_gains(tmp_path / "gains")
