"""What probabilistic amplitude shaping (PAS) can send, and the checks of a request for it."""

import math
import re
from fractions import Fraction
from numbers import Real
from typing import NamedTuple

import numpy as np

from dab_core import limits
from dab_core.model import Constellation

_POINTS = 4, 8, 16, 32, 64
_USUAL_CODE_RATES = "5/6", "3/4", "2/3", "1/2", "4/5", "7/8", "9/10", "15/16"
_LEAST_MATCHED = Fraction(1, 100)  # bits an amplitude


class PasRequest(NamedTuple):
    rate: Fraction
    cardinality: int
    code_rate: Fraction

    @property
    def width(self) -> int:
        """m, the bits of a label."""
        return self.cardinality.bit_length() - 1

    @property
    def parity(self) -> Fraction:
        """m(1 - r), the code's parity bits a use. They take that share of the signs."""
        return self.width * (1 - self.code_rate)

    @property
    def matched(self) -> Fraction:
        """rate - γ, the data bits that each amplitude must carry."""
        return self.rate - (1 - self.parity)

    @property
    def is_possible(self) -> bool:
        return 0 < self.parity <= 1 and _LEAST_MATCHED <= self.matched <= self.width - 1


def checked_request(rate: object, cardinality: object, code_rate: object) -> PasRequest:
    """An impossible request names the code rates, or the rates, that would do."""
    count = limits.Interval(4, 64).integer("cardinality", cardinality)
    if count not in _POINTS:
        raise ValueError(f"cardinality must be 4, 8, 16, 32 or 64 for PAS, not {count}")
    width = count.bit_length() - 1
    bits = _exact(limits.Interval(0.01, 10, "bits").number("rate", rate))
    if bits >= width:
        raise ValueError(f"rate must be below {width} bits for {count} points, not {float(bits):g}")
    request = PasRequest(bits, count, _code_rate(code_rate))
    if request.is_possible:
        return request
    lowest = max(Fraction(width - 1, width), bits / width)
    highest = 1 - max(1 - bits + _LEAST_MATCHED, Fraction(0)) / width
    code_rates = f"from {_shown(lowest)} to {'below 1' if highest == 1 else _shown(highest)}"
    cause = f"at {float(bits):g} bits on {count} points, code_rate must be {code_rates}"
    cause += f", not {_shown(request.code_rate)}"
    if request.parity > 1:
        raise ValueError(f"{cause}: in PAS the parity bits must fit in the signs")
    if request.parity > 0:
        least, most = 1 - request.parity + _LEAST_MATCHED, width * request.code_rate
        cause += (
            f", which carries rates from {math.ceil(least * 1000) / 1000:g} to {_shown(most)} bits"
        )
    raise ValueError(cause)


def usual_code_rate(rate: float, cardinality: int) -> Fraction:
    """The first of the standards' code rates that leaves room to shape, or else half of the way."""
    width = cardinality.bit_length() - 1
    for code_rate in map(Fraction, _USUAL_CODE_RATES):
        request = PasRequest(_exact(rate), cardinality, code_rate)
        if request.is_possible and request.matched <= width - 1.15:
            return code_rate
    return (1 + max(_exact(rate) / width, Fraction(width - 1, width))) / 2


def _code_rate(value: object) -> Fraction:
    if isinstance(value, str):
        if not re.fullmatch(r"\d{1,9} ?/ ?[1-9]\d{0,8}|\d?\.\d{1,20}|\d", value.strip()):
            raise ValueError(f"code_rate must be a number such as 5/6 or 0.8, not {value!r:.40}")
        value = Fraction(value.replace(" ", ""))
    if not isinstance(value, Real):
        raise TypeError(f"code_rate must be a number such as 5/6, not {value!r:.40}")
    return _exact(limits.Interval(0, 1).number("code_rate", value))


def _exact(number: float) -> Fraction:
    """The fraction that was meant, such as 5/6 for 0.8333333333333334."""
    return Fraction(number).limit_denominator(10**6)


def _shown(number: Fraction) -> str:
    return str(number) if number.denominator <= 30 else f"{float(number):.6g}"


def pas_warning(shape: Constellation) -> str:
    """PAS sends the code's parity in a bit that is uniform, whatever the other bits are."""
    p = shape.probabilities
    if np.ptp(p) < 1e-3 * p.max():
        return ""
    if shape.labels is not None:
        by_label = p[shape.labels.argsort()]
        flips = (np.arange(len(p)) ^ (1 << bit) for bit in range(len(p).bit_length() - 1))
        if any(np.abs(by_label - by_label[flip]).sum() < 0.01 for flip in flips):
            return ""
    return (
        "These probabilities leave no bit uniform and independent for a code's parity, so PAS"
        " cannot send them. `dab pas` designs points that it can."
    )
