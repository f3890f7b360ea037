"""From an SNR and a gap to a `CardinalityProof`, and the paper's rule to a `RuleProof`."""

import math
from contextlib import suppress
from decimal import Decimal
from functools import partial

from dab_core import limits
from dab_core.proofs.checker import NotProvenError
from dab_core.proofs.checker.power_hints import MOST_FILE_BYTES, CountHints, RuleHints
from dab_core.proofs.power_proof import CardinalityProof, RuleProof, verified_count, verified_rule
from dab_core.proofs.proof import PRECISION_LOCK
from dab_core.proofs.proving import Observer, Stage, exact_number, told

PROOF_EFFORT = limits.Interval(1, 12)
_NODES = 50_000  # of all the trees that one unit of effort tries: about a minute
_GROWTH = 3  # one more point takes at least so many times the nodes
_MOST_CUT = 12  # no tree for more points has ever closed
_LEAST_MARGIN = 2e-8  # nats. Any nearer to a transition, no leaf can be shown under its bound

# The claims of `prove_rule`, which it proves: the gap, the two excesses, and that of the entropy.
_RULE = Decimal("0.01"), Decimal("1.196"), Decimal("1.198"), Decimal("0.9")
_TIGHT_AT_DB = Decimal("5.749")


def prove_pc(
    snr_db: float | Decimal,
    *,
    max_gap: float | Decimal = 0.01,
    observer: Observer | None = None,
    effort: int = 1,
) -> CardinalityProof:
    """Prove how few points come within a gap of Shannon capacity, under a power limit.

    One input is shown to be enough, by an enclosure of its MI. One point fewer is shown to be too
    few for every input, by branch and bound in ball arithmetic. docs/fewest.md has the argument.

    Args:
        snr_db: E[X²] over the noise variance, in dB, from -20 to 50. It is exact as its decimal
            digits are written.
        max_gap: In bits per real use, from 1e-6 to 1. It is exact too.
        observer: A function that is called as the work goes on, with one argument. That has a
            `description`, and `done`, the rough share of the work from 0 to 1.
        effort: From 1 to 12. Each unit allows about a minute more. For a gap of 0.01 bit, 1 shows
            8 points too few at 0.1 dB past their reach.

    Returns:
        A `CardinalityProof`. Past the effort's reach, or very near a transition, its `too_few` is
        the most that was proven, and its `cardinality` is None.

    Raises:
        ValueError, TypeError: An argument is outside its limits. The message names it.

    Example:
        >>> proof = prove_pc(5)
        >>> proof.too_few, proof.enough, proof.cardinality
        (3, 4, 4)
    """
    snr = exact_number("snr_db", snr_db, limits.SNR_DB)
    gap = exact_number("max_gap", max_gap, limits.MAX_GAP)
    nodes = _NODES * PROOF_EFFORT.integer("effort", effort)
    tell = told(observer)
    with PRECISION_LOCK:
        hints = _count_hints(snr, gap, nodes, tell)
        return verified_count(
            hints, lambda done: tell(Stage("Checking the proof", 0.75 + done / 4))
        )


def _count_hints(snr: Decimal, gap: Decimal, nodes: int, tell: Observer) -> CountHints:
    """One count after another is shown too few, since each tree is far smaller than the next."""
    from dab_core.awgn.pc import newton_pc  # these import SciPy and python-flint
    from dab_core.proofs.branching import Search
    from dab_core.proofs.inputs import enough_input
    from dab_core.rating import shannon_capacity

    tell(Stage("Finding an input that is enough", 0))
    source = enough_input(float(snr), float(gap))
    enough = len(source.points)
    by_entropy = math.ceil(2 ** (shannon_capacity(float(snr)) - float(gap) - 1e-12)) - 1
    hints = CountHints(snr, gap, min(by_entropy, enough - 1), enough, source, [])
    spent = 0

    def report(count: int, done: int) -> None:
        tell(Stage(f"Showing that {count} points are too few", 0.75 * (spent + done) / nodes))

    for count in range(max(hints.too_few + 1, 2), min(enough, _MOST_CUT + 1)):
        margin = (newton_pc(float(snr), count).gap - float(gap)) * math.log(2)
        if margin < _LEAST_MARGIN or spent + _GROWTH * len(hints.tree) > nodes:
            break
        tree = Search(snr, gap, count, margin).tree(nodes - spent, partial(report, count))
        if not tree or sum(len(entry) + 6 for entry in tree) > 0.99 * MOST_FILE_BYTES:
            break
        spent += len(tree)
        hints = hints._replace(too_few=count, tree=tree)
    return hints


def prove_rule(observer: Observer | None = None) -> RuleProof:
    """The paper's rule for every SNR, and that its constant cannot be much lower."""
    from flint import ctx

    from dab_core.proofs.checker.integrals import from_db
    from dab_core.proofs.checker.rule import PRECISION, check_lattice
    from dab_core.proofs.inputs import rule_intervals

    tell = told(observer)
    with PRECISION_LOCK, ctx.workprec(PRECISION):
        tell(Stage("Showing that the rule is sharp", 0))
        hints = RuleHints(*_RULE, [], _count_hints(_TIGHT_AT_DB, _RULE[0], _NODES, lambda _: None))
        for top, source in rule_intervals(hints):
            tell(Stage("Finding an input for each interval of SNR", 0.2 + max(float(top), 0) / 150))
            hints.intervals.append((top, source))
            with suppress(NotProvenError):
                check_lattice(hints, from_db(top))
                break
        return verified_rule(hints, lambda done: tell(Stage("Checking the proof", 0.5 + done / 2)))
