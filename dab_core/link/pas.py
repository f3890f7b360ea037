"""From a request for probabilistic amplitude shaping (PAS) to its best design."""

from fractions import Fraction

import numpy as np

from dab_core import limits
from dab_core.link.ccdm import CCDM
from dab_core.link.design import PasDesign
from dab_core.link.ess import ESS
from dab_core.link.request import MOST_ESS_BLOCK, PasRequest, checked_request
from dab_core.link.searches import (
    best_ccdm,
    best_ess,
    best_for_ideal_matcher,
    estimate_ess,
    usual_weights,
)
from dab_core.link.thresholds import Amplitudes, Code, entropy_of
from dab_core.link.words import plain_pam
from dab_core.model import LN2, Constellation, gray_code, scaled, to_db

PAS_SHAPINGS = "joint", "probabilistic"
_LEAST_SAVING_DB = 0.02  # of a shorter ESS that is worth a warning. Its estimate is good to this


def design_pas(
    rate: float,
    cardinality: int,
    code_rate: float | Fraction | str,
    *,
    block_length: int | None = None,
    matcher: str | None = None,
    shaping: str = "joint",
) -> PasDesign:
    """Return the 1D points and the matcher with the lowest threshold, for PAS with a code.

    With 2^m points and the code rate r, the parity takes the share m(1 - r) of the signs, and data
    the rest, γ. So the matcher takes ⌈n (`rate` - γ)⌉ bits a block of n. The threshold is where

        Σ H(Bᵢ|Y) = m(1 - r).

    Args:
        rate: The least data bits per real use. Rounding may leave a higher `carried_rate`.
        cardinality: 4, 8, 16, 32 or 64 points. The square QAM has the square of that.
        code_rate: Such as 5/6 or "5/6". It is at least (m - 1)/m, and below 1.
        block_length: Of the matcher, up to 512 for ESS and 20,000 for CCDM. Without it the matcher
            is ideal, and has no rate loss.
        matcher: "ess" or "ccdm". By default it is ESS where its limit allows. Past that limit a
            warning is logged if the longest ESS would do better.
        shaping: "joint" moves the points too, and "probabilistic" keeps equal spacing.

    Returns:
        A `PasDesign`, which is the best found and is not proven best. Its `gain_db` is the SNR
        that it saves over plain PAM of the same size, rated by the GMI.

    Raises:
        InputError: PAS cannot do this. The error says what would do.

    Example:
        >>> [round(design_pas(2, 8, "5/6", block_length=n).gain_db, 2) for n in (None, 64)]
        [0.84, 0.61]
    """
    request = checked_request(rate, cardinality, code_rate, block_length, matcher)
    design = design_for(request, shaping)
    if matcher is None:
        doubt = shorter_ess_doubt(design, shaping)
        if doubt:
            doubt.log()
    return design


def design_for(request: PasRequest, shaping: str = "joint") -> PasDesign:
    """Return the best design for a request that `checked_request` has passed."""
    moves_points = limits.one_of("shaping", shaping, PAS_SHAPINGS) == "joint"
    code = Code(request.cardinality, float(request.parity_rate))
    length = request.block_length
    if length is None:
        entropy = float(request.amplitude_rate) * LN2
        amplitudes = best_for_ideal_matcher(code, entropy, moves_points=moves_points)
        return _assembled(request, amplitudes, None)
    bits = request.input_bits(length)
    if request.matcher == "ccdm":
        amplitudes = best_ccdm(code, length, bits, moves_points=moves_points)
        return _assembled(request, amplitudes, CCDM(np.rint(amplitudes.p * length), bits))
    ess, amplitudes = best_ess(code, length, bits, moves_points=moves_points)
    return _assembled(request, amplitudes, ess)


def shorter_ess_doubt(design: PasDesign, shaping: str = "joint") -> limits.Doubt | None:
    """Return a warning if `design` has a block too long for ESS, and the longest ESS does better.

    That ESS is rated without its table, which would take longer than the design itself.
    """
    if design.matcher is None or design.matcher.block_length <= MOST_ESS_BLOCK:
        return None
    request = checked_request(design.rate, len(design.constellation), design.code_rate)
    code = Code(request.cardinality, float(request.parity_rate))
    bits = request.input_bits(MOST_ESS_BLOCK)
    estimate = estimate_ess(code, usual_weights(code), code.lattice, MOST_ESS_BLOCK, bits)
    ess_snr_db = to_db(code.optimised(estimate, moves_points=shaping == "joint").power)
    saving_db = design.snr_db - ess_snr_db
    if saving_db < _LEAST_SAVING_DB:
        return None
    return limits.Doubt(
        f"ESS in the shorter blocks of {MOST_ESS_BLOCK} needs about {saving_db:.2f} dB less than"
        f" this CCDM in blocks of {design.matcher.block_length:,}.",
        [{"block_length": MOST_ESS_BLOCK, "matcher": "ess"}],
    )


def _assembled(
    request: PasRequest, amplitudes: Amplitudes, matcher: ESS | CCDM | None
) -> PasDesign:
    """Return the design of `amplitudes`, which are at their threshold, and of their `matcher`."""
    p = matcher.probabilities if matcher else amplitudes.p
    points = np.concatenate([-amplitudes.x[::-1], amplitudes.x])
    probabilities = np.concatenate([p[::-1], p]) / 2
    carried_rate, rate_loss = request.rate, 0.0
    if matcher:
        amplitude_rate = Fraction(matcher.input_bits, matcher.block_length)
        carried_rate = request.sign_rate + amplitude_rate
        rate_loss = max(entropy_of(p)[0] / LN2 - float(amplitude_rate), 0.0)
    snr_db = to_db(amplitudes.power)
    return PasDesign(
        constellation=scaled(Constellation(points, probabilities, gray_code(len(points)))),
        rate=float(request.rate),
        code_rate=request.code_rate,
        snr_db=snr_db,
        gain_db=plain_pam(request.cardinality, float(carried_rate)).snr_db - snr_db,
        rate_loss=rate_loss,
        matcher=matcher,
    )
