"""A capture, from its files to what is shown of it. The command and /rate share this."""

import cmath
import math
import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, BinaryIO, NamedTuple

from dab_core import Constellation
from dab_core.capture import Measurement, Request, capture_table, measure
from dab_core.files import read_capture
from dab_core.limits import Doubt, InputError, Offer
from dab_core.model import counted, described, rate_unit

MOST_CAPTURE_BYTES = 16_000_000  # of an upload
_MOST_OFFERS = 4  # pairs of arrays
_TRIED_SAMPLES = 2**17  # on which a pair of arrays is tried
_MOST_STEPS = 3  # offers that are followed to make a pair of arrays work

# The lines of the table for a person: each one's heading, its column, and the form of a cell.
_LINES = (
    ("SNR (dB)", "snr_db", "{snr_db:.2f}"),
    ("EVM", "evm", "{evm:.2%}"),
    ("MI", "rate_bits", "{rate_bits:.4f} ± {rate_error_bits:.4f}"),
    ("MI on AWGN", "predicted_rate_bits", "{predicted_rate_bits:.4f}"),
    (
        "GMI",
        "bit_metric_rate_bits",
        "{bit_metric_rate_bits:.4f} ± {bit_metric_rate_error_bits:.4f}",
    ),
    ("GMI on AWGN", "predicted_bit_metric_rate_bits", "{predicted_bit_metric_rate_bits:.4f}"),
    ("NGMI", "ngmi", "{ngmi:.4f}"),
    ("BER, uncoded", "bit_error_rate", "{bit_error_rate:.2e}"),
)


class Captured(NamedTuple):
    """A rated capture, as the cache holds it. The picture is that of the first polarisation."""

    constellation: Constellation  # at unit power
    columns: list[str]  # of `capture_table`
    cells: list[list[Any]]
    routine: str
    warnings: list[Doubt]
    density: list[list[float]]
    reach: float
    is_named: bool  # or else the points were taken from what was sent
    over_time: list[Any]  # for each polarisation, some samples' places and the SNR about each
    account: Any  # of the file's arrays: an `Account`, which the cache gives back as lists

    @property
    def rows(self) -> list[dict[str, Any]]:
        """The rows of the capture table."""
        return [dict(zip(self.columns, row, strict=True)) for row in self.cells]

    @property
    def about(self) -> str:
        """The sentences that say what the numbers of the table are."""
        source = "" if self.is_named else ", taken from what was sent"
        return f"{described(self.constellation)}{source}. {meaning_of(self.rows)}"

    @property
    def headings(self) -> list[str]:
        """A name for each row."""
        if len(self.cells) == 1:
            return ["Measured"]
        return ["Polarisation 1", "Polarisation 2", "Together"][: len(self.cells)]


def meaning_of(rows: Sequence[dict[str, Any]]) -> str:
    """Return the sentences on the unit of the rates in `rows`, and on what they assume."""
    rated = [row for row in rows if row["snr_db"] is not None]
    units = " or ".join(dict.fromkeys(rate_unit(row["dimensions"]) for row in rated))
    text = (
        f"Rates are in {units}, each ± its standard error. They are achievable with a decoder for"
        " Gaussian noise."
    )
    if any(row["taps"] for row in rated):
        text += " The samples were equalised with knowledge of what was sent."
    if any(row["predicted_rate_bits"] is None for row in rated):
        text += " Above 50 dB there is no prediction for AWGN."
    return text


def span_from(text: str) -> tuple[int | None, int | None] | None:
    """Return the ends of a span that is written as a slice is, or None if it is not."""
    ends = re.fullmatch(r"(-?\d{1,12})?:(-?\d{1,12})?", re.sub(r"[\s,_]", "", text))
    if not ends:
        return None
    start, stop = (None if end is None else int(end) for end in ends.groups())
    return start, stop


def readable_lines(rows: Sequence[dict[str, Any]]) -> list[list[str]]:
    """Return a line for each quantity that `rows` have: its heading, and then a cell for each."""
    lines = [
        [heading, *("" if row[column] is None else form.format(**row) for row in rows)]
        for heading, column, form in _LINES
    ]
    return [line for line in lines if any(line[1:])]


def captured(
    files: Sequence[BinaryIO],
    columns: str,
    request: Request,
    tell: Callable[[float], object] = lambda _: None,
    **limit: int,
) -> Captured:
    """Read and rate a capture. `tell` is given the share of the rating that is done."""
    try:
        capture = read_capture(files, columns, **limit)
    except InputError as error:
        if any("columns" in offer for offer in error.offers):
            raise _with_working_offers(error, files, request, limit) from None
        raise
    measured = measure(capture.sent, capture.received, request, tell, is_drawn=True)
    rows = list(capture_table(measured))
    accounts = [_account(polarisation) for polarisation in measured.polarisations]
    if len(accounts) > 1:
        accounts = [f"In polarisation {number}, {text}" for number, text in enumerate(accounts, 1)]
    first = measured.polarisations[0]
    assert first.density is not None
    assert first.rating.constellation is not None
    return Captured(
        first.rating.constellation,
        list(rows[0]),
        [list(row.values()) for row in rows],
        " ".join([capture.routine, *accounts]),
        [*map(Doubt.of, capture.warnings), *measured.doubts],
        first.density.heights.round(3).tolist(),
        first.density.reach,
        request.constellation is not None,
        [polarisation.over_time for polarisation in measured.polarisations],
        capture.account.shortened(),
    )


def _account(measurement: Measurement) -> str:
    """Return the sentences that say which samples were rated, and how they follow the symbols."""
    rating = measurement.rating
    assert rating.span is not None
    start, stop = rating.span
    terms = [
        f"a {'cyclic ' if rating.is_cyclic else ''}delay of {rating.delay:,}",
        f"a gain of {abs(rating.gain):.4g}",
        *([f"an offset of {rating.offset:z.3g}"] if rating.offset else []),
    ]
    rotation = math.degrees(cmath.phase(rating.gain))
    text = f"{rating.symbols:,} symbols have {', '.join(terms)} and a rotation of {rotation:z.1f}°."
    if stop - start == measurement.received:
        text += f" All {measurement.received:,} received samples were rated"
    else:
        text += (
            f" Of {measurement.received:,} received samples, the {stop - start:,} in {start}:{stop}"
            " were rated"
        )
    if rating.samples_per_symbol > 1:
        text += f", at {rating.samples_per_symbol} a symbol"
    if rating.taps:
        text += f", after {counted(rating.taps, 'tap')} fitted with knowledge of what was sent"
    return f"{text}."


def _with_working_offers(
    unclear: InputError, files: Sequence[BinaryIO], request: Request, limit: dict[str, int]
) -> InputError:
    """Return the refusal of an unclear file with only the pairs that can be rated, best first."""
    trials = [_tried(offer, files, request, limit) for offer in unclear.offers]
    working = sorted(filter(None, trials), key=lambda trial: -trial[0])[:_MOST_OFFERS]
    reason = unclear.reason.removesuffix(".")
    if working:
        snrs = ", ".join(f"{snr_db:.1f}" for snr_db, _ in working)
        reason += f". What is offered here gives an SNR of about {snrs} dB"
    else:
        reason += ". None of the pairs that were tried can be rated"
    return InputError(reason, unclear.argument, [offer for _, offer in working])


def _tried(
    offer: Offer, files: Sequence[BinaryIO], request: Request, limit: dict[str, int]
) -> tuple[float, Offer] | None:
    """Return the SNR that a pair of arrays gives, and its offer with all else that it needs."""
    for file in files:
        file.seek(0)
    try:
        capture = read_capture(files, offer["columns"], **limit)
    except ValueError:
        return None
    start = max(len(capture.received[0]) - _TRIED_SAMPLES, 0) // 2
    request = replace(request, span=request.span or (start, start + _TRIED_SAMPLES))
    for _ in range(_MOST_STEPS):
        try:
            measured = measure(capture.sent, capture.received, request)
        except InputError as error:
            if not error.offers:
                return None
            offer, request = offer | error.offers[0], replace(request, **error.offers[0])
        else:
            return min(part.rating.snr_db for part in measured.polarisations), offer
    return None
