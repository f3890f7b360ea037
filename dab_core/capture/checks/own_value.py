"""Whether the residual depends on the symbol's own value: compression, or labels as points."""

from dataclasses import replace

import numpy as np
from scipy.special import fdtrc

from dab_core.capture.arrays import middle_of, power_of
from dab_core.capture.labels import mean_samples
from dab_core.capture.pairs import MATTERS_DB, Pairs
from dab_core.limits import Doubt
from dab_core.model import to_db

_CHECKED = 2**16  # symbols, which are 16 for each point of the largest constellation
_CHANCE = 1e-6  # how often a residual that depends on nothing fails the test


def cost_of_own_value(pairs: Pairs) -> float:
    """Return the dB of SNR that a mean for each point gains, or 0 if that does not matter.

    This is an analysis of variance. Samples of a 1D constellation count with both I and Q, since
    labels that are taken for levels may show only across the line.
    """
    part = replace(pairs.part(*middle_of(len(pairs), _CHECKED)), dimensions=2)
    fit = part.fit()
    means, tally = mean_samples(part)
    count, points = tally.sum(), np.count_nonzero(tally)
    if points <= 2 or count < 2 * points:
        return 0
    within = sum(power_of((y - means[numbers]) / fit.gain) for numbers, y in part.chunks())
    noise = max(within / (count - points), 1e-30)
    between = max(fit.noise * (count - 2) - within, 0) / (points - 2)
    parts = 2 if np.iscomplexobj(part.samples) else 1
    chance = fdtrc(parts * (points - 2), parts * (count - points), between / noise)
    cost_db = to_db(max(fit.noise / noise, 1))
    return cost_db if chance < _CHANCE and cost_db > MATTERS_DB else 0


def check_own_value(pairs: Pairs, advice: str) -> Doubt | None:
    """Return a doubt, which ends in `advice`, if the points do not arrive where they belong."""
    cost_db = cost_of_own_value(pairs)
    if not cost_db:
        return None
    part = pairs.part(*middle_of(len(pairs), _CHECKED))
    means, tally = mean_samples(part)
    fit, points = part.fit(), part.points[:-1]
    errors = (means - fit.offset) / fit.gain - points
    worst = int(np.argmax(tally * np.abs(errors) ** 2))
    place = points[worst].real if pairs.dimensions == 1 else points[worst]
    return Doubt(
        "The error of each sample depends on the value that was sent, as with compression. At unit"
        f" power, the point {place:z.2f} arrives {abs(errors[worst]):.2g} off on average. That"
        f" counts as noise, and costs {cost_db:.2f} dB of SNR against a mean for each point."
        f"{advice}"
    )
