"""The distribution of a channel's power gain |h|², and the rule that averages a rate over it.

A rate R is a smooth function of s = ln SNR, and its ergodic value is E R(s + u) with u = ln |h|².
R is replaced by its local Lagrange interpolant on the lattice s = k · `LATTICE_STEP`. The mean is
then a weighted sum of R on that lattice, which is the same for every SNR and every fading.
"""

from __future__ import annotations  # so that help() does not spell out ArrayLike

import hashlib
import math
from dataclasses import dataclass, field
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import ArrayLike

from dab_core import limits
from dab_core.limits import argument_error
from dab_core.model.pmf import Floats, as_vector
from dab_core.model.units import LN2, counted, from_db, to_db

# R is analytic for |Im s| < π/2. On this lattice the interpolant errs by under 1e-7 bit.
LATTICE_STEP = 0.25
# The 16 nodes that interpolate within a cell, counted from its left end.
_STENCIL = np.arange(-7, 9)
_LOWEST = -50.0  # the least u: a gain under e^-50 carries nothing at any SNR that is allowed
# The values of u at which a density is sampled, close enough for a Rician K of 40 dB.
_FINE = np.arange(_LOWEST, 5, LATTICE_STEP / 64)
_NEPERS_PER_DB = math.log(10) / 10
_FORMS = '"awgn", "rayleigh", "rician:6" with K in dB, or "nakagami:2"'


@dataclass(frozen=True, repr=False, init=False)
class Fading:
    """Flat fading, Y = hX + Z, with E|h|² = 1 and h known to the receiver alone. Immutable.

    The SNR is then the mean one, and rates are ergodic: their mean over h. In 1D the gain is |h|,
    so a square QAM still carries twice what its PAM does. Make one with `rayleigh`, `rician`,
    `nakagami` or `from_gains`.

    Example:
        >>> from dab_core import qam, rate_constellation
        >>> rating = rate_constellation(qam(16), 10, fading=Fading.rayleigh())
        >>> round(rating.rate, 5), round(rating.bit_metric_rate, 5)
        (2.59352, 2.5708)
    """

    _name: str  # as the command takes it, or for a list of gains their digest
    _title: str = field(compare=False)
    _log_gains: Floats = field(compare=False)
    _weights: Floats = field(compare=False)

    def __init__(self) -> None:
        raise TypeError("make a Fading with Fading.rayleigh, rician, nakagami or from_gains")

    @staticmethod
    def rayleigh() -> Fading:
        """h is complex Gaussian with mean 0, so |h|² is exponential."""
        return _named("rayleigh", 1)

    @staticmethod
    def rician(k_db: float) -> Fading:
        """A line of sight with `k_db`, from -20 to 40, more power than the scattered part."""
        return _named("rician", limits.RICIAN_K_DB.number("k_db", k_db) + 0.0)

    @staticmethod
    def nakagami(m: float) -> Fading:
        """|h|² is gamma with shape `m`, from 0.5 to 64. A whole m combines m Rayleigh branches."""
        return _named("nakagami", limits.NAKAGAMI_M.number("m", m))

    @staticmethod
    def from_gains(power_gains: ArrayLike, weights: ArrayLike | None = None) -> Fading:
        """Gains that were measured, or one for each subcarrier. They are scaled to a mean of 1.

        Args:
            power_gains: Up to 100,000 values of |h|²: not amplitudes, and not in dB.
            weights: How often each occurs, in any unit. By default all are equally likely.
        """
        gains = _not_negative("power_gains", power_gains)
        shares = np.ones(len(gains)) if weights is None else _not_negative("weights", weights)
        if len(shares) != len(gains):
            raise argument_error(
                "weights", f"must be one a gain: {len(shares)} for {len(gains)} gains"
            )
        shares = shares / shares.sum()
        mean = shares @ gains
        if not mean > 1e-250:  # dividing by less could overflow
            raise argument_error("power_gains", "must not all be 0 where the weights are above 0")
        distinct, owners = np.unique(gains[shares > 0] / mean, return_inverse=True)
        shares = np.bincount(owners, shares[shares > 0]).astype(float)[distinct > 0]
        log_gains = np.log(distinct[distinct > 0])
        digest = hashlib.sha256(log_gains.tobytes() + shares.tobytes()).hexdigest()[:16]
        title = f"fading by {counted(len(gains), 'given gain')}"
        return _made(f"gains:{digest}", title, log_gains, shares)

    def __str__(self) -> str:
        return self._name

    def __repr__(self) -> str:
        return f"<Fading: {self._title}>"

    @cached_property
    def _is_broad(self) -> bool:
        """Whether the density of u is so smooth that every second node of the lattice is enough.

        That holds if its spectrum is negligible at the frequency that twice the step would alias.
        """
        aliased = self._weights @ np.exp(1j * np.pi * self._log_gains / LATTICE_STEP)
        return bool(abs(aliased) < 5e-8) and not self._name.startswith("gains")

    @cached_property
    def _on_lattice(self) -> tuple[int, Floats]:
        """The first index k, and weights wₖ with E f(u) = Σ wₖ f(k · step) for a smooth f."""
        cells, fractions = np.divmod(self._log_gains.clip(min=_LOWEST) / LATTICE_STEP, 1)
        nodes = cells.astype(int)[:, None] + _STENCIL
        shares = self._weights[:, None] * _lagrange(fractions)
        first = int(nodes.min())
        return first, np.bincount((nodes - first).ravel(), shares.ravel()).astype(float)


def checked_fading(name: str, fading: object) -> Fading | None:
    """Return the argument `name`, a `Fading` or its text, as a `Fading`, or None for AWGN."""
    if fading is None or isinstance(fading, Fading):
        return fading
    if not isinstance(fading, str):
        raise TypeError(f"{name} must be a Fading, or {_FORMS}, not {fading!r:.60}")
    kind, colon, text = fading.strip().lower().partition(":")
    if kind in ("awgn", "rayleigh") and not colon:
        return None if kind == "awgn" else Fading.rayleigh()
    try:
        make = {"rician": Fading.rician, "nakagami": Fading.nakagami}[kind]
        parameter = float(text.removesuffix("db").replace("\u2212", "-"))
    except (KeyError, ValueError):
        raise argument_error(name, f"must be {_FORMS}, not {fading!r:.60}") from None
    return make(parameter)


def fading_title(fading: Fading | None) -> str:
    """Return the channel's name for a reader, such as "Rician fading, K = 6 dB"."""
    return fading._title if fading else "AWGN"


def gain_samples(fading: Fading | None) -> tuple[Floats, Floats]:
    """Return values of ln |h|², and their probabilities. A gain of 0 is left out."""
    return (fading._log_gains, fading._weights) if fading else (np.zeros(1), np.ones(1))


def averaging_rule(fading: Fading | None, snr_db: float) -> tuple[Floats, Floats]:
    """Return SNRs in dB and weights, such that the ergodic rate is the weighted AWGN rate there."""
    log_gains, weights = gain_samples(fading)
    if fading is None or len(log_gains) == 1:
        return snr_db + log_gains / _NEPERS_PER_DB, weights
    first, weights = fading._on_lattice
    cell, fraction = divmod(snr_db * _NEPERS_PER_DB / LATTICE_STEP, 1)
    weights = np.convolve(weights, _lagrange(np.array([fraction]))[0])
    nodes = int(cell) + first + _STENCIL[0] + np.arange(len(weights))
    if fading._is_broad:  # the weights sample a smooth density, and every second node will do
        nodes, weights = nodes[nodes % 2 == 0], 2 * weights[nodes % 2 == 0]
    return nodes * (LATTICE_STEP / _NEPERS_PER_DB), weights


def ergodic_capacity(fading: Fading, snr_db: float) -> float:
    """Return the ergodic capacity E log₂(1 + |h|² SNR), in bits per complex use."""
    first, weights = fading._on_lattice
    log_snrs = snr_db * _NEPERS_PER_DB + (first + np.arange(len(weights))) * LATTICE_STEP
    return float(weights @ np.logaddexp(0, log_snrs)) / LN2


def ergodic_snr_db(fading: Fading, capacity: float) -> float:
    """Return the SNR in dB at which `ergodic_capacity` is `capacity`.

    By Jensen's inequality it is above the SNR that AWGN needs, so the search starts there.
    """
    from scipy.optimize import brentq  # slow to import

    lowest = to_db(math.expm1(LN2 * capacity)) - 1
    return float(brentq(lambda x: ergodic_capacity(fading, x) - capacity, lowest, 1e4, xtol=1e-10))


def _lagrange(fractions: Floats) -> Floats:
    """Return the Lagrange weights of the stencil's nodes, a row for each position in [0, 1)."""
    offsets = fractions[:, None] - _STENCIL  # the barycentric form
    signs = [(-1) ** k * math.comb(len(_STENCIL) - 1, k) for k in range(len(_STENCIL))]
    terms = signs / np.where(offsets == 0, 1e-200, offsets)
    return np.asarray(terms / terms.sum(axis=1, keepdims=True))


@lru_cache(maxsize=32)
def _named(kind: str, parameter: float) -> Fading:
    """Return the Rayleigh, Rician or Nakagami fading, from samples of the density of u = ln |h|².

    `parameter` is K in dB, or m, which is 1 for Rayleigh. With the gain g = |h|², the density of u
    is g times that of g. It is normalised at the end, so constant factors are left out.
    """
    gains = np.exp(_FINE)
    if kind == "rician":
        from scipy.special import i0e  # slow to import

        k = from_db(parameter)
        miss = np.sqrt((k + 1) * gains) - math.sqrt(k)
        density = gains * np.exp(-(miss**2)) * i0e(2 * np.sqrt(k * (k + 1) * gains))
    else:
        density = np.exp(parameter * (_FINE - gains + 1))
    name, title = {
        "rayleigh": (kind, "Rayleigh fading"),
        "rician": (f"{kind}:{parameter:.12g}", f"Rician fading, K = {parameter:g} dB"),
        "nakagami": (f"{kind}:{parameter:.12g}", f"Nakagami fading, m = {parameter:g}"),
    }[kind]
    kept = density > 1e-16 * density.max()
    return _made(name, title, _FINE[kept], density[kept] / density.sum())


def _made(name: str, title: str, log_gains: Floats, weights: Floats) -> Fading:
    """Return a `Fading` with these fields, bypassing `__init__`, which refuses all callers."""
    fading = object.__new__(Fading)
    vars(fading).update(_name=name, _title=title, _log_gains=log_gains, _weights=weights)
    return fading


def _not_negative(name: str, values: ArrayLike) -> Floats:
    """Return the argument `name` scaled to a largest value of 1, so that no sum overflows.

    It is refused if a value is negative, or if all are 0.
    """
    numbers = as_vector(name, values)
    limits.GAINS.integer(f"the number of {name}", len(numbers))
    if numbers.min() < 0:
        raise argument_error(
            name,
            f"must be 0 or more, and number {numbers.argmin() + 1} is {numbers.min():g};"
            " convert any decibels first",
        )
    if not numbers.max():
        raise argument_error(name, "must not all be 0")
    return np.asarray(numbers / numbers.max())
