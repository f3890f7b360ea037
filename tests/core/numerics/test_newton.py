"""The damped Newton driver, on a function whose maximum is known."""

import numpy as np
import pytest

from dab_core.numerics import Proposal, constrained_step, damped_newton


class Cosine:
    """cos x, which has no Newton step where it is convex."""

    def __init__(self, x):
        self.x = x

    def propose(self, damping):
        if (curvature := np.cos(self.x) + damping) <= 0:
            return None
        return Proposal(-np.sin(self.x) / curvature, np.sin(self.x) ** 2 / curvature / 2)

    def attempt(self, proposal):
        x = self.x + proposal.step
        return x, np.cos(x) - np.cos(self.x)


def test_every_step_gains_from_a_convex_start():
    path = [2.8]
    x, converged, steps = damped_newton(
        2.8, Cosine, damping=1e-6, max_iterations=50, on_step=path.append
    )
    assert (np.cos(x), converged, steps) == (pytest.approx(1, abs=1e-12), True, len(path) - 1)
    assert (np.diff(np.cos(path)) > 0).all()


def test_running_out_of_steps_or_of_damping_is_no_convergence():
    assert damped_newton(1.0, Cosine, damping=1, max_iterations=2)[1:] == (False, 2)
    stuck = damped_newton(2.8, Cosine, damping=1e-6, max_iterations=50, damping_range=(0, 0.5))
    assert stuck == (2.8, False, 0)


def test_the_constrained_step_solves_the_kkt_system():
    band = np.array([[2.0, 3, 4], [1, -1, 0]])
    gradient, normal = np.array([1.0, -2, 0.5]), np.array([1.0, 1, 2])
    kkt = [[2.5, 1, 0, 1], [1, 3.5, -1, 1], [0, -1, 4.5, 2], [1, 1, 2, 0]]
    found = constrained_step(band, np.column_stack([gradient, normal]), 0.5)
    assert found.step == pytest.approx(np.linalg.solve(kkt, [*gradient, 0])[:3])
    assert constrained_step(-band, np.column_stack([gradient, normal]), 0.5) is None
