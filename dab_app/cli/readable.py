"""Each kind of result in the words and the digits that a person wants."""

from argparse import Namespace
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

from dab_core import PMF, Constellation, Rating, Solution
from dab_core.capacity import BuiltInChannel
from dab_core.model import (
    ChannelSolution,
    asked_snr_db,
    counted,
    counts_reach,
    described,
    digits_for,
    fading_title,
    rate_unit,
)
from dab_core.rating import gap_db

Result: TypeAlias = Solution | Rating | ChannelSolution

_DESIGNS = {
    "pc": "DAB",
    "equilattice": "Equilattice (PAM)",
    "maxwell_boltzmann": "Maxwell-Boltzmann PAM",
    "gauss_quadrature": "Gauss quadrature",
    "custom": "Your PMF",
}
_BEST_FOUND = "This is the best found, and is not proven the best."


class Readable(NamedTuple):
    sentence: str
    subject: str  # all that the numbers depend on, but for the `setting`
    setting: tuple[str, float]  # what a sweep changes, with its name
    cells: dict[str, str]  # its row in the table of a sweep
    points: PMF | Constellation
    unit: str
    standing: str = ""  # what the count or the result can claim, for below the table


def in_order(results: Sequence[Result], options: Namespace) -> tuple[list[Result], list[Readable]]:
    """Return the results of a sweep and their words, sorted by the setting that is swept."""

    def in_words(result: Result) -> Readable:
        """Return a result's words, with the peak SNR as its setting if that is swept."""
        words = readable(result, options)
        title, value = words.setting
        if isinstance(result, Rating) and options.peak_snr_db:
            title, value = "Peak SNR (dB)", result.peak_snr_db
        return words._replace(setting=(title, round(value, 9)))

    ordered = sorted(results, key=lambda result: in_words(result).setting[1])
    return ordered, [*map(in_words, ordered)]


def readable(result: Result, options: Namespace | None = None) -> Readable:
    """Return a result in words. `options` give its limits, and the digits to show."""
    flags = vars(options) if options else {}
    if isinstance(result, Rating):
        return _of_rating(result, flags)
    tol = flags.get("tol", 1e-6)
    if isinstance(result, ChannelSolution):
        return _of_channel(result, tol, flags.get("swept", ""))
    method = ", classic method" if flags.get("method") == "classic" else ""
    snr = asked_snr_db(result)
    unit = rate_unit(1)
    if result.design == "ac":
        subject = f"Amplitude limit{method}"
        sentence, cells = _of_capacity(
            result, len(result.pmf), f"{subject}, peak SNR {snr:g} dB", tol, unit
        )
        standing = f"{_enough_for(tol)} `dab prove` gives that, up to 40 dB."
        return Readable(
            sentence, subject, ("Peak SNR (dB)", snr), cells, result.pmf, unit, standing
        )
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
    standing = _BEST_FOUND if result.design == "pc" else ""
    standing += " `dab prove --snr-db` proves the count." if max_gap else ""
    return Readable(sentence, subject, ("SNR (dB)", snr), cells, result.pmf, unit, standing)


def _of_channel(result: ChannelSolution, tol: float, swept: str) -> Readable:
    """Return a channel's result in words. `swept` names the argument that a sweep changes."""
    channel, unit = result.channel, "bits per use"
    most, what, standing = "", "capacity", _enough_for(tol)
    if result.max_cardinality:
        most = f", at most {result.max_cardinality:,} points"
        what, standing = "the best MI found", _BEST_FOUND
        if result.exact:
            what, standing = (
                "the highest MI",
                "This is exact: no input of so many points does better.",
            )
    sentence, cells = _of_capacity(result, len(result.support), f"{channel}{most}", tol, unit, what)
    if rare := len(result.bound_only):
        sentence += f" Not counted: {rare:,} more of probability under 1e-9, for the bound alone."
    if isinstance(channel, BuiltInChannel):
        parameter = next((p for p in channel.parameters if p.name == swept), channel.parameters[0])
        subject = channel.in_words(leaving_out=parameter.name)
        setting = parameter.title, channel.arguments[parameter.name]
    else:
        subject = channel._subject
        setting = "Mean cost at most", channel.cost_limit or 0
    return Readable(sentence, subject + most, setting, cells, result.pmf, unit, standing)


def _of_capacity(
    result: Solution | ChannelSolution,
    count: int,
    where: str,
    tol: float,
    unit: str,
    what: str = "capacity",
) -> tuple[str, dict[str, str]]:
    """Return a sentence on a rate with its bound, and the cells of its row in a table.

    `where` names the channel, `count` is the number of points, and `what` names the rate.
    """
    rate = f"{result.rate:.{digits_for(tol)}f}"
    is_capacity = what == "capacity"
    cells = {
        "Points": f"{count:,}",
        "Capacity" if is_capacity else "MI": rate,
        "Gap to bound": f"{result.gap:.1e}",
    }
    points = counted(count, "point")
    if is_capacity and result.converged:
        points += " to reach the tolerance"
    above = f"The upper bound is {cells['Gap to bound']} above."
    return f"{where}: {what} is {rate} {unit}, with {points}. {above}", cells


def _enough_for(tol: float) -> str:
    return f"{counts_reach(tol)}, so it need not be that of the exact optimum."


def _of_rating(rating: Rating, flags: Mapping[str, Any]) -> Readable:
    """Return a constellation's rating in words."""
    constellation = rating.constellation
    unit = rate_unit(constellation.dimensions)
    snr = "SNR" if constellation.dimensions == 1 else "Es/N0"
    channel = [fading_title(rating.fading)] if rating.fading or flags.get("fading") else []
    subject = ", ".join([described(constellation), *_search_settings(rating, flags), *channel])
    cells = {"Peak SNR (dB)": f"{rating.peak_snr_db:z.3f}", "MI": f"{rating.rate:.6f}"}
    sentence = (
        f"{subject}, at {snr} {round(rating.snr_db, 4):g} dB (peak {cells['Peak SNR (dB)']} dB):"
        f" the MI is {rating.rate:.6f} {unit}, {rating.gap_db:z.3f} dB from Shannon capacity."
    )
    if rating.bit_metric_rate is not None:
        cells["GMI"] = f"{rating.bit_metric_rate:.6f}"
        sentence += f" The GMI (bit-metric rate) is {rating.bit_metric_rate:.6f}."
    cells["Gap (dB)"] = f"{rating.gap_db:z.3f}"
    standing = "" if rating.design == "custom" else _BEST_FOUND
    return Readable(
        sentence, subject, (f"{snr} (dB)", rating.snr_db), cells, constellation, unit, standing
    )


def _search_settings(rating: Rating, flags: Mapping[str, Any]) -> Iterator[str]:
    """Yield the settings of a design's search. Those left at their defaults are omitted."""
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
