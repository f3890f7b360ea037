"""A search turned round: the rate is given, and the SNR is to be as low as it can.

Each step takes the SNR at which the design carries the rate, its threshold, and climbs again there.
Since a design is at a local maximum, each step squares the error.

For several channels the mean of the thresholds Tₖ, in dB, is to be least. With Rₖ the rate on
channel k, dTₖ = -dRₖ / Rₖ'(Tₖ), so a step climbs Σ Rₖ(Tₖ) / Rₖ'(Tₖ). But for a factor, that sum is
the ergodic rate under one more fading, a mixture of them all. So the search needs nothing new.
"""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from dab_core import limits
from dab_core.limits import argument_error
from dab_core.model import Constellation, Fading, Rating, from_db, to_db
from dab_core.numerics import snr_for_rate
from dab_core.shaping import trials
from dab_core.shaping.design import Progress, run_search
from dab_core.shaping.gain_rule import gain_rule
from dab_core.shaping.problem import Problem
from dab_core.shaping.starts import plain, starts

_STEPS = 3  # each step squares the error of the threshold, so a few are enough
_SLOPE_STEP_DB = 0.01  # the step of the difference that gives a rate's slope in the SNR
_MIXED_GAINS = 16  # the number of gains that stand for each channel in a mixture


def run_search_for_rate(
    problem: Problem, rate: float, effort: int, others: Sequence[Fading | None] = ()
) -> Iterator[Progress]:
    """Search for the design that carries `rate` at the lowest SNR, and yield the progress.

    The SNR of `problem` is not used. The last rating is at the SNR where the design carries `rate`.

    The design is for the `others` too, if there are any. The last result is then still on the
    problem's own channel, and those before it are on the mixture.
    """
    channels = [problem, *(replace(problem, fading=fading) for fading in others)]
    for progress in run_search(_first_aim(channels, rate), effort):
        yield progress._replace(
            best=replace(progress.best, converged=False), share=0.99 * progress.share
        )
    best = at_lowest_snr(channels, progress.best.constellation, rate)
    if problem.start:
        with suppress(ValueError):  # the start may not carry the rate at all
            given = problem.start
            if problem.shaping == "geometric":
                given = Constellation(given.points, labels=given.labels)
            best = min(best, given, key=lambda x: sum(threshold_db(c, x, rate) for c in channels))
    yield Progress(at_threshold(problem, best, rate), "The search has ended.", 1)


def at_lowest_snr(
    channels: Sequence[Problem], constellation: Constellation, rate: float
) -> Constellation:
    """Return the design near `constellation` with the least mean threshold on `channels`."""
    for _ in range(_STEPS):
        constellation = trials.refined(
            _aim(channels, constellation, rate), constellation
        ).constellation
    return constellation


def at_threshold(problem: Problem, constellation: Constellation, rate: float) -> Rating:
    """Return the rating of `constellation`, fitted to the limits, where it carries `rate`."""
    return replace(problem, snr_db=threshold_db(problem, constellation, rate)).rated(constellation)


def threshold_db(problem: Problem, constellation: Constellation, rate: float) -> float:
    """Return the SNR in dB at which `constellation`, fitted to the limits, carries `rate`."""
    return snr_for_rate(
        partial(_rate_at, problem, constellation), rate, constellation.entropy, problem.dimensions
    )


def _rate_at(problem: Problem, constellation: Constellation, snr_db: float) -> float:
    return problem.score(replace(problem, snr_db=snr_db).rated(constellation))


def _aim(channels: Sequence[Problem], constellation: Constellation, rate: float) -> Problem:
    """Return a problem whose rate rises as the mean threshold of `constellation` falls.

    For one channel it is that channel at its threshold, and for several a mixture of their gains.
    """
    channels = [
        replace(channel, snr_db=threshold_db(channel, constellation, rate)) for channel in channels
    ]
    if len(channels) == 1:
        return channels[0]
    snrs, weights = [], []
    for channel in channels:
        rise = _rate_at(channel, constellation, channel.snr_db + _SLOPE_STEP_DB) - rate
        gains, shares = gain_rule(channel, _MIXED_GAINS)
        snrs += list(gains * from_db(channel.snr_db))
        weights += list(shares / max(rise, 1e-12))
    mean_snr_db = to_db(float(np.average(snrs, weights=weights)))
    return replace(channels[0], snr_db=mean_snr_db, fading=Fading.from_gains(snrs, weights))


def _first_aim(channels: Sequence[Problem], rate: float) -> Problem:
    """Return the problem to search, at the SNR where a quick design carries `rate`.

    That SNR is a little above the one that the best design needs.
    """
    problem = channels[0]
    most = math.log2(problem.cardinality)
    if not 0 < rate < most:
        raise argument_error(
            "rate",
            f"must be above 0 and below log₂ {problem.cardinality} = {most:.6g} bits,"
            f" not {rate:.12g}",
        )
    origins = [plain(problem), *starts(problem)]
    if problem.shaping == "probabilistic":
        geometry = problem.start or origins[0]
        labels = origins[0].labels if geometry.labels is None else geometry.labels
        origins = [Constellation(geometry.points, labels=labels)]
    try:
        aim = _aim(channels, origins[0], rate)
    except ValueError:  # no SNR in range gives the rate, so search at the nearer end
        return replace(problem, snr_db=limits.SNR_DB.low if rate < 0.5 else limits.SNR_DB.high)
    for _ in range(2):
        best = max((trials.climbed(aim, origin) for origin in origins), key=problem.score)
        origins = [best.constellation]
        with suppress(ValueError):
            aim = min(aim, _aim(channels, origins[0], rate), key=lambda candidate: candidate.snr_db)
    return aim
