"""The two questions that any channel answers: its capacity, and the rate of a given input."""

from collections.abc import Callable
from dataclasses import replace

from dab_core import limits
from dab_core.capacity.bound import sampled_bound
from dab_core.capacity.channel import Channel, density_of
from dab_core.capacity.matrix import MatrixChannel, RowSearch
from dab_core.capacity.results import checked_solution
from dab_core.capacity.support import SupportSearch
from dab_core.limits import InputError
from dab_core.model import LN2, PMF, ChannelSolution, Constellation, Step, as_pmf, check_observer

_PRECISION = 1e-10  # in nats: how closely `evaluate_channel` locates the maximum of D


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
    a limit on a cost, λ is 0. The PMF is the smallest found whose two sides are within `tol`. So
    its count goes with `tol`, and the exact optimum may have more points.

    Args:
        channel: A built-in channel such as `PoissonChannel`, a `MatrixChannel`, or
            `Channel.from_distribution`.
        tol: The largest gap to accept between the two sides, in bits, from 1e-7 to 1e-2.
        observer: A function that is called with a `Step` after each thing that the solver does.
        cardinality: The most points that the PMF may have, from 2 to 4,096. If capacity needs
            more, the result is the best found of so many. Its `upper_bound` is still that of
            capacity, and `converged` then says that the ascent to its local maximum ended.
            `exact` says that no input of so many points does better, as when every subset of a
            matrix's rows was tried.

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
    reaches_capacity = capacity.upper_bound - best.rate <= tol / LN2
    return checked_solution(
        channel,
        best.pmf,
        best.rate,
        min(best.upper_bound, capacity.upper_bound),
        converged=best.converged,
        iterations=best.iterations,
        max_cardinality=cardinality,
        exact=best.exact or bool(cardinality and reaches_capacity),
    )


def evaluate_channel(channel: Channel, pmf: PMF | Constellation) -> ChannelSolution:
    """The mutual information (MI) of your own input on a channel, and the bound that it gives.

    Args:
        channel: Any channel that `solve_channel` takes.
        pmf: Up to 4,096 points within the channel's range and its limit on a cost. They are radii
            for a `RingChannel`, and row numbers from 0 for a `MatrixChannel`. It may be a 1D
            `Constellation`.

    Returns:
        A result with that `pmf`, its `rate`, and an `upper_bound` on capacity, in bits per use.
        The bound is that of `solve_channel`. It is loose for a poor input, and may be infinite.
        Nothing is solved, so `converged` is always True. It does not say that `pmf` is near
        capacity: `gap` does.

    Raises:
        ValueError: A point is no input of the channel, or the PMF costs more than the limit.

    Example:
        >>> from dab_core import BinomialChannel
        >>> rated = evaluate_channel(BinomialChannel(2), PMF([0, 0.5, 1], [0.4, 0.2, 0.4]))
        >>> round(rated.rate, 4), round(rated.upper_bound, 4)
        (1.069, 1.152)
    """
    pmf = as_pmf(pmf)
    limits.RATED_POINTS.integer("the number of points", len(pmf))
    if isinstance(channel, MatrixChannel):
        _refuse_overspend(channel, pmf)
        return replace(RowSearch(channel, _PRECISION).solution(channel.on_every_row(pmf)), pmf=pmf)
    density = density_of(channel)
    density.check_range(pmf.points)
    _refuse_overspend(channel, pmf)
    is_used = pmf.probabilities > 0
    u, p = density.coordinates(pmf.points[is_used]), pmf.probabilities[is_used]
    rate, upper, _, _ = sampled_bound(density, u, p, _PRECISION)
    return checked_solution(channel, pmf, density.in_bits(rate), density.in_bits(upper))


def _refuse_overspend(channel: Channel, pmf: PMF) -> None:
    if channel._overspends(pmf):
        raise InputError(
            f"pmf costs more than the limit of the channel ({channel}); move its probability toward"
            " cheaper points, or raise the limit"
        )
