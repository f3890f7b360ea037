"""The rows of a capture's table."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from dab_core.capture.estimates import Estimate, standard_error
from dab_core.capture.measurement import Measurements

_SUMMED = (
    "rate_bits",
    "bit_metric_rate_bits",
    "predicted_rate_bits",
    "predicted_bit_metric_rate_bits",
)
_AVERAGED = "ngmi", "bit_error_rate"


def capture_table(measured: Measurements) -> Iterator[dict[str, Any]]:
    """Yield a row for each polarisation, and for two that differ a last one with their sums."""
    rows: list[dict[str, Any]] = [
        next(polarisation.rating._table_rows()) | {"polarisation": str(number)}
        for number, polarisation in enumerate(measured.polarisations, 1)
    ]
    yield from rows
    if not measured.can_be_summed:
        return
    together: dict[str, Any] = dict.fromkeys(rows[0]) | {"polarisation": "sum"}
    for name in (*_SUMMED, *_AVERAGED):
        values = [row[name] for row in rows]
        if None not in values:
            together[name] = sum(values) / (len(rows) if name in _AVERAGED else 1)
    estimates = [polarisation.estimates for polarisation in measured.polarisations]
    together["rate_error_bits"] = _error_of_sum([estimate.by_symbol for estimate in estimates])
    by_bits = [estimate.by_bit for estimate in estimates if estimate.by_bit]
    if len(by_bits) == len(estimates):
        together["bit_metric_rate_error_bits"] = _error_of_sum(by_bits)
    yield together


def _error_of_sum(estimates: Sequence[Estimate]) -> float:
    """Return the standard error of a sum of rates, whose batches may rise and fall together."""
    size = min(len(estimate.batches) for estimate in estimates)
    by_batches = standard_error(np.sum([estimate.batches[:size] for estimate in estimates], axis=0))
    if_independent = float(np.hypot.reduce([estimate.error for estimate in estimates]))
    return max(by_batches, if_independent)
