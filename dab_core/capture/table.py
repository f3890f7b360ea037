"""The rows of a capture's table."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from dab_core.capture.rating import Measurement, summed


def capture_table(found: Sequence[Measurement]) -> Iterator[dict[str, Any]]:
    """A row for each polarisation, and for two a last one with the sums of their rates."""
    rows = [
        {
            "polarisation": str(number),
            "dimensions": rating.predicted.constellation.dimensions,
            "symbols": rating.symbols,
            "snr_db": rating.snr_db,
            "rate_bits": rating.rate,
            "rate_error_bits": rating.rate_error,
            "bit_metric_rate_bits": rating.bit_metric_rate,
            "bit_metric_rate_error_bits": rating.bit_metric_rate_error,
            "predicted_rate_bits": rating.predicted.rate,
            "predicted_bit_metric_rate_bits": rating.predicted.bit_metric_rate,
            "ngmi": rating.ngmi,
            "bit_error_rate": rating.bit_error_rate,
            "delay": rating.delay,
            "gain": abs(rating.gain),
            "rotation_deg": float(np.angle(rating.gain, deg=True)),
        }
        for number, rating in enumerate((each.rating for each in found), 1)
    ]
    yield from rows
    if len(rows) > 1:
        names = [name for name in rows[0] if name.endswith("_bits")]
        each: list[Any] = [
            [row[name] for row in rows] for name in [*names[4:], "ngmi", "bit_error_rate"]
        ]
        totals = [None if None in values else sum(values) for values in each]
        means = [total and total / len(rows) for total in totals[2:]]
        sums = dict(
            zip(
                [*names, "ngmi", "bit_error_rate"],
                [*summed(found), *totals[:2], *means],
                strict=True,
            )
        )
        yield dict.fromkeys(rows[0]) | {"polarisation": "sum"} | sums
