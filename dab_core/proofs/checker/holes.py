"""No input of so few points comes within the gap, by its holes: Lemmas 8 to 12 of docs/fewest.md.

All is in nats and in σ, but for positions and lengths, which are whole numbers of cells. A *node*
is an end of a cell, and node 0 is at y = 0. Masses and losses are under the normal density w, of
mean 0 and of the file's `variance`.
"""

import re
from collections.abc import Callable, Sequence
from functools import lru_cache
from itertools import pairwise

from flint import arb, fmpq

from dab_core.proofs.checker import require
from dab_core.proofs.checker.integrals import ceiling, exact
from dab_core.proofs.checker.power_hints import HoleHints

HEIGHT_UNIT = 4096  # the heights of a profile b are whole numbers of 1/HEIGHT_UNIT
SHORTEST = 2  # σ. A shorter hole takes b = 0, and loses nothing
CAP = 4  # σ, the width of a cap. A hole that has room for two caps is long
DEPTH = 12  # past a cap, b is -DEPTH
MOST_NODES = 200_000
MOST_HOLES = 40_000_000  # that the shortest path compares, which takes a few seconds
MOST_PROFILES = 100_000
_SCALE = 2**40  # shares and masses are rounded to multiples of 1/_SCALE, and losses of its square
_PROFILE = re.compile(r"-?[0-9]{1,5}(?: -?[0-9]{1,5}){0,63}")


def check_holes(
    count: int, hints: HoleHints, power: arb, gap: arb, tell: Callable[[float], object]
) -> None:
    """Raise NotProvenError unless every input of at most `count` points misses `gap`."""
    proven_gap = least_gap(count, hints, power, tell)
    require(proven_gap > gap, f"the holes of {count:,} points are not shown to lose enough")


def least_gap(count: int, hints: HoleHints, power: arb, tell: Callable[[float], object]) -> arb:
    """Return a ball that holds a lower bound on C - I, for all inputs of at most `count` points."""
    require(hints.price >= 0, "the price of a point is negative")
    line = _Line(hints)
    half_lines = _half_line_losses(line, hints.caps)
    shares = _hole_shares(line, hints.profiles, lambda done: tell(done / 2))
    price = int((exact(hints.price) * _SCALE**2).floor())
    cheapest = _cheapest_path(line, shares, half_lines, price, lambda done: tell((1 + done) / 2))
    loss = arb(fmpq(cheapest - count * price, _SCALE**2))  # Lemma 12
    ratio = exact(hints.variance) / (1 + power)
    return -(1 - loss).log() - (ratio.log() + 1 / ratio - 1) / 2  # Lemma 8


class _Line:
    """The cells from node -`end` to node `end`, their bins, and the two normal distributions."""

    def __init__(self, hints: HoleHints) -> None:
        require(len(hints.caps) > 0 and len(hints.caps) % 2 == 0, "the caps do not come in pairs")
        self.bins = len(hints.caps) // 2  # on each side of 0
        self.bin_width = hints.bin_width
        self.end = self.bins * self.bin_width
        self.cap = CAP * hints.cells
        self.tabled_lengths = range(SHORTEST * hints.cells, 2 * self.cap)
        holes = 2 * self.end * len(self.tabled_lengths)
        require(2 * self.end <= MOST_NODES and holes <= MOST_HOLES, "the holes have too many cells")
        # The mass of w, and that of the noise, to the right of each node.
        spread = hints.cells * arb(exact(hints.variance)).sqrt()
        self.tail = _normal_tails(self.end + 2 * self.cap, spread)
        self.noise_tail = _normal_tails(2 * self.cap, arb(hints.cells))

    def noise_mean(self, heights: Sequence[int], length: int, x: int) -> arb:
        """Return E b(x + Z) times `HEIGHT_UNIT`, for the steps b from node 0 to node `length`."""
        return _integral(heights, self.noise_tail, -x, length)

    def least_share(self, heights: Sequence[int], length: int, first_left: int) -> int:
        """Return a lower bound on the steps' loss over their mass, times `_SCALE` (Lemma 11).

        It holds wherever their left end lies in the bin that starts at the node `first_left`.
        """
        losses = [_loss_of_height(height) for height in heights]
        shares = []
        for left in first_left, first_left + self.bin_width:
            mass = self.tail[left] - self.tail[left + length]
            shares.append(_floor(_integral(losses, self.tail, left, length) / mass * _SCALE))
        return min(shares)


def _half_line_losses(line: _Line, caps: Sequence[str]) -> dict[int, int]:
    """Return for each node a lower bound on the loss of the half line to its right (Lemma 10)."""
    losses = {}
    depth = -DEPTH * HEIGHT_UNIT
    for index, text in enumerate(caps):
        heights = _heights(text)
        require(_never_rises([*heights, depth]), f"cap {index} rises, or is too deep")
        mean = line.noise_mean(heights, line.cap, 0) + depth * line.noise_tail[line.cap]
        require(mean >= 0, f"cap {index} has a negative mean at its end")
        first_left = index * line.bin_width - line.end
        share = fmpq(line.least_share(heights, line.cap, first_left), _SCALE)
        for left in range(first_left, first_left + line.bin_width + 1):
            beyond = line.tail[left + line.cap]
            loss = share * (line.tail[left] - beyond) + _loss_of_height(depth) * beyond
            losses[left] = _floor(loss * _SCALE**2)
    return losses


def _hole_shares(
    line: _Line, profiles: Sequence[str], tell: Callable[[float], object]
) -> list[list[int]]:
    """Return by bin and by length a lower bound on a hole's loss over its mass (Lemmas 10, 11)."""
    needed = len(line.tabled_lengths) * line.bins
    require(needed <= MOST_PROFILES, "the holes have too many profiles")
    require(len(profiles) == needed, f"the holes need {needed:,} profiles")
    shares = [[0] * line.tabled_lengths.stop for _ in range(line.bins)]
    for index, text in enumerate(profiles):
        tell(index / needed)
        length, bin_index = line.tabled_lengths[index // line.bins], index % line.bins
        heights = _heights(text)
        require(_is_a_valley(heights), f"profile {index} is no valley")
        left, middle, right = (
            line.noise_mean(heights, length, x) for x in (0, length // 2, length)
        )
        require(left >= 0 and right >= 0, f"profile {index} has a negative mean at an end")
        require(middle <= 0, f"profile {index} has a positive mean at its middle")
        # A hole's left end is a node. So if its centre is in the bin, even an odd one starts here
        # or up to a bin's width further right.
        first_left = bin_index * line.bin_width - length // 2
        # A hole can always take b = 0. The path rounds masses down, so no share may be negative.
        shares[bin_index][length] = max(line.least_share(heights, length, first_left), 0)
    return shares


def _cheapest_path(
    line: _Line,
    shares: list[list[int]],
    half_lines: dict[int, int],
    price: int,
    tell: Callable[[float], object],
) -> int:
    """Return a lower bound on the losses plus the prices, wherever the points are (Lemma 12).

    `costs[i]` is the least that is paid up to a cell that holds a point and ends at `nodes[i]`. The
    first cell comes from -∞, and one more cost is appended for the last, which goes to ∞.
    """
    nodes = range(-line.end, line.end + 1)
    tails_down = [_floor(line.tail[node] * _SCALE) for node in nodes]
    tails_up = [-_floor(-line.tail[node] * _SCALE) for node in nodes]
    # A hole takes the bin of its centre, or of its mirror image's. The index is that of both ends.
    doubled_centres = range(-2 * line.end, 2 * line.end + 1)
    bins = [min(abs(doubled) // (2 * line.bin_width), line.bins - 1) for doubled in doubled_centres]
    shares_by_centre = [shares[index] for index in bins]
    overlap = -_floor(-_loss_of_height(-DEPTH * HEIGHT_UNIT) * _SCALE**2)  # of two half lines
    shortest, long = line.tabled_lengths.start, line.tabled_lengths.stop

    costs = [price]
    into_long_hole = 0  # the least cost of a start far enough back, less `overlap`. 0 is that of -∞
    for right, node in enumerate(nodes):
        tell(right / len(nodes))
        if right >= long:
            start = costs[right - long] + half_lines[node - long] - overlap
            into_long_hole = min(into_long_hole, start)
        after_long = into_long_hole + half_lines[-node]
        first_short = max(right - shortest + 1, 0)
        after_short = min(costs[first_short:])
        tail = tails_up[right]
        after_tabled = [
            costs[left] + shares_by_centre[left + right][right - left] * (tails_down[left] - tail)
            for left in range(max(right - long + 1, 0), first_short)
        ]
        costs.append(price + min(after_long, after_short, *after_tabled))
    before_half_line = (costs[index] + half_lines[node] for index, node in enumerate(nodes))
    return min(costs[-1], *before_half_line)


def _heights(text: str) -> list[int]:
    require(_PROFILE.fullmatch(text) is not None, "a profile is not 1 to 64 whole numbers")
    return [int(height) for height in text.split()]


def _never_rises(heights: Sequence[int]) -> bool:
    return all(before >= after for before, after in pairwise(heights))


def _is_a_valley(heights: Sequence[int]) -> bool:
    """Return whether the heights never rise up to their lowest, and never fall after it."""
    lowest = heights.index(min(heights))
    return _never_rises(heights[: lowest + 1]) and _never_rises(heights[lowest:][::-1])


def _integral(values: Sequence[int | arb], tail: dict[int, arb], left: int, length: int) -> arb:
    """Return the integral of a step function under the distribution that has the tails `tail`.

    Step k of n starts ⌊k · length / n⌋ cells past the node `left`, and ends where the next starts.
    """
    steps = len(values)
    tails = [tail[left + k * length // steps] for k in range(steps + 1)]
    masses = (start - end for start, end in pairwise(tails))
    return sum((mass * value for mass, value in zip(masses, values, strict=True)), arb(0))


def _normal_tails(end: int, spread: arb) -> dict[int, arb]:
    """Return P(`spread` · Z > node) for each node from -`end` to `end`."""
    scale = spread * arb(2).sqrt()
    return {node: (node / scale).erfc() / 2 for node in range(-end, end + 1)}


@lru_cache(maxsize=2**16)
def _loss_of_height(height: int) -> arb:
    """Return 1 - exp b, for b = `height` / `HEIGHT_UNIT`."""
    return -arb(fmpq(height, HEIGHT_UNIT)).expm1()


def _floor(ball: arb) -> int:
    """Return a whole number that is at most every member of `ball`."""
    require(abs(ball) < _SCALE**3, "a hole has too little mass to bound its share")
    return -ceiling(-ball)
