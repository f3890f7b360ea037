"""The order of a search, as stages of trials that do not depend on each other.

A plan does no work. It yields a stage, and is sent the ratings of its trials. So the library can
give the trials to the cores, and the dashboard to its cache and its workers, with the same result.

Each unit of effort is one `_round`, which depends only on those before it. The best is never
dropped. So more effort cannot give a lower rate, and joint shaping, which holds a whole geometric
search and a whole search in 1D, cannot fall below either.

At high SNR many designs carry all of log₂ N bits, and their rates differ by rounding alone. Of
those, the best is the one with the largest minimum distance.
"""

import math
from collections.abc import Callable, Generator, Sequence
from dataclasses import replace
from functools import partial
from itertools import product
from typing import NamedTuple, TypeAlias

from dab_core.model import Constellation, Rating, has_labels
from dab_core.shaping import trials
from dab_core.shaping.labelling import labelled
from dab_core.shaping.packing import can_tie, minimum_distance, packings
from dab_core.shaping.problem import Problem
from dab_core.shaping.schedules import (
    JOINT_NU,
    annealing_runs,
    continuations,
    maxwell_boltzmann_exponents,
)
from dab_core.shaping.starts import plain, starts, with_gaussian_weights

Trial: TypeAlias = Callable[[], Rating]
_MOST_PLAIN_POINTS = 64  # up to this size, a search for the GMI also climbs from plain QAM or PAM


class Stage(NamedTuple):
    """Trials that may run in any order, with a sentence that says what they did."""

    description: str
    trials: Sequence[Trial]


Steps: TypeAlias = Generator[Stage, list[Rating], None]

_TIE = 1e-8  # in bits: this near its ceiling, a design is left as it is
_KEPT_MAXIMA = 4  # the number of local maxima that a joint search keeps to anneal from
_SAME_DIGITS = 5  # rough climbs whose rates agree to this many decimals have found one maximum


class Search:
    """One problem, and the best that has been found for it so far."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.best: Rating | None = None
        self.rounds_done = 0
        self._maxima: list[Rating] = []  # the local maxima above the starts, best first
        self._leader: Rating | None = None  # the best whose symmetry is not yet set free
        self._geometric = None
        self._in_1d = None
        if problem.shaping == "joint":
            self._geometric = Search(replace(problem, shaping="geometric"))
        side = math.isqrt(problem.cardinality)
        is_a_square = problem.dimensions == 2 and side**2 == problem.cardinality
        if is_a_square and problem.shaping != "probabilistic":
            self._in_1d = Search(replace(problem, cardinality=side, dimensions=1, start=None))

    def stages(self, effort: int) -> Steps:
        """Yield each stage of a search of `effort` rounds. The caller sends back its ratings."""
        for _ in range(effort):
            yield from self._round()
        if self.problem.metric == "symbol" and has_labels(self.problem.cardinality):
            trial = partial(labelled, self.problem, self._best().constellation)
            ratings = yield Stage("Chose the labels.", [trial])
            self.best = ratings[0]

    def _round(self) -> Steps:
        """Yield the stages of one round: those of each inner search, and then this search's."""
        if not self.rounds_done:
            yield from self._baselines()
        if self.problem.shaping == "probabilistic":
            yield from self._reweighting()
        else:
            if self._in_1d:
                yield from self._in_1d._round()
                factor = self._in_1d._best().constellation
                squared = partial(self.problem.rated, trials.product_of(factor, factor))
                yield from self._run("Took the best product constellation (1D-NUC).", [squared])
            if self._geometric:
                yield from self._geometric._round()
                self.keep(self._geometric._best())
            elif can_tie(self.problem) and not self.rounds_done:
                yield from self._run("Packed the points tightly.", packings(self.problem))
            if self.problem.ceiling - self.problem.score(self._best()) > _TIE:
                if self._geometric:
                    yield from self._shaping(self._geometric)
                else:
                    yield from self._geometry()
        self.rounds_done += 1

    def _baselines(self) -> Steps:
        """Yield the stage that rates what there is to beat: plain QAM or PAM, and any start."""
        problem = self.problem
        given = [partial(problem.rated, plain(problem))]
        if start := problem.start:
            if problem.shaping == "geometric":
                start = Constellation(start.points, labels=start.labels)
            if problem.metric == "bit" and start.labels is None:
                rate_start = partial(labelled, problem, start)
            else:
                rate_start = partial(problem.rated, start)
            if problem.shaping == "probabilistic":  # the result must keep the start's geometry
                given = [rate_start]
            else:
                given.append(rate_start)
        self._maxima = yield from self._run("Rated what there is to beat.", given)

    def _reweighting(self) -> Steps:
        """Yield a round of probabilistic shaping: climbs from new Maxwell-Boltzmann weights."""
        problem = self.problem
        geometry = self._maxima[0].constellation
        exponents = maxwell_boltzmann_exponents(self.rounds_done)
        origins = [geometry, *(with_gaussian_weights(geometry, nu) for nu in exponents)]
        description = "Climbed from Gaussian weights."
        if problem.fading:  # one rating then costs more than all these climbs
            yield from self._run(description, [partial(trials.best_polished, problem, origins)])
        else:
            yield from self._run(
                description, [partial(trials.climbed, problem, origin) for origin in origins]
            )
            yield from self._polish(self._best())

    def _geometry(self) -> Steps:
        """Yield a round of geometric shaping: continuations in SNR, and then annealing.

        The first round begins with a climb from each start.
        """
        problem = self.problem
        if not self.rounds_done:
            origins = [*starts(problem), *(maximum.constellation for maximum in self._maxima[1:])]
            if problem.metric == "bit" and problem.cardinality <= _MOST_PLAIN_POINTS:
                origins.append(plain(problem))
            climbs = [partial(trials.climbed, problem, origin) for origin in origins]
            self._maxima = yield from self._run("Climbed from each start.", climbs)
        paths = product(continuations(problem, self.rounds_done), starts(problem))
        followed = [partial(trials.continued, problem, origin, path) for path, origin in paths]
        ratings = yield from self._run("Followed each start across SNR.", followed)
        distinct = {
            round(problem.score(maximum), _SAME_DIGITS): maximum
            for maximum in ratings + self._maxima
        }
        self._maxima = sorted(distinct.values(), key=problem.score, reverse=True)
        yield from self._annealing(self._maxima)

    def _shaping(self, geometric: "Search") -> Steps:
        """Yield a round of joint shaping: climbs with free probabilities, and then annealing.

        The climbs are from the best designs so far, and in the first round from each start too.
        """
        problem = self.problem
        origins = [rating.constellation for rating in (geometric._leader, self._best()) if rating]
        climbs = [partial(trials.climbed, problem, origin) for origin in origins]
        if not self.rounds_done:
            origins = [*starts(problem), *(maximum.constellation for maximum in self._maxima)]
            weighted = (with_gaussian_weights(origin, JOINT_NU) for origin in origins)
            climbs += [partial(trials.climbed, problem, origin) for origin in weighted]
            if problem.dimensions == 1:
                climbs.append(partial(trials.by_newton, problem))
        ratings = yield from self._run("Set the probabilities free.", climbs)
        known = self._maxima if self.rounds_done else []
        self._maxima = sorted([*known, *ratings], key=problem.score, reverse=True)[:_KEPT_MAXIMA]
        yield from self._annealing(self._maxima)

    def _annealing(self, maxima: list[Rating]) -> Steps:
        """Yield this round's annealing runs from `maxima`, and a polish of any new leader."""
        problem = self.problem
        tries = []
        for run in annealing_runs(problem, self.rounds_done):
            if run.is_from_leader and self._leader:
                source = self._leader
            else:
                source = maxima[run.rank % len(maxima)]
            tries.append(partial(trials.annealed, problem, source.constellation, run))
        annealed = yield from self._run("Annealed the best local maxima.", tries)
        earlier = [self._leader] if self._leader else []
        leader = max([*earlier, maxima[0], *annealed], key=problem.score)
        if leader is not self._leader:
            self._leader = leader
            yield from self._polish(leader)

    def _polish(self, rating: Rating) -> Steps:
        trial = partial(trials.polished, self.problem, rating.constellation)
        yield from self._run("Polished the best, with no symmetry imposed.", [trial])

    def _run(
        self, description: str, stage: Sequence[Trial]
    ) -> Generator[Stage, list[Rating], list[Rating]]:
        """Yield the trials as one stage, if there are any, and keep and return their ratings."""
        if not stage:
            return []
        ratings = yield Stage(description, stage)
        for rating in ratings:
            self.keep(rating)
        return ratings

    def keep(self, rating: Rating) -> None:
        """Take `rating` as the best if it is better, unless it is of an inner search in 1D."""
        size = len(rating.constellation), rating.constellation.dimensions
        if size != (self.problem.cardinality, self.problem.dimensions):
            return
        if not self.best or self._rank(rating) > self._rank(self.best):
            self.best = replace(rating, design=self.problem.shaping)

    def _rank(self, rating: Rating) -> tuple[float, float]:
        """Return a key that orders designs by rate, and by minimum distance at a rate of log₂ N."""
        tie = math.log2(self.problem.cardinality) - _TIE
        rate = self.problem.score(rating)
        if rate < tie:
            return rate, 0
        return tie, round(minimum_distance(rating.constellation), 9)

    def _best(self) -> Rating:
        assert self.best  # the first stage gives one
        return self.best
