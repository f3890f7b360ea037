"""The MI and GMI of a given constellation, and the SNR at which it carries a rate."""

import math
from dataclasses import replace

import numpy as np

from dab_core import limits
from dab_core.limits import InputError
from dab_core.model import (
    LN2,
    PMF,
    Constellation,
    Fading,
    Floats,
    Rating,
    Solution,
    as_constellation,
    check_rate_under_bound,
    checked_fading,
    ergodic_capacity,
    from_db,
    gray_labelled,
    peak_of,
    root_mean_square,
    scaled,
    to_db,
)
from dab_core.numerics import snr_for_rate
from dab_core.rating.bit_metric import bit_metric_rate
from dab_core.rating.bounds import shannon_capacity
from dab_core.rating.ergodic import entropies, mean_equivocations

_ACCURACY = 1e-6  # in bits: the error that a rate under fading may have


def rate_constellation(
    constellation: Constellation | PMF,
    snr_db: float | None = None,
    *,
    peak_snr_db: float | None = None,
    fading: Fading | str | None = None,
) -> Rating:
    """The mutual information (MI) and the GMI of a constellation, on a Gaussian channel.

        I(X; Y) = H(X) - H(X|Y)    and    max(0, H(X) - Σ H(Bᵢ|Y)),    with Bᵢ bit i of the label

    The GMI is also called the bit-metric rate or BICM capacity. In 2D the noise is complex and the
    SNR is Es/N0, so a square QAM carries twice what its PAM does at the same SNR.

    Args:
        constellation: The input X, at any scale. A mean that is not zero stays, and spends power.
            A `PMF` of 2, 4, 8, ... points gets Gray labels.
        snr_db: E|X|² over the noise variance, in dB, from -20 to 50. X is scaled to unit power.
        peak_snr_db: In place of `snr_db`: max |x|² over the noise variance, in dB, from -20 to 50.
            X is then scaled to unit peak.
        fading: A `Fading`, or its name: "awgn", "rayleigh", "rician:6" or "nakagami:2".
            The SNR is then the mean one. The rates are averaged over h, and the GMI is clipped at
            0 after that.

    Returns:
        A `Rating`, in bits per real use in 1D and per complex use in 2D, to 1e-7 bit, or
        1e-6 under fading.

    Example:
        >>> from dab_core import pam, psk, qam
        >>> rating = rate_constellation(psk(8), 12)
        >>> round(rating.rate, 6), round(rating.bit_metric_rate, 6)
        (2.878654, 2.878652)
        >>> [round(rate_constellation(plain, 10).rate, 6) for plain in (pam(4), qam(16))]
        [1.581972, 3.163943]
    """
    constellation = as_constellation("constellation", constellation)
    fading = checked_fading("fading", fading)
    if (snr_db is None) == (peak_snr_db is None):
        given = "neither" if snr_db is None else "both"
        raise InputError(f"exactly one of snr_db and peak_snr_db must be given, not {given}")
    if peak_snr_db is None:
        snr_db = limits.SNR_DB.number("snr_db", snr_db)
        return rating_at(scaled(constellation), snr_db, fading=fading)
    peak_snr_db = limits.SNR_DB.number("peak_snr_db", peak_snr_db)
    at_unit_peak = scaled(constellation, to_unit_peak=True)
    amplitude = root_mean_square(at_unit_peak.points, at_unit_peak.probabilities)
    if not amplitude:
        raise InputError("the constellation has all its probability at 0, and so no SNR")
    rating = rating_at(at_unit_peak, peak_snr_db, fading=fading)
    true_snr_db = peak_snr_db + 2 * to_db(amplitude)
    bound = capacity_at(at_unit_peak.dimensions, true_snr_db, fading)
    return _under(bound, replace(rating, snr_db=true_snr_db, peak_snr_db=peak_snr_db))


def rating_at(
    constellation: Constellation,
    snr_db: float,
    design: str = "custom",
    fading: Fading | None = None,
) -> Rating:
    """Return the rating of `constellation` without scaling it. Its power must be at most 1."""
    equivocations = mean_equivocations(constellation, snr_db, fading)
    entropy = constellation.entropy
    gmi = max(entropy - float(equivocations[1:].sum()) / LN2, 0.0)
    rating = Rating(
        constellation=constellation,
        noise_variance=from_db(-snr_db),
        snr_db=snr_db,
        peak_snr_db=snr_db + 2 * to_db(peak_of(constellation.points)),
        rate=max(entropy - float(equivocations[0]) / LN2, 0.0),
        bit_metric_rate=None if constellation.labels is None else gmi,
        upper_bound=math.inf,
        design=design,
        fading=fading,
    )
    return _under(capacity_at(constellation.dimensions, snr_db, fading), rating)


def rating_of_solution(solution: Solution) -> Rating:
    """Return `solution` as a `Rating`, with Gray labels if it has 2, 4, 8, ... points."""
    constellation = gray_labelled(solution.pmf)
    gmi = None
    if constellation.labels is not None:
        gmi = min(bit_metric_rate(solution.pmf, solution.noise_variance), solution.rate)
    shared = {
        key: value for key, value in vars(solution).items() if key not in ("pmf", "iterations")
    }
    return Rating(constellation=constellation, bit_metric_rate=gmi, **shared)


def solution_of_rating(rating: Rating) -> Solution:
    """Return a 1D `rating` on AWGN as a `Solution`, which has no labels."""
    constellation = rating.constellation
    shared = "design", "noise_variance", "snr_db", "peak_snr_db", "rate", "upper_bound"
    fields = {name: getattr(rating, name) for name in shared}
    return Solution(pmf=PMF(constellation.points, constellation.probabilities), **fields)


def rate_of(rating: Rating, metric: str) -> float:
    """Return the MI for the metric "symbol", and the GMI for "bit", which is 0 without labels."""
    if metric == "symbol":
        return rating.rate
    return rating.bit_metric_rate or 0.0


def carried_bits(
    constellation: Constellation, snr_db: float, fading: Fading | None = None
) -> Floats:
    """Return I(Bᵢ; Y) in bits for each bit of the label, for a constellation at unit power."""
    nats = entropies(constellation) - mean_equivocations(constellation, snr_db, fading)
    return np.asarray(nats[1:].clip(min=0) / LN2)


def threshold_snr_db(
    constellation: Constellation | PMF,
    rate: float,
    *,
    metric: str = "symbol",
    fading: Fading | str | None = None,
) -> float:
    """The SNR at which a constellation carries a rate: the threshold of an ideal code on it.

    Args:
        constellation: The input X, at any scale. A `PMF` of 2, 4, 8, ... points gets Gray labels.
        rate: The target, in bits per real use in 1D and per complex use in 2D. For
            a code of rate r on M equally likely points it is r log₂ M.
        metric: "symbol" for the MI, or "bit" for the GMI, which needs labels.
        fading: A `Fading`, or its name: "awgn", "rayleigh", "rician:6" or "nakagami:2".

    Returns:
        E|X|² over the noise variance, in dB. In 2D that is Es/N0.

    Raises:
        ValueError: The points do not carry that rate at any SNR from -20 to 50 dB.

    Example:
        >>> from dab_core import qam
        >>> [round(threshold_snr_db(qam(256), 6.4, metric=m), 2) for m in ("symbol", "bit")]
        [20.46, 20.49]
    """
    unit_power = scaled(as_constellation("constellation", constellation))
    if limits.one_of("metric", metric, limits.METRICS) == "bit" and unit_power.labels is None:
        raise InputError('metric "bit" needs a constellation with labels, and this has none')
    faded = checked_fading("fading", fading)
    # The MI is quicker to rate without labels. Under fading they stay, since the labelled curve is
    # cached and shared with the GMI.
    if metric == "symbol" and not faded:
        unit_power = Constellation(unit_power.points, unit_power.probabilities)
    return snr_for_rate(
        lambda snr_db: rate_of(rating_at(unit_power, snr_db, fading=faded), metric),
        rate,
        unit_power.entropy,
        unit_power.dimensions,
    )


def capacity_at(dimensions: int, snr_db: float, fading: Fading | None) -> float:
    """Return Shannon capacity, or under fading the ergodic capacity, in bits per use."""
    if fading:
        return dimensions / 2 * ergodic_capacity(fading, snr_db)
    return dimensions * shannon_capacity(snr_db)


def _under(bound: float, rating: Rating) -> Rating:
    """Return `rating` with this upper `bound`, and with any rounding past GMI ≤ MI ≤ bound cut."""
    check_rate_under_bound(rating.rate, bound, _ACCURACY)
    rate = min(rating.rate, bound)
    gmi = rating.bit_metric_rate
    if gmi:
        gmi = min(gmi, rate)
    return replace(rating, rate=rate, bit_metric_rate=gmi, upper_bound=bound)
