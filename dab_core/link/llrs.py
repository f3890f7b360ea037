"""From the bits of labels to points, and from samples back to each bit's posterior."""

from __future__ import annotations  # so that help() shows `ArrayLike`, and not what it stands for

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from dab_core import limits
from dab_core.limits import argument_error
from dab_core.model import PMF, Constellation, Floats, as_constellation, bits_of, peak_of

CHUNK = 2**14  # samples that are worked on at once
LEAST_SUM = 1e-280  # a smaller sum has lost terms to underflow
_TILE = 2**15  # samples times points, which fit the processor's cache
_LEAST_TILE_SAMPLES = 32  # with fewer, the time goes to Python and not to NumPy
_LEAST_EXPONENT = -700.0  # exp is slow below this, where its result underflows
_FARTHEST = 1e150  # in units of the noise. A square of this still fits a float
_LEAST_DEVIATION = 1e-140  # of the noise, over the peak, which keeps points well inside `_FARTHEST`


def map_bits(constellation: Constellation | PMF, bits: ArrayLike) -> NDArray[Any]:
    """Return the point whose label is each row of `bits`. The signs of `bit_llrs` undo it.

    Args:
        constellation: A labelled one, in 1D or 2D. A `PMF` gets Gray labels from left to right.
        bits: Zeros and ones in any shape, with one label on the last axis, leftmost bit first.

    Returns:
        The points, unscaled, in the shape of `bits` without its last axis.

    Example:
        >>> from dab_core import Constellation
        >>> four = Constellation([-3, -1, 1, 3], labels=["00", "01", "11", "10"])
        >>> map_bits(four, [[1, 0], [0, 1]])
        array([ 3., -1.])
    """
    constellation = _labelled(constellation)
    label_bits = len(constellation).bit_length() - 1
    labels = label_numbers_of("bits", bits, label_bits)
    points_by_label = constellation.points[np.argsort(np.asarray(constellation.labels))]
    return np.asarray(points_by_label[labels])


def label_numbers_of(name: str, bits: ArrayLike, label_bits: int) -> NDArray[np.int64]:
    """Return the number that each row of `label_bits` bits spells, most significant bit first."""
    array = np.asarray(bits)
    if array.dtype.kind not in "biuf":
        raise TypeError(f"{name} must be zeros and ones, not {bits!r:.60}")
    if array.shape[-1:] != (label_bits,):
        raise argument_error(
            name,
            f"must have {label_bits} on its last axis, and has the shape {array.shape}; for a"
            f" stream of bits, reshape it to (-1, {label_bits})",
        )
    is_wrong = (array != 0) & (array != 1)
    if is_wrong.any():
        raise argument_error(name, f"must be zeros and ones, and holds {array[is_wrong][0]}")
    return np.asarray(array.astype(np.int64) @ 2 ** np.arange(label_bits)[::-1])


def bit_llrs(
    constellation: Constellation | PMF, received: ArrayLike, noise_variance: ArrayLike
) -> Floats:
    """Return the exact log-likelihood ratio (LLR) of each label bit, with the points' priors.

        ln P(b = 0 | y) / P(b = 1 | y),    P(x | y) ∝ p(x) exp(-|y - x|² / N),

    where N is `noise_variance` in 2D, and twice that in 1D.

    Args:
        constellation: A labelled one, in 1D or 2D. Its points are taken as they are, unscaled. A
            `PMF` gets Gray labels from left to right.
        received: The samples y, in any shape. They must be real for a 1D constellation.
        noise_variance: E|Z|², in the square of the points' unit. In 2D that is N0. An array
            broadcasts against `received`: after a known gain h, give y / h and N0 / |h|².

    Returns:
        The LLRs on a new last axis, leftmost bit first. One is infinite only if the probabilities
        alone fix that bit.

    Example:
        >>> from dab_core import pam
        >>> bit_llrs(pam(2), [-0.5, 1000], noise_variance=1)
        array([[ 1.e+00],
               [-2.e+03]])
        >>> bit_llrs(pam(2), [-0.5, -0.5], noise_variance=[1, 4]).round(6)
        array([[1.  ],
               [0.25]])
    """
    constellation = _labelled(constellation)
    samples = _checked_samples(received, constellation.dimensions)
    least_variance = (_LEAST_DEVIATION * min(peak_of(constellation.points), _FARTHEST)) ** 2
    variances = np.maximum(_checked_variances(noise_variance), least_variance)
    try:
        shape = np.broadcast_shapes(samples.shape, variances.shape)
    except ValueError:
        raise argument_error(
            "noise_variance",
            f"must broadcast against the samples' shape {samples.shape}, and has the shape"
            f" {variances.shape}",
        ) from None

    reference = float(variances.min(initial=limits.NOISE_VARIANCE.high))
    posteriors = Posteriors(constellation, reference)
    flat_samples = np.broadcast_to(samples, shape).reshape(-1)
    precisions = np.broadcast_to(reference / variances, shape).reshape(-1)
    llrs = np.empty((len(flat_samples), posteriors.width))
    for start in range(0, len(flat_samples), CHUNK):
        chunk = slice(start, start + CHUNK)
        llrs[chunk] = posteriors.llrs(flat_samples[chunk], precisions[chunk])
    return llrs.reshape(*shape, posteriors.width)


def _labelled(value: object) -> Constellation:
    """Return the argument `constellation` as one that has labels, or refuse it."""
    constellation = as_constellation("constellation", value)
    if constellation.labels is None:
        raise argument_error("constellation", "must have labels, which takes 2, 4, 8, ... points")
    return constellation


def _checked_samples(received: ArrayLike, dimensions: int) -> NDArray[Any]:
    """Return `received` as an array of finite numbers, which are real in one dimension."""
    samples = np.asarray(received)
    if samples.dtype.kind not in "iufc":
        raise TypeError(f"received must be numbers, not {received!r:.60}")
    if samples.dtype.kind == "c" and dimensions == 1:
        raise TypeError("received must be real for a 1D constellation; give its real part")
    is_finite = np.isfinite(samples)
    if not is_finite.all():
        index = int(is_finite.argmin())
        raise argument_error(
            "received", f"must be finite, and sample {index} (from 0) is {samples.flat[index]}"
        )
    return samples


def _checked_variances(noise_variance: ArrayLike) -> Floats:
    """Return one noise variance, or an array of them, as float64."""
    allowed = limits.NOISE_VARIANCE
    variances = np.asarray(noise_variance)
    if variances.ndim == 0:
        return np.array(allowed.number("noise_variance", variances.item()))
    if variances.dtype.kind not in "iuf":
        raise TypeError(f"noise_variance must be real numbers, not {noise_variance!r:.60}")
    variances = variances.astype(float)
    is_allowed = (variances >= allowed.low) & (variances <= allowed.high)
    if not is_allowed.all():
        index = int(is_allowed.argmin())
        raise argument_error(
            "noise_variance",
            f"must be numbers {allowed}, and number {index} (from 0) is {variances.flat[index]}",
        )
    return variances


class Posteriors:
    """Sums of p(x) exp(-|y - x|²/N) over the points whose bit i is 0, and then over those with 1.

    With no labels there is one sum, over all points. Each exponent is linear in five features of
    the sample, so all exponents are one matrix product, and the sums are a second.

    A sample's `precision` is N over its own noise, and so is 1 unless the noise varies.

    Attributes:
        width: The bits of a label.
        points: The constellation's points, as `scaled` gives them.
        log_priors: ln p(x) of each point.
    """

    def __init__(self, constellation: Constellation, noise_variance: float) -> None:
        probabilities = constellation.probabilities
        bits = bits_of(constellation).T
        self.width = len(bits)
        self._centre = probabilities @ constellation.points
        self._unit = np.sqrt(noise_variance * (2 if constellation.dimensions == 1 else 1))
        self.points = x = self.scaled(constellation.points)
        with np.errstate(divide="ignore"):
            self.log_priors = np.log(probabilities)

        # A row for each sum, which has a 1 for each point in it.
        members = np.vstack([1 - bits, bits]) if self.width else np.ones((1, len(x)))
        coefficients = [
            2 * x.real,
            2 * x.imag,
            -(np.abs(x) ** 2),
            self.log_priors,
            -np.ones(len(x)),
        ]
        is_used = probabilities > 0
        self._members = members[:, is_used].astype(float)
        self._coefficients = np.column_stack(coefficients)[is_used]
        self._grid = _grid_of(x, probabilities, members)

    def scaled(self, samples: NDArray[Any]) -> NDArray[np.complex128]:
        """Return `samples` less the constellation's mean, in units of √N."""
        with np.errstate(over="ignore"):
            parts = (samples.astype(complex) - self._centre).view(float) / self._unit
        return np.asarray(parts.clip(-_FARTHEST, _FARTHEST).view(complex))

    def llrs(self, samples: NDArray[Any], precisions: Floats) -> Floats:
        """Return a row of LLRs for each sample, which are exact even where a sum underflows."""
        sums = self.sums(samples, precisions)
        logs = np.log(sums.clip(min=LEAST_SUM))
        has_underflow = sums.min(axis=0) < LEAST_SUM
        logs[:, has_underflow], _ = self.exact_logs(
            samples[has_underflow], precisions[has_underflow]
        )
        return np.asarray(logs[: self.width] - logs[self.width :]).T

    def sums(self, samples: NDArray[Any], precisions: Floats | None = None) -> Floats:
        """Return a column of sums for each sample. Any under `LEAST_SUM` needs `exact_logs`."""
        sums = np.empty((len(self._members), len(samples)))
        z = self.scaled(samples)
        if self._grid:
            is_noise_even = precisions is None or (precisions == 1).all()  # which saves a product
            for tile in _tiles(len(z), _TILE // self._grid.level_count):
                tile_precisions = None if is_noise_even else np.asarray(precisions)[tile]
                sums[:, tile] = self._grid.sums(z[tile], tile_precisions)
            return sums
        features = _features(z, precisions)
        for tile in _tiles(len(z), _TILE // len(self._coefficients)):
            sums[:, tile] = self._members @ _exp_in_place(self._coefficients @ features[:, tile])
        return sums

    def exact_logs(
        self, samples: NDArray[Any], precisions: Floats | None = None
    ) -> tuple[Floats, Floats]:
        """Return the logarithms of `sums` with no underflow, as two terms to be added.

        The second, -|y|²/N, is the same for all of a sample's sums. It is kept apart because it
        may be so large that it would drown their differences.
        """
        features = _features(self.scaled(samples), precisions)
        logs = np.full((len(self._members), len(samples)), -np.inf)
        # These tiles are larger, since each takes a loop over the sums in Python.
        for tile in _tiles(len(samples), 8 * _TILE // len(self._coefficients)):
            exponents = self._coefficients[:, :-1] @ features[:-1, tile]
            for row, is_member in zip(logs, self._members > 0, strict=True):
                if is_member.any():
                    terms = exponents[is_member]
                    largest = terms.max(axis=0)
                    row[tile] = largest + np.log(_exp_in_place(terms - largest).sum(axis=0))
        return logs, -features[-1]


def _features(z: NDArray[np.complex128], precisions: Floats | None) -> Floats:
    """Return a column for each scaled sample z of precision s: s Re z, s Im z, s, 1 and s|z|²."""
    ones = np.ones(len(z))
    s = ones if precisions is None else precisions
    return np.array([s * z.real, s * z.imag, s, ones, s * (z.real**2 + z.imag**2)])


class _Grid(NamedTuple):
    """Square QAM and its like: each bit belongs to I or to Q, and the probabilities are any.

    A likelihood is then a product of two, so a sample takes an exponential for each level of I and
    of Q, and not one for each point.
    """

    i_levels: Floats  # a column
    q_levels: Floats  # a column
    priors: Floats  # a row for each level of I, and a column for each level of Q
    members: Floats  # a row for each sum, with a 1 for each of its levels: those of I, then of Q

    @property
    def level_count(self) -> int:
        """The levels of I and of Q together."""
        return len(self.i_levels) + len(self.q_levels)

    def sums(self, z: NDArray[np.complex128], precisions: Floats | None) -> Floats:
        """Return a column of the sums of `Posteriors` for each scaled sample `z`."""
        i_likelihoods = _likelihoods(z.real, self.i_levels, precisions)
        q_likelihoods = _likelihoods(z.imag, self.q_levels, precisions)
        i_posteriors = i_likelihoods * (self.priors @ q_likelihoods)
        q_posteriors = q_likelihoods * (self.priors.T @ i_likelihoods)
        return self.members @ np.vstack([i_posteriors, q_posteriors])


def _likelihoods(coordinates: Floats, levels: Floats, precisions: Floats | None) -> Floats:
    """Return exp(-precision (coordinate - level)²), with a row for each of the column `levels`."""
    exponents = -((np.ascontiguousarray(coordinates) - levels) ** 2)
    if precisions is not None:
        exponents *= precisions
    return _exp_in_place(exponents)


def _grid_of(points: NDArray[Any], probabilities: Floats, members: NDArray[Any]) -> _Grid | None:
    """Return `points` as a `_Grid`, or None if they form none or it would save no work.

    `members` has a row for each sum, with a 1 for each point in it.
    """
    i_levels, i_indices = np.unique(points.real, return_inverse=True)
    q_levels, q_indices = np.unique(points.imag, return_inverse=True)
    grid_shape = len(i_levels), len(q_levels)
    fills_grid = len(i_levels) * len(q_levels) == len(points) == len(np.unique(points))
    if not fills_grid or sum(grid_shape) >= len(points):
        return None
    order = (i_indices * len(q_levels) + q_indices).argsort()
    cells = members[:, order].reshape(-1, *grid_shape)
    depends_on_i_alone = (cells == cells[:, :, :1]).all(axis=(1, 2))
    depends_on_q_alone = (cells == cells[:, :1, :]).all(axis=(1, 2))
    if not (depends_on_i_alone | depends_on_q_alone).all():
        return None
    i_members = cells[:, :, 0] * depends_on_i_alone[:, None]
    q_members = cells[:, 0, :] * ~depends_on_i_alone[:, None]
    return _Grid(
        i_levels=i_levels[:, None],
        q_levels=q_levels[:, None],
        priors=probabilities[order].reshape(grid_shape),
        members=np.hstack([i_members, q_members]).astype(float),
    )


def _tiles(sample_count: int, wanted_size: int) -> list[slice]:
    """Return slices that cut `sample_count` samples into runs of about `wanted_size`."""
    size = max(wanted_size, _LEAST_TILE_SAMPLES)
    return [slice(start, start + size) for start in range(0, sample_count, size)]


def _exp_in_place(exponents: Floats) -> Floats:
    """Overwrite `exponents`, which are at most 0 but for rounding, with their exponentials."""
    return np.exp(exponents.clip(_LEAST_EXPONENT, 0, out=exponents), out=exponents)
