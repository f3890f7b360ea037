"""Where every `ChannelSolution` is made, and checked against what it promises."""

from dab_core.capacity.channel import Channel
from dab_core.model import PMF, ChannelSolution, check_rate_under_bound


def checked_solution(
    channel: Channel,
    pmf: PMF,
    rate: float,
    upper_bound: float,
    *,
    converged: bool = True,
    iterations: int = 0,
    max_cardinality: int | None = None,
    exact: bool = False,
) -> ChannelSolution:
    """Return the `ChannelSolution` of these fields, or raise a ValueError if it is not sound.

    The PMF must keep the channel's limit and `max_cardinality`, and the rate must be under its
    bound.
    """
    rate = max(rate, 0.0)
    if fault := fault_of(channel, pmf, max_cardinality):
        raise ValueError(f"the result failed its own check, and is withheld: {fault} ({channel})")
    check_rate_under_bound(rate, upper_bound)
    return ChannelSolution(
        channel=channel,
        pmf=pmf,
        rate=rate,
        upper_bound=max(upper_bound, rate),
        converged=converged,
        iterations=iterations,
        max_cardinality=max_cardinality,
        exact=exact,
    )


def fault_of(channel: Channel, pmf: PMF, max_cardinality: int | None) -> str:
    """Return why `pmf` is not an allowed input, or "" if it is one."""
    if max_cardinality and len(pmf) > max_cardinality:
        return f"its input has {len(pmf):,} points, and may have {max_cardinality:,}"
    return "its input costs more than the limit" if channel._overspends(pmf) else ""
