"""For rings: the masses that give a low bound on the same points, not the highest MI.

The MI hardly notices a rare point, so its maximum may leave D(x) far above I around one. The gap
max D(x) - I is convex in the masses, and a small change of them can level D at almost no loss
of MI. With s the step in ln p, and e = D - I at samples x,

    e(x) + J s,    with J(x, i) = -pᵢ (Σₖ W(k|x) W(k|xᵢ) / fₖ - 1 + e(xᵢ)),

is its linear model. A step minimises δ|s|² + |max(e + Js - aim, 0)|². The dual of that is a
non-negative least-squares problem in y, and s = -Jᵀy / δ.
"""

import numpy as np
from scipy.optimize import nnls

from dab_core.capacity.inputs import Input
from dab_core.capacity.support.solve import Candidate, Solve, gap_of
from dab_core.capacity.transition import Likelihoods
from dab_core.model import Floats
from dab_core.numerics.quadrature import TINY

_AIM = 0.8  # the gap that a step aims at, as a share of the tolerance
_BESIDE = np.array([-0.3, 0, 0.3])  # the samples around a local maximum, in widths of the noise
_DAMPING = 1e-7  # δ
_MOST_STEPS = 3
_WIDEST_GAP = 1000  # a gap of more than this many tolerances is not worth levelling


def level(solve: Solve, maximum: Candidate) -> Candidate:
    """Return `maximum` after a few steps that level D, or as it is if the gap does not fall."""
    if not gap_of(maximum) < _WIDEST_GAP * solve.tol:
        return maximum
    latest = maximum
    for _ in range(_MOST_STEPS):
        if solve.meets_tol(latest):
            break
        current = _step(latest.current, latest.bound.maxima, solve.tol)
        if current is None:
            break
        latest = solve.bound(current)
    return min(maximum, latest, key=gap_of)


def _step(current: Input, maxima: Floats, tol: float) -> Input | None:
    """Return `current` reweighted by one step toward a gap of `tol` nats.

    `maxima` are the coordinates of the local maxima of D. The result is None if even the linear
    model cannot reach that gap. The channel must have no cost.
    """
    u = np.unique((maxima[:, None] + _BESIDE).clip(0, current.density.span))
    samples = current.density.likelihoods(u[None], current.masses)
    count = max(_node_count(samples), _node_count(current.likelihoods))
    at_samples = _on_all_nodes(samples, count)
    at_points = _on_all_nodes(current.likelihoods, count)
    output = current.masses @ at_points + TINY
    over = samples.own_sums[0] - at_samples @ np.log(output) - current.rate - _AIM * tol
    jacobian = -current.masses * (at_samples @ (at_points / output).T - 1 + current.excesses)

    system = np.vstack([jacobian.T / _DAMPING**0.5, np.eye(len(u))])
    wanted = np.append(np.zeros(len(current.masses)), over)
    y, _ = nnls(system, wanted, maxiter=50 * len(u))
    if y.max() > (1 - _AIM) * tol:  # y is what the model leaves over the aim
        return None
    step = -y @ jacobian / _DAMPING
    return current.reweighted(current.masses * np.exp(step.clip(-1, 1)))


def _node_count(likelihoods: Likelihoods) -> int:
    """Return the number of nodes up to the end of the last window."""
    return int(likelihoods.first.max() + likelihoods.masses.shape[2])


def _on_all_nodes(likelihoods: Likelihoods, count: int) -> Floats:
    """Return each point's masses on all `count` nodes, with 0 outside its window."""
    first = likelihoods.first
    windows = likelihoods.masses[0]
    rows = np.zeros((len(first), count))
    np.put_along_axis(rows, first[:, None] + np.arange(windows.shape[1]), windows, axis=1)
    return rows
