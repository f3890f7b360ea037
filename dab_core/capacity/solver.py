"""The two questions that any channel answers: its capacity, and the rate of a given input."""

from collections.abc import Callable
from dataclasses import replace

from dab_core import limits
from dab_core.capacity.bound import sampled_bound
from dab_core.capacity.channel import Channel, density_of
from dab_core.capacity.matrix import MatrixChannel, RowSearch
from dab_core.capacity.support import SupportSearch
from dab_core.model import LN2, PMF, ChannelSolution, Step, check_observer, check_pmf

_PRECISION = 1e-10  # nats, of the bound that a given input has
_OVERSPEND = 1e-9  # of the limit on a cost, which rounding may explain


def solve_channel(
    channel: Channel,
    *,
    tol: float = 1e-5,
    observer: Callable[[Step[ChannelSolution]], object] | None = None,
    cardinality: int | None = None,
) -> ChannelSolution:
    """The capacity of a channel with a bounded input, and a PMF of few points that reaches it.

        I(X; Y) ≤ C ≤ min over λ ≥ 0 of max over x of D(x) - λ(cost(x) - limit)

    D(x) is the divergence of p(y|x) from the output of the PMF, as `divergence` gives it. Without
    a limit on a cost, λ is 0. The PMF is the smallest found whose two sides are within `tol`.

    Args:
        channel: A built-in channel such as `PoissonChannel`, a `MatrixChannel`, or
            `Channel.from_distribution`.
        tol: The largest gap to accept between the two sides, in bits, from 1e-7 to 1e-2.
        observer: A function that is called with a `Step` after each thing that the solver does.
        cardinality: The most points that the PMF may have, from 2 to 4,096. If capacity needs
            more, the result is the best found of so many. Its `upper_bound` is still that of
            capacity, and `converged` then says that the ascent to its local maximum ended.

    Returns:
        An immutable result with `channel`, `pmf`, `rate`, `upper_bound`, `gap` and `converged`.
        Capacity lies between `rate` and `upper_bound`, in bits per channel use. If their gap could
        not be brought within `tol`, `converged` is False, and both still hold.

    Raises:
        ValueError, TypeError: An argument is outside its limits, or a family of your own is no
            distribution at some x. The message names it.

    Example:
        >>> from dab_core import PoissonChannel
        >>> solution = solve_channel(PoissonChannel(10))
        >>> round(solution.rate, 6), solution.gap <= 1e-5
        (1.321287, True)
        >>> solution.pmf.points.round(1)
        array([ 0. ,  2.5,  3.6, 10. ])
        >>> round(solve_channel(PoissonChannel(10), cardinality=2).gap, 3)
        0.322
    """
    tol = limits.TOL.number("tol", tol) * LN2
    check_observer(observer)
    if cardinality is not None:
        cardinality = limits.CHANNEL_POINTS.integer("cardinality", cardinality)
    search = (
        RowSearch(channel, tol, observer)
        if isinstance(channel, MatrixChannel)
        else SupportSearch(channel, tol, observer)
    )
    best = capacity = search.capacity()
    if cardinality and len(capacity.pmf) > cardinality:
        best = search.best_of(cardinality, capacity.pmf)
        bound = max(min(best.upper_bound, capacity.upper_bound), best.rate)
        best = replace(best, upper_bound=bound)
    return replace(best, max_cardinality=cardinality)


def evaluate_channel(channel: Channel, pmf: PMF) -> ChannelSolution:
    """The mutual information (MI) of your own input on a channel, and the bound that it gives.

    Args:
        channel: Any channel that `solve_channel` takes.
        pmf: Up to 4,096 points within the channel's range and its limit on a cost. They are radii
            for a `RingChannel`, and row numbers from 0 for a `MatrixChannel`.

    Returns:
        A result with that `pmf`, its `rate`, and an `upper_bound` on capacity, in bits per use.
        The bound is that of `solve_channel`. It is loose for a poor input, and may be infinite.

    Raises:
        ValueError: A point is no input of the channel, or the PMF costs more than the limit.

    Example:
        >>> from dab_core import BinomialChannel
        >>> found = evaluate_channel(BinomialChannel(2), PMF([0, 0.5, 1], [0.4, 0.2, 0.4]))
        >>> round(found.rate, 4), round(found.upper_bound, 4)
        (1.069, 1.152)
    """
    limits.RATED_POINTS.integer("the number of points", len(check_pmf(pmf)))
    if isinstance(channel, MatrixChannel):
        p = channel.on_every_row(pmf)
        _refuse_overspend(float(p @ channel.excess_costs), channel)
        return replace(RowSearch(channel, _PRECISION).solution(p), pmf=pmf)
    density = density_of(channel)
    density.check_range(pmf.points)
    is_used = pmf.probabilities > 0
    points, p = pmf.points[is_used], pmf.probabilities[is_used]
    if density.cost:
        _refuse_overspend(float(p @ density.cost.excess(points)), channel)
    rate, upper, _, _ = sampled_bound(density, density.coordinates(points), p, _PRECISION)
    return density.solution(channel, pmf, rate, upper)


def _refuse_overspend(excess: float, channel: Channel) -> None:
    if excess > _OVERSPEND:
        raise ValueError(
            f"pmf costs more than the limit of the channel ({channel}); move its probability toward"
            " cheaper points, or raise the limit"
        )
