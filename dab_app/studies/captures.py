"""A capture, from its files to what is shown of it. The command and /rate share this."""

import cmath
import io
import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from typing import Any, BinaryIO, NamedTuple

from dab_app.cache import Results, Task, capture_store, task_key
from dab_app.forms import Field, Form, Offer
from dab_app.studies.pasted import digest_of
from dab_core import Constellation
from dab_core.capture import Measurement, NotItsPointsError, capture_table, measure
from dab_core.files import read_capture
from dab_core.limits import InputError, as_input_error, in_context
from dab_core.model import bytes_of, described, rate_unit

MOST_CAPTURE_BYTES = 16_000_000  # of an upload
CAPTURE_FIELDS = Field("capture", "Capture", ""), Field("capture_columns", "Columns", "")
_MOST_UNPACKED = 100_000_000  # on a server


class Captured(NamedTuple):
    """As the cache holds it. The picture is that of the first polarisation."""

    shape: Constellation  # at unit power
    columns: list[str]  # of `capture_table`
    cells: list[list[Any]]
    routine: str
    warnings: list[str]
    density: list[list[float]]
    reach: float
    is_named: bool  # or else the points were taken from what was sent

    @property
    def rows(self) -> list[dict[str, Any]]:
        return [dict(zip(self.columns, row, strict=True)) for row in self.cells]

    @property
    def about(self) -> str:
        return (
            f"{described(self.shape)}{'' if self.is_named else ', taken from what was sent'}."
            f" Rates are in {rate_unit(self.shape.dimensions)}, each ± its standard error. They"
            " are achievable with a decoder for Gaussian noise."
        )

    @property
    def headings(self) -> list[str]:
        return ["Polarisation 1", "Polarisation 2", "Together"] if self.cells[1:] else ["Measured"]

    def lines(self) -> list[list[str]]:
        """A table for a person, with a column for each of `headings`."""
        forms = {
            "SNR (dB)": "{snr_db:.2f}",
            "MI": "{rate_bits:.4f} ± {rate_error_bits:.4f}",
            "MI on AWGN": "{predicted_rate_bits:.4f}",
            "GMI": "{bit_metric_rate_bits:.4f} ± {bit_metric_rate_error_bits:.4f}",
            "GMI on AWGN": "{predicted_bit_metric_rate_bits:.4f}",
            "NGMI": "{ngmi:.4f}",
            "BER, uncoded": "{bit_error_rate:.2e}",
        }

        def text(form: str, row: dict[str, Any]) -> str:
            return "" if row[form[1:].partition(":")[0]] is None else form.format(**row)

        lines = [[name, *(text(form, row) for row in self.rows)] for name, form in forms.items()]
        return [line for line in lines if line[1]]


def captured(
    files: Sequence[BinaryIO],
    named: Constellation | None,
    columns: str,
    tell: Callable[[float], object] = lambda _: None,
    **limit: int,
) -> Captured:
    capture = read_capture(files, columns, **limit)
    count = len(capture.sent)
    found: list[Measurement] = []
    for sent, received in zip(capture.sent, capture.received, strict=True):
        try:
            found.append(
                measure(sent, received, named, lambda done: tell((len(found) + done) / count))
            )
        except ValueError as error:
            if count == 1 or isinstance(error, NotItsPointsError):
                raise
            hint = ". The polarisations may be crossed"
            raise in_context(f"in polarisation {len(found) + 1}, ", error, hint) from None
    rows = [*capture_table(found)]
    alignments = [_alignment(each) for each in found]
    if count > 1:
        alignments = [f"In polarisation {at}, {text}" for at, text in enumerate(alignments, 1)]
    first = found[0]
    return Captured(
        first.rating.predicted.constellation,
        [*rows[0]],
        [[*row.values()] for row in rows],
        " ".join([capture.routine, *alignments]),
        [*dict.fromkeys(warning for each in found for warning in each.warnings)],
        (first.density / first.density.max()).round(3).tolist(),
        first.reach,
        named is not None,
    )


def _alignment(found: Measurement) -> str:
    rating = found.rating
    return (
        f"{rating.symbols:,} symbols have a {'cyclic ' if rating.is_cyclic else ''}delay of"
        f" {rating.delay:,}, a gain of {abs(rating.gain):.4g} and a rotation of"
        f" {math.degrees(cmath.phase(rating.gain)):z.1f}°."
    )


def uploaded(form: Form, named: Constellation | None, results: Results) -> Captured | None:
    """The visitor's capture, once a job has rated it. `named` counts if it is what was sent."""
    digest, columns = form.values["capture"][:64], form.values["capture_columns"][:200]

    def solve(_: Results) -> Captured | InputError:
        content = capture_store().read(digest)
        if content is None or digest_of(content) != digest:
            raise LookupError(f"the capture {digest} is gone")
        rated = partial(captured, [io.BytesIO(content)], columns=columns, most_bytes=_MOST_UNPACKED)
        try:
            with suppress(NotItsPointsError):
                found = rated(named)
                if not named or 2 * (found.shape.probabilities > 0).sum() > len(named):
                    return found  # and not a small set that happens to be a part of it
            return rated(None)
        except (ValueError, TypeError) as error:
            return as_input_error(error)

    key = task_key("capture", digest, named and digest_of(bytes_of(named)), columns)
    found = results.peek(Task(key, solve, rank=-1))
    if found is None and results.has_store and not capture_store().holds(digest):
        found = InputError("the server no longer has it, so upload it again")
    if isinstance(found, str | InputError):
        controls = {"columns": "capture_columns"}
        error = form.passed_on("The capture cannot be rated", found, "capture", controls)
        error.field = "capture"
        error.offers = [*error.offers, Offer("Remove the capture", {"capture": ""})]
        raise error
    return Captured(*found) if found else None
