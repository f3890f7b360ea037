"""A solution with its Gray labels, in the forms that a simulator loads."""

import io
from collections.abc import Iterator
from itertools import product

import numpy as np
from numpy.typing import NDArray

from dab_core.model import Solution, bit_rows, gray_code, has_labels


def qam_rows(solution: Solution) -> Iterator[tuple[object, ...]]:
    """Yield a header, and a row for each point of the square QAM of the solution's PMF.

    The QAM has twice the power of the PMF. A label is the bits of I, then those of Q.
    """
    pmf = solution.pmf
    labels = ["".join(map(str, bits)) for bits in _labels(len(pmf))]
    levels = list(zip(pmf.points.tolist(), pmf.probabilities.tolist(), labels, strict=True))
    yield "I", "Q", "probability", "label"
    for (i, i_probability, i_label), (q, q_probability, q_label) in product(levels, levels):
        yield i, q, i_probability * q_probability, i_label + q_label


def matlab_bytes(solution: Solution) -> bytes:
    """Return a .mat file of the points, probabilities, rows of bits, SNR and rate."""
    from scipy.io import savemat  # slow to import, and rarely needed

    file = io.BytesIO()
    variables = {
        "points": solution.pmf.points,
        "probabilities": solution.pmf.probabilities,
        "labels": _labels(len(solution.pmf)).astype(float),
        "snr_db": solution.snr_db,
        "noise_variance": solution.noise_variance,
        "rate_bits": solution.rate,
    }
    savemat(file, variables, oned_as="column")  # type: ignore[arg-type]  # a file will do
    return file.getvalue()


def _labels(cardinality: int) -> NDArray[np.int64]:
    """Return the Gray code as rows of bits, which are empty unless the count is a power of two."""
    if has_labels(cardinality):
        return bit_rows(gray_code(cardinality))
    return np.zeros((cardinality, 0), np.int64)
