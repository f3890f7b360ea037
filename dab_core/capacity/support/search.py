"""The order of the steps."""

import logging

from dab_core.capacity.channel import Channel, density_of
from dab_core.capacity.support.births import add_points
from dab_core.capacity.support.edges import lattice_for_edges
from dab_core.capacity.support.few_points import best_few_points
from dab_core.capacity.support.lattices import sparsest_lattice
from dab_core.capacity.support.optimum import optimise
from dab_core.capacity.support.solve import Observer, Solve
from dab_core.model import PMF, ChannelSolution


class SupportSearch:
    """The two questions of `solve_channel`, for an input in an interval. `tol` is in nats."""

    def __init__(self, channel: Channel, tol: float, observer: Observer | None) -> None:
        self._solve = Solve(channel, density_of(channel), tol, observer)

    def capacity(self) -> ChannelSolution:
        """Return the capacity and an input of few points that reaches it, by steps 1 to 5."""
        solve = self._solve
        best = lattice_for_edges(solve) if solve.density.has_edges else sparsest_lattice(solve)
        if not solve.meets_tol(best):
            best = add_points(solve, best)
        if not solve.meets_tol(best):
            if solve.density.cost and solve.density.cost.jump is not None:
                logging.getLogger("dab_core").warning(
                    f"The cost jumps at x = {solve.density.cost.jump:.6g}, which kept the bounds"
                    " apart. Both hold. A MatrixChannel on a grid of inputs takes any costs."
                )
            return solve.solution(best.current)
        single = best.current.without_twins()
        if single is not best.current:
            fewer = optimise(solve, single)
            best = fewer if solve.meets_tol(fewer) else best
        return solve.solution(*best)

    def best_of(self, cardinality: int, optimum: PMF) -> ChannelSolution:
        """Return the best input found of at most `cardinality` points, starting from `optimum`.

        The best few points need not be symmetric, nor lie where an edge of the noise is, so all are
        set free.
        """
        last = self._solve
        density = last.density.with_free_points()
        solve = Solve(last.channel, density, last.tol, last.observer, last.iterations)
        return best_few_points(solve, cardinality, optimum)
