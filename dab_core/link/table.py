"""Designs for PAS as a table."""

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any

from dab_core.link.ccdm import CCDM
from dab_core.model import label_texts

if TYPE_CHECKING:
    from dab_core.link.design import PasDesign


def link_table(designs: Iterable["PasDesign"], *, is_summary: bool) -> Iterator[dict[str, Any]]:
    """Yield the rows of each design, by column. A list has a cell for each row.

    A summary has one row for a design. Otherwise each point has a row, and the table holds all that
    builds the matcher again.
    """
    for design in designs:
        constellation, matcher = design.constellation, design.matcher
        link = {
            "rate_bits": design.rate,
            "qam_rate_bits": 2 * design.rate,
            "cardinality": len(constellation),
            "code_rate": float(design.code_rate),
            "snr_db": design.snr_db,
            "gain_db": design.gain_db,
            "rate_loss_bits": design.rate_loss,
            "matcher": matcher.kind if matcher else "ideal",
            "block_length": matcher.block_length if matcher else None,
            "input_bits": matcher.input_bits if matcher else None,
        }
        # These come last in both tables, so that released columns keep their places.
        carried = {"carried_rate_bits": design.carried_rate, "gap_db": design.gap_db}
        if is_summary:
            yield link | carried
        else:
            yield {
                "point": constellation.points.tolist(),
                "probability": constellation.probabilities.tolist(),
                "label": label_texts(constellation),
                **link,
                "matcher_count_or_weight": _count_or_weight_of_each_point(design),
                **carried,
            }


def _count_or_weight_of_each_point(design: "PasDesign") -> list[int] | None:
    """Return what the matcher has for each point's amplitude, or None for an ideal matcher."""
    matcher = design.matcher
    if matcher is None:
        return None
    by_amplitude = matcher.counts if isinstance(matcher, CCDM) else matcher.weights
    return [*reversed(by_amplitude), *by_amplitude]
