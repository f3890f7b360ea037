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
    """In dB. None while it is being solved, and infinite where there is none."""

    snr_db: float | None
    gain_db: float | None  # over the QAM or PAM of the same size


class Thresholds(NamedTuple):
    rate: float  # in the unit of the first constellation
    metric: str
    channels: list[Fading | None]
    rows: list[tuple[str, list[Threshold], float]]  # a name, one for each channel, and the PAPR
    dimensions: int

    def table(self) -> Iterator[Block]:
        """A row for each constellation on each channel. What is out of reach is left empty."""
        for name, each, papr in self.rows:
            for fading, found in zip(self.channels, each, strict=True):
                snr_db, gain_db = (None if x == math.inf else x for x in found)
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


def usual_of(shape: Constellation) -> Standard | None:
    """The QAM or PAM of its size, if there is one."""
    count = len(shape)
    has_one = count > 1 and (shape.dimensions == 1 or has_qam(count))
    return (
        standard_named(f"{count}{'pam' if shape.dimensions == 1 else 'qam'}") if has_one else None
    )


def thresholds_of(
    shapes: Mapping[str, Constellation], fading: Fading | None, form: Form, results: Results
) -> Thresholds:
    """The first of `shapes` sets the unit. Without labels it has no GMI, and the MI is taken."""
    first = next(iter(shapes.values()))
    metric = form.choice("metric") if first.labels is not None else "symbol"
    if form.values["target"].strip() in ("", "auto"):
        rate = round(_USUAL_CODE_RATE * first.entropy, 2)
    else:
        rate = form.number("target", limits.Interval(0.001, 12, "bits"))

    def snr_db(shape: Constellation | None, channel: Fading | None) -> float | None:
        if shape is None:
            return math.inf

        def solve(_: object) -> float | str:
            try:
                return threshold_in_unit(shape, rate, first.dimensions, metric, channel)
            except ValueError:
                return _OUT_OF_REACH

        bits = own_rate(shape, rate, first.dimensions)
        key = task_key("threshold", digest_of(bytes_of(shape)), bits, metric, str(channel))
        found = results.peek(Task(key, solve))
        return math.inf if isinstance(found, str) else found

    def threshold(shape: Constellation, channel: Fading | None) -> Threshold:
        usual = usual_of(shape)
        own, plain = snr_db(shape, channel), snr_db(usual.make() if usual else None, channel)
        if own is None or plain is None:
            return Threshold(own, None)
        return Threshold(own, plain - own if math.isfinite(plain + own) else math.inf)

    channels = [*dict.fromkeys([None, fading])]
    rows = [
        (
            name,
            [threshold(shape, channel) for channel in channels],
            2 * to_db(peak_of(shape.points)),
        )
        for name, shape in shapes.items()
    ]
    return Thresholds(rate, metric, channels, rows, first.dimensions)
