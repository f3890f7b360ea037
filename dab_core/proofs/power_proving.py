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
from dab_core.proofs.proving import Observer, ProofStage, exact_number, told

PROOF_EFFORT = limits.Interval(1, 12)
_NODES = 50_000  # of all the trees that one unit of effort tries: about a minute
_GROWTH = 3  # one more point takes at least so many times the nodes
_MOST_POINTS_OF_A_TREE = 12  # no tree for more points has ever closed
_LEAST_MARGIN = 2e-8  # nats. Any nearer to a transition, no leaf can be shown under its bound
# Points whose best gap is under 1.2 times the gap asked for are near their reach, within about
# 0.4 dB. Where the holes do not settle that, a tree for 9 points takes 50,000 nodes or more.
_NEAR_REACH = 1.2
_NODES_OF_NINE_NEAR_REACH = 50_000
_BYTES_AROUND_AN_ENTRY = 6  # in the file: the indent, the quotes, the comma and the line's end
# The shares of the progress bar at which the search for a tree, and then the check, begin.
_TREE_BEGINS, _CHECK_BEGINS = 0.4, 0.75

# The claims that `prove_rule` proves: the gap, the two excesses, and that of the entropy.
_RULE = Decimal("0.01"), Decimal("1.197"), Decimal("1.198"), Decimal("0.9")
_TIGHT_AT_DB = Decimal("5.7473")  # just past the reach of 4 points, where the excess is largest
_INTERVALS_END_NEAR_DB = 45  # for the progress bar


def prove_pc(
    snr_db: float | Decimal,
    *,
    max_gap: float | Decimal = 0.01,
    observer: Observer | None = None,
    effort: int = 1,
) -> CardinalityProof:
    """Prove how few points come within a gap of Shannon capacity, under a power limit.

    One input is shown to be enough, by an enclosure of its MI. Fewer points are shown to be too few
    for every input, by the holes that they leave between them, and where that leaves a count open,
    by branch and bound. All is checked in ball arithmetic. docs/fewest.md has the argument.

    Args:
        snr_db: E[X²] over the noise variance, in dB, from -20 to 50. It is exact as its decimal
            digits are written.
        max_gap: In bits per real use, from 1e-6 to 1. It is exact too.
        observer: A function that is called as the work goes on, with a `ProofStage`.
        effort: From 1 to 12. Each unit allows about a minute more of branch and bound, which helps
            up to 12 points. From 2 on, the holes are also measured on a finer grid.

    Returns:
        A `CardinalityProof`. At a gap of 0.01 bit it gives the least count, or leaves one of two,
        up to 23.7 dB. Where the count is left open, `too_few` is the most that was proven, and
        `cardinality` is None.

    Raises:
        ValueError, TypeError: An argument is outside its limits. The message names it.

    Example:
        >>> proof = prove_pc(5)
        >>> proof.too_few, proof.enough, proof.cardinality
        (3, 4, 4)
    """
    snr = exact_number("snr_db", snr_db, limits.SNR_DB)
    gap = exact_number("max_gap", max_gap, limits.MAX_GAP)
    effort = PROOF_EFFORT.integer("effort", effort)
    tell = told(observer)

    def report_check(done: float) -> None:
        tell(ProofStage("Checking the proof", _CHECK_BEGINS + (1 - _CHECK_BEGINS) * done))

    with PRECISION_LOCK:
        return verified_count(_count_hints(snr, gap, effort, tell), report_check)


def _count_hints(snr: Decimal, gap: Decimal, effort: int, tell: Observer) -> CountHints:
    """Return an input that is enough, and the best of the three ways to show a count too few."""
    from dab_core.proofs.inputs import enough_input  # these import SciPy
    from dab_core.rating import shannon_capacity

    tell(ProofStage("Finding an input that is enough", 0))
    source = enough_input(float(snr), float(gap))
    enough = len(source.points)
    least_rate = shannon_capacity(float(snr)) - float(gap) - 1e-12  # less the error of a float
    too_few_by_entropy = min(math.ceil(2**least_rate) - 1, enough - 1)
    hints = CountHints(snr, gap, too_few_by_entropy, enough, source, [])
    if hints.too_few + 1 < enough:
        hints = _with_holes(hints, effort, tell)
    return _with_tree(hints, effort * _NODES, tell)


def _with_holes(hints: CountHints, effort: int, tell: Observer) -> CountHints:
    """Return `hints`, with a higher `too_few` if the holes between the points show one."""
    from dab_core.proofs.hole_search import HoleSearch  # which imports python-flint

    def report(done: float) -> None:
        tell(ProofStage("Bounding what the holes between the points lose", _TREE_BEGINS * done))

    search = HoleSearch(float(hints.snr_db), float(hints.max_gap), hints.enough, report)
    best = search.best(hints.too_few, is_thorough=effort > 1)
    if best is None:
        return hints
    too_few, holes = best
    return hints._replace(too_few=too_few, holes=holes)


def _with_tree(hints: CountHints, most_nodes: int, tell: Observer) -> CountHints:
    """Return `hints`, with a higher `too_few` if trees of `most_nodes` in all show one.

    The counts are tried in rising order, since each tree is far smaller than the next.
    """
    from dab_core.awgn.pc import newton_pc  # these import SciPy and python-flint
    from dab_core.proofs.branching import Search

    max_gap = float(hints.max_gap)
    spent = 0

    def report(count: int, nodes: int) -> None:
        done = _TREE_BEGINS + (_CHECK_BEGINS - _TREE_BEGINS) * (spent + nodes) / most_nodes
        tell(ProofStage(f"Showing that {count} points are too few", done))

    for count in range(max(hints.too_few + 1, 2), min(hints.enough, _MOST_POINTS_OF_A_TREE + 1)):
        best_gap = newton_pc(float(hints.snr_db), count).gap
        margin = (best_gap - max_gap) * math.log(2)
        least_nodes: float = _GROWTH * len(hints.tree)
        if best_gap < _NEAR_REACH * max_gap:
            least_nodes = max(least_nodes, _NODES_OF_NINE_NEAR_REACH * _GROWTH ** (count - 9))
        if margin < _LEAST_MARGIN or spent + least_nodes >= most_nodes:
            break
        search = Search(hints.snr_db, hints.max_gap, count, margin)
        tree = search.tree(most_nodes - spent, partial(report, count))
        if not tree or not _fits_in_a_file(tree):
            break
        spent += len(tree)
        hints = hints._replace(too_few=count, tree=tree, holes=None)
    return hints


def _fits_in_a_file(tree: list[str]) -> bool:
    """Return whether the tree leaves a hundredth of the largest file for the rest of the proof."""
    return sum(len(entry) + _BYTES_AROUND_AN_ENTRY for entry in tree) <= 0.99 * MOST_FILE_BYTES


def prove_rule(observer: Observer | None = None) -> RuleProof:
    """Prove the paper's rule for every SNR, and that its least constant is 1.197 to 1.198."""
    from flint import ctx

    from dab_core.proofs.checker.integrals import from_db
    from dab_core.proofs.checker.rule import PRECISION, check_lattice
    from dab_core.proofs.inputs import rule_intervals

    tell = told(observer)
    with PRECISION_LOCK, ctx.workprec(PRECISION):
        tell(ProofStage("Finding a counterexample to a lower constant", 0))
        counterexample = _count_hints(_TIGHT_AT_DB, _RULE[0], 1, lambda _: None)
        hints = RuleHints(*_RULE, [], counterexample)
        for top_db, source in rule_intervals(hints):
            done = max(float(top_db), 0) / _INTERVALS_END_NEAR_DB
            tell(ProofStage("Finding an input for each interval of SNR", 0.2 + 0.3 * done))
            hints.intervals.append((top_db, source))
            with suppress(NotProvenError):  # until the lattice can take over
                check_lattice(hints, from_db(top_db))
                break
        return verified_rule(
            hints, lambda done: tell(ProofStage("Checking the proof", 0.5 + done / 2))
        )
