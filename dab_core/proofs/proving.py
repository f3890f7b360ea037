"""From a peak SNR to a `Proof`: find the optimum, check it, and if need be raise the precision."""

import math
from collections.abc import Callable, Iterator
from decimal import Decimal
from itertools import count
from typing import NamedTuple, TypeAlias

from dab_core.limits import Interval
from dab_core.proofs.checker import NotProvenError
from dab_core.proofs.checker.hints import DECIMALS, HIGHEST_DB, LOWEST_DB, read_number
from dab_core.proofs.proof import PRECISION_LOCK, Proof, verified

PROOF_SNR_DB = Interval(LOWEST_DB, HIGHEST_DB, "dB")
PROVEN_TRANSITIONS_UP_TO_DB = Interval(LOWEST_DB, 30, "dB")
_BRACKET_DECIMALS = 7  # of the two peak SNRs, in dB, between which a transition is proven


class ProofStage(NamedTuple):
    """What the observer of `prove_ac` or `prove_pc` is given, each time that it is called.

    Attributes:
        description: What the proof is doing now, as words for a progress bar.
        done: The rough share of the work that is done, from 0 to 1.

    Example:
        >>> from dab_core import prove_ac
        >>> stages = []
        >>> proof = prove_ac(3, observer=stages.append)
        >>> stages[0]
        ProofStage(description='Finding the best 2 points', done=0)
    """

    description: str
    done: float


Observer: TypeAlias = Callable[[ProofStage], object]

# The stage that begins with each of the checker's steps that take time.
_STEPS = {
    2: ProofStage("Bounding the errors of the integrals", 0.45),
    3: ProofStage("Enclosing the exact solution", 0.5),
    4: ProofStage("Showing that no other point would gain", 0.95),
}


def prove_ac(peak_snr_db: float | Decimal, *, observer: Observer | None = None) -> Proof:
    """Prove how many points the capacity-achieving input has, and capacity to 1e-30 bit.

    The channel is that of `solve_ac`: Y = X + Z with |X| ≤ 1. No tolerance enters. Newton's
    method finds the optimum, and ball arithmetic then proves that an input within 1e-35 of it
    meets Smith's conditions, with every error enclosed. docs/proofs.md has the argument.

    Args:
        peak_snr_db: max x² over the noise variance, in dB, from -20 to 40. It is exact as its
            decimal digits are written, so 9.2 is 92/10. A `Decimal` may have up to 100 decimals.
        observer: A function that is called as each stage begins, with a `ProofStage`.

    Returns:
        A `Proof`, with the `cardinality`, the two ends of `capacity` in bits, and the PMF.

    Raises:
        ValueError, TypeError: An argument is outside its limits. The message names it.
        ValueError: It could not be proven, as happens exactly at a transition.

    Example:
        >>> proof = prove_ac(15)
        >>> proof.cardinality
        6
        >>> print(*proof.capacity, sep="\\n")
        1.88154315731307367210163723233467
        1.88154315731307367210163723233468
    """
    snr = exact_number("peak_snr_db", peak_snr_db, PROOF_SNR_DB)
    tell = told(observer)
    from dab_core.proofs.finder import find  # which imports python-flint

    def report_count(cardinality: int) -> None:
        tell(ProofStage(f"Finding the best {cardinality} points", 0))

    for decimals in DECIMALS:
        try:
            with PRECISION_LOCK:
                hints = find(snr, decimals, report_count)
            hints = hints._replace(peak_snr_db=snr)  # the finder is not trusted to keep it
            return verified(hints, decimals, lambda step: tell(_STEPS[step]))
        except NotProvenError as error:
            cause = error
    raise NotProvenError(
        f"the count at {snr:f} dB could not be proven, even with {decimals} decimals: {cause}."
        " That happens at a transition, so try an SNR a little to either side"
    )


def told(observer: Observer | None) -> Observer:
    """Return `observer`, or for None a function that does nothing. Refuse anything else."""
    if not (observer is None or callable(observer)):
        raise TypeError(f"observer must be a function of one argument, not {observer!r}")
    return observer or (lambda _: None)


def exact_number(name: str, value: object, allowed: Interval) -> Decimal:
    """Return `value` as its decimal digits are written, or raise an error that names it."""
    if not isinstance(value, Decimal):
        allowed.number(name, value)
    number = read_number(name, str(value), math.floor(allowed.low), math.ceil(allowed.high))
    allowed.number(name, float(number))
    return number if number else Decimal(0)  # never -0


def prove_transitions(up_to_db: float) -> Iterator[tuple[Proof, Proof]]:
    """Yield for each transition the proofs of K - 1 and of K points, at peak SNRs 1e-7 dB apart."""
    from scipy.optimize import newton

    from dab_core.proofs.finder import centre_gain, last_peak

    for fewer in count(2):
        guess_db = 20 * math.log10(last_peak(fewer))
        if guess_db > up_to_db + 1:  # the guess is never off by as much
            return
        with PRECISION_LOCK:
            root_db = newton(centre_gain, guess_db, x1=guess_db - 0.01, args=(fewer,), tol=1e-10)
        if root_db > up_to_db:
            return
        units = math.floor(root_db * 10**_BRACKET_DECIMALS)
        first = prove_ac(Decimal(f"{units}e-{_BRACKET_DECIMALS}"))
        second = prove_ac(Decimal(f"{units + 1}e-{_BRACKET_DECIMALS}"))
        if (first.cardinality, second.cardinality) != (fewer, fewer + 1):
            raise NotProvenError(f"the transition from {fewer} points was not bracketed")
        yield first, second
