"""The SNR at which each of several constellations carries one rate, on AWGN and under fading."""

import math
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from dab_app.cache import Results, Task, task_key
from dab_app.forms import Field, Form
from dab_app.studies.pasted import digest_of
from dab_core import Constellation, Fading, limits
from dab_core.files import Block
from dab_core.model import bytes_of, peak_of, to_db
from dab_core.rating import Standard, has_qam, own_rate, standard_named, threshold_in_unit

THRESHOLD_FIELDS = (
    Field("target", "At a rate of", "", "bits"),  # not "rate": /design has that, beside these
    Field("metric", "By", "bit", choices={"symbol": "MI", "bit": "GMI"}),
)
_USUAL_CODE_RATE = 0.75  # of H(X), where no rate is given
_OUT_OF_REACH = "out of reach"


class Threshold(NamedTuple):
    """The SNR that one constellation needs on one channel, and what it saves, in dB.

    Each is None while it is being solved, and infinite where the rate is out of reach.
    """

    snr_db: float | None
    gain_db: float | None  # over the QAM or PAM of the same size


class Thresholds(NamedTuple):
    """The thresholds of several constellations for one rate, on AWGN and under any fading."""

    rate: float  # in the unit of the first constellation
    metric: str
    channels: list[Fading | None]
    rows: list[tuple[str, list[Threshold], float]]  # a name, one for each channel, and the PAPR
    dimensions: int

    def table(self) -> Iterator[Block]:
        """Yield a row for each constellation on each channel. What is out of reach is empty."""
        for name, by_channel, papr in self.rows:
            for fading, threshold in zip(self.channels, by_channel, strict=True):
                snr_db, gain_db = (None if x == math.inf else x for x in threshold)
                yield {
                    "name": name,
                    "fading": str(fading or "awgn"),
                    "metric": self.metric,
                    "dimensions": self.dimensions,
                    "rate_bits": self.rate,
                    "snr_db": snr_db,
                    "gain_db": gain_db,
                    "papr_db": papr,
                }


def usual_of(constellation: Constellation) -> Standard | None:
    """Return the plain QAM or PAM with as many points, or None if there is none."""
    count = len(constellation)
    has_one = count > 1 and (constellation.dimensions == 1 or has_qam(count))
    return (
        standard_named(f"{count}{'pam' if constellation.dimensions == 1 else 'qam'}")
        if has_one
        else None
    )


def thresholds_of(
    constellations: Mapping[str, Constellation], fading: Fading | None, form: Form, results: Results
) -> Thresholds:
    """Return the SNR at which each constellation carries the rate that `form` asks for.

    The first one sets the unit of the rate. If it has no labels it has no GMI, so the MI is used
    whatever the form says.
    """
    first = next(iter(constellations.values()))
    metric = form.choice("metric") if first.labels is not None else "symbol"
    if form.values["target"].strip() in ("", "auto"):
        rate = round(_USUAL_CODE_RATE * first.entropy, 2)
    else:
        rate = form.number("target", limits.Interval(0.001, 12, "bits"))

    def snr_db(constellation: Constellation | None, channel: Fading | None) -> float | None:
        """Return the threshold in dB: None until it is solved, and infinity if none exists."""
        if constellation is None:
            return math.inf

        def solve(_: object) -> float | str:
            try:
                return threshold_in_unit(constellation, rate, first.dimensions, metric, channel)
            except ValueError:
                return _OUT_OF_REACH

        bits = own_rate(constellation, rate, first.dimensions)
        key = task_key("threshold", digest_of(bytes_of(constellation)), bits, metric, str(channel))
        cached = results.peek(Task(key, solve))
        return math.inf if isinstance(cached, str) else cached

    def threshold(constellation: Constellation, channel: Fading | None) -> Threshold:
        """Return the threshold, with its gain over the plain QAM or PAM of that size."""
        usual = usual_of(constellation)
        needed, plain = (
            snr_db(constellation, channel),
            snr_db(usual.make() if usual else None, channel),
        )
        if needed is None or plain is None:
            return Threshold(needed, None)
        return Threshold(needed, plain - needed if math.isfinite(plain + needed) else math.inf)

    channels = [*dict.fromkeys([None, fading])]
    rows = [
        (
            name,
            [threshold(constellation, channel) for channel in channels],
            2 * to_db(peak_of(constellation.points)),
        )
        for name, constellation in constellations.items()
    ]
    return Thresholds(rate, metric, channels, rows, first.dimensions)
