"""Whether the residual depends on the neighbours, the conjugate or the other polarisation.

Correlations show cheaply whether it does. What that costs is then measured by the equaliser itself.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from dab_core.capture.arrays import middle_of
from dab_core.capture.correlation import correlations, standardised
from dab_core.capture.equaliser import Equaliser
from dab_core.capture.pairs import BEYOND_CHANCE, MATTERS_DB, Pairs
from dab_core.limits import Doubt
from dab_core.model import counted, from_db, to_db

_SCREENED = 2**14  # symbols, in which a dependence that matters is far beyond chance
_TRIED = 2**15  # symbols that the equaliser is tried on
_LENGTHS = 1, 3, 5, 7, 11, 15, 23, 31, 47, 63, 95, 127, 191, 255, 383, 511
_FARTHEST = _LENGTHS[-1] // 2  # symbols
_USUAL_TAPS = 63  # a longer filter is tried only if something lies that far off
_MOST_TRIED_WEIGHTS = 1100  # a trial of so many takes a second or two
_NEARLY_ALL_DB = 0.08  # the shortest filter within this of the best one is offered
_LEAST_SHARE = 0.01  # of the residual's power. A smaller dependence is not tried
_CHANCE = 1e-2  # how often white noise passes the screen, and so is tried for nothing


class Trial(NamedTuple):
    """The filter that a trial recommends, and the SNRs that it measured."""

    taps: int
    snr_db: float
    before_db: float  # with the taps that were asked for, on the same symbols
    symbols: int


class _Dependence(NamedTuple):
    """The correlations beyond chance of the residual with one kind of input."""

    kind: str
    share: float  # of the residual's power, at all lags together
    strongest_lag: int  # in symbols. A positive one is of an earlier symbol


def check_neighbours(rated: Pairs, equaliser: Equaliser, taps: int) -> Doubt | None:
    """Return a doubt if the equaliser, or one with more than `taps`, would gain what matters."""
    part = rated.part(*middle_of(len(rated), _SCREENED))
    residuals = part.residuals(part.fit())
    dependences = list(_dependences(part, residuals, equaliser))
    echo_lags, echo_shares = _shares(residuals, part.points[part.numbers])
    if sum(dependence.share for dependence in dependences) < _LEAST_SHARE:
        return _far_echo(echo_lags, echo_shares, len(part))
    strongest = max(dependences, key=lambda dependence: dependence.share)
    is_in_reach = (np.abs(echo_lags) <= _FARTHEST) & (echo_shares > _LEAST_SHARE / 5)
    trial = try_taps(equaliser, taps, reach=int(np.abs(echo_lags[is_in_reach]).max(initial=0)))
    if trial and _gains(trial) and trial.taps > taps:
        return Doubt(
            f"The error of each sample depends on {_place(strongest)}. On {trial.symbols:,}"
            f" symbols, an equaliser of {counted(trial.taps, 'tap')} raises the SNR from"
            f" {trial.before_db:.2f} to {trial.snr_db:.2f} dB.",
            [{"taps": trial.taps}],
        )
    return _far_echo(echo_lags, echo_shares, len(part))


def try_taps(equaliser: Equaliser, taps: int = 0, reach: int = 0) -> Trial | None:
    """Return the shortest filter that gains nearly all, or None if none can be fitted.

    It is set beside a filter of `taps`. `reach` is the farthest lag that is known to matter.
    """
    pairs = equaliser.pairs
    equaliser = replace(equaliser, pairs=pairs.part(*middle_of(len(pairs), _TRIED)))
    most = min(equaliser.most_taps(), _MOST_TRIED_WEIGHTS // equaliser.weights_per_tap())
    # The inverse of an echo has echoes of its own, at multiples of its lag.
    wanted = max(_USUAL_TAPS, 8 * reach, 4 * taps + 3)
    lengths = [length for length in _LENGTHS if length <= min(most, wanted)]
    if not lengths or taps > most:
        return None
    tried, snrs = equaliser.trial([*lengths, taps] if taps else lengths)
    snrs_db = [to_db(max(snr, 1e-9)) for snr in snrs]
    before_db = snrs_db.pop() if taps else tried.fit().snr_db
    chosen = int(np.argmax(np.array(snrs_db) >= max(snrs_db) - _NEARLY_ALL_DB))
    return Trial(lengths[chosen], snrs_db[chosen], before_db, len(tried))


def _gains(trial: Trial) -> bool:
    """Return whether the trial's gain is both beyond chance and large enough to matter."""
    likelihood = math.log((1 + from_db(trial.snr_db)) / (1 + from_db(trial.before_db)))
    is_real = trial.symbols * likelihood > BEYOND_CHANCE / 2
    return is_real and trial.snr_db - trial.before_db > MATTERS_DB - _NEARLY_ALL_DB / 2


def _dependences(
    part: Pairs, residuals: NDArray[Any], equaliser: Equaliser
) -> Iterator[_Dependence]:
    """Yield how the residual depends on each kind of input, where that is beyond chance."""
    inputs = {"own": part.samples}
    if len(equaliser.received) > 1:
        inputs["other"] = equaliser.received[1][part.first :: part.step][: len(part)]
    for kind, samples in inputs.items():
        for is_conjugated in (False, True) if part.dimensions == 2 else (False,):
            lags, shares = _shares(residuals, samples.conj() if is_conjugated else samples)
            is_itself = (lags == 0) & (kind == "own" and not is_conjugated)
            is_kept = (np.abs(lags) <= _FARTHEST) & ~is_itself
            if is_kept.any():
                lags, shares = lags[is_kept], shares[is_kept]
                name = "conjugate" if is_conjugated and kind == "own" else kind
                yield _Dependence(name, shares.sum(), int(lags[shares.argmax()]))


def _shares(residuals: NDArray[Any], inputs: NDArray[Any]) -> tuple[NDArray[Any], NDArray[Any]]:
    """Return the lags at which `inputs` explain more of the residuals than chance, and how much."""
    count = len(residuals)
    sums = correlations(standardised(inputs), standardised(residuals))
    shares = (sums.real**2 + sums.imag**2) / count**2
    parts = 2 if np.iscomplexobj(inputs) else 1
    above = np.flatnonzero(shares * count * parts / 2 > -math.log(_CHANCE))
    lags = above + 1 - count
    is_plain = shares[above] * count * parts / 2 > np.log((2.0 + np.abs(lags)) ** 2 / _CHANCE)
    return lags[is_plain], shares[above][is_plain]


def _far_echo(lags: NDArray[Any], shares: NDArray[Any], symbols: int) -> Doubt | None:
    """Return a doubt if the residual has an echo of the symbols that no filter here can reach."""
    is_far = np.abs(lags) > _FARTHEST
    if not is_far.any():
        return None
    lag, share = lags[is_far][shares[is_far].argmax()], min(float(shares[is_far].max()), 0.999)
    cost_db = -to_db(1 - share)
    if cost_db < MATTERS_DB or share * symbols < 2 * BEYOND_CHANCE:
        return None
    return Doubt(
        f"The samples hold an echo of what was sent, {abs(lag):,} symbols off, which is beyond the"
        f" equaliser's reach. It counts as noise, and costs at least {cost_db:.2f} dB of SNR."
    )


def _place(dependence: _Dependence) -> str:
    """Return the input that the residual depends on most, and a likely cause, in words."""
    lag = dependence.strongest_lag
    if dependence.kind == "other":
        return "the other polarisation, as when the two are mixed"
    if dependence.kind == "conjugate":
        return "the conjugate, as with a skew or an imbalance of I and Q"
    side = "before" if lag > 0 else "after"
    return (
        f"its neighbours, most on the one {counted(abs(lag), 'symbol')} {side} it, as with an echo"
        " or a narrow band"
    )
