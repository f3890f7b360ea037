"""The masses that give a low bound on the same points, in place of those of the highest MI.

The MI hardly notices a rare point, so its maximum may leave D(x) far above I around one. The gap
max D(x) - I is convex in the masses, and a small change of them can level D at almost no loss
of MI. With s the step in ln p, and e = D - I at samples x,

    e(x) + J s,    with J(x, i) = -pᵢ (Σₖ W(k|x) W(k|xᵢ) / fₖ - 1 + e(xᵢ)),

is its linear model. A step minimises δ|s|² + |max(e + Js - aim, 0)|². The dual of that is a
non-negative least-squares problem in y, and s = -Jᵀy / δ.
"""

import numpy as np
from scipy.optimize import nnls

from dab_core.capacity.bound import local_maxima, sampled_bound
from dab_core.capacity.inputs import Input
from dab_core.capacity.transition import Likelihoods
from dab_core.model import Floats
from dab_core.numerics.quadrature import TINY

_AIM = 0.8  # of the tolerance
_BESIDE = np.array([-2, 0, 2])  # the samples that are watched, around each local maximum of D
_DAMPING = 1e-7  # δ
_MOST_STEPS = 3


def levelled(current: Input, tol: float) -> Input:
    """`current` with masses that may bring its gap within `tol` nats. There must be no cost."""
    density = current.density
    for _ in range(_MOST_STEPS):
        rate, upper, u, values = sampled_bound(
            density, current.coordinates, current.masses, tol / 20, rough_above=2 * tol
        )
        if upper - rate < tol:
            break
        watched = np.unique((local_maxima(values)[:, None] + _BESIDE).clip(0, len(u) - 1))
        jacobian = _jacobian(current, density.likelihoods(u[None, watched], current.masses))
        over = values[watched] - rate - _AIM * tol
        system = np.vstack([jacobian.T / _DAMPING**0.5, np.eye(len(over))])
        wanted = np.append(np.zeros(len(current.masses)), over)
        y, _ = nnls(system, wanted, maxiter=50 * len(over))
        step = -y @ jacobian / _DAMPING
        current = current.reweighted(current.masses * np.exp(step.clip(-1, 1)))
        if y.max() > (1 - _AIM) * tol:  # y is what the model itself leaves over the aim
            break
    return current


def _jacobian(current: Input, samples: Likelihoods) -> Floats:
    count = max(each.first.max() + each.masses.shape[2] for each in (samples, current.likelihoods))
    at_samples, at_points = (_on_all_nodes(each, count) for each in (samples, current.likelihoods))
    overlaps = at_samples @ (at_points / (current.masses @ at_points + TINY)).T
    return np.asarray(-current.masses * (overlaps - 1 + current.excesses))


def _on_all_nodes(likelihoods: Likelihoods, count: int) -> Floats:
    first, (windows, *_), _ = likelihoods
    rows = np.zeros((len(first), count))
    np.put_along_axis(rows, first[:, None] + np.arange(windows.shape[1]), windows, axis=1)
    return rows
