"""One least-squares filter over the samples near each symbol.

Its inputs are I and Q of each polarisation apart, which is the same as the samples and their
conjugates, and a constant. Each eighth of the symbols is filtered by the taps that fit the other
seven, so that fitting gains nothing. The repeats of a symbol are all in the same eighth.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from scipy.linalg import cholesky, solve_triangular

from dab_core.capture.arrays import CHUNK
from dab_core.capture.matching import PILOT
from dab_core.capture.pairs import Pairs
from dab_core.capture.repeats import repeats_of
from dab_core.model import Floats

MOST_WEIGHTS = 2048  # of one output. The sums of the eight parts then take 270 MB
_FOLDS = 8
_RIDGE = 1e-12  # of the inputs' power, for inputs that repeat each other
_BLOCK = 2**18  # inputs that are gathered at once, so that they stay in the processor's cache
_FITTED_PER_WEIGHT = 4000  # more symbols than so many would gain under 0.002 dB
_MOST_WORK = 4e11  # symbols times weights squared, which is about ten seconds of fitting


@dataclass(frozen=True)
class Equaliser:
    """The symbols of one polarisation, and the samples that may be filtered to give them."""

    pairs: Pairs  # only its symbols and their places are used
    received: Sequence[NDArray[Any]]  # all the samples of each polarisation

    def weights_per_tap(self) -> int:
        """Return how many real inputs one symbol's time holds."""
        parts = sum(2 if np.iscomplexobj(samples) else 1 for samples in self.received)
        return parts * self.pairs.step

    def most_taps(self) -> int:
        """Return the longest filter that these symbols can fit.

        It must not reach the next repeat of a pattern, or it would gain by averaging the repeats.
        """
        repeats = repeats_of(self.pairs.numbers)
        most_weights = min(MOST_WEIGHTS, len(self.pairs) // 3)
        by_weights = most_weights // self.weights_per_tap()
        return min(by_weights, (repeats.period or len(self.pairs)) - 1)

    def equalised(self, taps: int, tell: Callable[[float], object]) -> Pairs:
        """Return the pairs with the filter's output as samples. `tell` is given the share done.

        The symbols at each end, whose filter would reach past the samples, are left out.
        """
        inputs = _Inputs(self, taps)
        sums = inputs.sums(lambda done: tell(done / 2))
        filters = [sums.filters_without(fold, [sums.inputs])[0] for fold in range(_FOLDS)]
        output = np.empty(len(inputs.pairs), np.complex64)
        for symbols, fold, rows in inputs.blocks(1):
            weights = filters[fold]
            output[symbols] = (rows @ weights[:-1] + weights[-1]).view(complex)[:, 0]
            tell(0.5 + symbols[-1] / len(output) / 2)
        return replace(inputs.pairs, samples=output.real if self.pairs.dimensions == 1 else output)

    def trial(self, lengths: Sequence[int]) -> tuple[Pairs, list[float]]:
        """Return the pairs that were tried, and the SNR that each length of filter gives there."""
        longest, step = max(lengths), self.pairs.step
        inputs = _Inputs(self, longest)
        # With the constant first and then the inputs from the middle outwards, each shorter
        # filter has the first few of them.
        middle = _samples_before(longest, step)
        outwards = np.argsort(np.abs(np.arange(longest * step) - middle + 0.25))
        order = (outwards[:, None] * inputs.parts + np.arange(inputs.parts)).ravel()
        sums = inputs.sums(lambda _: None).in_order([-3, *order])
        return inputs.pairs, sums.snrs([1 + taps * self.weights_per_tap() for taps in lengths])


def _samples_before(taps: int, samples_per_symbol: int) -> int:
    """Return how many of a filter's samples come before the symbol's own."""
    return taps * samples_per_symbol // 2


class _Sums:
    """For each eighth, the sums of the products of its inputs, and of I and Q of its points.

    I and Q are the last two rows and columns.
    """

    def __init__(self, products: Floats) -> None:
        self._products = products
        self._total = products.sum(axis=0)
        self.inputs = len(self._total) - 2

    def in_order(self, inputs: Sequence[int]) -> "_Sums":
        """Return the sums with the inputs in this order."""
        order = [*inputs, -2, -1]
        return _Sums(self._products.take(order, axis=1).take(order, axis=2))

    def filters_without(self, fold: int, sizes: Sequence[int]) -> list[Floats]:
        """Return the weights for I and Q that fit the other seven eighths best.

        There is a filter for each of `sizes`, which uses only so many of the first inputs. The
        Cholesky factor of those is a corner of that of all, so that one serves every size.
        """
        others = self._total - self._products[fold]
        gram = others[:-2, :-2]
        gram[np.diag_indices(self.inputs)] += _RIDGE * max(np.trace(gram), 1)
        factor = cholesky(gram, lower=True, check_finite=False)
        halfway = solve_triangular(factor, others[:-2, -2:], lower=True, check_finite=False)
        cut = np.hstack([halfway * (np.arange(self.inputs) < size)[:, None] for size in sizes])
        weights = solve_triangular(factor, cut, lower=True, trans="T", check_finite=False)
        return [np.ascontiguousarray(pair) for pair in np.hsplit(weights, len(sizes))]

    def snrs(self, sizes: Sequence[int]) -> list[float]:
        """Return the SNR, as a ratio, of each size of filter. The constant must be first."""
        count, point_sum = self._total[0, 0], self._total[0, -2:]
        point_power = np.trace(self._total[-2:, -2:]) - point_sum @ point_sum / count
        shared, output_power = np.zeros((2, len(sizes)))
        output_sum = np.zeros((len(sizes), 2))
        for fold, products in enumerate(self._products):
            weights = np.hstack(self.filters_without(fold, sizes))
            with_output = (products[:, :-2] @ weights).reshape(-1, len(sizes), 2)
            shared += with_output[-2, :, 0] + with_output[-1, :, 1]
            output_power += (with_output[:-2] * weights.reshape(-1, len(sizes), 2)).sum(axis=(0, 2))
            output_sum += with_output[0]
        gains = (shared - output_sum @ point_sum / count).clip(min=0) / point_power
        noises = output_power - (output_sum**2).sum(axis=1) / count - gains**2 * point_power
        return list(gains**2 * count / noises.clip(min=1e-15 * count))


class _Inputs:
    """The inputs of a filter for each symbol, which are gathered a block at a time."""

    def __init__(self, equaliser: Equaliser, taps: int) -> None:
        whole, step = equaliser.pairs, equaliser.pairs.step
        self._length = taps * step
        self._before = _samples_before(taps, step)
        after = self._length - 1 - self._before
        self.pairs = whole.part(-(-self._before // step), len(whole) - -(-after // step))
        self.parts = equaliser.weights_per_tap() // step
        self._weights = self._length * self.parts
        self._folds = repeats_of(self.pairs.numbers).groups(_FOLDS)
        self._received = equaliser.received
        stride = step * max(len(whole) // CHUNK, 1)
        spread = [y[whole.first : whole.place(len(whole) - 1) : stride] for y in self._received]
        self._means = [y.mean(dtype=complex) for y in spread]
        self._deviations = [float(y.astype(complex).std()) or 1.0 for y in spread]

    def blocks(self, stride: int) -> Iterator[tuple[NDArray[np.intp], int, Floats]]:
        """Yield symbols of one eighth, that eighth, and a row of inputs for each of the symbols.

        Only every `stride`-th block is taken.
        """
        size = max(_BLOCK // self._weights, 512)
        for start in range(0, len(self.pairs), size * stride):
            folds = self._folds[start : start + size]
            rows = self._rows(start, start + len(folds))
            for fold in range(folds.min(), folds.max() + 1):
                chosen = np.flatnonzero(folds == fold)
                if len(chosen):
                    yield start + chosen, fold, rows[chosen]

    def _rows(self, start: int, stop: int) -> Floats:
        """Return a view that has the inputs of each symbol from `start` to before `stop`."""
        first = self.pairs.place(start) - self._before
        last = self.pairs.place(stop - 1) - self._before + self._length
        columns = []
        for y, mean, deviation in zip(self._received, self._means, self._deviations, strict=True):
            piece = (y[first:last].astype(complex) - mean) / deviation
            columns += [piece.real, piece.imag] if np.iscomplexobj(y) else [piece.real]
        in_turn = np.column_stack(columns).ravel()
        return sliding_window_view(in_turn, self._weights)[:: self.parts * self.pairs.step]

    def sums(self, tell: Callable[[float], object]) -> _Sums:
        """Return the sums that the filters are fitted from. A long capture gives only a part."""
        enough = min(_FITTED_PER_WEIGHT * self._weights, _MOST_WORK / self._weights**2)
        stride = max(int(len(self.pairs) / max(enough, 4 * CHUNK)), 1)
        products = np.zeros((_FOLDS, self._weights + 3, self._weights + 3))
        for symbols, fold, rows in self.blocks(stride):
            numbers = self.pairs.numbers[symbols]
            points = self.pairs.points[numbers]
            table = np.column_stack([rows, np.ones(len(rows)), points.real, points.imag])
            table[numbers == PILOT] = 0
            products[fold] += table.T @ table
            tell(symbols[-1] / len(self.pairs))
        return _Sums(products)
