"""Adaptive Gauss-Legendre quadrature, with 8 nodes a panel.

A panel is bisected until its sum and that of its two halves differ by under `_AGREED`. Twice the
differences that remain, added over the panels, is the error estimate.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from dab_core.model import Floats

NO_OUTPUT = -1e15  # in place of the logarithm of 0. Any mass that counts then makes D huge
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(8)
_UNIT_NODES = (1 + _NODES) / 2
_AGREED = 2e-11
_MOST_HALVINGS = 70
_MOST_VALUES = 4_000_000


class Integrals(NamedTuple):
    """A rule, and some densities on it."""

    edges: Floats  # the left edge and the right of each panel
    log_masses: Floats  # [density, node]
    errors: Floats  # of each density's divergence


def integrals(
    log_densities: Callable[[Floats], Floats], breaks: Floats, probabilities: Floats
) -> Integrals:
    """A rule between the ascending `breaks` for the divergence of each density from a mixture.

    `log_densities` gives [density, y]. The mixture is of the first few, with `probabilities`.
    """

    def sampled(left: Floats, right: Floats) -> tuple[Floats, Floats]:
        """The log masses [density, panel, node], and the sums [mass or D, density, panel]."""
        widths = (right - left)[:, None]
        nodes = left[:, None] + widths * _UNIT_NODES
        weights = widths * _WEIGHTS / 2
        logs = log_densities(nodes.ravel()).reshape(-1, *nodes.shape)
        logs = (logs + np.log(weights + 1e-320)).clip(NO_OUTPUT, 5)
        masses = np.exp(logs)
        ratios = (logs - log_mixture(logs, probabilities)).clip(max=1e4)
        return logs, np.stack([masses.sum(axis=2), np.vecdot(masses, ratios)])

    left = breaks[:-1]
    right = breaks[1:]
    edges = []
    log_masses = []
    errors = 0.0
    size = 0
    logs, whole = sampled(left, right)
    for remaining in reversed(range(_MOST_HALVINGS)):
        middle = (left + right) / 2
        starts, ends = np.append(left, middle), np.append(middle, right)
        half_logs, halves = sampled(starts, ends)
        lower, upper = np.split(halves, 2, axis=2)
        misses = np.abs(whole - lower - upper).sum(axis=0)
        size += logs.size
        is_done = (misses.max(axis=0) < _AGREED) | (right - left < 1e-13 * np.abs(middle))
        is_done |= not remaining or size > _MOST_VALUES
        is_kept = is_done & (whole[0].max(axis=0) > 1e-18)
        edges.append([left[is_kept], right[is_kept]])
        log_masses.append(logs[:, is_kept].reshape(len(logs), -1))
        errors += 2 * misses[:, is_done].sum(axis=1)
        if is_done.all():
            break
        is_next = np.tile(~is_done, 2)
        left, right = starts[is_next], ends[is_next]
        logs, whole = half_logs[:, is_next], halves[:, :, is_next]
    return Integrals(np.hstack(edges), np.hstack(log_masses), np.asarray(errors))


def log_mixture(logs: Floats, probabilities: Floats) -> Floats:
    """ln Σ p exp(`logs`), over as many of the first rows as there are `probabilities`."""
    rows = logs[: len(probabilities)]
    top = rows.max(axis=0)
    return np.asarray(top + np.log(np.tensordot(probabilities, np.exp(rows - top), 1)))
