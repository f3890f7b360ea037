"""Each kind of result in the words and the digits that a person wants."""

import math
from argparse import Namespace
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple, TypeAlias

from dab_core import PMF, Constellation, Rating, Solution
from dab_core.capacity import BuiltInChannel
from dab_core.model import ChannelSolution, asked_snr_db, described, fading_title, rate_unit
from dab_core.rating import gap_db

Result: TypeAlias = Solution | Rating | ChannelSolution

_DESIGNS = {
    "pc": "DAB",
    "equilattice": "Equilattice (PAM)",
    "maxwell_boltzmann": "Maxwell-Boltzmann PAM",
    "gauss_quadrature": "Gauss quadrature",
    "custom": "Your PMF",
}


class Readable(NamedTuple):
    sentence: str
    subject: str  # all that the numbers depend on, but for the `setting`
    setting: tuple[str, float]  # what a sweep changes, with its name
    cells: dict[str, str]  # its row in the table of a sweep
    points: PMF | Constellation
    unit: str


def readable(result: Result, options: Namespace | None = None) -> Readable:
    """The command's `options` tell what a result does not: its limits, and the digits to show."""
    flags = vars(options) if options else {}
    if isinstance(result, Rating):
        return _of_rating(result, flags)
    digits = math.ceil(-math.log10(flags.get("tol", 1e-6)) - 1e-9)
    if isinstance(result, ChannelSolution):
        return _of_channel(result, digits)
    method = ", classic method" * (flags.get("method") == "classic")
    snr = asked_snr_db(result)
    unit = rate_unit(1)
    if result.design == "ac":
        subject = f"Amplitude limit{method}"
        sentence, cells = _of_capacity(
            result, len(result.pmf), f"{subject}, peak SNR {snr:g} dB", digits, unit
        )
        return Readable(sentence, subject, ("Peak SNR (dB)", snr), cells, result.pmf, unit)
    subject = f"{_DESIGNS[result.design]} under a power limit{method}"
    if max_gap := flags.get("max_gap"):
        subject += f", fewest points within {max_gap:g} bit"
    cells = {
        "Points": f"{len(result.pmf):,}",
        "Rate": f"{result.rate:.6f}",
        "Gap to Shannon": f"{result.gap:.6f}",
        "Gap (dB)": f"{gap_db(result):z.3f}",
    }
    sentence = (
        f"{subject}: {cells['Points']} points at SNR {snr:g} dB carry {cells['Rate']} {unit},"
        f" {cells['Gap to Shannon']} bit, or {cells['Gap (dB)']} dB, from Shannon capacity."
    )
    return Readable(sentence, subject, ("SNR (dB)", snr), cells, result.pmf, unit)


def _of_channel(result: ChannelSolution, digits: int) -> Readable:
    channel, unit = result.channel, "bits per use"
    most = f", at most {result.max_cardinality:,} points" if result.max_cardinality else ""
    sentence, cells = _of_capacity(
        result, len(result.support), f"{channel}{most}", digits, unit, is_capacity=not most
    )
    if rare := len(result.bound_only):
        sentence += f" Not counted: {rare:,} more of probability under 1e-9, for the bound alone."
    if not isinstance(channel, BuiltInChannel):  # a matrix, which is never swept
        return Readable(sentence, f"{channel}{most}", ("", 0), cells, result.pmf, unit)
    swept = channel.parameters[0]
    setting = swept.title, channel.arguments[swept.name]
    return Readable(
        sentence, channel.in_words(is_swept=True) + most, setting, cells, result.pmf, unit
    )


def _of_capacity(
    result: Solution | ChannelSolution,
    count: int,
    where: str,
    digits: int,
    unit: str,
    *,
    is_capacity: bool = True,
) -> tuple[str, dict[str, str]]:
    rate = f"{result.rate:.{digits}f}"
    what = "capacity" if is_capacity else "the best MI found"
    cells = {
        "Points": f"{count:,}",
        "Capacity" if is_capacity else "MI": rate,
        "Gap to bound": f"{result.gap:.1e}",
    }
    sentence = (
        f"{where}: {what} is {rate} {unit}, with {count:,} point{'s' * (count > 1)}."
        f" The upper bound is {cells['Gap to bound']} above."
    )
    return sentence, cells


def _of_rating(rating: Rating, flags: Mapping[str, Any]) -> Readable:
    shape = rating.constellation
    unit = rate_unit(shape.dimensions)
    snr = "SNR" if shape.dimensions == 1 else "Es/N0"
    channel = [fading_title(rating.fading)] if rating.fading or flags.get("fading") else []
    subject = ", ".join([described(shape), *_search_settings(rating, flags), *channel])
    cells = {"Peak SNR (dB)": f"{rating.peak_snr_db:z.3f}", "MI": f"{rating.rate:.6f}"}
    sentence = (
        f"{subject}, at {snr} {round(rating.snr_db, 4):g} dB (peak {cells['Peak SNR (dB)']} dB):"
        f" the MI is {rating.rate:.6f} {unit}, {rating.gap_db:z.3f} dB from Shannon capacity."
    )
    if rating.bit_metric_rate is not None:
        cells["GMI"] = f"{rating.bit_metric_rate:.6f}"
        sentence += f" The GMI (bit-metric rate) is {rating.bit_metric_rate:.6f}."
    cells["Gap (dB)"] = f"{rating.gap_db:z.3f}"
    return Readable(sentence, subject, (f"{snr} (dB)", rating.snr_db), cells, shape, unit)


def _search_settings(rating: Rating, flags: Mapping[str, Any]) -> Iterator[str]:
    """The start, the effort and the seed are named only where they were given."""
    if rating.design == "custom":
        return
    goal = {"symbol": " for MI", "bit": " for GMI"}.get(flags.get("metric", ""), "")
    yield f"{rating.design} shaping{goal}"
    if (limit := flags.get("peak_limit_db")) is not None:
        yield f"PAPR limit {limit:g} dB"
    if len(fadings := dict.fromkeys(flags.get("fading") or [])) > 1:
        yield f"for the mean threshold on {' and '.join(fadings)}"
    for name, default in ("start", None), ("effort", 1), ("seed", 0):
        if flags.get(name, default) != default:
            yield f"{name} {flags[name]}"
