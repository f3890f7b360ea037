"""Labelled points in 1D or 2D."""

from __future__ import annotations  # so that help() does not spell out ArrayLike

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import entr

from dab_core import display, limits
from dab_core.limits import InputError, argument_error
from dab_core.model.labels import bit_rows, gray_code, has_labels, label_numbers
from dab_core.model.pmf import PMF, Floats, as_probabilities, as_vector, read_only
from dab_core.model.units import LN2, counted

if TYPE_CHECKING:
    from plotly.graph_objects import Figure


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Constellation:
    """Signal points in 1D or 2D, with probabilities and bit labels. Immutable.

    The points stay in the order given, and two labels may share a point. `len()` is their number.

    Args:
        points: From 1 to 4,096 finite numbers in any unit. Complex ones, I + jQ, are 2D
            and have `dimensions` 2, even if every Q is 0. Real ones are 1D.
        probabilities: One a point, each 0 or more, summing to 1 within 1e-9. By default the
            points are equally likely.
        labels: One a point, for 2, 4, 8, ... points: whole numbers from 0, strings of bits or rows
            of bits. Bit 0 is the leftmost, and the most significant. They are kept as numbers.

    Example:
        >>> qpsk = Constellation([1, 1j, -1, -1j], labels=["00", "01", "11", "10"])
        >>> qpsk
        <Constellation: 4 labelled points in 2D>
        >>> qpsk.labels, qpsk.dimensions, qpsk.entropy, qpsk.power
        (array([0, 1, 3, 2]), 2, 2.0, 1.0)
    """

    points: NDArray[Any]
    probabilities: Floats
    labels: NDArray[np.int64] | None

    def __init__(
        self,
        points: ArrayLike,
        probabilities: ArrayLike | None = None,
        labels: ArrayLike | None = None,
    ) -> None:
        x = as_vector("points", points, allow_complex=True)
        limits.RATED_POINTS.integer("the number of points", len(x))
        if probabilities is None:
            p = np.full(len(x), 1 / len(x))
        else:
            p = as_probabilities(probabilities)
        if len(x) != len(p):
            raise argument_error(
                "probabilities", f"must be one a point: {len(p)} for {len(x)} points"
            )
        numbers = None if labels is None else read_only(label_numbers(labels, len(x)))
        object.__setattr__(self, "points", read_only(x))
        object.__setattr__(self, "probabilities", read_only(p))
        object.__setattr__(self, "labels", numbers)

    @property
    def dimensions(self) -> int:
        """1 in 1D, and 2 in 2D."""
        return 2 if np.iscomplexobj(self.points) else 1

    @property
    def entropy(self) -> float:
        """H(X) = -Σ pᵢ log₂ pᵢ, in bits. Labels that share a point count apart."""
        return max(0.0, float(entr(self.probabilities).sum()) / LN2)

    @property
    def power(self) -> float:
        """E|X|² = Σ pᵢ |xᵢ|², in the square of the points' unit."""
        sizes = np.abs(self.points)
        return float((self.probabilities * sizes) @ sizes)

    def plot(self) -> Figure:
        """The points with their labels, as a Plotly figure."""
        return display.plot(described(self), self.points, self.probabilities, label_texts(self))

    def __len__(self) -> int:
        return len(self.points)

    def __repr__(self) -> str:
        return f"<Constellation: {described(self)}>"

    def _repr_html_(self) -> str:
        facts = {
            "Constellation": described(self),
            "Entropy": f"{self.entropy:.4f} bits",
            "Power": f"{self.power:.6g}",
        }
        return display.card(facts, self.points, self.probabilities)

    def __reduce__(self) -> tuple[type[Constellation], tuple[object, ...]]:
        return Constellation, (self.points, self.probabilities, self.labels)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Constellation) and bytes_of(self) == bytes_of(other)

    def __hash__(self) -> int:
        return hash(bytes_of(self))


def as_constellation(name: str, value: object) -> Constellation:
    """Return the argument `name` as a constellation. A PMF gets Gray labels, if it can have any."""
    if isinstance(value, PMF):
        return gray_labelled(value)
    if not isinstance(value, Constellation):
        raise TypeError(f"{name} must be a Constellation or a PMF, not {value!r:.60}")
    return value


def as_pmf(pmf: object) -> PMF:
    """Return the argument `pmf` as a PMF. A 1D constellation loses its labels and its order."""
    if isinstance(pmf, PMF):
        return pmf
    if not isinstance(pmf, Constellation):
        raise TypeError(f"pmf must be a PMF or a 1D Constellation, not {pmf!r:.60}")
    if pmf.dimensions == 2:
        raise TypeError(
            "pmf must be a PMF or a 1D Constellation, and this one is 2D. rate_constellation rates"
            " a 2D constellation, in bits per complex use"
        )
    return PMF(pmf.points, pmf.probabilities)


def gray_labelled(pmf: PMF) -> Constellation:
    """Return `pmf` as a constellation, with Gray labels if it has 2, 4, 8, ... points."""
    labels = gray_code(len(pmf)) if has_labels(len(pmf)) else None
    return Constellation(pmf.points, pmf.probabilities, labels)


def scaled(constellation: Constellation, *, to_unit_peak: bool = False) -> Constellation:
    """Return `constellation` scaled to unit power, or to unit peak.

    One that has that scale already, but for rounding, is returned as it is and keeps every digit.
    """
    x = constellation.points
    scale = peak_of(x) if to_unit_peak else root_mean_square(x, constellation.probabilities)
    if not scale:
        raise InputError("the constellation has all its probability at 0, so it cannot be scaled")
    if abs(scale - 1) < 1e-14:
        return constellation
    with np.errstate(over="ignore"):
        points = (x.view(np.float64) / scale).view(x.dtype)
    if not (np.isfinite(points).all() and math.isfinite(scale)):
        raise InputError("the constellation has a point so far out that scaling it overflows")
    return Constellation(points, constellation.probabilities, constellation.labels)


def peak_of(points: NDArray[Any]) -> float:
    """Return the peak amplitude, max |x|."""
    with np.errstate(over="ignore"):
        return float(np.abs(points).max())


def root_mean_square(points: NDArray[Any], probabilities: Floats) -> float:
    """Return √E|X|², computed so that no square overflows or underflows."""
    return math.hypot(*(np.sqrt(probabilities) * points).view(np.float64).tolist())


def coordinates(constellation: Constellation) -> Floats:
    """Return an array with a row for each point, which holds its I, and in 2D its Q."""
    return constellation.points.view(np.float64).reshape(len(constellation), -1)


def bits_of(constellation: Constellation) -> NDArray[np.int64]:
    """Return a row of label bits for each point. The rows are empty if there are no labels."""
    if constellation.labels is None:
        return np.zeros((len(constellation), 0), np.int64)
    return bit_rows(constellation.labels)


def label_texts(constellation: Constellation) -> list[str]:
    """Return each label as a string of bits, such as "0110", or [] if there are no labels."""
    width = len(constellation).bit_length() - 1
    labels = () if constellation.labels is None else constellation.labels.tolist()
    return [f"{label:0{width}b}" for label in labels]


def described(constellation: Constellation) -> str:
    """Return a short description, such as "16 labelled points in 2D"."""
    kind = "point" if constellation.labels is None else "labelled point"
    return f"{counted(len(constellation), kind)} in {constellation.dimensions}D"


def bytes_of(constellation: Constellation) -> bytes:
    """Return bytes that are equal for two constellations only if the constellations are."""
    parts = constellation.points, constellation.probabilities, bits_of(constellation)
    header = b"%d %d " % (len(constellation), constellation.dimensions)
    return header + b"".join(part.tobytes() for part in parts)
