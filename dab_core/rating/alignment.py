"""Turning one constellation to look like another. Its MI and GMI do not change.

A rate is blind to a rotation, a reflection, the order of the bits and which value of a bit is 1.
So two searches may end on one design in different poses.
"""

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import linear_sum_assignment
from scipy.spatial import KDTree

from dab_core.model import Constellation, bits_of, coordinates

_RINGS = np.linspace(0, 2.4, 17)  # radii at unit power
_BLUR = 0.15
_HARMONICS = np.arange(40)
_ANGLES = 720


def aligned(shape: Constellation, model: Constellation) -> Constellation:
    """`shape`, which is 2D, in the pose that overlaps `model` the most."""
    own = _harmonics(shape)
    wanted = _harmonics(model)
    spectra = [(wanted * own.conj()).sum(axis=0), (wanted * own).sum(axis=0)]
    overlaps = np.fft.fft(spectra, _ANGLES).real  # [whether it is reflected, the angle]
    # Poses that a symmetry makes equal differ by rounding alone, and the first is no turn at all.
    is_best = overlaps > overlaps.max() - 1e-6 * np.abs(overlaps).max()
    is_reflected, step = np.argwhere(is_best)[0]
    points = shape.points.conj() if is_reflected else shape.points
    points = points * np.exp(2j * np.pi * step / _ANGLES)
    turned = Constellation(points, shape.probabilities, shape.labels)
    if shape.labels is None or model.labels is None:
        return turned
    return Constellation(points, shape.probabilities, _matching_labels(turned, model))


def _harmonics(shape: Constellation) -> NDArray[np.complex128]:
    """The Fourier series in the angle of the blurred probability on each ring."""
    radii = np.abs(shape.points) / np.sqrt(shape.power)
    on_rings = shape.probabilities * np.exp(-0.5 * ((_RINGS[:, None] - radii) / _BLUR) ** 2)
    widths = _BLUR / (radii[:, None] + 1e-9)
    waves = np.exp(
        1j * np.angle(shape.points)[:, None] * _HARMONICS - (widths * _HARMONICS) ** 2 / 2
    )
    return np.asarray(on_rings @ waves)


def _matching_labels(shape: Constellation, model: Constellation) -> NDArray[np.int64]:
    """The labels of `shape`, with their bits ordered and inverted to agree with those nearby."""
    _, nearest = KDTree(coordinates(model)).query(coordinates(shape))
    signs = 2 * bits_of(shape) - 1
    agreements = (2 * bits_of(model)[nearest] - 1).T @ (shape.probabilities[:, None] * signs)
    targets, sources = linear_sum_assignment(-np.abs(agreements))
    bits = (signs[:, sources] > 0) ^ (agreements[targets, sources] < 0)
    return np.asarray(bits @ 2 ** targets[::-1])
