"""A capture that changes gradually, so that no span would mend it."""

from itertools import pairwise

import numpy as np
from numpy.typing import NDArray
from scipy.fft import fft, fftfreq

from dab_core.capture.arrays import middle_of, power_of
from dab_core.capture.checks.stretches import Runs, Sums
from dab_core.capture.pairs import BEYOND_CHANCE, MATTERS_DB, Pairs
from dab_core.limits import Doubt, InputError
from dab_core.model import to_db

# The largest step from one stretch to the next: of the gain as a share of it, and of the noise as
# a factor. Many gentle steps show a drift, and an abrupt one is a fault even during a drift.
_GENTLE = 0.7, 2.0  # a slip of 45° is over this
_NOT_ABRUPT = 1.2, 8.0  # a slip of 90° is over this
_MANY_STEPS = 4
_MOST_SLIPS = 24  # with more, the phase is as good as turning
_PIECES = 4  # into which a stretch is cut, to see whether it is steady itself
_GRADUAL = 0.04  # of the squared steps. A steady turn of the phase has 1/12 within the stretches
_SHORT_STRETCH = 2.5  # runs. A run with a slip inside is a short stretch of its own
_MEASURED = 2**16  # symbols, over which an offset in frequency is measured


def is_a_drift(runs: Runs, cuts: NDArray[np.intp], usable: NDArray[np.intp]) -> bool:
    """Return whether the stretches are steps of a gradual change, and not faults of their own."""
    stretches = runs.between(cuts[:-1], cuts[1:])
    has_a_main_stretch = 2 * stretches.count[usable].max(initial=0) > len(runs.pairs)
    if not has_a_main_stretch and len(usable) > _MANY_STEPS:
        is_short = stretches.count[usable] < _SHORT_STRETCH * len(runs.pairs) / len(runs)
        if 2 * stretches.count[usable[is_short]].sum() > len(runs.pairs):
            return True
        if np.count_nonzero(~is_short) > _MOST_SLIPS:
            return True
        if _steps_within(_GENTLE, stretches, usable[~is_short]).sum() >= _MANY_STEPS:
            return True
    return _changes_within(runs, cuts, usable)


def _steps_within(
    limits: tuple[float, float], stretches: Sums, chosen: NDArray[np.intp]
) -> NDArray[np.bool_]:
    """Return whether each of the `chosen` stretches goes on into the next within `limits`."""
    gains, noises = stretches.gain[chosen], stretches.noise[chosen]
    is_small = np.abs(np.diff(gains)) < limits[0] * np.abs(gains[1:])
    is_small &= np.abs(np.diff(np.log(noises))) < np.log(limits[1])
    return np.asarray(is_small & (np.diff(chosen) == 1))


def _changes_within(runs: Runs, cuts: NDArray[np.intp], usable: NDArray[np.intp]) -> bool:
    """Return whether the gain changes within the stretches much as it does from one to the next."""
    starts, stops = cuts[usable], cuts[usable + 1]
    bounds = np.linspace(starts, stops, _PIECES + 1).round().astype(int)
    stretches, pieces = runs.between(starts, stops), runs.between(bounds[:-1], bounds[1:])
    weights = pieces.spread * (bounds[1:] > bounds[:-1])
    changes = weights * np.abs(pieces.gain - stretches.gain) ** 2
    # Under chance, each of a stretch's pieces but one adds the variance of the noise.
    freedom = int(np.count_nonzero(weights)) - len(usable)
    statistic = float((changes / stretches.noise).sum())
    sizes = np.minimum(stretches.spread[1:], stretches.spread[:-1])
    steps = sizes * np.abs(np.diff(stretches.gain)) ** 2
    if not freedom or (steps / stretches.noise[1:]).sum() < BEYOND_CHANCE:
        return False  # it is not the gain in which the stretches differ
    within = changes.sum() * (1 - freedom / max(statistic, freedom))
    return bool(within > _GRADUAL * steps.sum())


def longest_unbroken(stretches: Sums, usable: NDArray[np.intp]) -> tuple[int, int]:
    """Return the first and the last of the most stretches in a row that have no abrupt step."""
    groups = np.append(0, np.cumsum(~_steps_within(_NOT_ABRUPT, stretches, usable)))
    members = usable[groups == np.bincount(groups, stretches.count[usable]).argmax()]
    return int(members[0]), int(members[-1])


def drift_doubt(runs: Runs, stretches: Sums) -> Doubt | None:
    """Return what drifts and what that costs, if it matters. Refuse a phase that turns."""
    check_one_phase(runs)
    sums = runs.sums
    power, _ = _power_and_noise(sums)
    # A run's own fit leaves out the noise across a 1D constellation, as the rating does.
    fits = [runs.pairs.part(start, stop).fit() for start, stop in pairwise(runs.bounds)]
    is_fitted = sums.spread > 1  # which a run of pilots or of one symbol is not
    noises = [fit.noise * abs(fit.gain / runs.fit.gain) ** 2 for fit in fits]
    noise = float(np.average(noises, weights=sums.count * is_fitted))
    cost_db = to_db(max(power, 1e-9) / noise) - runs.fit.snr_db
    if cost_db >= MATTERS_DB:
        what = "The gain or the phase drifts, as with an error of the carrier or the clock"
        if np.var(sums.offset) > np.var(sums.gain):
            what = "The offset drifts, as with a wandering baseline"
        return Doubt(
            f"{what}. That counts as noise, and costs {cost_db:.2f} dB of SNR against a fit to"
            f" every {runs.bounds[1]:,} symbols, all along the capture."
        )
    if unevenness_db(stretches) < MATTERS_DB:
        return None
    lowest, highest = (to_db(max(snr, 1e-9)) for snr in (stretches.snr.min(), stretches.snr.max()))
    return Doubt(
        f"The noise drifts all along the capture, so that the SNR goes from {lowest:.2f} to"
        f" {highest:.2f} dB. The rates are those of one decoder for it all."
    )


def _power_and_noise(runs: Sums) -> tuple[float, float]:
    """Return the power of the signal and of the noise, if each run has its own gain and offset."""
    noise = runs.count @ runs.noise / np.maximum(runs.count - 2, 1).sum()
    power = np.average(np.abs(runs.gain) ** 2 - noise / runs.spread, weights=runs.spread)
    return float(power), float(noise)


def check_one_phase(runs: Runs) -> None:
    """Refuse a capture in which one gain for all runs holds less than half of the signal."""
    power, noise = _power_and_noise(runs.sums)
    if power > 2 and (power - 1) * len(runs.pairs) > (BEYOND_CHANCE + len(runs)) * noise:
        raise turning_phase(runs.pairs)


def unevenness_db(stretches: Sums) -> float:
    """Return by how much the mean of the noise is above the mean of the noise in dB."""
    mean = float(np.average(stretches.noise, weights=stretches.count))
    shares = (stretches.noise / mean).clip(min=0.01)  # a few zeros must not count without limit
    return float(-10 * np.average(np.log10(shares), weights=stretches.count))


def check_coherent(runs: Runs, strength: float) -> None:
    """Refuse a phase that turns within each run. `strength` is that of the alignment's runs."""
    snr = runs.sums.snr.max()
    if snr / (1 + snr) < strength / 2:
        raise turning_phase(runs.pairs)


def turning_phase(pairs: Pairs) -> InputError:
    """Return the refusal of a phase that turns, with its frequency if one stands out."""
    part = pairs.part(*middle_of(len(pairs), _MEASURED))
    samples = part.samples.astype(complex)
    products = (samples - samples.mean()) * part.points[part.numbers].conj()
    spectrum = np.abs(fft(products, 8 * len(part))) ** 2
    frequency = fftfreq(len(spectrum))[spectrum.argmax()]
    is_a_line = spectrum.max() > 0.2 * len(part) * power_of(products)
    size = f" of about {frequency:.3g} turns a symbol" if is_a_line and frequency else ""
    return InputError(
        f"the phase of received turns in the course of the capture, as with an offset in frequency"
        f"{size}. Take that out first",
        "received",
    )
