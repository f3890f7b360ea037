"""What a search is asked for: the arguments of `design_constellation`, checked."""

import math
from dataclasses import dataclass

import numpy as np

from dab_core import limits
from dab_core.limits import InputError, argument_error
from dab_core.model import (
    Constellation,
    Fading,
    Rating,
    as_constellation,
    checked_fading,
    from_db,
    has_labels,
    peak_of,
    scaled,
)
from dab_core.rating import rate_of, rating_at, shannon_capacity


@dataclass(frozen=True)
class Problem:
    """The checked arguments of a search. Build one with `checked_problem`."""

    snr_db: float
    cardinality: int
    dimensions: int
    shaping: str
    metric: str
    peak_limit_db: float | None = None
    start: Constellation | None = None
    seed: int = 0
    fading: Fading | None = None

    @property
    def unit(self) -> float:
        """The root mean square amplitude that is allowed, in σ of one dimension."""
        return math.sqrt(self.dimensions * from_db(self.snr_db))

    @property
    def peak(self) -> float:
        """The largest |x| that is allowed."""
        return math.inf if self.peak_limit_db is None else math.sqrt(from_db(self.peak_limit_db))

    @property
    def ceiling(self) -> float:
        """A rate that no design passes, in bits."""
        return min(math.log2(self.cardinality), self.dimensions * shannon_capacity(self.snr_db))

    def fitted(self, constellation: Constellation) -> Constellation:
        """Return `constellation` scaled to be as large as the power and the peak both allow."""
        unit_power = scaled(constellation)
        peak = peak_of(unit_power.points)
        if peak <= self.peak:
            return unit_power
        points = unit_power.points * (self.peak / peak)
        return Constellation(points, unit_power.probabilities, unit_power.labels)

    def rated(self, constellation: Constellation) -> Rating:
        """Return the rating of the `fitted` constellation, at full accuracy."""
        return rating_at(self.fitted(constellation), self.snr_db, self.shaping, self.fading)

    def score(self, rating: Rating) -> float:
        """Return the rate that the search maximises, the MI or the GMI, in bits."""
        return rate_of(rating, self.metric)


def checked_problem(
    snr_db: object,
    cardinality: object,
    dimensions: object,
    shaping: object,
    metric: object,
    peak_limit_db: object = None,
    start: object = None,
    seed: object = 0,
    fading: object = None,
) -> Problem:
    """Return the `Problem` for these arguments of `design_constellation`, or refuse one."""
    count = limits.DESIGNED_POINTS.integer("cardinality", cardinality)
    space = limits.Interval(1, 2).integer("dimensions", dimensions)
    if limits.one_of("metric", metric, limits.METRICS) == "bit" and not has_labels(count):
        raise InputError(f'cardinality must be a power of two for the metric "bit", not {count}')
    limit = None
    if peak_limit_db is not None:
        limit = limits.PEAK_LIMIT_DB.number("peak_limit_db", peak_limit_db)
    return Problem(
        snr_db=limits.SNR_DB.number("snr_db", snr_db),
        cardinality=count,
        dimensions=space,
        shaping=limits.one_of("shaping", shaping, limits.SHAPINGS),
        metric=str(metric),
        peak_limit_db=limit,
        start=None if start is None else _checked_start(start, count, space),
        seed=limits.SEED.integer("seed", seed),
        fading=checked_fading("fading", fading),
    )


def _checked_start(start: object, cardinality: int, dimensions: int) -> Constellation:
    """Return the argument `start` at unit power, with complex points if the search is in 2D."""
    constellation = scaled(as_constellation("start", start))
    if len(constellation) != cardinality:
        raise argument_error(
            "start", f"must have the cardinality, {cardinality} points, not {len(constellation)}"
        )
    if constellation.dimensions > dimensions:
        raise argument_error("start", "must be real (1D) for dimensions=1, and it is complex (2D)")
    points = constellation.points.astype(np.complex128) if dimensions == 2 else constellation.points
    return Constellation(points, constellation.probabilities, constellation.labels)
