"""Turning one constellation to look like another. Its MI and GMI do not change.

A rate is blind to a rotation, a reflection, the order of the bits and which value of a bit is 1.
So two searches may end on one design in different poses.
"""

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import linear_sum_assignment
from scipy.spatial import KDTree

from dab_core.model import Constellation, bits_of, coordinates

_RINGS = np.linspace(0, 2.4, 17)  # the radii at which two constellations of unit power are compared
_BLUR = 0.15  # the width of the Gaussian that each point is blurred with, at unit power
_HARMONICS = np.arange(40)
_ANGLES = 720  # the number of rotations that are tried, half a degree apart


def aligned(constellation: Constellation, reference: Constellation) -> Constellation:
    """Return the 2D `constellation`, rotated and reflected to overlap `reference` the most.

    If both have labels, its bits are also reordered and inverted to agree with the reference's.
    """
    harmonics = _harmonics(constellation)
    reference_harmonics = _harmonics(reference)
    spectra = [
        (reference_harmonics * harmonics.conj()).sum(axis=0),
        (reference_harmonics * harmonics).sum(axis=0),
    ]
    overlaps = np.fft.fft(spectra, _ANGLES).real  # [whether it is reflected, the angle]
    # Poses that a symmetry makes equal differ by rounding alone, and the first is no turn at all.
    is_best = overlaps > overlaps.max() - 1e-6 * np.abs(overlaps).max()
    is_reflected, step = np.argwhere(is_best)[0]
    points = constellation.points.conj() if is_reflected else constellation.points
    points = points * np.exp(2j * np.pi * step / _ANGLES)
    turned = Constellation(points, constellation.probabilities, constellation.labels)
    if constellation.labels is None or reference.labels is None:
        return turned
    return Constellation(points, constellation.probabilities, _matching_labels(turned, reference))


def _harmonics(constellation: Constellation) -> NDArray[np.complex128]:
    """Return the Fourier series, in the angle, of the blurred probability on each of `_RINGS`."""
    radii = np.abs(constellation.points) / np.sqrt(constellation.power)
    on_rings = constellation.probabilities * np.exp(-0.5 * ((_RINGS[:, None] - radii) / _BLUR) ** 2)
    widths = _BLUR / (radii[:, None] + 1e-9)
    waves = np.exp(
        1j * np.angle(constellation.points)[:, None] * _HARMONICS - (widths * _HARMONICS) ** 2 / 2
    )
    return np.asarray(on_rings @ waves)


def _matching_labels(constellation: Constellation, reference: Constellation) -> NDArray[np.int64]:
    """Return the labels of `constellation`, with bits reordered and inverted to match `reference`.

    Each point is compared with the nearest point of `reference`, and counts by its probability.
    """
    _, nearest = KDTree(coordinates(reference)).query(coordinates(constellation))
    signs = 2 * bits_of(constellation) - 1
    agreements = (2 * bits_of(reference)[nearest] - 1).T @ (
        constellation.probabilities[:, None] * signs
    )
    targets, sources = linear_sum_assignment(-np.abs(agreements))
    bits = (signs[:, sources] > 0) ^ (agreements[targets, sources] < 0)
    return np.asarray(bits @ 2 ** targets[::-1])
