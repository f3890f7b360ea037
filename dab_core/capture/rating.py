"""What a link achieved, from the symbols that it sent and the samples that it received."""

import logging
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from dab_core import limits
from dab_core.capture.alignment import find_delay
from dab_core.capture.symbols import Symbols, distinct, symbols_of
from dab_core.link.llrs import CHUNK, LEAST_SUM, Posteriors
from dab_core.model import LN2, Constellation, Floats, Rating, bits_of, check_constellation, to_db
from dab_core.rating import rate_constellation

_LEAST_SYMBOLS = 200
_BATCHES = 1024  # whose means give the standard errors
_BINS = 90  # of the density, along I and along Q


@dataclass(frozen=True, kw_only=True)
class CaptureRating:
    """What `rate_capture` returns. Immutable.

    Rates are in bits per real use in 1D, and per complex use in 2D. Without labels, all that
    depends on them is None.

    Attributes:
        snr_db: |`gain`|² E|X|² over the mean square of the noise, in dB.
        rate: The MI that a decoder for Gaussian noise achieves. The true MI is no lower.
        rate_error: Its standard error.
        bit_metric_rate: The GMI that such a decoder achieves: max(0, H(X) - Σ H(Bᵢ|Y)).
        bit_metric_rate_error: Its standard error.
        ngmi: 1 - Σ H(Bᵢ|Y) / m, for labels of m bits: the highest code rate that would decode.
        bit_error_rate: Before decoding, of the signs of the LLRs.
        delay: The whole d in received[k + d] = `gain` sent[k] + noise.
        gain: A complex number, unless both arrays are real. Its angle is the rotation.
        is_cyclic: Whether what was sent wraps around, or repeats, in what was received.
        symbols: How many were rated.
        predicted: The `Rating` of the same constellation on AWGN at `snr_db`.

    Example:
        >>> noise = np.random.default_rng(1).normal(size=10_000)
        >>> sent = np.sign(np.roll(noise, 5000))
        >>> measured = rate_capture(sent, sent + noise)
        >>> abs(measured.rate - measured.predicted.rate) < 2 * measured.rate_error
        True
    """

    snr_db: float
    rate: float
    rate_error: float
    bit_metric_rate: float | None
    bit_metric_rate_error: float | None
    ngmi: float | None
    bit_error_rate: float | None
    delay: int
    gain: complex
    is_cyclic: bool
    symbols: int
    predicted: Rating


class Measurement(NamedTuple):
    """A rating, with what the command and the page show beside it."""

    rating: CaptureRating
    warnings: list[str]
    batches: Floats  # the MI and the GMI of each run of symbols
    density: Floats  # of the samples at unit power: rows of Q, or one row in 1D
    reach: float  # of `density`, on each side of 0


def rate_capture(
    sent: ArrayLike, received: ArrayLike, constellation: Constellation | None = None
) -> CaptureRating:
    """The MI, GMI and NGMI that a link achieved, beside what AWGN at its SNR predicts.

    It fits received[k + delay] = gain · sent[k] + noise by least squares, and decodes as if that
    noise were Gaussian. The means of the log posteriors are then achievable rates, whatever the
    noise is. Each doubt goes to the logger `dab_core`, as a warning.

    Args:
        sent: The symbols of one polarisation, at any scale. At least 200.
        received: One sample a symbol, after synchronisation and equalisation. It may be of another
            length, scaled, rotated and delayed, cyclically or not.
        constellation: What was sent, with its labels and probabilities. By default the points and
            their frequencies are those of `sent`, with Gray labels if it is a square QAM or a PAM.

    Returns:
        A `CaptureRating`. Its standard errors allow for noise that is correlated in time.

    Raises:
        ValueError: The arrays are unrelated, short or not finite, or `sent` is not of
            `constellation`. The message names the likely cause.

    Example:
        >>> from dab_core import qam
        >>> chance = np.random.default_rng(1)
        >>> sent = chance.choice(qam(16).points, 50_000)
        >>> noise = chance.normal(0, 0.178, (50_000, 2)) @ [1, 1j]
        >>> measured = rate_capture(sent, 2j * np.roll(sent + noise, 7), qam(16))
        >>> measured.delay, round(measured.snr_db), round(measured.bit_metric_rate, 1)
        (7, 12, 3.6)
    """
    found = measure(sent, received, constellation, drawn=0)
    for warning in found.warnings:
        logging.getLogger("dab_core").warning("%s", warning)
    return found.rating


def measure(
    sent: ArrayLike,
    received: ArrayLike,
    constellation: Constellation | None = None,
    tell: Callable[[float], object] = lambda _: None,
    drawn: int = 2**20,
) -> Measurement:
    """`tell` is given the share of the work that is done. The density is of `drawn` samples."""
    x, y = _samples("sent", sent), _samples("received", received)
    if not (values := distinct(x)):
        is_swapped = distinct(y) is not None
        raise ValueError(
            "sent has too many different values to be the symbols of a constellation"
            + (", and received has few: the two are swapped" if is_swapped else "")
        )
    named = None if constellation is None else check_constellation("constellation", constellation)
    symbols = symbols_of(*values, named)
    if symbols.shape.dimensions == 2 and not np.iscomplexobj(y):
        raise ValueError("sent has I and Q, and received is real: its Q is missing")
    if not named and (few := distinct(y[:CHUNK])) and 2 * len(few[0]) < len(values[0]):
        symbols.warnings.append("Received has fewer different values than sent: are they swapped?")
    pairs = _Pairs(symbols, y, find_delay(x, y))
    fit = pairs.fit()
    snr_db = to_db(symbols.shape.power / max(fit.noise, 1e-300))
    if not limits.SNR_DB.low <= snr_db <= limits.SNR_DB.high:
        cause = "received has no noise" if snr_db > 200 else f"the SNR is {snr_db:.1f} dB"
        raise ValueError(f"{cause}, and it must be {limits.SNR_DB}")
    return _rated(pairs, fit, snr_db, tell, drawn)


def _samples(name: str, values: ArrayLike) -> NDArray[Any]:
    given = np.asarray(values).squeeze()
    if given.dtype.kind not in "biufc":
        raise TypeError(f"{name} must be an array of numbers, not {values!r:.60}")
    if given.ndim > 1:
        raise ValueError(
            f"{name} must be one list, and has the shape {given.shape}. Give I and Q as I + 1j * Q,"
            " and each polarisation by itself"
        )
    if given.size < _LEAST_SYMBOLS:
        raise ValueError(f"{name} has too few samples: {given.size}, and it takes {_LEAST_SYMBOLS}")
    if not (is_finite := np.isfinite(given)).all():
        at = int(is_finite.argmin())
        raise ValueError(
            f"{name} must be finite, not NaN, and sample {at:,} (from 0) is {given[at]}"
        )
    return given


class _Fit(NamedTuple):
    gain: complex
    noise: float  # its variance, once the samples are divided by the gain
    warnings: list[str]


class _Pairs:
    """Each received sample from `first` to `end`, with the number of the symbol behind it."""

    def __init__(self, symbols: Symbols, received: NDArray[Any], delay: int) -> None:
        self.symbols = symbols
        self.delay = delay
        self.is_cyclic = False
        self._received = received
        self._span = range(max(delay, 0), min(len(received), len(symbols.numbers) + delay))

    def __len__(self) -> int:
        return len(self._span)

    def chunks(self, span: range | None = None) -> Iterator[tuple[NDArray[Any], NDArray[Any]]]:
        span = self._span if span is None else span
        for start in span[::CHUNK]:
            end = min(start + CHUNK, span.stop)
            numbers = self.symbols.numbers.take(np.arange(start, end) - self.delay, mode="wrap")
            yield numbers.astype(np.intp), self._received[start:end].astype(complex)

    def _sums(self, span: range, size: int = CHUNK) -> NDArray[Any]:
        """For each run of `size`: its count, Σ|x|², Σ y x* and Σ|y|²."""
        rows = []
        for numbers, y in self.chunks(span):
            x = self.symbols.shape.points[numbers]
            for at in range(0, len(y), size):
                a, b = x[at : at + size], y[at : at + size]
                rows.append([len(a), np.vdot(a, a), np.vdot(a, b), np.vdot(b, b)])
        return np.array(rows, complex).reshape(-1, 4)

    def fit(self) -> _Fit:
        """By least squares. The rest of what was received joins in, if it fits once sent wraps."""
        if len(self) < _LEAST_SYMBOLS:
            raise ValueError(f"at the delay {self.delay:,}, only {len(self)} samples overlap")
        size = min(2 ** max(len(self).bit_length() - 6, 5), CHUNK)
        runs = self._sums(self._span, size)
        whole = runs.sum(axis=0)
        gain = whole[2] / whole[1]
        ends = range(self._span.start), range(self._span.stop, len(self._received))
        rest = np.concatenate([self._sums(end, size) for end in ends])
        if len(rest):
            noise, signal = _residue(whole, gain), abs(gain) ** 2 * self.symbols.shape.power
            self.is_cyclic = _residue(rest.sum(axis=0), gain) < noise + min(signal / 2, 3 * noise)
        if self.is_cyclic:
            period = len(self.symbols.numbers)
            self.delay = (self.delay + period // 2) % period - period // 2
            self._span, runs = range(len(self._received)), np.concatenate([runs, rest])
            whole = runs.sum(axis=0)
            gain = whole[2] / whole[1]
        warnings = _on_drift(runs, gain)
        points = self.symbols.shape.points
        errors = (self.equalised(y, gain) - points[numbers] for numbers, y in self.chunks())
        squares, offset = np.sum([(np.vdot(each, each), each.sum()) for each in errors], axis=0)
        noise = float(squares.real) / (len(self) - 1)
        if abs(offset / len(self)) ** 2 > (0.05 + 25 / len(self)) * noise:
            warnings.append(
                "Received has a constant offset, which counts as noise. Take the mean out of both."
            )
        is_real = self._received.dtype.kind != "c" and self.symbols.shape.dimensions == 1
        return _Fit(float(gain.real) if is_real else complex(gain), noise, warnings)

    def equalised(self, y: NDArray[Any], gain: complex) -> NDArray[Any]:
        """In 1D, the noise across the line does no harm."""
        divided = np.asarray(y * (1 / gain))
        return divided.real if self.symbols.shape.dimensions == 1 else divided


def _residue(sums: NDArray[Any], gain: complex) -> float:
    """The mean of |y - gain x|²."""
    count, xx, yx, yy = sums
    return float(((yy - 2 * yx * np.conj(gain) + abs(gain) ** 2 * xx) / count).real)


def _on_drift(runs: NDArray[Any], gain: complex) -> list[str]:
    """A gain for each run fits much better than one for all, if the phase or the delay wanders."""
    count, xx, yx, yy = runs[runs[:, 1].real > 0].T
    one = _residue(runs.sum(axis=0), gain)
    each = float((yy - np.abs(yx) ** 2 / xx).real.sum() / (count.real - 1).sum())
    if one - each > 0.5 * abs(gain) ** 2 * xx.real.sum() / count.real.sum() + 0.05 * each:
        raise ValueError(
            "the phase of received turns in the course of the capture, as with an offset in"
            " frequency, or it loses its delay. Take that out first"
        )
    if one > 1.1 * each > 0:
        return [
            "The gain or the phase drifts, as with an offset in frequency. That counts as noise,"
            f" and costs {to_db(one / each):.2f} dB of SNR."
        ]
    return []


def _rated(
    pairs: _Pairs, fit: _Fit, snr_db: float, tell: Callable[[float], object], drawn: int
) -> Measurement:
    shape, count = pairs.symbols.shape, len(pairs)
    posteriors = Posteriors(shape, fit.noise)
    width, is_one = posteriors.width, np.ascontiguousarray(bits_of(shape).T > 0)
    size = math.sqrt(shape.power)
    reach = float(np.abs(shape.points.view(float)).max() + 3 * math.sqrt(fit.noise)) / size
    density = np.zeros(_BINS**shape.dimensions)
    batches = min(_BATCHES, count // 4)
    totals = np.zeros((3, batches))  # of each batch: its symbols, and its two equivocations
    errors = done = 0
    for numbers, raw in pairs.chunks():
        y = pairs.equalised(raw, fit.gain)
        sums = posteriors.sums(y)
        ones = is_one.take(numbers, axis=1)
        own = np.where(ones, sums[width:], sums[:width]) if width else sums
        whole = sums[0] + sums[width] if width else sums[0]
        log_whole = np.log(whole)
        by_bits = -np.log((own / whole).prod(axis=0).clip(min=LEAST_SUM))
        is_wrong = 2 * own < whole
        if (is_lost := (own.min(axis=0) < LEAST_SUM) | (by_bits > 600)).any():
            logs, term = posteriors.exact_logs(y[is_lost])
            total = np.logaddexp(logs[0], logs[width]) if width else logs[0]
            logs = np.where(ones[:, is_lost], logs[width:], logs[:width]) if width else logs
            log_whole[is_lost], by_bits[is_lost] = total + term, (total - logs).sum(axis=0)
            is_wrong[:, is_lost] = total - logs > LN2
        distances = posteriors.scaled(y) - posteriors.points[numbers]
        priors = posteriors.log_priors[numbers]
        unknown = np.array([log_whole - priors + distances.real**2 + distances.imag**2, by_bits])
        if pairs.symbols.are_frequencies:  # so that the error of H(X) counts too
            unknown += priors + shape.entropy * LN2
        owners = np.arange(done, done + len(y)) * batches // count
        totals += [np.bincount(owners, each, batches) for each in (None, *unknown)]
        errors += int(np.count_nonzero(is_wrong))
        if done < drawn:
            density += _counted(y / (size * reach), shape.dimensions)
        tell((done := done + len(y)) / count)

    by_symbol, by_bit = totals[1:].sum(axis=1) / count / LN2
    means = shape.entropy - totals[1:] / totals[0] / LN2
    rating = CaptureRating(
        snr_db=snr_db,
        rate=min(max(shape.entropy - float(by_symbol), 0), shape.entropy),
        rate_error=standard_error(means[0]),
        bit_metric_rate=min(max(shape.entropy - float(by_bit), 0), shape.entropy)
        if width
        else None,
        bit_metric_rate_error=standard_error(means[1]) if width else None,
        ngmi=min(1 - float(by_bit) / width, 1) if width else None,
        bit_error_rate=errors / (count * width) if width else None,
        delay=pairs.delay,
        gain=fit.gain,
        is_cyclic=pairs.is_cyclic,
        symbols=count,
        predicted=rate_constellation(shape, snr_db),
    )
    warnings = [*pairs.symbols.warnings, *fit.warnings]
    return Measurement(rating, warnings, means, density.reshape(-1, _BINS), reach)


def _counted(y: NDArray[Any], dimensions: int) -> NDArray[Any]:
    """How many of `y` fall in each bin of the square from -1 to 1."""
    parts = np.array([y.real, y.imag][:dimensions])
    bins = ((parts[:, (np.abs(parts) < 1).all(axis=0)] + 1) * (_BINS / 2)).astype(int)
    return np.bincount(
        _BINS ** np.arange(dimensions) @ bins.clip(max=_BINS - 1), minlength=_BINS**dimensions
    )


def standard_error(means: Floats) -> float:
    """Of the mean of batches that may be correlated, by Geyer's initial positive sequence."""
    count, offsets = len(means), means - means.mean()
    covariances = np.correlate(offsets, offsets, "full")[count - 1 :][: count // 4 * 2] / count
    in_pairs = covariances.reshape(-1, 2).sum(axis=1)
    kept = int(np.argmax(np.append(in_pairs, 0) <= 0))
    variance = max(2 * in_pairs[:kept].sum() - covariances[0], covariances[0])
    return math.sqrt(variance / max(count - 4 * kept, count / 4))  # since the mean was taken out


def summed(found: Sequence[Measurement]) -> tuple[float, float, float | None, float | None]:
    """The MI of all polarisations together and its error, then the same for the GMI."""
    size = min(each.batches.shape[1] for each in found)
    errors = [*map(standard_error, np.sum([each.batches[:, :size] for each in found], axis=0))]
    rate = sum(each.rating.rate for each in found)
    by_bits = [each.rating.bit_metric_rate for each in found]
    if None in by_bits:
        return rate, errors[0], None, None
    return rate, errors[0], sum(filter(None, by_bits), 0.0), errors[1]
