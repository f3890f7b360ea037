"""What a link achieved, from the symbols that it sent and the samples that it received."""

from __future__ import annotations  # so that help() shows ArrayLike by its name

from numpy.typing import ArrayLike

from dab_core.capture.measurement import Request, measure
from dab_core.capture.result import CaptureRating
from dab_core.model import PMF, Constellation


def rate_capture(
    sent: ArrayLike,
    received: ArrayLike,
    constellation: Constellation | PMF | None = None,
    *,
    taps: int = 0,
    span: tuple[int | None, int | None] | None = None,
    sent_as: str = "points",
) -> CaptureRating:
    """The MI, GMI and NGMI that a link achieved, beside what AWGN at its SNR predicts.

    It fits received[k + delay] = gain · sent[k] + offset + noise by least squares, and decodes as
    if that noise were Gaussian. The means of the log posteriors are then achievable rates, whatever
    the noise is. It also checks that the noise depends on nothing. Each doubt goes to the logger
    `dab_core` as a warning, whose record has the arguments that mend it as `record.offers`.

    Args:
        sent: The symbols of one polarisation, at any scale. At least 200.
        received: Its samples, after the clock and the carrier are recovered. They may be of another
            length, scaled, rotated, offset and delayed, cyclically or not.
        constellation: What was sent, with its labels and probabilities. If it is 1D and `sent` has
            I and Q, its square QAM is rated. By default the points are those of `sent`, with Gray
            labels if it is a square QAM or a PAM.
        taps: The length in symbols of a least-squares equaliser, which knows what was sent. It
            takes 1 to 8 samples a symbol. With 0 there is none, and one sample a symbol.
        span: The received samples to rate, as (start, stop) of a slice. By default all.
        sent_as: "points", or "labels" if `sent` has whole numbers that are the labels of
            `constellation`. With no constellation, the samples must show a PAM, QAM or PSK.

    Returns:
        A `CaptureRating`. Its standard errors allow for noise that is correlated in time.

    Raises:
        InputError: The arrays are unrelated, short or not finite, `sent` is not of
            `constellation`, or `received` needs the equaliser. Its `offers` are the ways out.

    Example:
        >>> import numpy as np
        >>> from dab_core import qam
        >>> chance = np.random.default_rng(1)
        >>> sent = chance.choice(qam(16).points, 50_000)
        >>> noise = chance.normal(0, 0.178, (50_000, 2)) @ [1, 1j]
        >>> measured = rate_capture(sent, 2j * np.roll(sent + noise, 7), qam(16))
        >>> measured.delay, round(measured.snr_db), round(measured.bit_metric_rate, 1)
        (7, 12, 3.6)
    """
    measured = measure([sent], [received], Request(constellation, taps, span, sent_as))
    for doubt in measured.doubts:
        doubt.log()
    return measured.polarisations[0].rating
