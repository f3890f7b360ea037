"""Ratings as CSV: the plane table, with one row a point, and the summary, with one row a result."""

from collections.abc import Iterable, Iterator

from dab_core.files.table import number_cells
from dab_core.model import Rating, label_texts

PLANE_COLUMNS = (
    "design",
    "snr_db",
    "peak_snr_db",
    "noise_variance",
    "cardinality",
    "i",
    "q",
    "probability",
    "label",
    "rate_bits",
    "bit_metric_rate_bits",
    "upper_bound_bits",
    "gap_bits",
    "entropy_bits",
    "converged",
)
SUMMARY_COLUMNS = (
    "design",
    "dimensions",
    "snr_db",
    "peak_snr_db",
    "eb_n0_db",
    "cardinality",
    "rate_bits",
    "bit_metric_rate_bits",
    "upper_bound_bits",
    "gap_bits",
    "gap_db",
    "entropy_bits",
    "converged",
)


def plane_table_text(ratings: Iterable[Rating]) -> Iterator[str]:
    """The plane table, a constellation at a time."""
    yield ",".join(PLANE_COLUMNS) + "\n"
    for rating in ratings:
        shape = rating.constellation
        channel = number_cells(rating.snr_db, rating.peak_snr_db, rating.noise_variance, len(shape))
        rates = number_cells(*_rates(rating), shape.entropy)
        labels = label_texts(shape) or [""] * len(shape)
        rows = zip(shape.points.tolist(), shape.probabilities.tolist(), labels, strict=True)
        yield "".join(
            f"{rating.design},{channel},{number_cells(x.real, x.imag, p)},{label},{rates},"
            f"{str(rating.converged).lower()}\n"
            for x, p, label in rows
        )


def summary_text(ratings: Iterable[Rating]) -> Iterator[str]:
    yield ",".join(SUMMARY_COLUMNS) + "\n"
    for rating in ratings:
        shape = rating.constellation
        channel = shape.dimensions, rating.snr_db, rating.peak_snr_db, rating.eb_n0_db, len(shape)
        cells = number_cells(*channel, *_rates(rating), rating.gap_db, shape.entropy)
        yield f"{rating.design},{cells},{str(rating.converged).lower()}\n"


def _rates(rating: Rating) -> tuple[float | None, ...]:
    return rating.rate, rating.bit_metric_rate, rating.upper_bound, rating.gap
