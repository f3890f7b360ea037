"""A design for probabilistic amplitude shaping (PAS): the points and their matcher, for a code."""

import json
import math
import os
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path

import numpy as np

from dab_core import limits
from dab_core.awgn import blocks_with
from dab_core.link.ccdm import CCDM, CCDM_BLOCK
from dab_core.link.ess import ESS
from dab_core.link.request import PasRequest, checked_request
from dab_core.link.searches import best_ccdm, best_ess, relaxed
from dab_core.link.thresholds import Amplitudes, Code, entropy_of
from dab_core.model import LN2, Constellation, gray_code, label_texts, scaled, to_db
from dab_core.rating import pam, threshold_snr_db

MATCHERS = "ess", "ccdm"
PAS_SHAPINGS = "joint", "probabilistic"
MOST_ESS_BLOCK = 512


@dataclass(frozen=True, kw_only=True)
class PasDesign:
    """What `design_pas` returns: the best link that it found. Immutable.

    Attributes:
        constellation: At unit power, ascending, with Gray labels whose first bit is the sign. Its
            probabilities are the matcher's. Amplitude j of M is the points M + j and M - 1 - j.
        rate: The data bits per real use that were asked for.
        code_rate: That of the code, as a `Fraction`.
        snr_db: The threshold of an ideal code: where the NGMI is `code_rate`. The square QAM of
            these points carries twice `rate` per complex use there.
        gain_db: What that saves over plain PAM of this size, where its GMI is `rate`.
        rate_loss: The entropy of an amplitude less the bits that the matcher puts into it.
        matcher: An `ESS` or a `CCDM`, or None for an ideal one.

    Example:
        >>> design = design_pas(2, 8, "5/6", block_length=64, matcher="ccdm")
        >>> design.matcher.input_bits, round(design.rate_loss, 2)
        (96, 0.12)
    """

    constellation: Constellation
    rate: float
    code_rate: Fraction
    snr_db: float
    gain_db: float
    rate_loss: float
    matcher: ESS | CCDM | None

    def in_words(self) -> str:
        """All that the threshold depends on."""
        count, matcher = len(self.constellation), self.matcher
        which = "an ideal matcher"
        if matcher:
            which = f"{matcher.kind.upper()} in blocks of {matcher.block_length:,}, whose rate loss"
            which += f" is {self.rate_loss:.4f} bit"
        carried = f"{self.rate:g} bits per real use take"
        carried = "1 bit per real use takes" if self.rate == 1 else carried
        return (
            f"PAS with {count} points, a code of rate {self.code_rate} and {which}:"
            f" {carried} an SNR of {self.snr_db:.3f} dB, which is"
            f" {abs(self.gain_db):.3f} dB {'less' if self.gain_db >= 0 else 'more'} than plain PAM"
            f" needs. The square QAM of {count**2:,} points carries {2 * self.rate:g} bits per"
            " complex use there. The code is taken as ideal."
        )

    def text(self) -> str:
        """The content of its file."""
        shape, matcher = self.constellation, self.matcher
        fields = {
            "dimensions": 1,
            "points": shape.points.tolist(),
            "probabilities": shape.probabilities.tolist(),
            "labels": label_texts(shape),
            "rate_bits": self.rate,
            "code_rate": str(self.code_rate),
            "snr_db": self.snr_db,
            "matcher": {"kind": matcher.kind} | matcher.arguments if matcher else None,
        }
        return "{\n" + ",\n".join(f'  "{k}": {json.dumps(v)}' for k, v in fields.items()) + "\n}\n"

    def write(self, path: str | os.PathLike[str]) -> None:
        """Write the constellation as JSON, with the `kind` and arguments of its `matcher`."""
        Path(path).write_text(self.text(), encoding="utf-8", newline="\n")


def design_pas(
    rate: float,
    cardinality: int,
    code_rate: float | Fraction | str,
    *,
    block_length: int | None = None,
    matcher: str | None = None,
    shaping: str = "joint",
) -> PasDesign:
    """The 1D points and the matcher with the lowest threshold, for PAS with a given code.

    With 2^m points and the code rate r, the parity takes the share m(1 - r) of the signs, and data
    the rest, γ. So the matcher takes ⌈n (`rate` - γ)⌉ bits a block of n. The threshold is where

        Σ H(Bᵢ|Y) = m(1 - r).

    Args:
        rate: The data bits per real use.
        cardinality: 4, 8, 16, 32 or 64 points. The square QAM has the square of that.
        code_rate: Such as 5/6 or "5/6". It is at least (m - 1)/m, and below 1.
        block_length: Of the matcher, up to 512 for ESS and 20,000 for CCDM. Without it the matcher
            is ideal, and has no rate loss.
        matcher: "ess" or "ccdm". By default it is ESS where its limit allows.
        shaping: "joint" moves the points too, and "probabilistic" keeps equal spacing.

    Returns:
        A `PasDesign`. It is the best found, and is not proven best.

    Raises:
        ValueError: PAS cannot do this. The message names the code rates or rates that would do.

    Example:
        >>> [round(design_pas(2, 8, "5/6", block_length=n).gain_db, 2) for n in (None, 64)]
        [0.84, 0.61]
    """
    request = checked_request(rate, cardinality, code_rate)
    moves = limits.one_of("shaping", shaping, PAS_SHAPINGS) == "joint"
    code = Code(request.cardinality, float(request.parity))
    if block_length is None:
        if matcher is not None:
            raise ValueError(f"matcher {matcher!r:.20} needs a block_length")
        best = relaxed(code, entropy_of, float(request.matched) * LN2, moves=moves)
        return _design(request, best, None)
    length = CCDM_BLOCK.integer("block_length", block_length)
    bits = math.ceil(length * request.matched)
    kind = usual_matcher(length) if matcher is None else matcher
    if limits.one_of("matcher", kind, MATCHERS) == "ccdm":
        _check_ccdm_can(request, length, bits)
        best = best_ccdm(code, length, bits, moves=moves)
        return _design(request, best, CCDM(np.rint(best.p * length), bits))
    limits.Interval(1, MOST_ESS_BLOCK, "for ESS").integer("block_length", length)
    designs = []
    for is_joint in {False, moves}:  # so that joint shaping is never the worse
        weights, x = best_ess(code, length, bits, moves=is_joint)
        sphere = ESS(weights, length, bits)
        best = code.best(code.at_threshold(x, sphere.probabilities), moves=moves)
        designs.append((best.power, best, weights))
    _, best, chosen = min(designs, key=lambda each: each[0])
    return _design(request, best, sphere if chosen is weights else ESS(chosen, length, bits))


def usual_matcher(block_length: int) -> str:
    return "ess" if block_length <= MOST_ESS_BLOCK else "ccdm"


def _check_ccdm_can(request: PasRequest, length: int, bits: int) -> None:
    size = request.cardinality // 2
    most = blocks_with([(length + at) // size for at in range(size)]).bit_length() - 1
    if most < bits:
        highest = (
            math.floor(1000 * (request.rate - request.matched + Fraction(most, length))) / 1000
        )
        raise ValueError(
            f"a CCDM of {length:,} amplitudes takes at most {most:,} bits, and this needs {bits:,}."
            f" Take a rate of at most {highest:g}, a higher code rate, a longer block, or ESS"
        )


def _design(request: PasRequest, best: Amplitudes, matcher: ESS | CCDM | None) -> PasDesign:
    p = matcher.probabilities if matcher else best.p
    points = np.concatenate([-best.x[::-1], best.x])
    probabilities = np.concatenate([p[::-1], p]) / 2
    snr_db = to_db(best.power)
    plain = threshold_snr_db(pam(request.cardinality), float(request.rate), metric="bit")
    carried = matcher.input_bits / matcher.block_length if matcher else math.inf
    return PasDesign(
        constellation=scaled(Constellation(points, probabilities, gray_code(len(points)))),
        rate=float(request.rate),
        code_rate=request.code_rate,
        snr_db=snr_db,
        gain_db=plain - snr_db,
        rate_loss=max(entropy_of(p)[0] / LN2 - carried, 0),
        matcher=matcher,
    )
