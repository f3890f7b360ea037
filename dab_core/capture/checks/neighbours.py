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
from dab_core.model import Floats, counted, from_db, to_db

_SCREENED = 2**14  # symbols, in which a dependence that matters is far beyond chance
_TRIED = 2**15  # symbols that the equaliser is tried on
_LENGTHS = 1, 3, 5, 7, 11, 15, 23, 31, 47, 63, 95, 127, 191, 255, 383, 511
_FARTHEST = _LENGTHS[-1] // 2  # symbols
_USUAL_TAPS = 63  # a longer filter is tried only if something lies that far off
_MOST_TRIED_WEIGHTS = 1100  # a trial of so many takes a second or two
_NEARLY_ALL_DB = 0.08  # the shortest filter within this of the best one is offered
_LEAST_SHARE = 0.01  # of the residual's power. A smaller dependence is not tried
_MANY_WEIGHTS = 0.04  # for each symbol, from which the errors of the fit may matter
_CHANCE = 1e-2  # how often white noise passes the screen, and so is tried for nothing


class Trial(NamedTuple):
    """The filter that a trial recommends, and the SNRs that it measured."""

    taps: int
    snr_db: float
    before_db: float  # with the taps that were asked for, on the same symbols
    symbols: int


class _Dependence(NamedTuple):
    """The correlations, beyond chance, of the residual with one kind of input."""

    kind: str
    lags: NDArray[np.intp]  # in symbols. A positive one is of an earlier symbol
    shares: Floats  # of the residual's power, at each lag

    def past(self, taps: int) -> "_Dependence":
        """Return the part that a filter longer than `taps` could take out.

        What lies well inside a filter is what it leaves on purpose, so as not to raise the noise.
        """
        is_kept = (np.abs(self.lags) >= taps // 2 - 1) & (np.abs(self.lags) <= _FARTHEST)
        return _Dependence(self.kind, self.lags[is_kept], self.shares[is_kept])


def check_neighbours(rated: Pairs, equaliser: Equaliser, taps: int) -> Doubt | None:
    """Return a doubt if the equaliser, or one of other than `taps`, would gain what matters."""
    part = rated.part(*middle_of(len(rated), _SCREENED))
    dependences = list(_dependences(part, equaliser))
    near = [dependence.past(taps) for dependence in dependences]
    near = [dependence for dependence in near if dependence.shares.sum() > _LEAST_SHARE]
    may_be_overfitted = taps * equaliser.weights_per_tap() > _MANY_WEIGHTS * len(rated)
    trial = None
    if near or may_be_overfitted:
        # Coloured noise has lags far past those that a filter needs, and so gives no reach.
        lags = [d.lags[d.shares > _LEAST_SHARE / 5] for d in near if d.kind != "noise"]
        trial = try_taps(equaliser, taps, int(np.abs(np.concatenate([[0], *lags])).max()))
    if trial is None or not _gains(trial):
        return _far_echo(dependences[0], len(part))
    cause = f"So few symbols cannot fit {counted(taps, 'tap')} well"
    if trial.taps > taps:
        cause = f"The error of each sample depends on {_place(near)}"
    return Doubt(
        f"{cause}. On {trial.symbols:,} symbols, an equaliser of {counted(trial.taps, 'tap')}"
        f" raises the SNR from {trial.before_db:.2f} to {trial.snr_db:.2f} dB.",
        [{"taps": trial.taps}],
    )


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


def _dependences(part: Pairs, equaliser: Equaliser) -> Iterator[_Dependence]:
    """Yield how the residual depends on each kind of input. The sent symbols come first."""
    residuals = standardised(part.residuals(part.fit()))
    points = part.points[part.numbers]
    inputs: list[tuple[str, NDArray[Any]]] = [("neighbours", points), ("noise", residuals)]
    if part.dimensions == 2:
        inputs.append(("conjugate", points.conj()))
    if len(equaliser.received) > 1:
        other = equaliser.received[1][part.first :: part.step][: len(part)]
        inputs += [("other", other), ("other", other.conj())]
    for kind, values in inputs:
        lags, shares = _shares(residuals, standardised(values))
        is_kept = (lags != 0) | (kind != "noise")
        yield _Dependence(kind, lags[is_kept], shares[is_kept])


def _shares(residuals: NDArray[Any], inputs: NDArray[Any]) -> tuple[NDArray[np.intp], Floats]:
    """Return the lags at which `inputs` explain more of the residuals than chance, and how much."""
    count = len(residuals)
    sums = correlations(inputs, residuals)
    shares = (sums.real**2 + sums.imag**2) / count**2
    # Under chance this is exponential, or χ² if all is real. A far lag has more rivals.
    evidence = shares * (count if inputs.imag.any() else count / 2)
    above = np.flatnonzero(evidence > -math.log(_CHANCE))
    lags = above + 1 - count
    is_plain = evidence[above] > np.log((2.0 + np.abs(lags)) ** 2 / _CHANCE)
    return lags[is_plain], shares[above][is_plain]


def _far_echo(on_symbols: _Dependence, symbols: int) -> Doubt | None:
    """Return a doubt if the residual has an echo of the symbols that no filter here can reach."""
    shares = on_symbols.shares * (np.abs(on_symbols.lags) > _FARTHEST)
    share = min(float(shares.max(initial=0)), 0.999)
    cost_db = -to_db(1 - share)
    if cost_db < MATTERS_DB or share * symbols < 2 * BEYOND_CHANCE:
        return None
    return Doubt(
        f"The samples hold an echo of what was sent, {abs(on_symbols.lags[shares.argmax()]):,}"
        " symbols off, which is beyond the equaliser's reach. It counts as noise, and costs at"
        f" least {cost_db:.2f} dB of SNR."
    )


def _place(dependences: list[_Dependence]) -> str:
    """Return the input that the residual depends on most, and a likely cause, in words."""
    # Distortion colours the residual too, so the noise is named only if nothing else shows.
    signals = [dependence for dependence in dependences if dependence.kind != "noise"]
    if not signals:
        return "those of its neighbours, as with coloured noise or an interfering tone"
    strongest = max(signals, key=lambda dependence: dependence.shares.sum())
    if strongest.kind == "other":
        return "the other polarisation, as when the two are mixed"
    if strongest.kind == "conjugate":
        return "the conjugate of what was sent, as with a skew or an imbalance of I and Q"
    lag = int(strongest.lags[strongest.shares.argmax()])
    return (
        f"the neighbouring symbols, most on the one {abs(lag)} {'before' if lag > 0 else 'after'}"
        " it, as with an echo or a narrow band"
    )
