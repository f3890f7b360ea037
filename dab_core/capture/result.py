"""The rating of a capture, as the library returns it."""

import cmath
import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from dab_core import display
from dab_core.model import Constellation, Rating, counted, described, from_db, rate_unit

if TYPE_CHECKING:
    from dab_core.display.plots import Figure  # type: ignore[attr-defined]  # Plotly's


@dataclass(frozen=True, kw_only=True, repr=False)
class CaptureRating:
    """What `rate_capture` returns. Immutable.

    The model is received[`samples_per_symbol` · k + `delay`] = `gain` · sent[k] + `offset` + noise.
    Rates are in bits per real use in 1D, and per complex use in 2D. Without labels, all that
    depends on them is None. With `taps`, the SNR and the rates are those after the equaliser,
    while the gain and the offset are those before it.

    Attributes:
        snr_db: |`gain`|² times the variance of X, over the mean square of the noise, in dB. The
            mean of the constellation carries nothing, and is left out.
        rate: The MI that a decoder for Gaussian noise achieves. The true MI is no lower.
        rate_error: Its standard error.
        bit_metric_rate: The GMI that such a decoder achieves: max(0, H(X) - Σ H(Bᵢ|Y)).
        bit_metric_rate_error: Its standard error.
        ngmi: 1 - Σ H(Bᵢ|Y) / m, for labels of m bits: the highest code rate that would decode.
        bit_error_rate: Before decoding, of the signs of the LLRs.
        delay: A whole number of samples.
        gain: A complex number, unless both arrays are real. Its angle is the rotation.
        is_cyclic: Whether what was sent wraps around, or repeats, in what was received.
        symbols: How many were rated.
        predicted: The `Rating` of `constellation` on AWGN at `snr_db`. None above 50 dB.
        offset: In the units of what was received.
        span: The received samples that were rated, as (start, stop) of a slice.
        samples_per_symbol: From 1 to 8. More than 1 takes the equaliser.
        taps: The length of the equaliser in symbols, or 0 for none. It was fitted with knowledge
            of what was sent, which a receiver has only in training.
        constellation: The points and probabilities that were rated, at mean 0 and unit power.
        excerpt: Up to 2,000 of the rated samples, in the units of `constellation`.

    Example:
        >>> from dab_core import rate_capture
        >>> noise = np.random.default_rng(1).normal(size=10_000)
        >>> sent = np.sign(np.roll(noise, 5000))
        >>> measured = rate_capture(sent, sent + noise)
        >>> abs(measured.rate - measured.predicted.rate) < 2 * measured.rate_error
        True
        >>> measured.span, round(measured.evm, 1)
        ((0, 10000), 1.0)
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
    predicted: Rating | None
    # A rating that release 1.3 pickled has none of the fields below, and takes these defaults.
    offset: complex = 0
    span: tuple[int, int] | None = None
    samples_per_symbol: int = 1
    taps: int = 0
    constellation: Constellation | None = None
    excerpt: NDArray[Any] | None = field(default=None, compare=False)

    @property
    def evm(self) -> float:
        """The root mean square of the noise over that of the points: 0.1 is 10%, at 20 dB."""
        return math.sqrt(from_db(-self.snr_db))

    def plot(self) -> "Figure":
        """The points over some of the samples, as a Plotly figure."""
        constellation = self._rated_constellation()
        figure = display.plot(self._summary(), constellation.points, constellation.probabilities)
        if self.excerpt is None:
            return figure
        common = {"name": "Received", "showlegend": False, "hoverinfo": "skip", "zorder": -1}
        if constellation.dimensions == 2:
            x, y = self.excerpt.real.tolist(), self.excerpt.imag.tolist()
            marker = {"color": "grey", "size": 3, "opacity": 0.4}
            return figure.add_scatter(x=x, y=y, mode="markers", marker=marker, **common)
        counts, edges = np.histogram(self.excerpt, 80)
        heights = counts / counts.max() * constellation.probabilities.max()
        middles = (edges[:-1] + edges[1:]) / 2
        return figure.add_bar(
            x=middles.tolist(), y=heights.tolist(), marker_color="lightgrey", **common
        )

    def __repr__(self) -> str:
        return f"<CaptureRating: {self._summary()}>"

    def _repr_html_(self) -> str:
        constellation = self._rated_constellation()
        unit = rate_unit(constellation.dimensions)
        facts = {
            "Capture": f"{counted(self.symbols, 'symbol')} of {described(constellation)}",
            "SNR": f"{self.snr_db:.2f} dB, an EVM of {self.evm:.2%}",
            "MI": f"{self.rate:.4f} ± {self.rate_error:.4f} {unit}",
        }
        if self.bit_metric_rate is not None:
            facts["GMI"] = f"{self.bit_metric_rate:.4f} ± {self.bit_metric_rate_error:.4f} {unit}"
            facts["NGMI"] = f"{self.ngmi:.4f}"
        if self.predicted:
            facts["MI on AWGN"] = f"{self.predicted.rate:.4f} {unit}"
        if self.span:
            facts["Samples"] = f"{self.span[0]}:{self.span[1]}"
        if self.taps:
            facts["Equaliser"] = f"{counted(self.taps, 'tap')}, with knowledge of what was sent"
        return display.card(facts, constellation.points, constellation.probabilities)

    def _table_rows(self) -> Iterator[dict[str, Any]]:
        """Yield the one row of this rating in the capture table."""
        predicted = self.predicted
        start, stop = self.span or (None, None)
        yield {
            "polarisation": "1",
            "dimensions": self._rated_constellation().dimensions,
            "symbols": self.symbols,
            "snr_db": self.snr_db,
            "rate_bits": self.rate,
            "rate_error_bits": self.rate_error,
            "bit_metric_rate_bits": self.bit_metric_rate,
            "bit_metric_rate_error_bits": self.bit_metric_rate_error,
            "predicted_rate_bits": predicted.rate if predicted else None,
            "predicted_bit_metric_rate_bits": predicted.bit_metric_rate if predicted else None,
            "ngmi": self.ngmi,
            "bit_error_rate": self.bit_error_rate,
            "delay": self.delay,
            "gain": abs(self.gain),
            "rotation_deg": math.degrees(cmath.phase(self.gain)),
            "evm": self.evm,
            "offset_i": self.offset.real,
            "offset_q": self.offset.imag,
            "span_start": start,
            "span_stop": stop,
            "samples_per_symbol": self.samples_per_symbol,
            "taps": self.taps,
        }

    def _rated_constellation(self) -> Constellation:
        """Return `constellation`, which a rating of release 1.3 has only in its prediction."""
        constellation = self.predicted.constellation if self.predicted else self.constellation
        assert constellation is not None
        return constellation

    def _summary(self) -> str:
        """Return one line that says what was rated, and how."""
        unit = rate_unit(self._rated_constellation().dimensions)
        parts = [counted(self.symbols, "symbol")]
        if self.span:
            parts[0] += f" in samples {self.span[0]}:{self.span[1]}"
        if self.taps:
            parts.append(f"equalised by {counted(self.taps, 'tap')} knowing what was sent")
        parts += [f"{self.snr_db:.2f} dB", f"{self.rate:.4f} ± {self.rate_error:.4f} {unit}"]
        return ", ".join(parts)
