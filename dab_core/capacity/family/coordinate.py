"""The variance-stabilised coordinate of a family: about the Fisher-Rao distance along it."""

import numpy as np
from scipy.ndimage import maximum_filter1d

from dab_core.capacity.family.distributions import Family
from dab_core.capacity.family.rules import Indices
from dab_core.capacity.family.survey import COARSE_STEPS, FINE_STEPS, Survey, refuse_span
from dab_core.limits import InputError
from dab_core.model import Floats

_MOST_DISTANCE = 1.5  # in widths of the noise: the outputs of nearer inputs overlap well


def coordinate_table(family: Family, survey: Survey) -> tuple[Floats, Floats]:
    """Return ascending inputs x over the whole range, and the coordinate u of each.

    Intervals are halved until the outputs of neighbours overlap well. If 30 halvings do not achieve
    that, the family is refused as not continuous.
    """
    x = _with_detours(family, survey)
    distances = _distances(family, survey, x[:-1], x[1:])
    for _ in range(30):
        refuse_span(distances.sum())
        far = np.flatnonzero(distances > _MOST_DISTANCE)
        if not len(far):
            return x, np.append(0, _lengths(x, distances).cumsum())
        starts, ends = x[far], x[far + 1]
        middles = (starts + ends) / 2
        halves = _distances(family, survey, np.append(starts, middles), np.append(middles, ends))
        distances[far] = halves[: len(far)]
        distances = np.insert(distances, far + 1, halves[len(far) :])
        x = np.insert(x, far + 1, middles)
    raise InputError(f"the family jumps at x = {starts[0]:.10g}, and must be continuous in x")


def _distances(family: Family, survey: Survey, one: Floats, other: Floats) -> Floats:
    """Return the distance between the outputs of each pair of inputs, in widths of the noise.

    It is 2 arccos ∫ √(p(y|x) p(y|x′)) dy, twice the angle between the roots of the two densities.
    """

    def terms(owners: Indices, y: Floats) -> Floats:
        roots = [np.exp(family.log_densities(x[owners], y) / 2) for x in (one, other)]
        return np.stack([roots[0] ** 2, (roots[0] - roots[1]) ** 2])

    both = np.stack([survey.windows(one), survey.windows(other)])
    windows = np.array([both[:, 0].min(axis=0), both[:, 1].max(axis=0)])
    kinks = np.vstack([survey.kinks(family, one), survey.kinks(family, other)])
    integrals = survey.rule.integrals(terms, windows, kinks)
    survey.check_sums(one, integrals)
    return np.asarray(4 * np.arcsin(np.sqrt(integrals.values[1].clip(max=2)) / 2))


def _with_detours(family: Family, survey: Survey) -> Floats:
    """Return the survey's coarse x, and its fine x in each step where the output makes a detour.

    A detour leaves and returns, so some output within the step is further from an end of it than
    the two ends are from each other.
    """
    steps = survey.even[FINE_STEPS * np.arange(COARSE_STEPS)[:, None] + np.arange(FINE_STEPS + 1)]
    ends = np.broadcast_to(steps[:, [0, -1], None], (COARSE_STEPS, 2, FINE_STEPS + 1))
    fine = np.broadcast_to(steps[:, None], ends.shape)
    from_the_ends = _distances(family, survey, fine.ravel(), ends.ravel()).reshape(ends.shape)
    across = from_the_ends[:, 0, -1]
    # Outputs that hardly overlap are all at the same distance, which would hide a detour.
    is_hidden = (across > 3) & (len(survey.x) > len(survey.even))
    has_detour = from_the_ends.max(axis=(1, 2)) > 1.01 * across + 1e-9
    return np.union1d(steps[:, [0, -1]], steps[has_detour | is_hidden])


def _lengths(x: Floats, distances: Floats) -> Floats:
    """Return the length in u of each step of `x`: its distance, widened where that is too short.

    A peak may lie between two equal outputs, so a step has a third of its neighbours' at least.
    The solver merges points that are very near, so the fine steps of a low bump are widened.
    """
    is_fine = np.diff(x) < 1.5 * (x[-1] - x[0]) / (COARSE_STEPS * FINE_STEPS)
    lengths = np.maximum(distances, maximum_filter1d(distances, 3) / 3)
    lengths = np.maximum(lengths, is_fine * 0.02 * min(distances.sum(), 1))
    return np.asarray(lengths + 1e-3 * distances.mean() + 1e-9)
