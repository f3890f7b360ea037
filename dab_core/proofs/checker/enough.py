"""One input comes within the gap: Lemma 1 of docs/fewest.md. All is in nats and in σ."""

from itertools import pairwise

from flint import arb, fmpq

from dab_core.proofs.checker import require
from dab_core.proofs.checker.integrals import ceiling, exact, square
from dab_core.proofs.checker.power_hints import InputHints

_WINDOW = 9  # a point that is further from a node enters f(y) by a bound
MOST_TERMS = 2_500_000  # of all the quadratures of one proof, which then take a few seconds
_TERMS_OF_A_NODE = 4  # apart from its points, a node takes as long as so many terms


class Allowance:
    """The terms that the quadratures of one proof may still take, so that no file takes long."""

    def __init__(self) -> None:
        self._left = MOST_TERMS

    def spend(self, terms: int) -> None:
        self._left -= terms
        require(self._left >= 0, f"its quadratures have over {MOST_TERMS:,} terms")


def capacity(power: arb) -> arb:
    return power.log1p() / 2


def probabilities_of(hints: InputHints) -> list[fmpq]:
    """The hints over their sum, so that they are a distribution exactly."""
    weights = [*map(exact, hints.probabilities)]
    require(all(weight > 0 for weight in weights), "a probability is not above 0")
    total = sum(weights, fmpq(0))
    return [weight / total for weight in weights]


def entropy(hints: InputHints) -> arb:
    return -sum((p * arb(p).log() for p in probabilities_of(hints)), arb(0))


def check_enough(hints: InputHints, power: arb, gap: arb, allowance: Allowance) -> None:
    """Shifted to mean 0 and scaled to `power`, the input has an MI above capacity less `gap`."""
    rate = least_rate(hints, power, allowance) if len(hints.points) > 1 else arb(0)
    count = len(hints.points)
    require(capacity(power) - rate < gap, f"the input of {count} is not shown within the gap")


def least_rate(hints: InputHints, power: arb, allowance: Allowance) -> arb:
    """A ball that has a lower bound on I(X; Y) = h(Y) - h(Z), by the rule of Lemma 1."""
    masses = probabilities_of(hints)
    given = [*map(exact, hints.points)]
    require(all(a < b for a, b in pairwise(given)), "the points do not rise")
    mean = sum((p * x for p, x in zip(masses, given, strict=True)), fmpq(0))
    variance = sum((p * (x - mean) ** 2 for p, x in zip(masses, given, strict=True)), fmpq(0))
    points = [(power / variance).sqrt() * (x - mean) for x in given]
    surprise = sum((p * square(arb(p).log()) for p in masses), arb(0)).sqrt()
    error = (5 * surprise + 46) / (720 * hints.density**4)
    noise = (2 * arb.pi() * arb(1).exp()).log() / 2
    return _entropy_sum(points, masses, hints.density, allowance) - error - noise


def _entropy_sum(points: list[arb], masses: list[fmpq], density: int, allowance: Allowance) -> arb:
    """Some terms of Σ -f(y) ln f(y) / `density`. No term is negative, so any may be left out."""
    peak = 1 / (2 * arb.pi()).sqrt()
    heights = [peak * p for p in masses]
    beyond = arb(0).union(peak * arb(fmpq(-(_WINDOW**2), 2)).exp())
    units = range(-ceiling(-points[0]) - _WINDOW, ceiling(points[-1]) + _WINDOW)
    allowance.spend(_TERMS_OF_A_NODE * (units.stop - units.start) * density)
    windows = _windows(points, units)
    allowance.spend(sum(window.stop - window.start for window in windows) * density)
    total = arb(0)
    for unit, window in zip(units, windows, strict=True):
        near = list(zip(points[window], heights[window], strict=True))
        for node in range(density):
            y = arb(fmpq(unit * density + node, density))
            f = sum((height * (square(y - x) / -2).exp() for x, height in near), beyond)
            term = -f * f.log()
            if term > 0:
                total += term
    return total / density


def _windows(points: list[arb], units: range) -> list[slice]:
    """Return for each unit of y a slice of the points. All others are beyond `_WINDOW` from it."""
    windows = []
    first = last = 0
    for unit in units:
        while first < len(points) and points[first] < unit - _WINDOW:
            first += 1
        while last < len(points) and not points[last] > unit + 1 + _WINDOW:
            last += 1
        windows.append(slice(first, last))
    return windows
