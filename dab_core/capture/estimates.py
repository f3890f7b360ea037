"""The MI and the GMI of a decoder for Gaussian noise, with their standard errors."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from dab_core.capture.matching import PILOT
from dab_core.capture.pairs import Fit, Pairs
from dab_core.capture.probabilities import Probabilities
from dab_core.capture.repeats import Repeats
from dab_core.link.llrs import LEAST_SUM, Posteriors
from dab_core.model import LN2, Constellation, Floats, Rating, bits_of

_BATCHES = 1024  # whose means give the standard errors
_LEAST_NOISE = 1e-9  # that the decoder assumes. With less, its exponents would be all rounding
_LARGEST_LOSS = 600  # nats. A product of posteriors that is any smaller may have underflowed
# Near saturation, rare samples make all of the loss H(X) - rate. Under Gaussian noise the variance
# of a sample's loss then tends to 4 bits times its mean.
_RARE_LOSS_BITS = 4
_FEW_EVENTS = 25  # a capture with fewer such samples cannot show that variance itself


class Estimate(NamedTuple):
    """The MI or the GMI, in bits."""

    rate: float
    error: float
    batches: Floats  # its value in each batch of symbols, in the order of time


class Estimates(NamedTuple):
    """All that decoding gives. What depends on labels is None without them."""

    by_symbol: Estimate
    by_bit: Estimate | None
    ngmi: float | None
    bit_error_rate: float | None


class _Losses(NamedTuple):
    """-ln of the posteriors of what was sent, for some samples."""

    of_symbols: Floats
    of_labels: Floats  # summed over the bits
    bit_posteriors: Floats  # a row for each bit


class _Decoder:
    """The posteriors of a constellation's points and bits under Gaussian noise."""

    def __init__(self, constellation: Constellation, noise: float) -> None:
        noise = max(noise, _LEAST_NOISE)
        self._posteriors = Posteriors(constellation, noise)
        self._points = constellation.points
        self._precision = constellation.dimensions / (2 * noise)  # 1/N₀
        self._is_one = np.ascontiguousarray(bits_of(constellation).T > 0)
        self.width = len(self._is_one)
        self.log_priors = self._posteriors.log_priors

    def losses(self, numbers: NDArray[np.intp], samples: NDArray[Any]) -> _Losses:
        """Return the losses of `samples`, of which the points `numbers` were sent."""
        width, is_one = self.width, self._is_one.take(numbers, axis=1)
        sums = self._posteriors.sums(samples)
        right = np.where(is_one, sums[width:], sums[:width]) if width else sums
        total = sums[0] + sums[width] if width else sums[0]
        log_total, bit_posteriors = np.log(total), right / total
        of_labels = -np.log(bit_posteriors.prod(axis=0).clip(min=LEAST_SUM))
        is_lost = (right.min(axis=0) < LEAST_SUM) | (of_labels > _LARGEST_LOSS)
        if is_lost.any():
            log_total[is_lost], logs = self._exact_logs(samples[is_lost], is_one[:, is_lost])
            of_labels[is_lost], bit_posteriors[:, is_lost] = -logs.sum(axis=0), np.exp(logs)
        errors = samples - self._points[numbers]
        exponents = (errors * errors.conj()).real * self._precision
        of_symbols = log_total - self.log_priors[numbers] + exponents
        return _Losses(of_symbols, of_labels, bit_posteriors)

    def _exact_logs(self, samples: NDArray[Any], is_one: NDArray[Any]) -> tuple[Floats, Floats]:
        """Return ln of the sum over all points, and of each bit's posterior, with no underflow."""
        width = self.width
        logs, common_term = self._posteriors.exact_logs(samples)
        total = np.logaddexp(logs[0], logs[width]) if width else logs[0]
        right = np.where(is_one, logs[width:], logs[:width]) if width else logs
        return total + common_term, right - total


class _Batches:
    """The losses of the MI and the GMI, in nats, summed in batches of symbols."""

    def __init__(self, owners: NDArray[np.int16]) -> None:
        self._owners = owners  # the batch of each symbol
        self._size = int(owners.max()) + 1
        self.counts = np.zeros(self._size)
        self.losses = np.zeros((2, self._size))

    def add(self, start: int, losses: Floats) -> None:
        """Add two rows of losses, of the symbols from `start` on."""
        owners = self._owners[start : start + losses.shape[1]]
        # Neighbours are mostly in one batch, so each run of them is summed first.
        firsts = np.append(0, 1 + np.flatnonzero(owners[1:] != owners[:-1]))
        np.add.at(self.counts, owners[firsts], np.diff(firsts, append=len(owners)))
        np.add.at(self.losses.T, owners[firsts], np.add.reduceat(losses, firsts, axis=1).T)

    def means(self) -> Floats:
        """Return the mean loss in each batch, in bits."""
        return np.asarray(self.losses / self.counts.clip(min=1) / LN2)

    def errors_of_unequal(self) -> list[float]:
        """Return the standard errors, for batches that hold very different numbers of symbols."""
        overall = self.losses.sum(axis=1, keepdims=True) / self.counts.sum()
        excess = (self.losses - overall * self.counts) / self.counts.mean() / LN2
        return [standard_error(row) for row in excess]


def estimate_rates(
    pairs: Pairs,
    fit: Fit,
    constellation: Constellation,
    probabilities: Probabilities,
    repeats: Repeats,
    predicted: Rating | None,
    tell: Callable[[float], object],
) -> Estimates:
    """Return the rates of `pairs`. `repeats` is of their symbols without the pilots."""
    decoder = _Decoder(constellation, fit.noise)
    count = int(np.count_nonzero(pairs.numbers != PILOT))
    in_time = Repeats(count, repeats.is_fresh, None, None)
    batches = [_Batches(in_time.groups(min(_BATCHES, count // 4)))]
    if repeats.ranks is not None and repeats.fresh >= 16:
        batches.append(_Batches(repeats.groups(min(_BATCHES, repeats.fresh // 4))))
    entropy = constellation.entropy
    biases = np.zeros(3)
    label_loss = bit_errors = done = 0
    for numbers, samples in pairs.chunks():
        losses = decoder.losses(numbers, pairs.normalised(samples, fit))
        rows = np.array([losses.of_symbols, losses.of_labels])
        if probabilities.are_estimated:  # so that the error of H(X) counts too
            rows += decoder.log_priors[numbers] + entropy * LN2
        for batch in batches:
            batch.add(done, rows)
        if probabilities.biases is not None:
            biases += _biases(losses, probabilities.biases[numbers]) / count / LN2
        label_loss += losses.of_labels.sum()
        bit_errors += int(np.count_nonzero(losses.bit_posteriors < 0.5))
        done += len(numbers)
        tell(done / count)

    entropy_bias, symbol_bias, label_bias = biases
    rates = entropy + entropy_bias - batches[0].losses.sum(axis=1) / count / LN2
    rates = (rates - [symbol_bias, label_bias]).clip(0, math.log2(len(constellation)))
    if not probabilities.are_estimated:
        rates = rates.clip(max=entropy)
    means = entropy - batches[0].means()
    errors = np.array([standard_error(row) for row in means])
    for by_pattern in batches[1:]:
        errors = np.maximum(errors, by_pattern.errors_of_unequal())
    expected = [predicted.rate, predicted.bit_metric_rate or 0] if predicted else [entropy] * 2
    by_symbol, by_bit = (
        Estimate(float(rate), max(float(error), _least_error(entropy - on_awgn, count)), row)
        for rate, error, on_awgn, row in zip(rates, errors, expected, means, strict=True)
    )
    if not decoder.width:
        return Estimates(by_symbol, None, None, None)
    ngmi = 1 - (label_loss / count / LN2 + label_bias) / decoder.width
    return Estimates(by_symbol, by_bit, min(float(ngmi), 1), bit_errors / (count * decoder.width))


def _biases(losses: _Losses, of_priors: Floats) -> Floats:
    """Return by how much counted priors lower H(X), H(X|Y) and Σ H(Bᵢ|Y), summed over samples.

    A symbol has raised its own frequency. That raises a posterior by the share of it which the
    symbol's point holds, and raises the sum that the posterior is divided by likewise.
    """
    posteriors = np.exp(-losses.of_symbols)
    within_bits = (posteriors / losses.bit_posteriors.clip(min=LEAST_SUM)).clip(max=1)
    shares = [np.ones(len(posteriors)), 1 - posteriors, (within_bits - posteriors).sum(axis=0)]
    return np.asarray(np.array(shares) @ of_priors)


def _least_error(loss_bits: float, count: int) -> float:
    """Return the standard error that rare samples cause, if too few are expected to show it."""
    events = max(loss_bits, 0) * count / _RARE_LOSS_BITS
    is_saturated = events < _FEW_EVENTS and loss_bits < 0.1
    return _RARE_LOSS_BITS * math.sqrt(events) / count if is_saturated else 0


def standard_error(means: Floats) -> float:
    """Return the standard error of the mean of batches that may be correlated.

    Their autocovariances are summed by Geyer's initial positive sequence.
    """
    count, offsets = len(means), means - means.mean()
    covariances = np.correlate(offsets, offsets, "full")[count - 1 :][: count // 4 * 2] / count
    in_pairs = covariances.reshape(-1, 2).sum(axis=1)
    kept = int(np.argmax(np.append(in_pairs, 0) <= 0))
    variance = max(2 * in_pairs[:kept].sum() - covariances[0], covariances[0])
    return math.sqrt(variance / max(count - 4 * kept, count / 4))  # since the mean was taken out
