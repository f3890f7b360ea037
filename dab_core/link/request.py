"""What probabilistic amplitude shaping (PAS) can send, and the checks of a request for it."""

import math
import re
from fractions import Fraction
from numbers import Real
from typing import NamedTuple

from dab_core import limits
from dab_core.awgn import blocks_with
from dab_core.limits import InputError, Offer, argument_error
from dab_core.link.matcher import BLOCK_LENGTH

MATCHERS = "ess", "ccdm"
MOST_ESS_BLOCK = 512  # of a design. A longer block's table takes hundreds of MB

_CARDINALITIES = 4, 8, 16, 32, 64
_RATE = limits.Interval(0.01, 10, "bits")
_USUAL_CODE_RATES = "5/6", "3/4", "2/3", "1/2", "4/5", "7/8", "9/10", "15/16"
_LEAST_AMPLITUDE_RATE = Fraction(1, 100)  # in bits. With less, hardly more than 2 points are sent
_ROOM_TO_SHAPE = 0.15  # the bits that a usual code rate leaves unused in each amplitude


class PasRequest(NamedTuple):
    """What a link is asked to do. An ideal matcher has no `block_length` and no `matcher`."""

    rate: Fraction
    cardinality: int
    code_rate: Fraction
    block_length: int | None = None
    matcher: str | None = None

    @property
    def label_bits(self) -> int:
        """m, the bits of a point's label."""
        return self.cardinality.bit_length() - 1

    @property
    def parity_rate(self) -> Fraction:
        """m(1 - r), the code's parity bits per real use. They take that share of the signs."""
        return self.label_bits * (1 - self.code_rate)

    @property
    def sign_rate(self) -> Fraction:
        """γ, the data bits per real use that go in the signs which the parity leaves."""
        return 1 - self.parity_rate

    @property
    def amplitude_rate(self) -> Fraction:
        """`rate` - γ, the data bits that each amplitude must carry."""
        return self.rate - self.sign_rate

    @property
    def is_possible(self) -> bool:
        """Whether the parity fits in the signs, and the rest of the data in the amplitudes."""
        amplitudes_suffice = _LEAST_AMPLITUDE_RATE <= self.amplitude_rate <= self.label_bits - 1
        return 0 < self.parity_rate <= 1 and amplitudes_suffice

    def input_bits(self, block_length: int) -> int:
        """Return the fewest whole bits that carry the rate in a block of `block_length`."""
        return math.ceil(block_length * self.amplitude_rate)


def checked_request(
    rate: object,
    cardinality: object,
    code_rate: object,
    block_length: object = None,
    matcher: object = None,
) -> PasRequest:
    """Return the arguments of `design_pas` as a request that it can meet, with its matcher chosen.

    Raises:
        InputError: PAS cannot do this. The error says what would do.
    """
    count = limits.Interval(4, 64).integer("cardinality", cardinality)
    if count not in _CARDINALITIES:
        raise argument_error("cardinality", f"must be 4, 8, 16, 32 or 64 for PAS, not {count}")
    bits = exact_fraction(_RATE.number("rate", rate))
    if bits >= math.log2(count):
        raise argument_error(
            "rate",
            f"must be below {math.log2(count):g} bits for {count} points, not {float(bits):g}",
        )
    request = PasRequest(bits, count, _checked_code_rate(code_rate))
    if not request.is_possible:
        raise _impossible_code_rate(request)
    if block_length is None:
        if matcher is not None:
            raise argument_error("block_length", f"must be given for the matcher {matcher!r:.20}")
        return request

    length = BLOCK_LENGTH.integer("block_length", block_length)
    if matcher is None:
        matcher = "ess" if length <= MOST_ESS_BLOCK else "ccdm"
    kind = limits.one_of("matcher", matcher, MATCHERS)
    if kind == "ccdm":
        _check_ccdm_takes_the_bits(request, length)
    elif length > MOST_ESS_BLOCK:
        raise argument_error(
            "block_length",
            f"must be at most {MOST_ESS_BLOCK} for ESS, not {length:,}",
            [{"block_length": MOST_ESS_BLOCK}],
        )
    return request._replace(block_length=length, matcher=kind)


def usual_code_rate(rate: float, cardinality: int) -> Fraction:
    """Return the first of the standards' code rates that leaves room to shape.

    If none does, return the code rate halfway between the least possible one and 1.
    """
    for code_rate in map(Fraction, _USUAL_CODE_RATES):
        request = PasRequest(exact_fraction(rate), cardinality, code_rate)
        most_amplitude_rate = request.label_bits - (1 + _ROOM_TO_SHAPE)
        if request.is_possible and request.amplitude_rate <= most_amplitude_rate:
            return code_rate
    return (_least_code_rate(request) + 1) / 2


def exact_fraction(number: float) -> Fraction:
    """Return the fraction that was meant by `number`, such as 5/6 for 0.8333333333333334."""
    return Fraction(number).limit_denominator(10**6)


def _least_code_rate(request: PasRequest) -> Fraction:
    """Return the least code rate whose parity fits in the signs, and leaves room for the data."""
    return max(request.rate, Fraction(request.label_bits - 1)) / request.label_bits


def _checked_code_rate(value: object) -> Fraction:
    """Return a code rate as a fraction, from a number or from a text such as "5/6" or "0.8"."""
    if isinstance(value, str):
        if not re.fullmatch(r"\d{1,9} ?/ ?[1-9]\d{0,8}|\d?\.\d{1,20}|\d", value.strip()):
            raise argument_error(
                "code_rate", f"must be a number such as 5/6 or 0.8, not {value!r:.40}"
            )
        value = Fraction(value.replace(" ", ""))
    if not isinstance(value, Real):
        raise TypeError(f"code_rate must be a number such as 5/6, not {value!r:.40}")
    return exact_fraction(limits.Interval(0, 1).number("code_rate", value))


def _impossible_code_rate(request: PasRequest) -> InputError:
    """Return the error for a request whose code rate does not fit its rate and its points."""
    rate = float(request.rate)
    least_parity_rate = max(1 - request.rate + _LEAST_AMPLITUDE_RATE, Fraction(0))
    highest = 1 - least_parity_rate / request.label_bits
    predicate = (
        f"must be from {fraction_text(_least_code_rate(request))} to"
        f" {'below 1' if highest == 1 else fraction_text(highest)} for {rate:g} bits on"
        f" {request.cardinality} points, not {fraction_text(request.code_rate)}"
    )
    if request.parity_rate > 1:
        predicate += ": in PAS the parity bits must fit in the signs"
    elif request.parity_rate > 0:
        least_rate = math.ceil(1000 * (request.sign_rate + _LEAST_AMPLITUDE_RATE)) / 1000
        most_rate = request.label_bits * request.code_rate
        predicate += f", which carries rates from {least_rate:g} to {fraction_text(most_rate)} bits"
    usual = usual_code_rate(rate, request.cardinality)
    if not request._replace(code_rate=usual).is_possible:
        usual = _least_code_rate(request)
    return argument_error("code_rate", predicate, [{"code_rate": str(usual)}])


def _check_ccdm_takes_the_bits(request: PasRequest, length: int) -> None:
    """Refuse a CCDM of `length` if even equal counts give it too few blocks for the rate."""
    amplitude_count = request.cardinality // 2
    equal_counts = [(length + index) // amplitude_count for index in range(amplitude_count)]
    most_bits = blocks_with(equal_counts).bit_length() - 1
    needed_bits = request.input_bits(length)
    if needed_bits <= most_bits:
        return
    offers: list[Offer] = [{"matcher": "ess"}]
    if length > MOST_ESS_BLOCK:
        offers[0]["block_length"] = MOST_ESS_BLOCK
    highest_rate = math.floor(1000 * (request.sign_rate + Fraction(most_bits, length))) / 1000
    if request._replace(rate=exact_fraction(highest_rate)).is_possible:
        offers.append({"rate": highest_rate})
    raise InputError(
        f"a CCDM of {length:,} amplitudes takes at most {most_bits:,} bits, and this rate needs"
        f" {needed_bits:,}. A higher code rate or a longer block leaves it more room",
        "matcher",
        offers,
    )


def fraction_text(number: Fraction) -> str:
    """Return `number` as a fraction if that is a simple one, and otherwise as a decimal."""
    return str(number) if number.denominator <= 30 else f"{float(number):.6g}"
