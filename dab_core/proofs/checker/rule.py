"""The two theorems of docs/fewest.md: the count at one SNR, and the rule for every SNR."""

from collections.abc import Callable
from decimal import Decimal

from flint import arb, ctx, fmpq

from dab_core.proofs.checker import require
from dab_core.proofs.checker.enough import Allowance, capacity, check_enough, entropy
from dab_core.proofs.checker.holes import check_holes
from dab_core.proofs.checker.integrals import exact, from_db, plus_minus, square
from dab_core.proofs.checker.power_hints import CountHints, RuleHints
from dab_core.proofs.checker.too_few import check_too_few

PRECISION = 64  # bits
_SHAPE = 17  # the lattice of Lemma 7 has p ∝ exp(-17 t²), for t in [-1/2, 1/2]


def verify_count(hints: CountHints, tell: Callable[[float], object] = lambda _: None) -> None:
    """Prove Theorem A, or raise NotProvenError. `tell` is given the share that is checked."""
    with ctx.workprec(PRECISION):
        power, gap = from_db(hints.snr_db), nats(hints.max_gap)
        require(len(hints.source.points) <= hints.enough, "the input has more points than enough")
        check_enough(hints.source, power, gap, Allowance())
        if hints.holes is None:
            check_too_few(hints.too_few, hints.tree, power, gap, tell)
        else:
            check_holes(hints.too_few, hints.holes, power, gap, tell)


def verify_rule(hints: RuleHints, tell: Callable[[float], object] = lambda _: None) -> None:
    """Prove Theorem B, or raise NotProvenError."""
    with ctx.workprec(PRECISION):
        bottom = arb(0)  # the power at which the next interval begins
        allowance = Allowance()
        for index, (to_db, source) in enumerate(hints.intervals):
            tell(index / len(hints.intervals) / 2)
            where = f"in the interval that ends at {to_db} dB"
            size = arb(len(source.points)).log()
            least = capacity(bottom)
            require(size < least + nats(hints.excess_high), f"there are too many points {where}")
            require(
                entropy(source) < least + nats(hints.entropy_excess), f"H(X) is too high {where}"
            )
            bottom = from_db(to_db)
            check_enough(source, bottom, nats(hints.max_gap), allowance)
        check_lattice(hints, bottom)

        example = hints.counterexample
        require(example.max_gap == hints.max_gap, "the counterexample is for another gap")
        allowed = capacity(from_db(example.snr_db)) + nats(hints.excess_low)
        is_tight = allowed < arb(example.too_few + 1).log()
        require(is_tight, "excess_low allows more points than the counterexample rules out")
        verify_count(example, lambda share: tell((1 + share) / 2))


def check_lattice(hints: RuleHints, power: arb) -> None:
    """Lemma 7: from `power` on, a shaped lattice keeps the rule."""
    excess = nats(hints.excess_high)
    fewest = (capacity(power) + excess).exp() - 1  # every N is above this
    require(fewest > 1, "the intervals end too early for the lattice")
    edge = arb(fmpq(-_SHAPE, 4)).exp()
    whole = (arb.pi() / _SHAPE).sqrt() * (arb(_SHAPE).sqrt() / 2).erf()
    midpoint_error = plus_minus(1 / (24 * square(fewest)))
    mass = whole + 2 * _SHAPE * midpoint_error  # A
    moment = ((whole - edge) / (2 * _SHAPE) + 8 * midpoint_error) / mass  # M
    shape = mass.log() + _SHAPE * moment  # H(X) - ln N
    require(excess + shape < nats(hints.entropy_excess), "the lattice has too high an entropy")

    step_squared = square(1 + 1 / fewest) / ((2 * excess).exp() * moment)  # Δ², at most
    fading = (-2 * square(arb.pi()) / step_squared).exp()  # θ, at most
    ripple = 2 * fading / (1 - fading**3)
    require(fading < fmpq(1, 4), "the lattice is too coarse")
    wrapped = square(fading) / ((1 - fading**6) * (1 - ripple))
    gap = ((1 + 1 / power) * 2 * arb.pi() * arb(1).exp() * moment).log() / 2 - shape + wrapped
    require(gap < nats(hints.max_gap), "the lattice is not shown within the gap")


def nats(bits: Decimal) -> arb:
    return arb(2).log() * exact(bits)
