"""The checks of the arrays and the span that a capture is given as."""

from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from dab_core.limits import argument_error

LEAST_SYMBOLS = 200  # fewer give no standard error that can be trusted
CHUNK = 2**14  # symbols that are worked on at once, so that they stay in the processor's cache


def as_samples(name: str, values: ArrayLike) -> NDArray[Any]:
    """Return `values` as one list of numbers, with no copy if they are an array already."""
    samples = np.asarray(values).squeeze()
    if samples.dtype.kind not in "biufc":
        raise TypeError(f"{name} must be an array of numbers, not {values!r:.60}")
    if samples.ndim > 1:
        raise argument_error(
            name,
            f"must be one list, and has the shape {samples.shape}. Give I and Q as I + 1j * Q, and"
            " each polarisation by itself",
        )
    if samples.size < LEAST_SYMBOLS:
        raise argument_error(
            name, f"has too few samples: {samples.size}, and it takes {LEAST_SYMBOLS}"
        )
    return samples


def checked_span(span: object, length: int) -> range:
    """Return the places among `length` received samples that `span` picks, as a slice would."""
    if span is None:
        return range(length)
    if not (isinstance(span, tuple | list) and len(span) == 2 and all(map(_is_an_end, span))):
        raise TypeError(f"span must be two whole numbers, (start, stop), not {span!r:.60}")
    places = range(length)[span[0] : span[1]]
    if len(places) < LEAST_SYMBOLS:
        raise argument_error(
            "span",
            f"must hold at least {LEAST_SYMBOLS} of the {length:,} received samples, and holds"
            f" {len(places)}",
        )
    return places


def _is_an_end(end: object) -> bool:
    """Return whether `end` can be an end of a slice."""
    return end is None or (isinstance(end, Integral) and not isinstance(end, bool))


def check_finite(name: str, samples: NDArray[Any], places: range) -> None:
    """Refuse NaN and infinity at `places`. For received samples, offer the longest clean span."""
    is_finite = np.isfinite(samples[places.start : places.stop])
    if is_finite.all():
        return
    faults = places.start + np.flatnonzero(~is_finite)
    bounds = np.concatenate([[places.start - 1], faults, [places.stop]])
    longest = int(np.diff(bounds).argmax())
    start, stop = int(bounds[longest]) + 1, int(bounds[longest + 1])
    can_be_cut = name == "received" and stop - start >= LEAST_SYMBOLS
    raise argument_error(
        name,
        f"must be finite, not NaN, and sample {faults[0]:,} (from 0) is {samples[faults[0]]}",
        [{"span": (start, stop)}] if can_be_cut else [],
    )


def middle_of(length: int, most: int) -> tuple[int, int]:
    """Return the start and stop of the middle `most` items of `length`, or of all if fewer."""
    start = max(length - most, 0) // 2
    return start, min(start + most, length)


def power_of(values: NDArray[Any]) -> float:
    """Return Σ |v|²."""
    return float(np.vdot(values, values).real)
