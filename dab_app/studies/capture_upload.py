"""The capture that a visitor has uploaded to /rate: its controls, and the job that rates it."""

import io

from dab_app.cache import Results, Task, capture_store, task_key
from dab_app.forms import Field, Form, FormError, Offer
from dab_app.studies.captures import Captured, captured, span_from
from dab_app.studies.pasted import digest_of
from dab_core import Constellation
from dab_core.capture import TAPS, NotItsPointsError, Request
from dab_core.limits import InputError, as_input_error
from dab_core.model import bytes_of

AS_SENT = "sent"  # the choice of constellation that takes the points from the capture
TAKE_AS_SENT = Offer("Take the points from the capture", {"set": AS_SENT})
CAPTURE_FIELDS = (
    Field("capture", "Capture", ""),
    Field("capture_columns", "Columns", ""),
    Field("capture_span", "Span", ""),
    Field("capture_taps", "Taps", ""),
    Field("capture_sent_as", "Sent as", "points", choices={"points": "Points", "labels": "Labels"}),
)
# The control that gives each argument of the library.
CAPTURE_CONTROLS = {
    argument: f"capture_{argument}" for argument in ("columns", "span", "taps", "sent_as")
}
_MOST_UNPACKED = 100_000_000  # bytes, on a server


def uploaded(form: Form, named: Constellation | None, results: Results) -> Captured | None:
    """Return the visitor's capture as rated against `named`, or None until a job has rated it."""
    digest, columns = form.values["capture"][:64], form.values["capture_columns"][:200]
    taps = form.integer("capture_taps", TAPS) if form.values["capture_taps"].strip() else 0
    request = Request(named, taps, _span(form), form.choice("capture_sent_as"))

    def solve(_: Results) -> Captured | InputError:
        content = capture_store().read(digest)
        if content is None or digest_of(content) != digest:
            raise LookupError(f"the capture {digest} is gone")
        try:
            capture = captured([io.BytesIO(content)], columns, request, most_bytes=_MOST_UNPACKED)
            _check_whole(capture, named)
        except (ValueError, TypeError) as error:
            return as_input_error(error)
        return capture

    settings = request.taps, request.span, request.sent_as, columns
    key = task_key("capture-2", digest, named and digest_of(bytes_of(named)), *settings)
    outcome = results.peek(Task(key, solve, rank=-1))
    if outcome is None and results.has_store and not capture_store().holds(digest):
        outcome = InputError("the server no longer has it, so upload it again")
    if isinstance(outcome, InputError):
        raise _refusal(form, outcome, is_named=named is not None)
    return Captured(*outcome) if outcome else None


def _span(form: Form) -> tuple[int | None, int | None] | None:
    """Return the span in its box, which is written as the ends of a slice."""
    text = form.values["capture_span"].strip()[:40]
    span = span_from(text)
    if text and not span:
        raise FormError(
            f"“Span” must be a start and a stop, such as 0:29637, not “{text}”.", "capture_span"
        )
    return span


def _check_whole(capture: Captured, named: Constellation | None) -> None:
    """Refuse a small constellation that only happens to be a part of the chosen one."""
    used = int((capture.constellation.probabilities > 0).sum())
    if named and 2 * used <= len(capture.constellation) and capture.rows[0]["symbols"] > 30 * used:
        raise NotItsPointsError(
            f"sent has only {used} of the constellation's {len(capture.constellation):,} points",
            "constellation",
            [{"constellation": None}],
        )


def _refusal(form: Form, error: InputError, *, is_named: bool) -> FormError:
    """Return `error` as it stands under the capture's controls, with a button for each way out."""
    refusal = form.passed_on("The capture cannot be rated", error, "capture", CAPTURE_CONTROLS)
    refusal.field = refusal.field if refusal.field in CAPTURE_CONTROLS.values() else "capture"
    needs_other_points = error.argument == "constellation" or any(
        "constellation" in offer for offer in error.offers
    )
    if is_named and needs_other_points:
        refusal.offers = [*refusal.offers, TAKE_AS_SENT]
    return refusal
