"""The products of rows that each cover a window of the nodes, as a banded matrix."""

import numpy as np
from numpy.typing import NDArray

from dab_core.model import Floats

_BLOCK = 16  # the fewest points whose products are taken in one matrix product


def banded_products(rows: Floats, first: NDArray[np.intp], band: int) -> Floats:
    """Return the inner products of each point's rows with those of the next `band` points.

    The result is a symmetric banded matrix, in LAPACK's lower band form.

    `rows` is [point, variable, node of its window], and `first` is where each window begins.
    """
    starts = np.zeros_like(first)  # of the windows, with any gap between them closed
    np.minimum(first[1:] - first[:-1], rows.shape[2]).cumsum(out=starts[1:])
    size = max(_BLOCK, band)
    blocks = [
        _overlaps(rows[low : low + size + band], starts[low : low + size + band], size, band)
        for low in range(0, len(rows), size)
    ]
    return np.concatenate(blocks).T


def _overlaps(rows: Floats, starts: NDArray[np.intp], size: int, band: int) -> Floats:
    """Return the products of the first `size` points' rows with those of the next `band` points.

    A few points at a time are laid on one grid, so that this is one small matrix product.
    """
    count, variables, width = rows.shape
    size = min(size, count)
    starts = starts - starts[0]
    grid = np.zeros((size + band, variables, starts[-1] + width))
    shape = count, variables, starts[-1] + 1, width  # every window that a row of the grid has
    step = grid.itemsize
    windows = np.ndarray(shape, buffer=grid, strides=(*grid.strides, step))
    windows[np.arange(count), :, starts] = rows
    flat = grid.reshape(variables * len(grid), -1)[:, : starts[size - 1] + width]
    products = flat[: variables * size] @ flat.T
    diagonals = products.strides[0] + step, step
    return np.ndarray((variables * size, variables * band), buffer=products, strides=diagonals)
