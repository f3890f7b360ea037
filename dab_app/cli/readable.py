"""Each kind of result in the words and the digits that a person wants."""

import math
from typing import NamedTuple, TypeAlias, cast

from dab_core import PMF, Constellation, Rating, Solution
from dab_core.capacity import BuiltInChannel
from dab_core.gaussian import gap_db
from dab_core.model import ChannelSolution, asked_snr_db, described, rate_unit

Result: TypeAlias = Solution | Rating | ChannelSolution


class Readable(NamedTuple):
    sentence: str
    setting: tuple[str, float]  # what a sweep changes, with its name
    cells: dict[str, str]  # its row in the table of a sweep
    points: PMF | Constellation
    unit: str


def readable(result: Result, tol: float = 1e-6) -> Readable:
    """A capacity gets as many digits as `tol` makes sure of."""
    digits = math.ceil(-math.log10(tol) - 1e-9)
    if isinstance(result, Rating):
        return _of_rating(result)
    if isinstance(result, ChannelSolution):
        channel = cast("BuiltInChannel", result.channel)
        first = channel.parameters[0]
        value = channel.arguments[first.name]
        where = f"{channel.title} channel. {first.label} {value:g} {first.allowed.unit}".rstrip()
        return _of_capacity(result, where, (first.title, value), digits, "bits per use")
    snr = asked_snr_db(result)
    if result.design == "ac":
        where = f"Amplitude limit, peak SNR {snr:g} dB"
        return _of_capacity(result, where, ("Peak SNR (dB)", snr), digits, rate_unit(1))
    cells = {
        "Points": f"{len(result.pmf):,}",
        "Rate": f"{result.rate:.6f}",
        "Gap to Shannon": f"{result.gap:.6f}",
        "Gap (dB)": f"{gap_db(result):z.3f}",
    }
    sentence = (
        f"{cells['Points']} points at SNR {snr:g} dB carry {cells['Rate']} {rate_unit(1)}:"
        f" {cells['Gap to Shannon']} bit, or {cells['Gap (dB)']} dB, from Shannon capacity."
    )
    return Readable(sentence, ("SNR (dB)", snr), cells, result.pmf, rate_unit(1))


def _of_capacity(
    result: Solution | ChannelSolution,
    where: str,
    setting: tuple[str, float],
    digits: int,
    unit: str,
) -> Readable:
    count = len(result.pmf)
    cells = {
        "Points": f"{count:,}",
        "Capacity": f"{result.rate:.{digits}f}",
        "Gap to bound": f"{result.gap:.1e}",
    }
    sentence = (
        f"{where}: capacity is {cells['Capacity']} {unit}, with {count:,} point{'s' * (count > 1)}."
        f" The upper bound is {cells['Gap to bound']} above."
    )
    return Readable(sentence, setting, cells, result.pmf, unit)


def _of_rating(rating: Rating) -> Readable:
    shape = rating.constellation
    unit = rate_unit(shape.dimensions)
    snr = "SNR" if shape.dimensions == 1 else "Es/N0"
    cells = {"Peak SNR (dB)": f"{rating.peak_snr_db:z.3f}", "Symbol rate": f"{rating.rate:.6f}"}
    sentence = (
        f"{described(shape)} at {snr} {round(rating.snr_db, 4):g} dB: the symbol rate is"
        f" {rating.rate:.6f} {unit}, {rating.gap_db:z.3f} dB from Shannon capacity."
    )
    if rating.bit_metric_rate is not None:
        cells["Bit-metric rate (GMI)"] = f"{rating.bit_metric_rate:.6f}"
        sentence += f" The bit-metric rate (GMI) is {rating.bit_metric_rate:.6f}."
    cells["Gap (dB)"] = f"{rating.gap_db:z.3f}"
    return Readable(sentence, (f"{snr} (dB)", rating.snr_db), cells, shape, unit)
